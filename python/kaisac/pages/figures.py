# SPDX-License-Identifier: GPL-3.0-or-later
"""Matplotlib figures in the pages' style."""

import base64
import html
import io
from datetime import timezone
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

BLUE, ORANGE, GREEN, RED, PURPLE, GREY = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#cc79a7",
    "#666666",
)
WIDTH_IN = 10.0
_DOTS_PER_INCH = 110
_LETTER_IN, _MOST_LETTERS = 0.09, 24


def _plain_axes(figure: Figure, rows: int, columns: int, **options: Any) -> Any:
    axes = figure.subplots(rows, columns, squeeze=False, **options).ravel()
    for one in axes:
        one.grid(alpha=0.25)
        one.spines[["top", "right"]].set_visible(False)
    return axes


def new_figure(
    height_in: float, rows: int = 1, columns: int = 1, **options: Any
) -> tuple[Figure, Any]:
    figure = Figure(figsize=(WIDTH_IN, height_in), constrained_layout=True)
    return figure, _plain_axes(figure, rows, columns, **options)


def _margins(
    height_in: float, left_in: float, right_in: float, top_in: float, bottom_in: float
) -> dict[str, float]:
    """Convert a figure's margins from inches to the fractions that Matplotlib takes."""
    return {
        "left": left_in / WIDTH_IN,
        "right": 1 - right_in / WIDTH_IN,
        "top": 1 - top_in / height_in,
        "bottom": bottom_in / height_in,
    }


def grid_figure(
    height_in: float, rows: int = 1, columns: int = 1, legend: bool = False, **options: Any
) -> tuple[Figure, Any]:
    """Return a figure like `new_figure`, but with fixed margins, which is faster to draw.

    The margins leave room for titles and numeric tick labels, and with `legend` for
    `legend_beside` on the last panel.
    """
    left_in, right_in, top_in, bottom_in = 0.85, 1.7 if legend else 0.15, 0.3, 0.55
    gap_in = 0.25 if options.get("sharey") else left_in
    width_in = (WIDTH_IN - left_in - right_in - gap_in * (columns - 1)) / columns
    panel_in = height_in / rows - top_in - bottom_in
    layout = {
        **_margins(height_in, left_in, right_in, top_in, bottom_in),
        **{"wspace": gap_in / width_in, "hspace": (top_in + bottom_in) / panel_in},
    }
    figure = Figure(figsize=(WIDTH_IN, height_in))
    return figure, _plain_axes(figure, rows, columns, gridspec_kw=layout, **options)


def stacked_figure(heights_in: list[float], tick_letters: int = 0) -> tuple[Figure, Any]:
    """Return a figure of stacked panels that share an x axis.

    The margins leave room for `legend_beside` and for y tick labels of `tick_letters` characters.
    They are fixed, because Matplotlib's automatic layout takes twice as long as the drawing.
    """
    left_in = 0.6 + _LETTER_IN * min(max(tick_letters, 6), _MOST_LETTERS)
    right_in, top_in, bottom_in, between_in = 1.7, 0.15, 0.55, 0.15
    height_in = top_in + sum(heights_in) + between_in * (len(heights_in) - 1) + bottom_in
    figure = Figure(figsize=(WIDTH_IN, height_in))
    layout = {
        **_margins(height_in, left_in, right_in, top_in, bottom_in),
        **{"height_ratios": heights_in, "hspace": between_in / np.mean(heights_in)},
    }
    axes = _plain_axes(figure, len(heights_in), 1, sharex=True, gridspec_kw=layout)
    for one in axes:
        one.margins(x=0.005)
        one.locator_params(axis="y", nbins=4)
        one.yaxis.set_label_coords((0.45 - left_in) / (WIDTH_IN - left_in - right_in), 0.5)
        # With a fixed title position, Matplotlib need not measure every tick label.
        one.set_title("", y=1)
        one.xaxis.set_visible(one is axes[-1])
    axes[-1].xaxis.set_label_coords(0.5, -0.3 / heights_in[-1])
    return figure, axes


def label_stack(axes: Any, x_label: str) -> None:
    """Label the x axis of a `stacked_figure`. Call this after everything has been plotted.

    The lowest panel's grid lines are copied to the others, which is faster than giving each panel
    its own ticks.
    """
    axes[-1].set(xlabel=x_label, xlim=axes[-1].get_xlim())
    ticks = axes[-1].xaxis.get_majorticklocs()
    for one in axes[:-1]:
        one.vlines(
            ticks, 0, 1, "#ebebeb", linewidth=0.8, transform=one.get_xaxis_transform(), zorder=0
        )


def utc_dates(utc_s: Any) -> np.ndarray:
    return np.asarray(utc_s) / 86400 + dates.date2num(np.datetime64(0, "s"))


def label_utc(axes: Any) -> None:
    """Label an x axis whose values come from `utc_dates`.

    Matplotlib's date label is turned off, because it would show the date of the last tick.
    """
    axes.xaxis.set_major_locator(locator := dates.AutoDateLocator(timezone.utc))
    axes.xaxis.set_major_formatter(
        dates.ConciseDateFormatter(locator, timezone.utc, show_offset=False)
    )


def legend_beside(axes: Any) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")


def plain_label(text: str) -> str:
    """Escape dollar signs, so that Matplotlib does not parse a user's text as mathematics."""
    return text.replace("$", r"\$")


def png_text(figure: Figure) -> str:
    figure.set_dpi(_DOTS_PER_INCH)
    FigureCanvasAgg(figure).print_png(picture := io.BytesIO(), pil_kwargs={"compress_level": 3})
    return base64.b64encode(picture.getvalue()).decode()


def figure_html(figure: Figure, title: str) -> str:
    return f'<img alt="Plot: {html.escape(title)}" src="data:image/png;base64,{png_text(figure)}">'

# SPDX-License-Identifier: GPL-3.0-or-later
"""A run's timeline as a Matplotlib figure, for notebooks and PDF files."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..control.ladders import Ladder
from ..epochs import utc_text
from ..results.outcome import Outcome
from ..results.record import Event
from ..results.trends import ROW, merged
from . import figures
from .panels import Panel, Trace, gap_s, panels_of, trace_extremes

_MOST_POINTS, _MOST_MCS_LABELS = 4096, 8
_LONGEST_ELAPSED_S = 7200  # A longer run's time axis is in UTC, or in hours if it has no date.
_SHADED = {"outage": ("Outage", figures.RED), "alarm": ("Alarm", figures.PURPLE)}


def _label_names(axes: Any, ticks: tuple[tuple[float, str], ...]) -> None:
    shown = ticks[:: -int(np.ceil(len(ticks) / _MOST_MCS_LABELS))]
    axes.set_yticks([at for at, _ in shown], [figures.plain_label(name) for _, name in shown])


def label_rungs(axes: Any, ladder: Ladder) -> None:
    _label_names(axes, tuple(enumerate(ladder.names)))
    axes.set_ylim(-0.5, len(ladder.names) - 0.5)


def _draw_trace(axes: Any, x: np.ndarray, extremes: np.ndarray, trace: Trace) -> None:
    low, high = extremes
    style = {"color": getattr(figures, trace.colour.upper()), "label": trace.label}
    if trace.style == "band":
        axes.fill_between(x, low, high, alpha=0.2, linewidth=0, **style)
    else:
        form = {"line": "-", "dashed": "--", "dots": "."}[trace.style]
        both = np.column_stack([low, high]).ravel()
        axes.plot(np.repeat(x, 2), both, form, linewidth=1.1, markersize=2, **style)


def _finish_panel(axes: Any, panel: Panel, events: list[Event], to_x: Any) -> None:
    for kind, (label, colour) in _SHADED.items():
        edges = [to_x(np.array([one.start_s, one.end_s])) for one in events if one.kind == kind]
        if spans := [(start, end - start) for start, end in edges]:
            style = {"color": colour, "alpha": 0.15, "linewidth": 0}
            own = label if axes.get_subplotspec().is_first_row() else None
            axes.broken_barh(
                spans, (0, 1), transform=axes.get_xaxis_transform(), label=own, **style
            )
    if panel.ticks:
        _label_names(axes, panel.ticks)
    low, high = axes.get_ylim()
    axes.set_ylim(low, max(high, low + panel.least_range))
    unit = f" ({panel.unit})" if panel.unit and not panel.ticks else ""
    axes.set_ylabel(textwrap.fill(panel.title + unit, 16))
    figures.legend_beside(axes)


def run_timeline(found: Outcome) -> Figure:
    extremes = found.overview.extremes()
    count = extremes.shape[2]
    extremes = merged(extremes, np.arange(0, count, count // _MOST_POINTS + 1))
    panels = panels_of(extremes, found.ladder, found.settings.horizon_s, found.findings.shows_link)
    time_s = extremes[0, ROW["time"]]
    is_long = count > 0 and np.ptp(time_s) > _LONGEST_ELAPSED_S
    unit = "s" if not is_long else "hours" if np.isnan(found.utc_offset_s) else "UTC"

    def to_x(times_s: np.ndarray) -> np.ndarray:
        if unit == "UTC":
            return figures.utc_dates(times_s + found.utc_offset_s)
        return times_s / (3600 if is_long else 1)

    gaps = np.flatnonzero(np.diff(time_s) > gap_s(time_s)) + 1
    x, events = np.insert(to_x(time_s), gaps, np.nan), found.record().events
    letters = max(map(len, found.ladder.names))
    figure, axes = figures.stacked_figure([1.3] * max(len(panels), 1), letters)
    for panel, one in zip(panels, axes, strict=False):
        for trace in panel.traces:
            _draw_trace(one, x, np.insert(trace_extremes(extremes, trace), gaps, np.nan, 1), trace)
        _finish_panel(one, panel, events, to_x)
    if unit == "UTC":
        figures.label_utc(axes[-1])
    start = utc_text(time_s[0] + found.utc_offset_s) if count else None
    figures.label_stack(axes, f"Time ({unit})" + (f", from {start[:19]}Z" if start else ""))
    return figure

# SPDX-License-Identifier: GPL-3.0-or-later
"""Self-contained HTML pages."""

import base64
import io
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from ..results.folder import replace_text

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
_MOST_ROWS = 200


def new_figure(
    height_in: float, rows: int = 1, columns: int = 1, **options: Any
) -> tuple[Figure, Any]:
    figure = Figure(figsize=(WIDTH_IN, height_in), constrained_layout=True)
    axes = figure.subplots(rows, columns, squeeze=False, **options).ravel()
    for one in axes:
        one.grid(alpha=0.25)
        one.spines[["top", "right"]].set_visible(False)
    return figure, axes


def legend_beside(axes: Any) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")


def plain_label(text: str) -> str:
    """Keep Matplotlib from reading a user's text as mathematics."""
    return text.replace("$", r"\$")


@dataclass
class Section:
    title: str
    text: str = ""
    figure: Figure | None = None
    header: list[str] = field(default_factory=list)
    rows: list[list[Any]] = field(default_factory=list)


def listing(title: str, entries: list[dict[str, Any]], columns: dict[str, str]) -> list[Section]:
    if not entries:
        return []
    text = f"The first {_MOST_ROWS}; the files have more." if len(entries) > _MOST_ROWS else ""
    rows = [[entry.get(key) for key in columns] for entry in entries[:_MOST_ROWS]]
    return [Section(title, text, header=list(columns.values()), rows=rows)]


def _png(figure: Figure) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=_DOTS_PER_INCH)
    return base64.b64encode(image.getvalue()).decode()


def page_text(summary: dict[str, Any], sections: list[Section]) -> str:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["png"] = _png
    template = environment.from_string(Path(__file__).with_name("page.html").read_text("utf-8"))
    return template.render(summary=summary, sections=sections)


def write_page(path: Path, summary: dict[str, Any], sections: list[Section]) -> None:
    replace_text(path, page_text(summary, sections))

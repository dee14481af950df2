# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds self-contained HTML results pages."""

import math
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2
import numpy as np

from ..results.folder import replace_text
from .advice import ADVICE
from .event_text import EventTexts
from .panels import Panel, packed_panels

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ASSETS = Path(__file__).with_name("assets")
_MOST_ROWS = 200
# The most events that a page lists in each category, such as outages or fades. This limit keeps a
# year's page to a few MB.
_MOST_EVENTS = 2500


@dataclass
class Section:
    title: str
    text: str = ""
    figure: "Figure | None" = None
    header: list[str] = field(default_factory=list)
    rows: list[list[Any]] = field(default_factory=list)
    name: str = ""  # the name under which a study saves the figure's PDF and CSV files
    in_paper: str = ""  # the corresponding figure or table in the paper
    spectra: list[dict[str, Any]] = field(default_factory=list)  # the data that spectrum.js draws


@dataclass
class Timeline:
    extremes: np.ndarray
    panels: list[Panel]
    events: EventTexts
    utc_offset_s: float  # Added to the times to give UTC. It is NaN if the times have no date.
    is_thinned: bool = False  # whether each point stands for several epochs

    def data(self) -> dict[str, Any]:
        """Return the data that results.js displays."""
        listed = [self.events.listed(name) for name in self.events.filters()]
        entries = [self.events.entry(event) for some in listed for event in some[:_MOST_EVENTS]]
        marks = self.events.marks(-math.inf, math.inf, _MOST_EVENTS)
        return packed_panels(self.extremes, self.panels) | {
            "utc_offset_s": None if math.isnan(self.utc_offset_s) else self.utc_offset_s,
            "events": sorted(entries, key=lambda entry: entry["start_s"])[::-1],
            "left_out": sum(map(len, listed)) - len(entries),
            "filters": self.events.filters(),
            "marks": marks,
            "advice": {
                one["advice"]: ADVICE.get(one["advice"]) for one in entries if one["advice"]
            },
        }


def listing(title: str, entries: list[dict[str, Any]], columns: dict[str, str]) -> list[Section]:
    if not entries:
        return []
    is_cut = len(entries) > _MOST_ROWS
    text = f"Only the first {_MOST_ROWS} are shown. The result files have more." if is_cut else ""
    rows = [[entry.get(key) for key in columns] for entry in entries[:_MOST_ROWS]]
    return [Section(title, text, header=list(columns.values()), rows=rows)]


def _png(figure: "Figure") -> str:
    # Imported late, so that a page without figures does not load Matplotlib.
    from .figures import png_text

    return png_text(figure)


@cache
def templates() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    environment = jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["png"] = _png
    environment.filters["asset"] = lambda name: (ASSETS / name).read_text("utf-8")
    return environment


def page_text(
    summary: dict[str, Any],
    sections: list[Section],
    timeline: Timeline | None = None,
    tiles: dict[str, str] | None = None,
) -> str:
    template = templates().get_template("page.html")
    return template.render(summary=summary, sections=sections, timeline=timeline, tiles=tiles or {})


def write_page(path: Path, summary: dict[str, Any], *parts: Any) -> None:
    """Write a page to `path`. The other arguments are those of `page_text`."""
    replace_text(path, page_text(summary, *parts))

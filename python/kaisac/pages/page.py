# SPDX-License-Identifier: GPL-3.0-or-later
"""Self-contained HTML pages."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from ..results.folder import replace_text
from .figures import png_text

_MOST_ROWS = 200


@dataclass
class Section:
    title: str
    text: str = ""
    figure: Figure | None = None
    header: list[str] = field(default_factory=list)
    rows: list[list[Any]] = field(default_factory=list)
    name: str = ""  # of the files in which a study keeps the figure
    in_paper: str = ""  # the paper's figure or table to which it corresponds


def listing(title: str, entries: list[dict[str, Any]], columns: dict[str, str]) -> list[Section]:
    if not entries:
        return []
    text = f"The first {_MOST_ROWS}; the files have more." if len(entries) > _MOST_ROWS else ""
    rows = [[entry.get(key) for key in columns] for entry in entries[:_MOST_ROWS]]
    return [Section(title, text, header=list(columns.values()), rows=rows)]


def page_text(summary: dict[str, Any], sections: list[Section]) -> str:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["png"] = png_text
    template = environment.from_string(Path(__file__).with_name("page.html").read_text("utf-8"))
    return template.render(summary=summary, sections=sections)


def write_page(path: Path, summary: dict[str, Any], sections: list[Section]) -> None:
    replace_text(path, page_text(summary, sections))

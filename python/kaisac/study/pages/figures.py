# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes each figure of a page as a PDF file, and its plotted data as a CSV file."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection, QuadMesh
from matplotlib.figure import Figure

from ...pages.page import Section
from ...results.folder import replace_text
from ...results.tables import csv_lines

_HEADER = ("panel", "x_label", "y_label", "series", "x", "y", "value")


def figure_files(names: Iterable[str]) -> list[str]:
    return [f"figure_{name}.{suffix}" for name in names for suffix in ("pdf", "csv")]


def _label(artist: Any, otherwise: str) -> str:
    label = artist.get_label() or "_"
    return otherwise if label.startswith("_") else " ".join(label.split())


def _points(axes: Any) -> Iterator[tuple[Any, ...]]:
    """Yield the series name, x, y and value of each plotted point. Only heat maps have a value."""
    for number, line in enumerate(axes.lines, 1):
        points = np.array(line.get_xydata(), float)
        # A horizontal or vertical line across the axes has only one data coordinate.
        if line.get_transform() != axes.transData:
            is_upright = line.get_transform() == axes.get_xaxis_transform()
            points = points[:1] * ([1, np.nan] if is_upright else [np.nan, 1])
        yield from ((_label(line, f"line {number}"), x, y, None) for x, y in points.tolist())
    for one in axes.collections:
        if isinstance(one, QuadMesh):
            corners = np.asarray(one.get_coordinates())
            centres = (corners[1:, 1:] + corners[:-1, :-1]).reshape(-1, 2) / 2
            for (x, y), value in zip(centres, np.asarray(one.get_array()).ravel(), strict=True):
                yield "cell", x, y, value
        elif isinstance(one, PolyCollection):
            for path in one.get_paths():
                outline = np.asarray(path.vertices).tolist()
                yield from ((f"{_label(one, 'band')}, outline", x, y, None) for x, y in outline)
    for bar in axes.patches:
        yield "bar", bar.get_x() + bar.get_width() / 2, bar.get_height(), None


def figure_text(figure: Figure) -> str:
    rows: list[tuple[Any, ...]] = [_HEADER]
    panels = [axes for axes in figure.axes if axes.get_label() != "<colorbar>"]
    for number, axes in enumerate(panels, 1):
        # If panels share an axis, only one of them has its label, so look for it in all of them.
        x_label, y_label = (
            " ".join(max(map(get, group.get_siblings(axes)), key=len).split())
            for group, get in (
                (axes.get_shared_x_axes(), lambda one: one.get_xlabel()),
                (axes.get_shared_y_axes(), lambda one: one.get_ylabel()),
            )
        )
        panel = f"{number} {axes.get_title()}".strip()
        rows += [(panel, x_label, y_label, *point) for point in _points(axes)]
    return csv_lines(rows)


def write_figures(folder: Path, sections: Sequence[Section]) -> None:
    for section in sections:
        if section.figure and section.name:
            drawing, numbers = (folder / name for name in figure_files([section.name]))
            section.figure.savefig(drawing, metadata={"CreationDate": None})
            replace_text(numbers, figure_text(section.figure))

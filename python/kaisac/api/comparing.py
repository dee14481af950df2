# SPDX-License-Identifier: GPL-3.0-or-later
"""Implements `kaisac.compare`, which scores several policies on the same flares or rain."""

import html
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from matplotlib.figure import Figure

from ..pages.figures import figure_html
from ..problems import InputError, Notice
from ..settings import make_settings
from ..study.comparison import score_flares
from ..study.pages.study import policies_figure, rain_figure
from ..study.policies import own_contenders
from ..study.rain_study import rain_study
from ..study.result_table import ResultTable
from ..study.sources import StudyInputs
from ..study.workers import in_turn

_Paths = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]


class Comparison:
    """The scores from `kaisac.compare`. Index it with a policy's name to get that policy's row.

    `rows` has one dictionary for each policy, and can be passed to `pandas.DataFrame`. For each
    score NAME, the key `NAME_difference` gives the difference from the score of the default policy,
    `risk`. `NAME_low` and `NAME_high` are the ends of the 95 % confidence interval of that
    difference.
    """

    def __init__(
        self, table: ResultTable, notices: list[Notice], draw: Callable[[], Figure]
    ) -> None:
        self._table, self._draw = table, draw
        self.rows: list[dict[str, Any]] = table.rows
        self.warnings: list[dict[str, Any]] = [notice.fields() for notice in notices]

    def __getitem__(self, policy: str) -> dict[str, Any]:
        return {row["policy"]: row for row in self.rows}[policy]

    def plot(self) -> Figure:
        """Plot BLER and goodput during the first flare, or throughput against outage in rain."""
        return self._draw()

    def _cells(self) -> list[list[str]]:
        names = [name for name in self.rows[0] if f"{name}_difference" in self.rows[0]]

        def cell(row: dict[str, Any], name: str) -> str:
            low, high = row[f"{name}_low"], row[f"{name}_high"]
            if low == high == 0:
                return f"{row[name]:.4g}"
            interval = f" [{low:+.3g}, {high:+.3g}]" if low <= high else ""
            return f"{row[name]:.4g} ({row[f'{name}_difference']:+.3g}{interval})"

        rows = [[row["policy"], *(cell(row, name) for name in names)] for row in self.rows]
        return [["policy", *(f"{name} (difference from risk)" for name in names)], *rows]

    def _notes(self) -> list[str]:
        return [
            self._table.text,
            *(f"Warning ({w['code']}): {w['message']}" for w in self.warnings),
        ]

    def __repr__(self) -> str:
        cells = self._cells()
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
        return "\n".join([*self._notes(), *lines])

    def _repr_html_(self) -> str:
        rows = ("".join(f"<td>{html.escape(cell)}</td>" for cell in row) for row in self._cells())
        table = "".join(f"<tr>{row}</tr>" for row in rows)
        notes = "".join(f"<p>{html.escape(note)}</p>" for note in self._notes())
        return f"{notes}<table>{table}</table>{figure_html(self.plot(), self._table.title)}"


def compare(
    policies: Mapping[str, Any] | Iterable[Any] | Callable[..., Any] = (),
    files: _Paths = (),
    *,
    on: Literal["flares", "rain"] = "flares",
    **settings: Any,
) -> Comparison:
    """Compare your policies with the built-in ones, on the same flares or the same rain.

    >>> kaisac.compare({"cautious": lambda now: 0 if now.alarm else now.clear_sky_rung})

    A policy is a function that takes a `PolicyInput`. `policies` is one such function, a list of
    them, or a mapping from names to them. `files` are the inputs that `kaisac study` accepts: X-ray
    flux and phase logs for flares, or level logs for rain. Without files, the flares or the rain
    are synthetic. Nothing is written or printed.
    """
    if on not in ("flares", "rain"):
        raise InputError(f"on must be flares or rain, not {on!r:.40}")
    listed = [policies] if callable(policies) or isinstance(policies, str) else policies
    paths = [files] if isinstance(files, str | os.PathLike) else files
    if hasattr(paths, "keys") or not all(isinstance(one, str | os.PathLike) for one in paths):
        raise InputError("files must be paths; save columns of levels as a CSV file first")
    inputs = StudyInputs([Path(path) for path in paths], make_settings(settings), on)
    if on == "flares" and inputs.logs:
        raise InputError(f'{inputs.logs[0]}: this is a level log, so give on="rain"')
    if on == "rain" and inputs.files and not inputs.logs:
        raise InputError(f'{inputs.files[0]}: this is not a level log, so give on="flares"')
    own = own_contenders(listed) + inputs.own
    if on == "flares":
        found = score_flares(inputs.events, inputs.for_flares, own, in_turn)
        return Comparison(
            found.table,
            inputs.notices + found.notices,
            lambda: policies_figure(found.first, found.tuned),
        )
    rain = rain_study(inputs.logs, inputs.settings, in_turn, own, synthetic=not inputs.logs)
    return Comparison(rain.paired, inputs.notices + rain.notices, lambda: rain_figure(rain))

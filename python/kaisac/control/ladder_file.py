# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads an MCS table, either a built-in one or a user's CSV file."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from ..problems import InputError
from ..settings.link import LADDERS
from ..text.decoding import require_unicode
from ..text.headings import words_of
from ..text.table import Table

Rungs = tuple[tuple[str, ...], dict[str, np.ndarray]]

_MOST_RUNGS = 1000
_LIMITS = {
    "efficiency_bps_hz": (1e-6, 100),
    "threshold_db": (-100, 100),
    "sigma_db": (0, 10),
    "slope_per_db": (0.01, 1000),
    "least_pilots": (0, 0.9),
    "most_pilots": (0, 0.9),
    "pilot_levels": (1, 100),
}
_NAMES = ("mcs", "name", "modcod")
_MISSING = (
    "not an MCS table: it needs the columns mcs, efficiency_bps_hz and threshold_db, "
    "but no header with a threshold was found"
)


def _is_threshold(title: str) -> bool:
    words = words_of(title)
    in_db = bool(words & {"esno", "snr", "ebno"}) or {"required", "db"} <= words
    return (in_db or words == {"required"}) and not words & {"sigma", "slope", "margin"}


def _is_efficiency(title: str) -> bool:
    words = words_of(title)
    per_symbol = words & {"bit", "bits", "bps"} and words & {"hz", "symbol", "sym"}
    return "percent" not in words and bool("efficiency" in words or per_symbol)


def _is_other(title: str) -> bool:
    return _is_efficiency(title) or bool(words_of(title) & {"mcs", "modulation"})


def _only(table: Table, name: str, fits: Callable[[str], bool], *weaker: str) -> str:
    """Find the column for the quantity `name`, and return its heading (its normalised name).

    A column called `name` is preferred. Otherwise `fits` tests each column's title, as written in
    the file. A title with one of the `weaker` words is chosen only if no other title fits.
    """
    titles = [title for title in table.titles if fits(title)]
    for word in weaker:
        titles = [title for title in titles if word not in words_of(title)] or titles
    if name in table or not titles:
        return name
    if len(titles) > 1:
        raise InputError(
            f"{table.path}: '{titles[0]}' and '{titles[1]}' fit equally; name one {name}"
        )
    return table.headings[table.titles.index(titles[0])]


def _name_headings(table: Table) -> list[str]:
    """Return the column with the MCS names, or two columns for modulation and code rate."""

    def having(word: str) -> list[str]:
        pairs = zip(table.headings, table.titles, strict=True)
        return [heading for heading, title in pairs if word in words_of(title)][:1]

    plain = [name for name in _NAMES if name in table][:1]
    rate = having("fec") or [name for name in ("rate",) if name in table]
    if not plain and having("modulation") and rate:
        return list(dict.fromkeys(having("modulation") + rate))
    return plain or having("mcs") or having("modulation") or ["mcs"]


def _read(path: Path) -> Rungs:
    table = Table(
        path, lambda cells: any(map(_is_threshold, cells)) and any(map(_is_other, cells)), _MISSING
    )
    name_headings = _name_headings(table)
    heading = {
        "mcs": name_headings[0],
        "efficiency_bps_hz": _only(table, "efficiency_bps_hz", _is_efficiency, "symbol", "sym"),
        "threshold_db": _only(table, "threshold_db", _is_threshold, "ebno", "snr"),
    }
    if doubt := table.near_miss([heading.get(name, name) for name in ("mcs", *_LIMITS)]):
        raise InputError(f"{path}: {doubt}")
    batches = table.batches()
    rows = next(batches, None)
    if rows is None or len(rows.lines) > _MOST_RUNGS or next(batches, None):
        raise InputError(f"{path}: an MCS table needs from 1 to {_MOST_RUNGS} rows")
    if table.notices:
        raise InputError(f"{path}: the last line is incomplete")
    parts = zip(*map(rows.texts, name_headings), strict=True)
    names = tuple(" ".join(" ".join(cells).split()) for cells in parts)
    for row, name in enumerate(names):
        require_unicode(name, str(path))
        if not name or name in names[:row]:
            raise rows.error(row, "each rung needs a name of its own")
        if name.lower() in ("total", "sum"):
            raise rows.error(row, "a row of totals is not an MCS; remove it")
    columns = {name: np.full(len(names), np.nan) for name in _LIMITS}
    for name, limits in _LIMITS.items():
        if name in heading or name in table:
            columns[name] = rows.bounded(heading.get(name, name), *limits)
        if name in heading and np.isnan(columns[name]).any():
            raise rows.error(int(np.isnan(columns[name]).argmax()), f"{heading[name]} is empty")
    if words_of(heading["threshold_db"]) & {"ebno", "esno"} == {"ebno"}:
        columns["threshold_db"] += 10 * np.log10(columns["efficiency_bps_hz"])
    return names, columns


@cache
def _built_in(name: str) -> Rungs:
    return _read(Path(__file__).with_name("ladder_tables") / f"{name}.csv")


def read_ladder(name: str) -> Rungs:
    """Return the MCS names and the numeric columns in the file's order. Missing values are NaN."""
    if name in LADDERS:
        return _built_in(name)
    if not Path(name).is_file():
        raise InputError(f"ladder '{name}' is neither a file nor one of {', '.join(LADDERS)}")
    return _read(Path(name))

# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a ladder: one that comes with gr-kaisac, or a user's CSV."""

from functools import cache
from pathlib import Path

import numpy as np

from ..problems import InputError
from ..settings import LADDERS
from ..text.decoding import require_unicode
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
_SPELLINGS = {
    "mcs": ("mcs", "name", "modcod"),
    "efficiency_bps_hz": ("efficiency_bps_hz", "efficiency", "spectral_efficiency", "se"),
    "threshold_db": ("threshold_db", "esn0_db", "esn0", "snr_db"),
}


def _read(path: Path) -> Rungs:
    table = Table(
        path,
        _SPELLINGS["threshold_db"],
        "a ladder, which has mcs, efficiency_bps_hz and threshold_db",
    )
    heading = {
        name: next((one for one in spellings if one in table), name)
        for name, spellings in _SPELLINGS.items()
    }
    if doubt := table.near_miss([heading.get(name, name) for name in ("mcs", *_LIMITS)]):
        raise InputError(f"{path}: {doubt}")
    rows = next(table.batches(), None)
    if rows is None or len(rows.lines) > _MOST_RUNGS:
        raise InputError(f"{path}: a ladder needs from 1 to {_MOST_RUNGS} rungs")
    if table.notices:
        raise InputError(f"{path}: its last line is cut short")
    names = tuple(" ".join(name.split()) for name in rows.texts(heading["mcs"]))
    for row, name in enumerate(names):
        require_unicode(name, str(path))
        if not name or name in names[:row]:
            raise rows.error(row, "each rung needs a name of its own")
        if name.lower() in ("total", "sum"):
            raise rows.error(row, "a row of totals is no rung; remove it")
    columns = {name: np.full(len(names), np.nan) for name in _LIMITS}
    for name, limits in _LIMITS.items():
        if name in heading or name in table:
            columns[name] = rows.bounded(heading.get(name, name), *limits)
        if name in heading and np.isnan(columns[name]).any():
            raise rows.error(int(np.isnan(columns[name]).argmax()), f"{heading[name]} is empty")
    return names, columns


@cache
def _built_in(name: str) -> Rungs:
    return _read(Path(__file__).with_name("ladder_tables") / f"{name}.csv")


def read_ladder(name: str) -> Rungs:
    """Return the names and the other columns, NaN where left out, in the file's order."""
    if name in LADDERS:
        return _built_in(name)
    if not Path(name).is_file():
        raise InputError(f"ladder '{name}' is no file, nor one of {', '.join(LADDERS)}")
    return _read(Path(name))

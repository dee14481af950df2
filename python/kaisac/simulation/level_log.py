# SPDX-License-Identifier: GPL-3.0-or-later
"""A measured fade, from a CSV of a signal's level."""

import re
from pathlib import Path

import numpy as np
from scipy import interpolate

from ..logs.clock import LONG_GAP_S, TIME_COLUMNS, LogClock
from ..problems import InputError
from ..text.table import Table, column_name
from .rain import Curve

_FADE = re.compile(r"(^|_)(fade|attenuation|loss)")
_LEVEL = re.compile(r"(^|_)(level|power|signal|rssi|c_?n0|snr|es_?n0)")
_CLEAR_PERCENTILE = 80
_UNCLEAR = "the column's name must say whether it is a level or a fade"


def _column(table: Table, wanted: str) -> str:
    if name := column_name(wanted):
        if not (_FADE.search(name) or _LEVEL.search(name)):
            raise InputError(f"{table.path}: {_UNCLEAR}, and '{wanted}' does not")
        return name
    for pattern in (_FADE, _LEVEL):
        if found := next(filter(pattern.search, table.headings), None):
            return found
    raise InputError(f"{table.path}: {_UNCLEAR}, and none does")


def read_level_log(path: Path, level_column: str = "") -> tuple[Curve, float]:
    """Return the fade against seconds from the first row, and the log's length.

    A level counts from the one that is exceeded a fifth of the time. Short gaps are bridged.
    """
    table = Table(path, TIME_COLUMNS, "a level log")
    name, clock = _column(table, level_column), LogClock(table)
    parts = [
        np.array([clock.times(rows)[0], rows.bounded(name, -300, 300)]) for rows in table.batches()
    ]
    time_s, values_db = np.hstack(parts)
    time_s, values_db = (
        column[np.isfinite(values_db)] for column in (time_s - time_s[0], values_db)
    )
    if len(time_s) < 2:
        raise InputError(f"{path}: the column {name} has fewer than two values")
    if (gap_s := np.diff(time_s).max()) > LONG_GAP_S:
        raise InputError(f"{path}: it has a gap of {gap_s / 3600:.3g} hours; split it there")
    if not _FADE.search(name):
        values_db = np.percentile(values_db, _CLEAR_PERCENTILE) - values_db
    elif -values_db.min() > max(2 * values_db.max(), 1):
        raise InputError(f"{path}: {name} goes below zero, but a fade must count upward")
    smooth = interpolate.PchipInterpolator(time_s, values_db)
    return lambda at_s: smooth(np.clip(at_s, time_s[0], time_s[-1])), float(time_s[-1])


def is_level_log(path: Path, level_column: str = "") -> bool:
    try:
        table = Table(path, TIME_COLUMNS, "a level log")
        return "phase_1_rad" not in table and _column(table, level_column) in table
    except InputError:
        return False

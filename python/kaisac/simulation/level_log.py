# SPDX-License-Identifier: GPL-3.0-or-later
"""A measured fade, from a CSV of a signal's level."""

import re
from pathlib import Path

import numpy as np
from scipy import interpolate

from ..problems import InputError
from ..text.clock import TIME_COLUMNS, LogClock
from ..text.table import Table, column_name
from .rain import Curve

_FADE = re.compile(r"(fade|attenuation)")
_LEVEL = re.compile(r"(level|power|signal|rssi|c_?n0|snr|es_?n0)")
_CLEAR_PERCENTILE = 80


def _column(table: Table, wanted: str) -> str:
    if wanted:
        return column_name(wanted)
    for pattern in (_FADE, _LEVEL):
        if name := next(filter(pattern.match, table.headings), None):
            return name
    raise InputError(f"{table.path}: no column is named as a level or a fade; set level_column")


def read_level_log(path: Path, level_column: str = "") -> tuple[Curve, float]:
    """Return the fade against seconds from the first row, and the log's length.

    A level counts from the one that is exceeded a fifth of the time. Gaps are bridged.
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
    if not _FADE.match(name):
        values_db = np.percentile(values_db, _CLEAR_PERCENTILE) - values_db
    smooth = interpolate.PchipInterpolator(time_s, values_db)
    return lambda at_s: smooth(np.clip(at_s, time_s[0], time_s[-1])), float(time_s[-1])


def is_level_log(path: Path, level_column: str = "") -> bool:
    try:
        table = Table(path, TIME_COLUMNS, "a level log")
        return "phase_1_rad" not in table and _column(table, level_column) in table
    except InputError:
        return False

# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a measured fade from a CSV log of a signal's level."""

from pathlib import Path

import numpy as np
from scipy import interpolate

from ..logs.log import Log
from ..logs.order import LONG_GAP_S
from ..problems import InputError, Notice
from ..settings.simulation import LogSettings
from .rain import Curve

# This percentile of the level is taken as the clear-sky level. In nearly any log it lies in dry
# weather, but below the peaks of scintillation.
_CLEAR_PERCENTILE = 80


def read_level_log(
    path: Path, settings: LogSettings | None = None
) -> tuple[Curve, float, list[Notice]]:
    """Return the fade as a function of time, the log's duration, and its warnings.

    Time is in seconds from the first row. The fade is relative to the level that is exceeded 20 %
    of the time, unless the log is already relative to clear sky. Short gaps are interpolated.
    """
    log = Log([path], settings or LogSettings(), fade_only=True)
    name = next(name for name in ("cn0_1_dbhz", "level_db", "esn0_db") if name in log.columns)
    time_s, level_db = np.hstack([np.array([part["time_s"], part[name]]) for part in log.batches()])
    time_s, level_db = (column[np.isfinite(level_db)] for column in (time_s - time_s[0], level_db))
    if len(time_s) < 2:
        raise InputError(f"{path}: '{log.columns[name].title}' has fewer than two values")
    if (gap_s := np.diff(time_s).max()) > LONG_GAP_S:
        raise InputError(f"{path}: it has a gap of {gap_s / 3600:.3g} hours; split it there")
    clear_db = 0 if log.counts_from_clear_sky else np.percentile(level_db, _CLEAR_PERCENTILE)
    smooth = interpolate.PchipInterpolator(time_s, clear_db - level_db)
    return (
        lambda at_s: smooth(np.clip(at_s, time_s[0], time_s[-1])),
        float(time_s[-1]),
        log.notices(),
    )

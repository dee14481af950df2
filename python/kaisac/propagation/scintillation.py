# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures scintillation as the standard deviation of the level in each minute."""

import numpy as np

from .hindsight import Series
from .means import Groups

MINUTE = np.dtype([("time_s", "f8"), ("utc_s", "f8"), ("attenuation_db", "f4"), ("sigma_db", "f4")])
_LEAST_ROWS = 25  # A minute with fewer readings misses most of the scintillation.


def minutes_of(series: Series) -> np.ndarray:
    """Return the standard deviation of the level, and the mean attenuation, for each minute.

    Each minute's linear trend is removed, which leaves the variations above about 0.02 Hz.
    """
    series = series[np.isfinite(series.level_db) & ~series.floor]
    if not series.time_s.size:
        return np.empty(0, MINUTE)
    groups = Groups(series.time_s, 60)
    time_s, level_db = (a - groups.spread(groups.mean(a)) for a in (series.time_s, series.level_db))
    with np.errstate(invalid="ignore", divide="ignore"):
        left_db2 = groups.sum(level_db**2) - groups.sum(time_s * level_db) ** 2 / groups.sum(
            time_s**2
        )
        variance_db2 = left_db2 / (groups.counts - 2) + groups.mean(series.variance_db2)
    minutes = np.empty(len(groups.starts), MINUTE)
    for name in ("time_s", "utc_s", "attenuation_db"):
        minutes[name] = groups.mean(getattr(series, name))
    minutes["sigma_db"] = np.sqrt(np.maximum(variance_db2, 0))
    return minutes[groups.counts >= _LEAST_ROWS]

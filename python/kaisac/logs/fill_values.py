# SPDX-License-Identifier: GPL-3.0-or-later
"""Converts a receiver's readings to dB and detects fill values, for both logs and live inputs.

A fill value is a number such as -999 that a receiver writes when it has no measurement.
"""

import numpy as np

from ..control.report import ESN0_RANGE_DB
from .columns import WATTS

RANGES_DB = {"cn0": (-50, 200), "esn0": ESN0_RANGE_DB, "fade": (-90, 300), "level": (-250, 200)}
SURE_FILLS = np.array([999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999])
# The numbers in `_LIKELY_FILLS` are common fill values, but could also be real levels. They count
# as fill values only if they differ from the neighbouring readings by more than `_FAR_DB`.
_LIKELY_FILLS, _FAR_DB = np.array([99, 99.9, 99.99, 127, 128, 200, 255]), 15


def seems_linear(values: np.ndarray) -> bool:
    """Return whether readings without a unit look like a small power in watts rather than dB."""
    return bool(values.size and 0 < values.min() <= values.max() < 0.5)


def _among(values: np.ndarray, listed: np.ndarray) -> np.ndarray:
    return (listed[:, None] == np.abs(values)).any(axis=0)  # np.isin is slow for one value.


class Readings:
    """Converts successive readings of one quantity to dB. `kind` is a key of `RANGES_DB`.

    Fill values, which a receiver writes when it has no measurement, become NaN. A number such as 99
    could also be a real reading, so it counts as a fill value only if it is far from the valid
    readings around it. If there is no valid reading to compare with yet, such a number is accepted
    as real. With `doubts_first`, it is treated as a fill value instead.
    """

    def __init__(self, kind: str, doubts_first: bool = False) -> None:
        self._kind, self._last_db = kind, np.inf if doubts_first else np.nan

    def decibels(self, values: np.ndarray, unit: str) -> tuple[np.ndarray, np.ndarray]:
        """Return the values in dB with NaN for each fill value, and a mask of the fill values."""
        fill, doubtful = _among(values, SURE_FILLS), _among(values, _LIKELY_FILLS)
        if self._kind == "level" and unit != "db":
            doubtful |= values == 0
        if unit in WATTS:
            values = 30 + 10 * np.log10(np.maximum(values * WATTS[unit], 1e-99))
        low_db, high_db = RANGES_DB[self._kind]
        fill |= (values < low_db) | (values > high_db)
        around_db = np.array(self._last_db)
        if (sure := np.flatnonzero(np.isfinite(values) & ~fill & ~doubtful)).size:
            around_db = np.interp(np.arange(len(values)), sure, values[sure])
            self._last_db = values[sure[-1]]
        with np.errstate(invalid="ignore"):
            fill |= doubtful & (np.abs(values - around_db) > _FAR_DB)
        return np.where(fill, np.nan, values), fill

# SPDX-License-Identifier: GPL-3.0-or-later
"""Detects a phase log of a moving satellite whose elevation is missing or constant.

Flare alarms are disabled for such a log, because the motion changes slant TEC as a flare would.
"""

import numpy as np

from ..sensing.combination import LIGHT_M_S
from ..sensing.geometry import MOVING_M_S

# The percentage of phase rates that is trimmed from each tail, because they may be cycle slips.
_STRAY_PERCENT = 2
# For a tone in the range `_GNSS_HZ`, a change of range rate as small as `_GNSS_MOVING_M_S` counts
# as motion. A GNSS receiver has no LNB whose drift could look like motion, and a GNSS satellite's
# range rate changes very little near the horizon.
_GNSS_HZ, _GNSS_MOVING_M_S = (1.16e9, 1.61e9), 0.5


class MotionWatch:
    def __init__(self) -> None:
        self._speeds_m_s, self._elevations_deg = np.empty(0), np.empty(0)

    def is_unplaced(self, epochs: np.ndarray) -> bool:
        """Return whether the phase so far shows a moving satellite, but the elevation does not."""
        rates_rad_s = np.diff(epochs["phase_1_rad"]) / np.diff(epochs["time_s"])
        rates_rad_s = rates_rad_s[np.isfinite(rates_rad_s) & (np.diff(epochs["arc"]) == 0)]
        if rates_rad_s.size:
            ends = np.percentile(
                rates_rad_s, [_STRAY_PERCENT, 100 - _STRAY_PERCENT], method="nearest"
            )
            speeds_m_s = ends * LIGHT_M_S / (2 * np.pi * epochs["tone_1_hz"][0])
            self._speeds_m_s = _extremes(self._speeds_m_s, speeds_m_s)
        self._elevations_deg = _extremes(self._elevations_deg, epochs["elevation_deg"])
        gnss = _GNSS_HZ[0] < epochs["tone_1_hz"][0] < _GNSS_HZ[1]
        return _span(self._speeds_m_s) > (_GNSS_MOVING_M_S if gnss else MOVING_M_S) and not _span(
            self._elevations_deg
        )


def _extremes(before: np.ndarray, values: np.ndarray) -> np.ndarray:
    known = np.append(before, values[np.isfinite(values)])
    return np.array([known.min(), known.max()]) if known.size else known


def _span(extremes: np.ndarray) -> float:
    return float(np.diff(extremes).sum())

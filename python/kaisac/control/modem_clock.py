# SPDX-License-Identifier: GPL-3.0-or-later
"""Estimates the error of a modem's clock from the arrival times of its reports."""

import math
import statistics
from collections import deque

# A report's time stamp may differ from its arrival time by this much without implying a clock
# error.
DELAY_S = 2.0
_REPORTS = 5  # The median of five delays is unaffected by two late reports.


class ModemClock:
    def __init__(self) -> None:
        self._lags_s: deque[float] = deque(maxlen=_REPORTS)
        self.offset_s = 0.0  # How far the modem's clock is ahead; 0 while its times are plausible.

    def corrected_s(self, stamp_s: float, arrived_s: float) -> float:
        """Return a report's measurement time, or NaN if its arrival time must be used instead."""
        self._lags_s.append(arrived_s - stamp_s)
        lag_s = statistics.median_low(self._lags_s)
        self.offset_s = -lag_s if abs(lag_s) > DELAY_S else 0.0
        age_s = arrived_s - (stamp_s - self.offset_s)
        # The arrival time replaces the time stamp in two cases:
        # - The modem's clock is right, but this stamp is more than `DELAY_S` in the future.
        # - The modem's clock is wrong, and the report is fresh (less than `DELAY_S` old).
        if age_s < (DELAY_S if self.offset_s else -DELAY_S):
            return math.nan
        return stamp_s - self.offset_s

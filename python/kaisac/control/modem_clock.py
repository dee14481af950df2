# SPDX-License-Identifier: GPL-3.0-or-later
"""How far a modem's clock is off, measured from when its reports arrive."""

import math
import statistics
from collections import deque

DELAY_S = 2.0  # a report may take this long to arrive, or be this far ahead of its epoch
_REPORTS = 5  # their median outlasts two that are late


class ModemClock:
    def __init__(self) -> None:
        self._lags_s: deque[float] = deque(maxlen=_REPORTS)
        self.offset_s = 0.0  # how far it is ahead; 0 while its times can be believed

    def corrected_s(self, stamp_s: float, arrived_s: float) -> float:
        """Return when a report was measured, or NaN if only its arrival can tell."""
        self._lags_s.append(arrived_s - stamp_s)
        lag_s = statistics.median_low(self._lags_s)
        self.offset_s = -lag_s if abs(lag_s) > DELAY_S else 0.0
        age_s = arrived_s - (stamp_s - self.offset_s)
        # The offset hides the usual delay, so only a report that is later than usual has an age.
        if age_s < (DELAY_S if self.offset_s else -DELAY_S):
            return math.nan
        return stamp_s - self.offset_s

# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio's count of samples against the computer's clock."""

import math

from ..problems import Notice
from ..warnings import warning

_WINDOW_S = 2.5  # within it, some samples come without having waited in a buffer
_FASTEST_DRIFT = 2e-4  # twice that of the worst crystals
_LEAST_LOSS_S = 0.01  # ten times what scheduling leaves in the least lag
_LARGEST_ERROR_S = 0.5  # a low orbit then moves 4 km
_AHEAD_S, _AHEAD_SHARE = 2.0, 0.01  # no radio gains this much; a replay or a simulation does


class ClockWatch:
    """Finds samples that were dropped without a tag, and a clock that has drifted from UTC.

    Samples come late by a varying time, but its least value in a window is steady.
    """

    def __init__(self) -> None:
        self._first: tuple[float, float] | None = None
        self._end_s = self._usual_s = self._start_error_s = math.nan
        self._least = self._earlier = (math.inf, math.inf)
        self.replayed = self.drifted = False
        self.lost_s = self.error_s = 0.0

    def add(self, stream_s: float, steady_s: float, utc_s: float) -> bool:
        """Take the newest sample's stamp and both of the computer's clocks. Return if it is off."""
        lag_s = steady_s - stream_s
        self._first = self._first or (steady_s, lag_s)
        gained_s = self._first[1] - lag_s - _AHEAD_SHARE * (steady_s - self._first[0])
        self.replayed |= gained_s > _AHEAD_S
        self._least = min(self._least, (lag_s, utc_s - stream_s))
        if math.isnan(self._end_s):
            self._end_s = steady_s + _WINDOW_S
        if steady_s < self._end_s or self.replayed:
            return False
        # A lag counts once it has lasted for two windows.
        (lag_s, _), (_, error_s) = min(self._least, self._earlier), self._least
        lasting_s = min(error_s, self._earlier[1], key=lambda one: abs(one - self._start_error_s))
        self._earlier, self._least = self._least, (math.inf, math.inf)
        self._end_s = steady_s + _WINDOW_S
        if math.isnan(self._usual_s):
            self._usual_s, self._start_error_s = lag_s, error_s
        self._usual_s = min(lag_s, self._usual_s + _FASTEST_DRIFT * _WINDOW_S)
        self.lost_s, self.error_s = lag_s - self._usual_s, error_s - self._start_error_s
        self.drifted = abs(lasting_s - self._start_error_s) > _LARGEST_ERROR_S
        return self.lost_s > _LEAST_LOSS_S or self.drifted

    def notice(self, case: str) -> Notice:
        side = "behind" if self.error_s > 0 else "ahead of"
        return warning("clock_drift", case, seconds=abs(self.error_s), side=side)

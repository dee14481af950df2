# SPDX-License-Identifier: GPL-3.0-or-later
"""Compares a radio's sample clock with the computer's clock."""

import math

from ..problems import Notice
from ..warnings import warning

# The radio's clock is compared with the computer's by timing the samples' arrival. Buffering adds a
# varying delay, so only the smallest delay in each window of this length is used. The window is
# long enough for some samples to arrive undelayed.
_WINDOW_S = 2.5
# The largest expected relative error of the sample clock. It is twice that of the worst crystals.
_FASTEST_DRIFT = 2e-4
# Lost samples make all later samples arrive late for their timestamps. A lasting extra delay above
# this counts as a loss. It is ten times the jitter that thread scheduling causes.
_LEAST_LOSS_S = 0.01
# The radio's clock is reported as drifted once its offset from the computer's UTC has changed by
# more than this.
_LARGEST_ERROR_S = 0.5
# No real radio gets ahead of the computer's clock by `_AHEAD_S` plus `_AHEAD_SHARE` of the elapsed
# time. A stream that does so is a replay or a simulation.
_AHEAD_S, _AHEAD_SHARE = 2.0, 0.01


class ClockWatch:
    """Detects samples that were dropped without a tag, and a clock that has drifted from UTC.

    The lag is the time from a sample's timestamp to its arrival. Buffering makes the lag vary, but
    its minimum over a window of `_WINDOW_S` is nearly constant. The checks therefore use that
    minimum.
    """

    def __init__(self) -> None:
        self._first: tuple[float, float] | None = None
        self._end_s = self._usual_s = self._start_error_s = math.nan
        # `_least` is the smallest arrival delay in the current time window. `_earlier` is the same
        # for the previous window. The delay is measured with two of the computer's clocks, and
        # stored as (by the monotonic clock, by UTC).
        self._least = self._earlier = (math.inf, math.inf)
        self.replayed = self.drifted = False
        self.lost_s = self.error_s = 0.0

    def add(self, stream_s: float, steady_s: float, utc_s: float) -> bool:
        """Record a sample's arrival. Return True if samples were lost or the radio's clock drifted.

        The arguments are the newest sample's timestamp, and the computer's monotonic and UTC times.
        """
        lag_s = steady_s - stream_s
        self._first = self._first or (steady_s, lag_s)
        gained_s = self._first[1] - lag_s - _AHEAD_SHARE * (steady_s - self._first[0])
        self.replayed |= gained_s > _AHEAD_S
        self._least = min(self._least, (lag_s, utc_s - stream_s))
        if math.isnan(self._end_s):
            self._end_s = steady_s + _WINDOW_S
        if steady_s < self._end_s or self.replayed:
            return False
        # Lost samples make all later samples arrive late, whereas a busy computer delays them only
        # briefly. To tell the two apart, use the smallest lag of the last two windows.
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

# SPDX-License-Identifier: GPL-3.0-or-later
"""When a station started and stopped, and when each warning and outage began and ended."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..epochs import utc_text
from ..problems import Notice
from ..status.link_state import DOWN, REASON_CODES, REASONS
from ..version import __version__

_JOINED_S = 10.0  # an outage that comes back this soon has not ended
_FINDING_S = 10.0  # at a start or a rise, the beacon is found in less
_HIDDEN, _NO_INPUT = map(REASON_CODES.index, ("below_horizon", "no_input"))


class EventLog:
    """It is not thread-safe."""

    def __init__(self, write: Callable[[dict[str, Any]], None]) -> None:
        self._write, self._started = write, False
        self._warned_utc_s: dict[str, float] = {}  # when each last held
        self._reason = ""  # of the outage under way
        self._began_utc_s = self._down_utc_s = self._finding_utc_s = math.nan

    def _note(self, utc_s: float, event: str, **fields: Any) -> None:
        self._write({"time_utc": utc_text(utc_s), "event": event, **fields})

    def _start(self, utc_s: float) -> None:
        if not self._started:
            self._started, self._finding_utc_s = True, utc_s
            self._note(utc_s, "start", kaisac_version=__version__)

    def _end_outage(self) -> None:
        if self._reason:
            duration_s = round(self._down_utc_s - self._began_utc_s, 1)
            self._note(self._down_utc_s, "outage_ended", reason=self._reason, duration_s=duration_s)
        self._reason = ""

    def add_link(self, utc_s: np.ndarray, reasons: np.ndarray, step_s: float) -> None:
        """Take indices of REASON_CODES, each of which holds for a step from its time."""
        self._start(utc_s[0])
        firsts = np.flatnonzero(np.diff(reasons, prepend=-1))
        for first, last in zip(firsts, [*(firsts[1:] - 1), -1], strict=True):
            code, end_utc_s = REASON_CODES[reasons[first]], utc_s[last] + step_s
            if reasons[first] == _HIDDEN:
                self._finding_utc_s = end_utc_s
            finding = reasons[first] == _NO_INPUT and end_utc_s < self._finding_utc_s + _FINDING_S
            if REASONS[code].state == DOWN and reasons[first] != _HIDDEN and not finding:
                if not self._reason:
                    self._reason, self._began_utc_s = code, utc_s[first]
                    self._note(utc_s[first], "outage_began", reason=code)
                self._down_utc_s = end_utc_s
            elif abs(end_utc_s - self._down_utc_s) > _JOINED_S:
                self._end_outage()

    def add_warnings(self, utc_s: float, holding: list[Notice], shown: list[Notice]) -> None:
        """A warning is shown a little longer than it holds."""
        self._start(utc_s)
        for notice in holding:
            if notice.code not in self._warned_utc_s:
                self._note(utc_s, "warning_began", code=notice.code, message=notice.message)
            self._warned_utc_s[notice.code] = utc_s
        for code in sorted(self._warned_utc_s.keys() - {notice.code for notice in shown}):
            self._note(self._warned_utc_s.pop(code), "warning_ended", code=code)

    def stop(self, utc_s: float, cause: str) -> None:
        self._start(utc_s)
        self._end_outage()
        self.add_warnings(utc_s, [], [])
        self._note(utc_s, "stop", **{"message": cause} if cause else {})

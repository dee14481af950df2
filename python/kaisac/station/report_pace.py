# SPDX-License-Identifier: GPL-3.0-or-later
"""Limits the rate of modem reports.

A flood of reports would hold the GIL, which delays the commands, and would fill the disk queue.
"""

import time
from typing import Any

from ..control.reports import ReportInbox

_MOST_PER_S, LONGEST_BURST = 200, 2000


def _urgency(fields: Any) -> tuple[bool, bool, float]:
    """Return a sort key that is highest for the worst reports.

    The key is approximate, but much faster to compute than a full validation of the report.
    """
    if not isinstance(fields, dict):
        return False, False, -1e9
    esn0_db, locked = fields.get("esn0_db"), fields.get("locked", fields.get("lock", True))
    if locked is not True or not isinstance(esn0_db, int | float) or not abs(esn0_db) < 99:
        return True, False, 0
    return False, bool(fields.get("frame_errors")), -esn0_db


class ReportPace:
    """A token bucket that limits the rate at which modem reports are passed on to `inbox`.

    Reports of lost lock have priority, then those of frame errors, then those of the lowest Es/N0.
    """

    def __init__(self, inbox: ReportInbox) -> None:
        self._inbox = inbox
        # If the rate limit blocks a whole batch, this keeps its highest-priority report for the
        # next call of `add`. The list is otherwise empty.
        self._held: list[Any] = []
        self._tokens, self._refilled_s = float(LONGEST_BURST), time.monotonic()

    @property
    def flooded(self) -> bool:
        return self._tokens < 1

    def add(self, *new: Any) -> None:
        reports, now_s = [*self._held, *new], time.monotonic()
        self._tokens = min(self._tokens + _MOST_PER_S * (now_s - self._refilled_s), LONGEST_BURST)
        self._refilled_s, kept = now_s, min(len(reports), int(self._tokens))
        self._tokens -= kept
        worst = sorted(range(len(reports)), key=lambda k: (_urgency(reports[k]), k))
        for k in sorted(worst[len(reports) - kept :]):
            self._inbox.add(reports[k])
        self._held = [] if kept else [reports[k] for k in worst[-1:]]
        if excess := len(reports) - kept - len(self._held):
            self._inbox.count_excess(excess)

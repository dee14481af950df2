# SPDX-License-Identifier: GPL-3.0-or-later
"""A flood of reports would take Python's lock from the commands, and fill the disk's queue."""

import time
from typing import Any

from ..control.reports import ReportInbox

_MOST_PER_S, LONGEST_BURST = 200, 2000


def _urgency(fields: Any) -> tuple[bool, bool, float]:
    """Rank a report roughly, much faster than checking it would."""
    if not isinstance(fields, dict):
        return False, False, -1e9
    esn0_db, locked = fields.get("esn0_db"), fields.get("locked", fields.get("lock", True))
    if locked is not True or not isinstance(esn0_db, int | float) or not abs(esn0_db) < 99:
        return True, False, 0
    return False, bool(fields.get("frame_errors")), -esn0_db


class ReportPace:
    """Limits the rate of reports. Over the limit, only the worst reach the inbox."""

    def __init__(self, inbox: ReportInbox) -> None:
        self._inbox = inbox
        self._held: list[Any] = []  # the worst that has found no room
        self._room, self._room_s = float(LONGEST_BURST), time.monotonic()

    @property
    def flooded(self) -> bool:
        return self._room < 1

    def add(self, *new: Any) -> None:
        reports, now_s = [*self._held, *new], time.monotonic()
        self._room = min(self._room + _MOST_PER_S * (now_s - self._room_s), LONGEST_BURST)
        self._room_s, kept = now_s, min(len(reports), int(self._room))
        self._room -= kept
        worst = sorted(range(len(reports)), key=lambda k: (_urgency(reports[k]), k))
        for k in sorted(worst[len(reports) - kept :]):
            self._inbox.add(reports[k])
        self._held = [] if kept else [reports[k] for k in worst[-1:]]
        if excess := len(reports) - kept - len(self._held):
            self._inbox.count_excess(excess)

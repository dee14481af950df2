# SPDX-License-Identifier: GPL-3.0-or-later
"""Tracks which warnings are currently active."""

import math
from collections.abc import Hashable

from ..problems import Notice

# A warning stays active for this long after its cause has gone, so that an intermittent fault is
# reported only once.
_LINGERS_S = 10.0


class ActiveWarnings:
    def __init__(self) -> None:
        # Each active warning and the time at which it was last seen. The key is the warning's code
        # and `Notice.identity`, which separates warnings that share a code (one per tone, say).
        self._seen: dict[tuple[str, Hashable], tuple[float, Notice]] = {}

    def update(self, holding: list[Notice], now_s: float) -> list[Notice]:
        """Record the warnings that apply at this time, and return those that have just begun."""
        known = {key: one for key, one in self._seen.items() if abs(now_s - one[0]) < _LINGERS_S}
        keyed = {(notice.code, notice.identity): notice for notice in holding}
        self._seen = known | {key: (now_s, notice) for key, notice in keyed.items()}
        return [notice for key, notice in keyed.items() if key not in known]

    def current(self, since_s: float = -math.inf) -> list[Notice]:
        """Return the active warnings, or only those that were last seen at or after `since_s`."""
        return [notice for seen_s, notice in self._seen.values() if seen_s >= since_s]

    def codes(self) -> list[str]:
        return sorted({code for code, _ in self._seen})

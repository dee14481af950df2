# SPDX-License-Identifier: GPL-3.0-or-later
"""The warnings that hold now."""

import math
from collections.abc import Hashable

from ..problems import Notice

_LINGERS_S = 10.0  # A warning that comes and goes within this time is given only once.


class ActiveWarnings:
    def __init__(self) -> None:
        # When each last held, by its code and its identity.
        self._seen: dict[tuple[str, Hashable], tuple[float, Notice]] = {}

    def update(self, holding: list[Notice], now_s: float) -> list[Notice]:
        """Take the warnings that hold at this time, and return those that have just begun."""
        known = {key: one for key, one in self._seen.items() if abs(now_s - one[0]) < _LINGERS_S}
        keyed = {(notice.code, notice.identity): notice for notice in holding}
        self._seen = known | {key: (now_s, notice) for key, notice in keyed.items()}
        return [notice for key, notice in keyed.items() if key not in known]

    def current(self, since_s: float = -math.inf) -> list[Notice]:
        """Return those that linger too, or only those that have held since this time."""
        return [notice for seen_s, notice in self._seen.values() if seen_s >= since_s]

    def codes(self) -> list[str]:
        return sorted({code for code, _ in self._seen})

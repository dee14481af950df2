# SPDX-License-Identifier: GPL-3.0-or-later
"""The warnings that hold at a station now."""

import re
import time

from ..problems import Notice

_LINGERS_S = 10.0  # so that one that comes and goes is told once


class Faults:
    def __init__(self) -> None:
        self._seen: dict[tuple[str, str], tuple[float, Notice]] = {}

    def update(self, faults: list[Notice]) -> list[Notice]:
        """Take those that hold, and return those that have just begun."""
        now_s = time.monotonic()
        known = {key: one for key, one in self._seen.items() if now_s - one[0] < _LINGERS_S}
        # A message that differs only in its figures is the same fault.
        keyed = {(fault.code, re.sub(r"\S*\d\S*", "", fault.message)): fault for fault in faults}
        self._seen = known | {key: (now_s, fault) for key, fault in keyed.items()}
        return [fault for key, fault in keyed.items() if key not in known]

    def current(self) -> list[Notice]:
        return [fault for _, fault in self._seen.values()]

# SPDX-License-Identifier: GPL-3.0-or-later
"""Records the time spans in which a condition was true, using a bounded amount of memory."""

import math
from typing import Any

import numpy as np

from ..epochs import utc_text

_JOINED_S = 10.0  # Spans that are closer together than this are merged.
_MOST_SPANS = 1000  # Beyond this number, the last span is extended to cover all later ones.


def duration_text(seconds: float) -> str:
    for unit, unit_s in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * unit_s:
            return f"{round(seconds / unit_s, 1):g} {unit}"
    return f"{seconds:.0f} s"


def clock_text(time_s: float) -> str:
    """Format a time without a date: in seconds below one hour, and otherwise as HH:MM:SS."""
    if time_s < 3600:
        return f"{int(time_s)} s"
    return f"{time_s // 3600:02.0f}:{time_s // 60 % 60:02.0f}:{int(time_s % 60):02d}"


class Spans:
    def __init__(self) -> None:
        # Each period in which the condition was true, as [start `time_s`, start UTC, end `time_s`].
        self._spans: list[list[float]] = []
        self.since_s = self._end_s = -math.inf  # the start and the end of the latest span
        self.total_s = self.longest_s = 0.0

    @property
    def latest_s(self) -> float:
        """The length of the latest span."""
        return self._end_s - self.since_s if self._spans else 0.0

    def add(self, epochs: np.ndarray, where: np.ndarray) -> None:
        if not where.any():
            return
        time_s, utc_s = epochs["time_s"][where], epochs["utc_s"][where]
        epoch_s = epochs["epoch_s"][where]
        self.total_s += epoch_s.sum()
        apart_s = np.diff(time_s, prepend=self._end_s - epoch_s[0])
        starts = np.flatnonzero(apart_s > _JOINED_S + 1.5 * epoch_s)
        for first, end in zip([0, *starts], [*starts, len(time_s)], strict=True):
            if first == end:
                continue
            if first in starts:
                self.since_s = time_s[first]
                if len(self._spans) < _MOST_SPANS:
                    self._spans.append([time_s[first], utc_s[first], 0])
            self._spans[-1][2] = self._end_s = time_s[end - 1] + epoch_s[end - 1]
            self.longest_s = max(self.longest_s, self.latest_s)

    def entries(self) -> list[dict[str, Any]]:
        return [
            {"start_s": round(start_s, 6), "end_s": round(end_s, 6), "start_utc": utc_text(utc_s)}
            for start_s, utc_s, end_s in self._spans
        ]

# SPDX-License-Identifier: GPL-3.0-or-later
"""Handles solar flare alerts, which come from an external source such as X-ray data."""

import itertools
import math
from collections import deque
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..epochs import ALERTED
from ..problems import Notice
from ..text.cells import parse_utc_s
from ..warnings import warning

VALID_FOR_S, _LONGEST_S = 900.0, 7200.0
GATE_SHARE = 1 / 3  # While an alert is in force, the risk threshold is multiplied by this.
_MOST_WAITING = 1000


class AlertInbox:
    """Collects alerts from any thread. A new alert applies from the next epoch processed."""

    def __init__(self) -> None:
        self._waiting: deque[tuple[float, float]] = deque(maxlen=_MOST_WAITING)
        self._scheduled_utc_s = np.empty(0)
        self._dated: list[tuple[float, float]] = []
        self._until_s, self._undated = -math.inf, False

    def add(self, alert: Any) -> None:
        """Add an alert: a dictionary with the optional keys `valid_for_s` and `time_utc`."""
        if not isinstance(alert, Mapping):
            raise ValueError("an alert must be a dictionary")
        if not 0 < (valid_for_s := float(alert.get("valid_for_s", VALID_FOR_S))) <= _LONGEST_S:
            raise ValueError(f"valid_for_s must be above 0, and at most {_LONGEST_S:g}")
        utc_s = parse_utc_s(str(alert.get("time_utc") or ""))
        if alert.get("time_utc") and math.isnan(utc_s):
            raise ValueError("time_utc is not a valid time")
        self._waiting.append((utc_s, valid_for_s))

    def schedule(self, utc_s: np.ndarray) -> None:
        """Set the start times, in ascending order, of the alerts that come from an X-ray file."""
        self._scheduled_utc_s = utc_s

    def lay_on(self, epochs: np.ndarray) -> None:
        """Set the `ALERTED` bit in each epoch in which an alert is in force."""
        time_s, utc_s, scheduled_s = epochs["time_s"], epochs["utc_s"], self._scheduled_utc_s
        while self._waiting:
            start_s, valid_for_s = self._waiting.popleft()
            if math.isnan(start_s + utc_s[0]):
                self._until_s = max(self._until_s, time_s[0] + valid_for_s)
            else:
                self._dated.append((start_s, start_s + valid_for_s))
        if not (self._dated or len(scheduled_s) or time_s[0] < self._until_s):
            return
        self._undated = bool(len(scheduled_s) and np.isnan(utc_s[-1]))
        begun, ended = (
            np.searchsorted(scheduled_s, utc_s - ago_s, "right") for ago_s in (0, VALID_FOR_S)
        )
        alerted = (begun > ended) | (time_s < self._until_s)
        for start_s, end_s in self._dated:
            alerted |= (utc_s >= start_s) & (utc_s < end_s)
        self._dated = [span for span in self._dated[-_MOST_WAITING:] if span[1] > utc_s[-1]]
        epochs["solar"][alerted] |= ALERTED

    def notices(self) -> list[Notice]:
        return [warning("no_alerts", "no_utc")] if self._undated else []


def stretches(epochs: np.ndarray) -> list[tuple[slice, bool]]:
    """Split the epochs where an alert begins or ends, and return each slice's alert state."""
    if not len(epochs):
        return []
    alerted = epochs["solar"] & ALERTED
    if not np.count_nonzero(alerted):
        return [(slice(None), False)]
    edges = [0, *(np.flatnonzero(np.diff(alerted)) + 1), len(epochs)]
    return [(slice(a, b), bool(alerted[a])) for a, b in itertools.pairwise(edges) if a < b]

# SPDX-License-Identifier: GPL-3.0-or-later
"""Learns the transmitter's power back-off for each modulation.

A transmitter with a fixed peak power sends APSK at a lower mean power than PSK. The modem's Es/N0
then shifts with each change of modulation, although the channel has not changed.
"""

import re
import statistics
from collections import deque
from dataclasses import dataclass

import numpy as np

from .. import kaisac_python as native
from .ladders import Ladder, plain_name

_REPORTS = 4  # This many reports are averaged before and after a change of modulation.
# A modulation's power back-off is estimated from the Es/N0 steps at its last `_MOST_CHANGES`
# switches. The estimate needs at least `_LEAST_CHANGES` switches up from a slower modulation, and
# as many back down.
_MOST_CHANGES, _LEAST_CHANGES = 10, 2
# A measured back-off below this is ignored, because noise can cause a false one. For example, one
# noisy Es/N0 reading may trigger a change of modulation. The next readings are normal again, so the
# Es/N0 appears to have shifted with the modulation.
_LEAST_DB = 0.5


@dataclass(frozen=True)
class _Change:
    time_s: float
    slower: int  # The slower modulation's index, in the order of the MCS table.
    upward: bool  # Whether the change was to the faster modulation.
    weaker_db: float  # How much lower the Es/N0 was with the faster modulation.


def _modulation(name: str) -> str:
    found = re.search(r"\d*[A-Z]*(PSK|QAM)", plain_name(name))
    return found[0] if found else ""


class BackOff:
    """Estimates by how many dB the transmitter lowers its power for each modulation.

    This back-off is measured from the step in the modem's Es/N0 when the modulation changes.
    Modulations are numbered in the order of the MCS table. The first is the reference, with 0 dB.
    """

    def __init__(self, ladder: Ladder) -> None:
        names = list(dict.fromkeys(map(_modulation, ladder.names)))
        self._numbers = {
            plain_name(name): names.index(_modulation(name))
            for name in ladder.thresholds_db
            if _modulation(name) in names
        }
        self._of_rungs = [names.index(_modulation(name)) for name in ladder.names]
        self._changes = [deque[_Change](maxlen=_MOST_CHANGES) for _ in names]
        self._learned_db = [0.0] * len(names)
        self._received = 0  # The modulation in the last report that named one.
        # The latest Es/N0 values reported since the last change of modulation.
        self._latest_db: deque[float] = deque(maxlen=_REPORTS)
        self._before: tuple[int, float] | None = None  # The previous modulation and its mean Es/N0.
        # The time at which the oldest entry in `_changes` is to be forgotten.
        self._expiry_s = np.inf

    @property
    def received_db(self) -> float:
        """The transmitter's estimated power back-off in the signal that the modem last received."""
        return self._learned_db[self._received]

    @property
    def extra_db(self) -> list[float]:
        """For each MCS, the transmitter's power back-off minus `received_db`."""
        return [self._learned_db[number] - self.received_db for number in self._of_rungs]

    def _learn(self, time_s: float) -> None:
        self._expiry_s = np.inf
        for number, changes in enumerate(self._changes):
            while changes and time_s >= changes[0].time_s + native.reports_memory_s:
                changes.popleft()
            if changes:
                self._expiry_s = min(self._expiry_s, changes[0].time_s + native.reports_memory_s)
            # Rain can change the Es/N0 at the moment of a switch too. A back-off is therefore
            # accepted only if both directions show it: the Es/N0 falls on switching to this
            # modulation, and rises on switching back to a slower one.
            ways_db = [
                [c.weaker_db + self._learned_db[c.slower] for c in changes if c.upward == upward]
                for upward in (True, False)
            ]
            enough = min(map(len, ways_db)) >= _LEAST_CHANGES
            medians_db = list(map(statistics.median, ways_db)) if enough else [0.0]
            steady = min(medians_db) > _LEAST_DB
            self._learned_db[number] = statistics.fmean(medians_db) if steady else 0.0

    def _note_change(self, time_s: float) -> None:
        if self._before:
            (before, before_db), self._before = self._before, None
            rise_db, upward = statistics.fmean(self._latest_db) - before_db, self._received > before
            slower, faster = sorted((before, self._received))
            change = _Change(time_s, slower, upward, -rise_db if upward else rise_db)
            self._changes[faster].append(change)
            self._learn(time_s)

    def add(self, time_s: float, mcs: str, esn0_db: float) -> bool:
        """Add a report from a locked modem. Return whether any back-off value has changed."""
        before_db = self.received_db, *self._learned_db
        if (number := self._numbers.get(plain_name(mcs), self._received)) != self._received:
            self._note_change(time_s)
            if self._latest_db:
                self._before = self._received, statistics.fmean(self._latest_db)
            self._received = number
            self._latest_db.clear()
        self._latest_db.append(esn0_db)
        if len(self._latest_db) == _REPORTS:
            self._note_change(time_s)
        if time_s >= self._expiry_s:
            self._learn(time_s)
        return (self.received_db, *self._learned_db) != before_db

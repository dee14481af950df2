# SPDX-License-Identifier: GPL-3.0-or-later
"""Tests the warnings' conditions on the epochs, for a run's summary and for a live status."""

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from ..control.ladders import Ladder
from ..problems import Notice
from ..settings import Settings
from ..warnings import WARNINGS
from ..warnings.entry import Condition
from .observation import Observation
from .spans import Spans

_CONDITIONS = [(entry.code, one) for entry in WARNINGS.values() for one in entry.conditions]


def link_codes(epoch: np.ndarray, settings: Settings, ladder: Ladder) -> set[str]:
    """Return the codes of the link warnings whose conditions are true in a single epoch."""
    seen = Observation(epoch, settings, ladder)
    return {code for code, one in _CONDITIONS if one.about == "link" and one.holds(seen)[0]}


@dataclass
class _Sums:
    """The statistics of one condition over a period."""

    held: float = 0.0  # the number of epochs in which the condition was true
    # The number of epochs in which the condition could have been true, such as those with a signal.
    # Some warnings need `held` to exceed a given share of this.
    among: float = 0.0
    # A warning's message may quote a measured value, such as a frequency offset (`Condition.size`).
    # The next three fields are the count, the sum and the latest of those values, ignoring NaN.
    sizes: int = 0
    total: float = 0.0
    last: float = math.nan
    events: Counter[str] = field(default_factory=Counter)


class _Tally:
    """Records when and how often one warning condition has been true."""

    def __init__(self, code: str, condition: Condition) -> None:
        self.code, self.condition, self.spans = code, condition, Spans()
        # `whole` covers the run so far. `recent` is reset by each call of `Watch.take_notices`.
        self.whole, self.recent = _Sums(), _Sums()
        self._ruled_out = False
        self.warned_since_s = math.nan  # the start of the last span for which a warning was given

    def add(self, seen: Observation, epochs: np.ndarray) -> None:
        condition = self.condition
        if condition.unless_ever and not self._ruled_out:
            self._ruled_out = bool(condition.unless_ever(seen).any())
        if condition.among:
            among = float(condition.among(seen).sum())
            self.whole.among += among
            self.recent.among += among
        if not (held := condition.holds(seen)).any():
            return
        where = held > 0
        self.spans.add(epochs, where)
        sizes = condition.size(seen)[where] if condition.size else np.empty(0)
        sizes = sizes[np.isfinite(sizes)]
        events = list(condition.events(epochs)) if condition.events else []
        for sums in (self.whole, self.recent):
            sums.held += float(held.sum())
            sums.events.update(events)
            if sizes.size:
                sums.sizes += sizes.size
                sums.total += sizes.sum(dtype=float)
                sums.last = float(sizes[-1])

    def _enough(self, sums: _Sums, lasted_s: float) -> bool:
        condition = self.condition
        often = sums.held > max(condition.least_epochs, condition.least_share * sums.among)
        return bool(sums.events) or (often and lasted_s > condition.least_s)

    def in_summary(self) -> bool:
        lasted_s = math.inf if self.condition.whole_run else self.spans.longest_s
        return not self._ruled_out and self._enough(self.whole, lasted_s)

    def holds_now(self) -> bool:
        goes_on = self.spans.since_s == self.warned_since_s
        return goes_on or self._enough(self.recent, self.spans.latest_s)


class Watch:
    """Tests each batch of epochs for the conditions that raise warnings.

    `ignored` lists the codes of warnings that do not apply to this kind of input.
    """

    def __init__(self, settings: Settings, ladder: Ladder, ignored: Collection[str] = ()) -> None:
        self.settings, self.ladder, self.ignored = settings, ladder, ignored
        self._tallies = [_Tally(*both) for both in _CONDITIONS]
        self._seen: Observation | None = None

    def add(self, epochs: np.ndarray) -> None:
        self._seen = Observation(epochs, self.settings, self.ladder, self._seen)
        for tally in self._tallies:
            if tally.code not in self.ignored:
                tally.add(self._seen, epochs)

    def _notice(self, tally: _Tally, sums: _Sums, seconds: float, timed: bool) -> Notice:
        condition, names = tally.condition, self.ladder.names
        events = ", ".join(f"{name} {count}" for name, count in sums.events.items())
        clear_sky = self._seen.clear_sky_setting if self._seen else ""
        message = condition.message.format(
            seconds=max(seconds, 1),
            last=sums.last,
            total=sums.total,
            mean=sums.total / (sums.sizes or math.nan),
            mcs=names[int(sums.last)] if 0 <= sums.last < len(names) else "",
            events=f" ({events})" if events else "",
            settings=self.settings,
            ladder=self.ladder,
            dropped=", ".join(self.ladder.dropped),
            clear_sky=clear_sky or "the log's own clear-sky level",
        )
        held = tally.spans.entries() if timed and not condition.whole_run else None
        return Notice(tally.code, message, held, identity=condition)

    def notices(self) -> list[Notice]:
        """Return the warnings of the whole run, with the times at which each applied."""
        return [
            self._notice(tally, tally.whole, tally.spans.total_s, timed=True)
            for tally in self._tallies
            if tally.in_summary()
        ]

    def take_notices(self) -> list[Notice]:
        """Return the warnings that have applied since the last call."""
        notices = []
        for tally in self._tallies:
            if tally.recent.held and tally.holds_now():
                tally.warned_since_s = tally.spans.since_s
                notices.append(self._notice(tally, tally.recent, tally.spans.latest_s, timed=False))
            if tally.recent.held or tally.recent.among:
                tally.recent = _Sums()
        return notices

    def untold_notices(self) -> list[Notice]:
        """Return the warnings that belong in the summary but that `take_notices` never returned.

        `take_notices` returns a warning only after its condition has lasted a minimum time. If the
        run ends before then, the warning may still qualify for the summary.
        """
        return [
            self._notice(tally, tally.whole, tally.spans.total_s, timed=False)
            for tally in self._tallies
            if math.isnan(tally.warned_since_s) and tally.in_summary()
        ]

# SPDX-License-Identifier: GPL-3.0-or-later
"""How the link fared while the satellite was up, in all and pass by pass."""

import math
from collections import Counter
from typing import Any

import numpy as np

from ..control.ladders import Ladder
from ..epochs import utc_text
from ..settings import Settings
from ..status.link_state import REASON_CODES, LinkState

_LEAST_SWING_DEG = 1.0  # a stationary satellite makes no passes
_LONGEST_GAP_S = 1200.0  # less than any orbit spends under the horizon
_WARM_UP_S, _WARM_UP_EPOCHS = 5.0, 5  # The tracker and the filters have a first estimate by then.
_MOST_PASSES = 10_000


class _Span:
    def __init__(self, first: np.void) -> None:
        self.start_s, self.start_utc_s = first["time_s"], first["utc_s"]
        self.sums: Counter[str] = Counter()
        self.end_s = self.peak_deg = self.peak_fade_db = -math.inf
        self.lowest_deg = math.inf

    def add(self, epochs: np.ndarray, available: np.ndarray, live: bool) -> None:
        spans_s, margin_db = epochs["epoch_s"], epochs["margin_required_db"]
        # A log's gap says nothing of the link, but a station's is a stall.
        first_s = self.end_s if self.end_s > -math.inf else self.start_s - spans_s[0]
        self.sums["watched_s"] += epochs["time_s"][-1] - first_s if live else spans_s.sum()
        self.sums["known_s"] += spans_s[np.isfinite(margin_db)].sum()
        self.sums["available_s"] += spans_s[available].sum()
        self.sums["bits_hz"] += (spans_s * epochs["efficiency_bps_hz"])[available].sum()
        self.end_s = epochs["time_s"][-1]
        self.peak_deg = np.fmax.reduce(epochs["elevation_deg"], initial=self.peak_deg)
        self.lowest_deg = np.fmin.reduce(epochs["elevation_deg"], initial=self.lowest_deg)
        self.peak_fade_db = np.fmax.reduce(epochs["fade_db"], initial=self.peak_fade_db)

    def row(self) -> dict[str, Any]:
        watched_s = self.sums["watched_s"]
        return {
            "start_s": round(self.start_s, 1),
            "start_utc": utc_text(self.start_utc_s),
            "duration_s": round(self.end_s - self.start_s),
            "peak_deg": round(self.peak_deg, 1),
            "peak_fade_db": round(self.peak_fade_db, 1) if self.peak_fade_db > -math.inf else None,
            "available_percent": round(100 * self.sums["available_s"] / watched_s, 1),
            "mean_bps_hz": round(self.sums["bits_hz"] / watched_s, 2),
        }


class Passes:
    """The link is available where it is not down. A run's warm-up counts as neither."""

    def __init__(self, settings: Settings, ladder: Ladder, live: bool) -> None:
        self._live = live
        self._state, self._has_orbit = LinkState(settings, ladder), bool(settings.tle)
        self._spans: list[_Span] = []
        self._was_up = False
        self._start_s = 0.0 if live else math.nan  # A station's time goes on through midnight.

    def _warming_up(self, epochs: np.ndarray) -> np.ndarray:
        self._start_s = np.fmin(self._start_s, epochs["time_s"][0])
        limit_s = max(_WARM_UP_S, _WARM_UP_EPOCHS * epochs["epoch_s"][0])
        early = epochs["time_s"] < self._start_s + limit_s
        early[early] = self._state.reasons(epochs[early]) == REASON_CODES.index("no_input")
        return early

    def add(self, epochs: np.ndarray) -> None:
        up = ~(self._state.hidden(epochs) | self._warming_up(epochs))
        last_s = self._spans[-1].end_s if self._spans else -math.inf
        after_gap = (np.diff(epochs["time_s"], prepend=last_s) > _LONGEST_GAP_S) & self._has_orbit
        starts = up & (after_gap | ~np.append(self._was_up, up[:-1]))
        cuts = np.flatnonzero(starts[1:] | (up[1:] != up[:-1])) + 1
        for first, part in zip([0, *cuts], np.split(epochs, cuts), strict=True):
            if starts[first] and len(self._spans) < _MOST_PASSES:
                self._spans.append(_Span(part[0]))
            if up[first]:
                self._spans[-1].add(part, ~self._state.down(part), self._live)
        self._was_up = bool(up[-1])

    def summary(self) -> dict[str, Any]:
        names = ("watched_s", "known_s", "available_s", "bits_hz")
        return {
            "availability": {
                name: round(float(sum(one.sums[name] for one in self._spans)), 3) for name in names
            },
            "passes": [
                one.row()
                for one in self._spans
                if self._has_orbit and one.peak_deg - one.lowest_deg > _LEAST_SWING_DEG
            ],
        }

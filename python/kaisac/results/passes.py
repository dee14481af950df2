# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's performance while the satellite is up, in total and for each pass."""

import math
from collections import Counter
from typing import Any

import numpy as np

from ..epochs import utc_text
from ..settings import Settings
from ..status.link_state import IS_DOWN, under_mask
from .record import Record

# A satellite whose elevation varies by less than this is stationary, and has no passes.
_LEAST_SWING_DEG = 1.0
# A longer gap in the epochs starts a new pass. In any orbit, a satellite stays below the horizon
# for longer than this.
_LONGEST_GAP_S = 1200.0
_MOST_PASSES = 10_000


class _Span:
    """A period with the satellite up, from `first_s` to `last_s`.

    Those times are UTC in a live station, and on the input's own time axis in a run on files.
    """

    def __init__(self, first: np.void, clock_s: float) -> None:
        self.start_s, self.start_utc_s = first["time_s"], first["utc_s"]
        self.first_s = self.last_s = clock_s - first["epoch_s"]
        self.sums: Counter[str] = Counter()
        self.end_s = self.peak_deg = self.peak_fade_db = -math.inf
        self.lowest_deg = math.inf

    def add(self, epochs: np.ndarray, clock_s: float, works: np.ndarray) -> None:
        spans_s = epochs["epoch_s"]
        self.sums["present_s"] += spans_s.sum()
        self.sums["known_s"] += spans_s[np.isfinite(epochs["margin_required_db"])].sum()
        self.sums["bits_hz"] += (spans_s * epochs["efficiency_bps_hz"])[works].sum()
        self.end_s, self.last_s = epochs["time_s"][-1], clock_s
        self.peak_deg = np.fmax.reduce(epochs["elevation_deg"], initial=self.peak_deg)
        self.lowest_deg = np.fmin.reduce(epochs["elevation_deg"], initial=self.lowest_deg)
        self.peak_fade_db = np.fmax.reduce(epochs["fade_db"], initial=self.peak_fade_db)

    def times(self, record: Record, live: bool) -> Counter[str]:
        """Return the period's totals, such as the time that the link was monitored and available.

        A gap in a station's epochs is a stalled input, and counts as monitored time (`watched_s`).
        A gap in a log file does not count, because the link's state during that gap is unknown.
        """
        within = {"first_s": self.first_s, "last_s": self.last_s}
        present_s = self.last_s - self.first_s if live else self.sums["present_s"]
        watched_s = max(present_s - record.seconds("search", **within), 0)
        available_s = max(watched_s - record.seconds("outage", **within), 0)
        return Counter({**self.sums, "watched_s": watched_s, "available_s": available_s})

    def row(self, times: Counter[str]) -> dict[str, Any]:
        watched_s = times["watched_s"] or math.inf
        return {
            "start_s": round(self.start_s, 1),
            "start_utc": utc_text(self.start_utc_s),
            "duration_s": round(self.end_s - self.start_s),
            "peak_deg": round(self.peak_deg, 1),
            "peak_fade_db": round(self.peak_fade_db, 1) if self.peak_fade_db > -math.inf else None,
            "available_percent": round(100 * times["available_s"] / watched_s, 1),
            "mean_bps_hz": round(times["bits_hz"] / watched_s, 2),
        }


class Passes:
    def __init__(self, settings: Settings, live: bool) -> None:
        self._settings, self._live, self._has_orbit = settings, live, bool(settings.tle)
        self._spans: list[_Span] = []
        self._was_up = False

    def add(self, epochs: np.ndarray, clock_s: np.ndarray, reasons: np.ndarray) -> None:
        up = ~under_mask(epochs, self._settings)
        last_s = self._spans[-1].end_s if self._spans else -math.inf
        after_gap = (np.diff(epochs["time_s"], prepend=last_s) > _LONGEST_GAP_S) & self._has_orbit
        starts = up & (after_gap | ~np.append(self._was_up, up[:-1]))
        cuts = np.flatnonzero(starts[1:] | (up[1:] != up[:-1])) + 1
        for first, end in zip([0, *cuts], [*cuts, len(epochs)], strict=True):
            if starts[first] and len(self._spans) < _MOST_PASSES:
                self._spans.append(_Span(epochs[first], clock_s[first]))
            if up[first]:
                works = ~IS_DOWN[reasons[first:end]]
                self._spans[-1].add(epochs[first:end], clock_s[end - 1], works)
        self._was_up = bool(up[-1])

    def summary(self, record: Record) -> dict[str, Any]:
        record = Record(record.of_kind("search", "outage"))
        times = [one.times(record, self._live) for one in self._spans]
        names = ("watched_s", "known_s", "available_s", "bits_hz")
        return {
            "availability": {name: round(float(sum(t[name] for t in times)), 3) for name in names},
            "passes": [
                one.row(own)
                for one, own in zip(self._spans, times, strict=True)
                if self._has_orbit and one.peak_deg - one.lowest_deg > _LEAST_SWING_DEG
            ],
        }

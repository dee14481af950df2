# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the durations of fades, and of the intervals between them."""

import numpy as np

from .hindsight import SPAN_S, Series

THRESHOLDS_DB = (1, 3, 5, 10, 15, 20)
LENGTHS_S = np.array([1, 3, 10, 30, 100, 300, 1000, 3000, 10_000, 30_000, 100_000, 300_000, 10**6])
# An interval between fades is not counted if more than this share of it has no data, because the
# gap may have hidden a fade.
_MISSING_SHARE = 0.1


class Lengths:
    """A cumulative histogram of durations."""

    def __init__(self) -> None:
        # Element k counts the durations of at least LENGTHS_S[k].
        self.lasting = np.zeros(len(LENGTHS_S), int)
        self.total_s = self.longest_s = 0.0

    def add(self, lengths_s: np.ndarray) -> None:
        lengths_s = np.maximum(lengths_s.round(3), 1)
        self.lasting += (lengths_s[:, None] >= LENGTHS_S).sum(0)
        self.total_s += lengths_s.sum()
        self.longest_s = lengths_s.max(initial=self.longest_s)


class Crossings:
    """Times the fades that are deeper than one threshold, and the intervals between them."""

    def __init__(self, threshold_db: float) -> None:
        self.threshold_db, self.fades, self.intervals = threshold_db, Lengths(), Lengths()
        self._deep = False
        # The time of the last threshold crossing, as [seconds of data so far, clock time].
        self._last = np.full((1, 2), np.nan)

    def add(self, attenuation_db: np.ndarray, broken: np.ndarray, moments: np.ndarray) -> None:
        """Add attenuation samples, and count each fade or interval between fades that has ended.

        `broken` marks the samples that follow a gap in the data. `moments` has two times for each
        sample: the seconds of data before it, not counting gaps, and its clock time.
        """
        deep = attenuation_db > self.threshold_db
        before = np.append(self._deep, deep[:-1])
        ends, starts = before & (broken | ~deep), deep & (broken | ~before)
        rows = np.sort(np.append(np.flatnonzero(ends), np.flatnonzero(starts)))
        crossings = np.vstack([self._last, moments[rows]])
        counted_s, clock_s = np.diff(crossings, axis=0).T
        self.fades.add(counted_s[1 - self._deep :: 2])
        whole = (counted_s > 0) & (np.abs(clock_s - counted_s) <= _MISSING_SHARE * clock_s)
        self.intervals.add(clock_s[self._deep :: 2][whole[self._deep :: 2]])
        self._deep, self._last = bool(deep[-1]), crossings[-1:]


class Durations:
    def __init__(self) -> None:
        self.thresholds = [Crossings(threshold_db) for threshold_db in THRESHOLDS_DB]
        self._counted_s, self._last_s = 0.0, np.nan

    def add(self, series: Series) -> None:
        """Add rows, all of which must have a known attenuation."""
        clock_s = np.where(np.isnan(series.utc_s), series.time_s, series.utc_s)
        apart_s = np.diff(clock_s, prepend=self._last_s)
        broken = ~((apart_s > 0) & (apart_s <= np.maximum(SPAN_S, 3 * series.span_s)))
        ends_s = self._counted_s + np.cumsum(series.span_s, dtype=float)
        moments = np.column_stack([ends_s - series.span_s, clock_s])
        for one in self.thresholds:
            one.add(series.attenuation_db, broken, moments)
        self._counted_s, self._last_s = ends_s[-1], clock_s[-1]

    def finish(self) -> None:
        """End any fades that are still in progress."""
        for one in self.thresholds:
            one.add(np.zeros(1), np.ones(1, bool), np.array([[self._counted_s, np.nan]]))

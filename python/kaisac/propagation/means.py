# SPDX-License-Identifier: GPL-3.0-or-later
"""Computes means over time for rows that may be unevenly spaced or missing."""

import numpy as np


class Groups:
    """Groups the rows by fixed time intervals of `span_s`. There must be at least one row."""

    def __init__(self, time_s: np.ndarray, span_s: float) -> None:
        self.starts = np.flatnonzero(np.diff(np.floor(time_s / span_s), prepend=np.nan) != 0)
        self.counts = np.diff(self.starts, append=len(time_s))

    def sum(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, self.starts, dtype=float)

    def mean(self, values: np.ndarray) -> np.ndarray:
        """Return the mean of each group's finite values, or NaN for a group that has none."""
        if (known := np.isfinite(values)).all():
            return self.sum(values) / self.counts
        with np.errstate(invalid="ignore"):
            return self.sum(np.where(known, values, 0)) / self.sum(known)

    def spread(self, values: np.ndarray) -> np.ndarray:
        """Expand one value per group to one value per row."""
        return np.repeat(values, self.counts)


class Window:
    """A moving window that extends from `start_s` to `end_s` relative to each row's time."""

    def __init__(self, time_s: np.ndarray, start_s: float, end_s: float) -> None:
        self._first = np.searchsorted(time_s, time_s + start_s, "left")
        self._end = np.searchsorted(time_s, time_s + end_s, "right")

    def sum(self, values: np.ndarray) -> np.ndarray:
        sums = np.append(0, np.cumsum(values, dtype=float))
        return sums[self._end] - sums[self._first]

    def mean(self, values: np.ndarray) -> np.ndarray:
        return self.sum(values) / (self._end - self._first)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Means over time, for rows that may be uneven or missing."""

import numpy as np


class Groups:
    """Rows that fall into the same span of the clock. There must be at least one row."""

    def __init__(self, time_s: np.ndarray, span_s: float) -> None:
        self.starts = np.flatnonzero(np.diff(np.floor(time_s / span_s), prepend=np.nan) != 0)
        self.counts = np.diff(self.starts, append=len(time_s))

    def sum(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, self.starts, dtype=float)

    def mean(self, values: np.ndarray) -> np.ndarray:
        """Of the values that are known; NaN where none is."""
        if (known := np.isfinite(values)).all():
            return self.sum(values) / self.counts
        with np.errstate(invalid="ignore"):
            return self.sum(np.where(known, values, 0)) / self.sum(known)

    def spread(self, values: np.ndarray) -> np.ndarray:
        """Give each row its group's value."""
        return np.repeat(values, self.counts)


class Window:
    """For each row, the rows from `start_s` to `end_s` after it."""

    def __init__(self, time_s: np.ndarray, start_s: float, end_s: float) -> None:
        self._first = np.searchsorted(time_s, time_s + start_s, "left")
        self._end = np.searchsorted(time_s, time_s + end_s, "right")

    def sum(self, values: np.ndarray) -> np.ndarray:
        sums = np.append(0, np.cumsum(values, dtype=float))
        return sums[self._end] - sums[self._first]

    def mean(self, values: np.ndarray) -> np.ndarray:
        return self.sum(values) / (self._end - self._first)

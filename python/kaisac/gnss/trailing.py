# SPDX-License-Identifier: GPL-3.0-or-later
"""Computes moving-window statistics of a table whose rows arrive in batches."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


def widened(table: np.ndarray, columns: int, fill: float = np.nan) -> np.ndarray:
    """Return the table padded with `fill` to the given number of columns."""
    more = np.full((*table.shape[:-1], columns - table.shape[-1]), fill)
    return np.concatenate([table, more], axis=-1)


class Trailing:
    """A moving window of `count` rows that ends `lag` rows before the current row.

    Each method takes `table`, the next rows of a time series, and returns a result for each row. It
    also advances the window, so never pass the same rows twice. NaN values are ignored.
    """

    def __init__(self, count: int, lag: int = 0) -> None:
        self.count, self._past = count, np.full((count + lag, 0), np.nan)

    def _joined(self, table: np.ndarray) -> np.ndarray:
        joined = np.vstack([widened(self._past, table.shape[1]), table])
        self._past = joined[len(table) :]
        return joined[: len(table) + self.count]

    def oldest(self, table: np.ndarray) -> np.ndarray:
        return self._joined(table)[1 : len(table) + 1]

    def highest(self, table: np.ndarray) -> np.ndarray:
        windows = sliding_window_view(self._joined(table)[1:], self.count, axis=0)
        return np.fmax.reduce(windows, axis=-1)

    def sums(self, table: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the sum over each window, and the number of values in it that are not NaN."""
        known = ~np.isnan(joined := self._joined(table))
        sums, counts = np.where(known, joined, 0).cumsum(axis=0), known.cumsum(axis=0)
        return sums[self.count :] - sums[: -self.count], counts[self.count :] - counts[
            : -self.count
        ]

    def means(self, table: np.ndarray, least_share: float = 1.0) -> np.ndarray:
        """Return each window's mean, or NaN if less than `least_share` of its values are known."""
        sums, counts = self.sums(table)
        return np.where(counts >= least_share * self.count, sums / np.maximum(counts, 1), np.nan)


def rows_in(span_s: float, step_s: float) -> int:
    return max(1, round(span_s / step_s))


def row_medians(table: np.ndarray) -> np.ndarray:
    """Return each row's median, ignoring NaN. The result has the shape (rows, 1)."""
    counts = np.sum(~np.isnan(table), axis=1, keepdims=True)
    middle = np.hstack([np.maximum(counts - 1, 0) // 2, counts // 2])
    return np.take_along_axis(np.sort(table, axis=1), middle, axis=1).mean(axis=1, keepdims=True)

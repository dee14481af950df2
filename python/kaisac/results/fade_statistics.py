# SPDX-License-Identifier: GPL-3.0-or-later
"""Exceedance, slope and duration of fades, gathered as a run goes and in bounded memory."""

import copy
from typing import Any

import numpy as np

from ..epochs import last_true

NOTABLE_FADE_DB = 1.0  # scintillation stays under it
_STEP_DB, _DEEPEST_DB = 0.05, 100
_LISTED_STEPS = 2
LISTED_STEP_DB = _LISTED_STEPS * _STEP_DB
_PERCENTS = (50, 30, 20, 10, 5, 3, 2, 1, 0.5, 0.3, 0.2, 0.1, 0.05, 0.03, 0.02, 0.01, 0.003, 0.001)
_THRESHOLDS_DB = (1, 3, 5, 10, 15, 20)
_LENGTHS_S = np.array([1, 3, 10, 30, 100, 300, 1000, 3000, 10000])
_SLOPE_S = 10  # ITU-R P.1623's usual interval
# A tone that goes from deeper than this went in rain, and few cells stay an hour.
_LOST_IN_FADE_DB, _LONGEST_LOST_S = 5, 3600
_BATCH_S = 600  # a live run gives one epoch at a time, which would be slow to count


def _means(time_s: np.ndarray, values: np.ndarray, span_s: float) -> tuple[np.ndarray, ...]:
    """Return the number of each span that has values, and their mean and count in it."""
    number = np.floor(time_s / span_s)
    starts = np.flatnonzero(np.diff(number, prepend=np.nan) != 0)
    counts = np.diff(starts, append=len(values))
    return number[starts], np.add.reduceat(values, starts) / counts, counts


class FadeStatistics:
    def __init__(self) -> None:
        self._waiting = np.empty((2, 0))
        self._last_known = np.full((2, 1), np.nan)
        self._epoch_s = 0.0
        self._depths_s = np.zeros(round(_DEEPEST_DB / _STEP_DB))
        # For each whole dB: a count, and a sum of squares.
        self._slopes = np.zeros((2, _DEEPEST_DB))
        self._last_span = np.full((2, 1), np.nan)
        self._open_s = np.zeros(len(_THRESHOLDS_DB))
        self._total_s, self._longest_s = self._open_s.copy(), self._open_s.copy()
        self._lasting = np.zeros((len(_THRESHOLDS_DB), len(_LENGTHS_S)), int)

    def add(self, epochs: np.ndarray) -> None:
        values = np.array([epochs["time_s"], epochs["fade_db"]])
        # A tone that is lost in a fade is at least that deep, and these are the times that matter.
        rows = np.hstack([self._last_known, values])
        last = rows[:, last_true(np.isfinite(values[1]))]
        lost_in_fade = (last[1] > _LOST_IN_FADE_DB) & (values[0] - last[0] < _LONGEST_LOST_S)
        self._last_known, values[1] = last[:, -1:], np.where(lost_in_fade, last[1], values[1])
        self._waiting = np.hstack([self._waiting, values[:, np.isfinite(values[1])]])
        self._epoch_s, time_s = float(epochs["epoch_s"][0]), self._waiting[0]
        if time_s.size and (cut := np.searchsorted(time_s, time_s[-1] // _BATCH_S * _BATCH_S)):
            done, self._waiting = np.hsplit(self._waiting, [cut])
            self._count(*done)

    def _count(self, time_s: np.ndarray, fade_db: np.ndarray) -> None:
        _, means_db, counts = _means(time_s, fade_db, 1)
        spans_s = counts * self._epoch_s
        index = np.clip(np.rint(means_db / _STEP_DB), 0, len(self._depths_s) - 1).astype(int)
        self._depths_s += np.bincount(index, spans_s, len(self._depths_s))
        for k, threshold_db in enumerate(_THRESHOLDS_DB):
            deep = means_db > threshold_db
            runs_s = np.bincount(np.cumsum(~deep), spans_s * deep)
            runs_s[0] += self._open_s[k]
            self._end_fades(k, runs_s[:-1])
            self._open_s[k] = runs_s[-1]

        span_s = max(_SLOPE_S, self._epoch_s)
        spans = np.hstack([self._last_span, _means(time_s, fade_db, span_s)[:2]])
        self._last_span, joined = (
            spans[:, -1:],
            (np.diff(spans[0]) == 1) & (np.abs(np.diff(spans[1])) > 1e-12),
        )
        depth_db = np.clip((spans[1, 1:] + spans[1, :-1])[joined] / 2, 0, _DEEPEST_DB - 1).astype(
            int
        )
        for row, weights in enumerate((None, (np.diff(spans[1])[joined] / span_s) ** 2)):
            self._slopes[row] += np.bincount(depth_db, weights, _DEEPEST_DB)

    def _end_fades(self, k: int, runs_s: np.ndarray) -> None:
        runs_s = np.maximum(runs_s[runs_s > 0].round(3), 1)
        self._lasting[k] += (runs_s[:, None] >= _LENGTHS_S).sum(0)
        self._total_s[k] += runs_s.sum()
        self._longest_s[k] = runs_s.max(initial=self._longest_s[k])

    def summary(self) -> dict[str, Any] | None:
        whole = copy.deepcopy(self)
        if whole._waiting.size:
            whole._count(*whole._waiting)
        for k in range(len(_THRESHOLDS_DB)):
            whole._end_fades(k, whole._open_s[k : k + 1])
        return whole._figures() if whole._depths_s.any() else None

    def _figures(self) -> dict[str, Any]:
        reached_s = np.cumsum(self._depths_s[::-1])[::-1]

        def depth_db(seconds: float) -> float:
            return round(float(np.flatnonzero(reached_s >= seconds)[-1] * _STEP_DB), 2)

        return {
            "peak_db": depth_db(1e-9),
            "deeper_s": np.trim_zeros(reached_s[::_LISTED_STEPS].round(1), "b").tolist(),
            "exceedance": [
                {"percent": percent, "fade_db": depth_db(seconds)}
                for percent in _PERCENTS
                if (seconds := reached_s[0] * percent / 100) >= max(1, self._epoch_s)
            ],
            "slopes": [
                {
                    "fade_db": db + 0.5,
                    "count": int(count),
                    "rms_db_s": round(np.sqrt(squares / count), 5),
                }
                for db, (count, squares) in enumerate(self._slopes.T)
                if count
            ],
            "durations": [
                {
                    "fade_db": threshold_db,
                    "total_s": round(self._total_s[k], 1),
                    "longest_s": round(self._longest_s[k], 1),
                    "lasting_s": dict(
                        zip(map(str, _LENGTHS_S), self._lasting[k].tolist(), strict=True)
                    ),
                }
                for k, threshold_db in enumerate(_THRESHOLDS_DB)
                if self._total_s[k]
            ],
        }

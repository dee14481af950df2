# SPDX-License-Identifier: GPL-3.0-or-later
"""Recomputes the attenuation in post-processing, with a baseline interpolated across each event.

The baseline is the level that the beacon would have without rain. The real-time baseline, called
causal here, can use only the levels before the rain. This module also uses the levels after it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np

from ..epochs import last_true
from .means import Groups, Window
from .rain_noise import without_rain_noise_db

NOTABLE_FADE_DB = 1.0  # Scintillation stays below this depth.
SPAN_S = 10  # the usual averaging interval of ITU-R P.1623

# A time is tested for rain using one window of data on each side of it. A window lasts `_WINDOW_S`,
# or `_WINDOW_ROWS` readings if that is longer. The time counts as free of rain if:
# - the fade that was measured in real time averages less than `_DRY_DB` in each window, and
# - the beacon's mean levels in the two windows differ by less than `_STEADY_DB`.
_WINDOW_S, _WINDOW_ROWS, _DRY_DB, _STEADY_DB = 600, 5, 0.25, 0.15
_LONGEST_GAP_S = 3600  # The baseline is not interpolated across a longer gap.
# A lost beacon counts as faded for at most this long. Few rain cells last longer.
_LONGEST_LOST_S = 3600
_LONGEST_WET_START_S = 6 * 3600
_BATCH_S, _LONGEST_WET_S = 6 * 3600, 3 * 86400


@dataclass(frozen=True)
class Series:
    """One-second records in time order, without a long gap. Levels are on the input's dB scale."""

    time_s: np.ndarray
    utc_s: np.ndarray
    span_s: np.ndarray
    variance_db2: np.ndarray
    floor: np.ndarray
    level_db: np.ndarray  # with gain steps removed; NaN while the beacon is lost
    baseline_db: np.ndarray
    attenuation_db: np.ndarray  # NaN where neither the value nor a lower bound is known

    def __getitem__(self, rows: slice | np.ndarray) -> "Series":
        return Series(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def bounded(self) -> np.ndarray:
        """A mask of the rows whose attenuation is only a lower bound."""
        return np.isfinite(self.attenuation_db) & (self.floor | np.isnan(self.level_db))

    def slopes(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the fade depth and the fade slope in dB/s, from successive means over `SPAN_S`."""
        if not (measured := np.isfinite(self.level_db) & ~self.floor).any():
            return np.empty(0), np.empty(0)
        spans = Groups(self.time_s[measured], SPAN_S)
        time_s, means_db = (spans.mean(one[measured]) for one in (self.time_s, self.attenuation_db))
        apart_s, usual_s = np.diff(time_s), np.maximum(spans.sum(self.span_s[measured]), SPAN_S)
        joined = np.abs(apart_s / usual_s[1:] - 1) < 0.4
        depth_db = (means_db[1:] + means_db[:-1]) / 2
        return depth_db[joined], (np.diff(means_db) / apart_s)[joined]


def _with_bounds(time_s: np.ndarray, attenuation_db: np.ndarray) -> np.ndarray:
    """Fill in the attenuation where the beacon was lost during a fade.

    A gap that begins or ends in a fade gets the depth of that fade, which is a lower bound on the
    true attenuation.
    """
    if (known := np.isfinite(attenuation_db)).all():
        return attenuation_db
    bounds_db = np.full(len(known), np.nan)
    for way in (slice(None), slice(None, None, -1)):
        last = last_true(known[way])
        last_s, last_db = (np.append(np.nan, a[way])[last][way] for a in (time_s, attenuation_db))
        holds = (last_db >= NOTABLE_FADE_DB) & (np.abs(time_s - last_s) < _LONGEST_LOST_S)
        bounds_db = np.fmax(bounds_db, np.where(holds, last_db, np.nan))
    return np.where(known, attenuation_db, bounds_db)


class _Baseline:
    """Estimates the clear-sky level during rain, by linear interpolation between dry periods.

    After the last dry period, it uses `causal_db`, the estimate that was made in real time.
    """

    def __init__(self, seconds: np.ndarray, causal_db: np.ndarray) -> None:
        self.window_s = max(_WINDOW_S, _WINDOW_ROWS * float(seconds["span_s"].max()))
        self.db, self.dry_s = causal_db.copy(), np.empty(0)
        if not (known := np.isfinite(seconds["depth_db"])).any():
            return
        spans = Groups(seconds["time_s"][known], SPAN_S)
        time_s, depth_db, warming = (
            spans.mean(seconds[name][known]) for name in ("time_s", "depth_db", "warming")
        )
        level_db, measured_s = (
            spans.mean(causal_db[known]) - depth_db,
            spans.sum(seconds["span_s"][known]),
        )
        sides = Window(time_s, -self.window_s, 0), Window(time_s, 0, self.window_s)
        before_db, after_db = (side.mean(level_db) for side in sides)
        dry = np.abs(after_db - before_db) < _STEADY_DB * (1 + warming)
        dry &= depth_db < _DRY_DB * (1 + warming)
        for side in sides:
            dry &= side.mean(depth_db) < _DRY_DB * (1 + warming)
            dry &= side.sum(measured_s) > self.window_s / 2
        if not dry.any():
            return
        at = np.flatnonzero(dry)
        self.dry_s, dry_db = time_s[at], (before_db + after_db)[at] / 2
        # `dry_db` is the clear-sky level at each rain-free time, averaged over the preceding and
        # the following window. At the edge of a rain event, the window that faces the event may
        # already include light rain. Use only the other window there.
        wet = np.flatnonzero(np.diff(self.dry_s) > self.window_s)
        dry_db[wet], dry_db[wet + 1] = before_db[at[wet]], after_db[at[wet + 1]]
        self._draw(seconds["time_s"], dry_db)
        for k in wet:
            # A level that changes and does not recover is a gain step, not rain.
            dip_db = dry_db[k : k + 2].min() - level_db[at[k] : at[k + 1] + 1].min()
            if dip_db < abs(dry_db[k + 1] - dry_db[k]) / 2:
                rows = slice(*np.searchsorted(seconds["time_s"], self.dry_s[k : k + 2]))
                self.db[rows] = np.interp(seconds["time_s"][rows], time_s, level_db)

    def _draw(self, time_s: np.ndarray, dry_db: np.ndarray) -> None:
        first, end = np.searchsorted(time_s, self.dry_s[[0, -1]])
        self.db[first:end] = np.interp(time_s[first:end], self.dry_s, dry_db)
        if self.dry_s[0] - time_s[0] < _LONGEST_WET_START_S:
            self.db[:first] = np.maximum(self.db[:first], dry_db[0])


class Hindsight:
    """Computes the attenuation from one-second records of the level, and yields it in pieces.

    Each piece normally ends in dry weather, because the clear-sky level during rain is interpolated
    from the levels before and after the rain.
    """

    def __init__(self) -> None:
        self._held: list[np.ndarray] = []  # the buffered one-second records
        # The real-time estimate of the clear-sky level just before the oldest buffered record.
        self._start_db = 0.0
        # Records before this time have been yielded, and are held only as context.
        self._given_s = -np.inf

    def add(self, seconds: np.ndarray) -> Iterator[Series]:
        last_s = self._held[-1]["time_s"][-1] if self._held else np.nan
        apart_s = np.diff(seconds["time_s"], prepend=last_s)
        begins = np.isnan(seconds["drift_db"]) | (apart_s <= 0) | (apart_s > _LONGEST_GAP_S)
        for number, part in enumerate(np.split(seconds, np.flatnonzero(begins))):
            if number:
                yield from self.finish()
            if len(part):
                self._held.append(part)
        if self._held and seconds["time_s"][-1] - self._held[0]["time_s"][0] > _BATCH_S:
            yield from self._work(final=False)

    def finish(self) -> Iterator[Series]:
        if self._held:
            yield from self._work(final=True)
        self._held, self._start_db, self._given_s = [], 0.0, -np.inf

    def _work(self, final: bool) -> Iterator[Series]:
        seconds = np.concatenate(self._held)
        time_s = np.ascontiguousarray(seconds["time_s"])
        causal_db = self._start_db + np.cumsum(np.nan_to_num(seconds["drift_db"]), dtype=float)
        baseline = _Baseline(seconds, causal_db)
        context_s = 2 * (baseline.window_s + SPAN_S)
        settled_s = baseline.dry_s[baseline.dry_s < time_s[-1] - context_s].max(initial=-np.inf)
        too_long = time_s[-1] - max(settled_s, time_s[0]) > _LONGEST_WET_S
        end_s = np.inf if final else (time_s[-1] if too_long else settled_s)
        # End the yielded series on a whole minute, because scintillation is computed per minute.
        end_s = np.floor(end_s / 60) * 60
        if end_s <= self._given_s:
            return
        level_db = causal_db - seconds["depth_db"]
        attenuation_db = without_rain_noise_db(baseline.db - level_db, seconds["warming"])
        series = Series(
            time_s,
            **{name: seconds[name] for name in ("utc_s", "span_s", "variance_db2", "floor")},
            level_db=level_db,
            baseline_db=baseline.db,
            attenuation_db=_with_bounds(time_s, attenuation_db),
        )
        first, end, kept = np.searchsorted(time_s, [self._given_s, end_s, end_s - context_s])
        self._start_db = causal_db[kept - 1] if kept else self._start_db
        self._held, self._given_s = [seconds[kept:]], end_s
        if first < end:
            yield series[first:end]

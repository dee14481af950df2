# SPDX-License-Identifier: GPL-3.0-or-later
"""Computes the share of time that each attenuation is exceeded, by month, worst month and year."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from .hindsight import Series

PERCENTS = (50, 30, 20, 10, 5, 3, 2, 1, 0.5, 0.3, 0.2, 0.1, 0.05, 0.03, 0.02, 0.01, 0.003, 0.001)
DEPTHS_DB = np.arange(2000) * 0.05
LISTED_STEP_DB, _LISTED_STEPS = 0.1, 2
ALL, WORST_MONTH, _UNDATED = "all", "worst month", "NaT"
# A fade that is too deep to measure gives only a lower bound, so a percentile may be too low. If it
# could be too low by more than this many dB, the results mark it with "at least".
_DOUBT_DB = 0.5


def calendar_s(period: str) -> float:
    """Return the length in seconds of a month such as `2025-06`, or of a year such as `2025`."""
    start = np.datetime64(period)
    return float((start + 1 - start.astype("datetime64[s]")).astype(int))


def _deepest_db(shares: np.ndarray, percent: float) -> float:
    return round(float(DEPTHS_DB[shares >= percent / 100][-1]), 2)


@dataclass(frozen=True)
class Curve:
    """The exceedance curve of one period."""

    name: str
    length_s: float  # the length of the period
    counted_s: float  # the total time with data, including `bounded_s`
    bounded_s: float  # the time in fades too deep to measure, whose depth is only a lower bound
    shares: np.ndarray  # the share of `counted_s` at or above each value of DEPTHS_DB
    # The worst case of `shares`. Here, any time in which only a lower bound on the attenuation is
    # known counts as an infinitely deep fade.
    most_shares: np.ndarray

    @classmethod
    def of(cls, name: str, length_s: float, depths_s: np.ndarray) -> "Curve":
        exact_s, bounded_s = np.cumsum(depths_s[:, ::-1], 1)[:, ::-1]
        counted_s = exact_s[0] + bounded_s[0]
        shares = (exact_s + bounded_s) / counted_s, (exact_s + bounded_s[0]) / counted_s
        return cls(name, length_s, counted_s, bounded_s[0], *shares)

    @property
    def measured_percent(self) -> float:
        return round(min(100 * self.counted_s / self.length_s, 100), 2)

    def exceeded_db(self, percent: float, least_s: float) -> float:
        """Return the attenuation that is exceeded for `percent` of the time.

        The result is NaN if that percentage of the measured time is shorter than `least_s`.
        """
        enough = self.counted_s * percent / 100 >= least_s
        return _deepest_db(self.shares, percent) if enough else np.nan

    def is_bound(self, percent: float) -> bool:
        least_db, most_db = (_deepest_db(one, percent) for one in (self.shares, self.most_shares))
        return most_db > least_db + _DOUBT_DB

    def listed_s(self) -> list[float]:
        """Return the time spent at or above each attenuation, in steps of `LISTED_STEP_DB`."""
        return np.trim_zeros((self.counted_s * self.shares[::_LISTED_STEPS]).round(1), "b").tolist()


def _worst_month(months: list[Curve]) -> Curve:
    """Return the worst-month curve of ITU-R P.581.

    At each depth, this is the highest monthly share of each year, averaged over the years.
    """
    months = [month for month in months if month.measured_percent >= 50] or months
    years = defaultdict(list)
    for month in months:
        years[month.name[:4]].append([month.shares, month.most_shares])
    times_s = np.mean([[one.length_s, one.counted_s, one.bounded_s] for one in months], 0)
    return Curve(WORST_MONTH, *times_s, *np.mean([np.max(year, 0) for year in years.values()], 0))


class Exceedance:
    def __init__(self) -> None:
        # Two histograms for each month, in seconds at each attenuation. Row 0 holds the measured
        # values. Row 1 holds the fades that were too deep to measure, each at its lower bound.
        self._months: defaultdict[str, np.ndarray] = defaultdict(
            lambda: np.zeros((2, len(DEPTHS_DB)))
        )

    def add(self, series: Series) -> None:
        """Add rows, all of which must have a known attenuation."""
        steps = np.clip(np.rint(series.attenuation_db / DEPTHS_DB[1]), 0, len(DEPTHS_DB) - 1)
        cells = steps.astype(int) + len(DEPTHS_DB) * series.bounded
        days = np.nan_to_num(np.floor(series.utc_s / 86400), nan=-1)
        starts = np.flatnonzero(np.diff(days, prepend=np.nan) != 0)
        for first, end in zip(starts, [*starts[1:], len(days)], strict=True):
            month = np.datetime64(int(days[first]), "D").astype("datetime64[M]")
            depths_s = np.bincount(cells[first:end], series.span_s[first:end], 2 * len(DEPTHS_DB))
            self._months[_UNDATED if days[first] < 0 else str(month)] += depths_s.reshape(2, -1)

    def add_listed(self, month: str, listed_s: np.ndarray) -> None:
        """Add one day's fade statistics to the histogram of `month`.

        `listed_s[k]` is the number of seconds on that day with a fade of at least k * 0.1 dB.
        """
        at_s = -np.diff(listed_s, append=0)
        self._months[month][0, : _LISTED_STEPS * len(at_s) : _LISTED_STEPS] += at_s

    def months(self) -> list[Curve]:
        names = sorted(self._months.keys() - {_UNDATED})
        return [Curve.of(name, calendar_s(name), self._months[name]) for name in names]

    def whole(self, length_s: float) -> Curve | None:
        depths_s = np.sum(list(self._months.values()), 0)
        return Curve.of(ALL, length_s, depths_s) if self._months else None

    def calendar(self) -> list[Curve]:
        """Return the curves of each month, of the worst month and of each year."""
        if not (months := self.months()):
            return []
        years: dict[str, np.ndarray] = {}
        for month in months:
            years[month.name[:4]] = years.get(month.name[:4], 0) + self._months[month.name]
        of_years = [Curve.of(name, calendar_s(name), depths_s) for name, depths_s in years.items()]
        return [*months, _worst_month(months), *of_years]

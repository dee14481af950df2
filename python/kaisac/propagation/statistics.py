# SPDX-License-Identifier: GPL-3.0-or-later
"""Computes all attenuation statistics from the one-second records of a run or of many days."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from .durations import LENGTHS_S, Durations
from .events import Events
from .exceedance import PERCENTS, Curve, Exceedance
from .hindsight import SPAN_S, Hindsight, Series
from .scintillation import MINUTE, minutes_of
from .slopes import Slopes


class Statistics:
    def __init__(self, parts: Iterable[np.ndarray]) -> None:
        self.events, self.exceedance = Events(), Exceedance()
        self.durations, self.slopes = Durations(), Slopes()
        self._minutes = [np.empty(0, MINUTE)]
        # The time resolution of the data. It is 1 s, or the interval between readings if that is
        # longer. If the interval varies between the batches in `parts`, the longest is used.
        self.row_s = 1.0
        self.peak_db = 0.0
        self.lowest_deg, self.highest_deg = np.inf, -np.inf
        self.elapsed_s, self._last_s = 0.0, np.nan
        hindsight = Hindsight()
        for seconds in parts:
            self._note(seconds)
            for series in hindsight.add(seconds):
                self._count(series)
        for series in hindsight.finish():
            self._count(series)
        self.durations.finish()
        self.minutes = np.concatenate(self._minutes)

    def _note(self, seconds: np.ndarray) -> None:
        self.row_s = max(self.row_s, float(np.median(seconds["span_s"])))
        self.lowest_deg = np.fmin.reduce(seconds["elevation_deg"], initial=self.lowest_deg)
        self.highest_deg = np.fmax.reduce(seconds["elevation_deg"], initial=self.highest_deg)
        clock_s = np.where(np.isnan(seconds["utc_s"]), seconds["time_s"], seconds["utc_s"])
        apart_s = np.diff(clock_s, prepend=self._last_s)
        self.elapsed_s += np.where(apart_s > 0, apart_s, seconds["span_s"]).sum()
        self._last_s = clock_s[-1]

    def _count(self, series: Series) -> None:
        if not (known := np.isfinite(series.attenuation_db)).any():
            return
        self.events.add(series)
        self.slopes.add(series)
        self._minutes.append(minutes_of(series))
        series = series if known.all() else series[known]
        self.exceedance.add(series)
        self.durations.add(series)
        self.peak_db = max(self.peak_db, float(series.attenuation_db.max()))

    def add_listed(self, month: str, listed_s: np.ndarray, elapsed_s: float) -> None:
        """Add a day for which only summary.json is available, and no second-by-second data.

        `listed_s` is the summary's list `deeper_s`: the seconds spent at or above each attenuation.
        """
        self.exceedance.add_listed(month, listed_s)
        self.elapsed_s += elapsed_s

    @property
    def slope_span_s(self) -> float:
        return max(SPAN_S, self.row_s)

    def curves(self) -> list[Curve]:
        """Return the exceedance curves of the months, the worst month, the years and all the data.

        The list is empty if there is no data.
        """
        whole = self.exceedance.whole(self.elapsed_s)
        return [*self.exceedance.calendar(), whole] if whole else []

    def summary(self) -> dict[str, Any]:
        whole = self.exceedance.whole(self.elapsed_s)
        depths_db = {p: whole.exceeded_db(p, self.row_s) for p in PERCENTS} if whole else {}
        return {
            "peak_attenuation_db": round(self.peak_db, 2) if whole else None,
            "measured_percent": whole.measured_percent if whole else 0,
            "bounded_s": round(whole.bounded_s, 1) if whole else 0,
            "events": len(self.events.rows),
            "deeper_s": whole.listed_s() if whole else [],
            "exceedance": [
                {"percent": percent, "fade_db": db} for percent, db in depths_db.items() if db >= 0
            ],
            "slopes": [
                {"fade_db": k + 0.5, "count": int(n), "rms_db_s": round(self.slopes.rms_db_s(k), 5)}
                for k, n in enumerate(self.slopes.counts)
                if n
            ],
            "durations": [
                {
                    "fade_db": one.threshold_db,
                    "total_s": round(one.fades.total_s, 1),
                    "longest_s": round(one.fades.longest_s, 1),
                    "lasting_s": dict(
                        zip(map(str, LENGTHS_S), one.fades.lasting.tolist(), strict=True)
                    ),
                }
                for one in self.durations.thresholds
                if one.fades.total_s
            ],
        }

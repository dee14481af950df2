# SPDX-License-Identifier: GPL-3.0-or-later
"""A station's days, added up by the month from their summaries."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..logs.clock import DAY_S
from ..logs.log import SUMMARY
from ..problems import Notice
from .fade_statistics import LISTED_STEP_DB

DEPTHS_DB = np.arange(0, 100, LISTED_STEP_DB)
PERCENTS = (1, 0.3, 0.1, 0.03, 0.01)
_LEAST_S = 60  # a percentage of less time than this is not given


@dataclass
class Period:
    name: str
    length_s: float
    run_s: float = 0.0
    watched_s: float = 0.0
    available_s: float = 0.0
    bits_hz: float = 0.0
    alarms: int = 0
    deeper_s: np.ndarray = field(default_factory=lambda: np.zeros(len(DEPTHS_DB)))

    def add(self, day: "Period") -> None:
        for name in ("run_s", "watched_s", "available_s", "bits_hz", "alarms", "deeper_s"):
            setattr(self, name, getattr(self, name) + getattr(day, name))

    def exceeded_db(self, percent: float) -> float:
        if (seconds := self.deeper_s[0] * percent / 100) < _LEAST_S:
            return np.nan
        return round(float(DEPTHS_DB[self.deeper_s >= seconds][-1]), 1)

    def row(self) -> dict[str, Any]:
        watched_s = self.watched_s or np.nan
        return {
            "period": self.name,
            "running_percent": round(100 * self.run_s / self.length_s, 2),
            "available_percent": round(100 * self.available_s / watched_s, 3),
            "mean_bps_hz": round(self.bits_hz / watched_s, 2),
            **{f"fade_{percent:g}_percent_db": self.exceeded_db(percent) for percent in PERCENTS},
            "alarms": self.alarms,
        }


def _deeper_s(summary: dict[str, Any]) -> np.ndarray:
    if not (fade := summary["fade"]):
        return np.zeros(len(DEPTHS_DB))
    if "deeper_s" in fade:
        listed_s = np.array(fade["deeper_s"], float)
        return np.pad(listed_s, (0, len(DEPTHS_DB) - len(listed_s)))
    # Release 1.0 kept only some percentiles.
    points = [(0, 100), *((row["fade_db"], row["percent"]) for row in fade["exceedance"])]
    depths_db, percents = np.transpose(points)
    shares = np.exp(np.interp(DEPTHS_DB, depths_db, np.log(percents / 100), right=-np.inf))
    return np.append(1, shares[1:]) * summary["duration_s"]


def _day(folder: Path) -> tuple[Period, dict[str, Any]]:
    summary = json.loads((folder / SUMMARY).read_bytes())
    day = Period(folder.name, DAY_S, float(summary["duration_s"]), alarms=len(summary["alarms"]))
    day.deeper_s = _deeper_s(summary)
    if link := summary.get("availability"):
        day.watched_s, day.available_s = float(link["watched_s"]), float(link["available_s"])
        day.bits_hz = float(link["bits_hz"])
    return day, summary


class Months:
    def __init__(self, folders: Sequence[Path]) -> None:
        months: dict[str, Period] = {}
        self.passes: list[dict[str, Any]] = []
        self.days, skipped = 0, []
        for folder in folders:
            try:
                day, summary = _day(folder)
                passes = [dict(row) for row in summary.get("passes", [])]
                month = np.datetime64(folder.name[:7], "M")
            except (OSError, ValueError, LookupError, TypeError, AttributeError):
                skipped.append(folder.name)
                continue
            length_s = float((month + 1 - month.astype("datetime64[s]")).astype(int))
            months.setdefault(str(month), Period(str(month), length_s)).add(day)
            self.passes += passes
            self.days += 1
        self.months = list(months.values())
        self.whole = Period("all", sum(month.length_s for month in self.months))
        for one in self.months:
            self.whole.add(one)
        message = f"These have no readable {SUMMARY}, and are left out: {', '.join(skipped):.300}."
        self.notices = [Notice("skipped_file", message)] * bool(skipped)

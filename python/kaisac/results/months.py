# SPDX-License-Identifier: GPL-3.0-or-later
"""Aggregates a station's days into monthly statistics."""

import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..control.ladders import Ladder, load_ladder
from ..logs.clock import DAY_S
from ..logs.log import SUMMARY
from ..problems import InputError, Notice
from ..propagation.exceedance import ALL, LISTED_STEP_DB, Curve, calendar_s
from ..propagation.seconds import SECONDS, read_seconds
from ..propagation.statistics import Statistics
from ..settings import ABOUT, Settings, make_settings
from ..warnings import warning
from .record import Record, joined

PERCENTS = (1, 0.3, 0.1, 0.03, 0.01)
_LEAST_S = 60  # An exceedance percentage is omitted if it corresponds to less time than this.
_WHOLE_SHARE, _OVERCOUNTED = 0.999, 1.01
_LISTED_DEPTHS_DB = np.arange(0, 100, LISTED_STEP_DB)
_READ_ERRORS = (OSError, ValueError, LookupError, TypeError, AttributeError)
# The type of a function that rebuilds a day's seconds.bin (its fade in each second) and returns the
# new file's path.
Rework = Callable[[Path, Settings], Path]


@dataclass
class Period:
    name: str
    length_s: float
    run_s: float = 0.0
    watched_s: float = 0.0
    available_s: float = 0.0
    bits_hz: float = 0.0  # the bits delivered per hertz of bandwidth
    alarms: int = 0
    # The time in which the station was not running. It is computed only for a month or for all
    # months together, and stays 0 in a single day's `Period`.
    not_watched_s: float = 0.0

    def add(self, day: "Period") -> None:
        for name in ("run_s", "watched_s", "available_s", "bits_hz", "alarms"):
            setattr(self, name, getattr(self, name) + getattr(day, name))

    def row(self, curve: Curve | None) -> dict[str, Any]:
        watched_s = self.watched_s or np.nan
        depths_db = [curve.exceeded_db(p, _LEAST_S) if curve else np.nan for p in PERCENTS]
        return {
            "period": self.name,
            "running_percent": round(100 * self.run_s / self.length_s, 2),
            "available_percent": round(100 * self.available_s / watched_s, 3),
            "mean_bps_hz": round(self.bits_hz / watched_s, 2),
            **{
                f"fade_{p:g}_percent_db": round(db, 1)
                for p, db in zip(PERCENTS, depths_db, strict=True)
            },
            "alarms": self.alarms,
            "measured_percent": round(100 * curve.counted_s / self.length_s, 2) if curve else 0,
            "outage_s": round(self.watched_s - self.available_s, 1),
            "not_watched_s": round(self.not_watched_s, 1),
        }


def _listed_s(summary: dict[str, Any]) -> np.ndarray:
    if not (fade := summary["fade"]):
        return np.zeros(0)
    if "deeper_s" in fade:
        return np.array(fade["deeper_s"], float)[: len(_LISTED_DEPTHS_DB)]
    # Release 1.0 stored only a few percentiles, so the curve is interpolated.
    points = [(0, 100), *((row["fade_db"], row["percent"]) for row in fade["exceedance"])]
    depths_db, percents = np.transpose(points)
    shares = np.exp(np.interp(_LISTED_DEPTHS_DB, depths_db, np.log(percents / 100), right=-np.inf))
    return np.append(1, shares[1:]) * summary["duration_s"]


def stored_settings(summary: dict[str, Any]) -> Settings:
    """Rebuild the settings from a summary.

    Only values that differ from their defaults count as given by the user. The stored `policy` is
    ignored, because it may name a Python file, and reading results must not run such a file.
    """
    defaults = json.loads(json.dumps(Settings().values()))
    stored = (summary.get("settings", {}) | {"policy": defaults["policy"]}).items()
    try:
        return make_settings({k: one for k, one in stored if k in ABOUT and one != defaults[k]})
    except InputError:
        return Settings()


def stored_ladder(settings: Settings) -> Ladder:
    """Load a stored day's MCS table, or the default table if that fails.

    The table's file may have been deleted since. Stored epochs whose MCS is not in the default
    table are then plotted without an MCS.
    """
    try:
        return load_ladder(settings)
    except InputError:
        return load_ladder(Settings())


class _Day:
    def __init__(self, folder: Path) -> None:
        summary = json.loads((folder / SUMMARY).read_bytes())
        self.folder, self.month = folder, folder.name[:7]
        self.start_utc_s = float(np.datetime64(folder.name[:10], "s").astype(int))
        self.period = Period(folder.name, DAY_S, float(summary["duration_s"]))
        self.period.alarms = len(summary["alarms"])
        # Release 1.2 overstated the durations in summary.json if its input was slow or irregular.
        # `_overcount` is the ratio of the stated to the true duration, and is 1 for a correct file.
        self._overcount = 1.0
        if link := summary.get("availability"):
            self.period.watched_s = watched_s = float(link["watched_s"])
            counted_s = max(float(link["available_s"]), float(link["known_s"]))
            if counted_s > _OVERCOUNTED * float(summary["duration_s"]) and watched_s:
                self._overcount = counted_s / watched_s
            self.period.available_s = min(float(link["available_s"]) / self._overcount, watched_s)
            self.period.bits_hz = float(link["bits_hz"]) / self._overcount
        self.record = Record.of_day(folder)
        # Prefer the event log's times to those in summary.json. That file can be out of date if the
        # station is still running or was killed.
        if self.record.is_complete:
            times = self.record.availability()
            self.period.watched_s, self.period.available_s = (
                times["watched_s"],
                times["available_s"],
            )
            self.period.run_s = self.record.seconds("running")
        self.passes = [dict(row) for row in summary.get("passes", [])]
        self.listed_s = _listed_s(summary) / self._overcount
        self.settings = stored_settings(summary)

    def is_whole(self, path: Path) -> bool:
        """Return whether the file `path` covers nearly all the time that summary.json reports."""
        if not self.listed_s.any():
            return True
        stored_s = sum(part["span_s"].sum() for part in read_seconds(path)) if path.exists() else 0
        return stored_s >= _WHOLE_SHARE * self.listed_s[0]

    def seconds(self, path: Path) -> Iterator[np.ndarray]:
        """Yield the day's one-second data. The date is always taken from the folder's name."""
        shift_s = None
        for seconds in read_seconds(path):
            utc_s = np.where(np.isnan(seconds["utc_s"]), seconds["time_s"], seconds["utc_s"])
            if shift_s is None:
                shift_s = self.start_utc_s - utc_s[0] // DAY_S * DAY_S
            seconds["utc_s"] = utc_s + shift_s
            seconds["span_s"] /= self._overcount
            yield seconds


class Months:
    """The monthly statistics of a set of day folders.

    If a day's one-second data is missing or incomplete, `rework` recomputes it. If that is not
    possible, the distribution in the day's summary is used instead.
    """

    def __init__(self, folders: Iterable[Path], rework: Rework | None = None) -> None:
        self._skipped: list[str] = []  # the names of the folders that could not be read
        # The days without usable one-second data. Their fade statistics come from summary.json.
        self._listed: list[_Day] = []
        months: dict[str, Period] = {}
        self._periods, self.days, self.settings = months, 0, Settings()
        self.passes: list[dict[str, Any]] = []
        self.folders: list[Path] = []  # the folders that could be read
        self._records: list[Record] = []
        self.statistics = Statistics(self._seconds(folders, rework))
        for day in self._listed:
            self.statistics.add_listed(day.month, day.listed_s, day.period.run_s)
        self.whole = Period(ALL, sum(month.length_s for month in months.values()))
        self.record = joined(self._records)
        self.whole.not_watched_s = self.record.seconds("not_watched")
        for month in months.values():
            start_s = float(np.datetime64(month.name, "s").astype(int))
            times = self.record.availability(start_s, start_s + month.length_s)
            month.not_watched_s = times["not_watched_s"]
            self.whole.add(month)

    def _seconds(self, folders: Iterable[Path], rework: Rework | None) -> Iterator[np.ndarray]:
        for folder in folders:
            try:
                day = _Day(folder)
            except _READ_ERRORS:
                self._skipped.append(folder.name)
                continue
            self._periods.setdefault(day.month, Period(day.month, calendar_s(day.month))).add(
                day.period
            )
            self.passes += day.passes
            self.folders.append(folder)
            self._records.append(day.record)
            self.days, self.settings = self.days + 1, day.settings
            try:
                path = folder / SECONDS
                if not day.is_whole(path):
                    if not rework:
                        raise FileNotFoundError
                    unused = {} if day.passes else {"tle": None, "satellite": None}
                    path = rework(folder, day.settings.changed(**unused))
                yield from day.seconds(path)
            except (OSError, InputError):
                if day.listed_s.any():
                    self._listed.append(day)

    def rows(self) -> list[dict[str, Any]]:
        curves = {curve.name: curve for curve in self.statistics.curves()}
        return [one.row(curves.get(one.name)) for one in (*self._periods.values(), self.whole)]

    def notices(self) -> list[Notice]:
        notices = []
        if self._skipped:
            notices.append(warning("skipped_file", "days", days=", ".join(self._skipped)))
        if listed := ", ".join(day.folder.name for day in self._listed):
            notices.append(warning("old_statistics", days=listed))
        return notices

# SPDX-License-Identifier: GPL-3.0-or-later
"""A modem's reports: checked, kept until their time, and laid on the epochs."""

import heapq
import itertools
import math
import numbers
import threading
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..epochs import last_true, utc_text
from ..problems import Notice
from ..text.cells import parse_utc_s
from .ladders import Ladder

ESN0_RANGE_DB = (-30, 60)
_OLDEST_S = 10.0  # the link's estimate remembers the beacon for little longer
_MOST_WAITING = 100_000
_PHASE_NOISE_HELD_S = 5.0  # a few reports of a slow modem
_LEAST_PHASE_NOISE_DEG = 1e-6  # in an epoch, 0 means unknown

# `modem_report` in lib/link/link_estimator.h
_SAID = np.dtype(
    [
        (name, float)
        for name in (
            "count",
            "locked",
            "esn0_db",
            "age_s",
            "frames",
            "frame_errors",
            "threshold_db",
        )
    ]
)


@dataclass(frozen=True)
class Moment:
    """A time on the run's own axis, in UTC, in both or in neither."""

    time_s: float = math.nan
    utc_s: float = math.nan

    def on_axis_of(self, epoch: np.void) -> float:
        in_utc_s = self.utc_s - epoch["utc_s"] + epoch["time_s"]
        return self.time_s if math.isnan(in_utc_s) else in_utc_s

    @property
    def given(self) -> bool:
        return not (math.isnan(self.time_s) and math.isnan(self.utc_s))


@dataclass(frozen=True)
class Report:
    esn0_db: float
    locked: bool
    measured: Moment
    arrived: Moment  # known only of a report that a live run has kept
    mcs: str
    frames: float
    frame_errors: float
    phase_noise_deg: float


def _number(fields: Mapping[str, Any], key: str, low: float, high: float) -> float:
    value = fields.get(key)
    if value is None:
        return math.nan
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not low <= value <= high:  # type: ignore[operator]
        raise ValueError(f"{key} must be a number from {low:g} to {high:g}, not {value!r:.30}")
    return float(value)


def _moment(fields: Mapping[str, Any], prefix: str) -> Moment:
    text = fields.get(f"{prefix}_utc")
    try:
        utc_s = math.nan if text is None else parse_utc_s(str(text))
    except ValueError as error:
        raise ValueError(f"{prefix}_utc {text!r:.40} {error}") from None
    return Moment(_number(fields, f"{prefix}_s", -1e11, 1e11), utc_s)


def checked_report(fields: Any) -> Report:
    """Raise ValueError unless this is a dictionary with the keys of a report."""
    if not isinstance(fields, Mapping):
        raise ValueError("a report must be a dictionary")
    locked = True if fields.get("locked") is None else fields["locked"]
    if not isinstance(locked, numbers.Real | np.bool_) or locked not in (0, 1):
        raise ValueError(f"locked must be true or false, not {locked!r:.30}")
    # What a modem without lock gives for its Es/N0 means nothing.
    esn0_db = _number(fields, "esn0_db", *ESN0_RANGE_DB) if locked else math.nan
    if locked and math.isnan(esn0_db):
        raise ValueError("it has no esn0_db")
    frames, errors = (_number(fields, key, 0, 1e12) for key in ("frames", "frame_errors"))
    if errors > frames:
        raise ValueError("frame_errors is above frames")
    errors = 0.0 if math.isnan(errors) else errors
    return Report(
        esn0_db,
        bool(locked),
        _moment(fields, "time"),
        _moment(fields, "arrived"),
        str(fields.get("mcs") or "")[:100],
        errors if math.isnan(frames) else frames,
        errors,
        _number(fields, "phase_noise_deg", 0, 180),
    )


def _kept(report: Report, epoch: np.void) -> dict[str, Any]:
    """Return the fields that give this report again, in this epoch."""
    fields = {
        "esn0_db": report.esn0_db,
        "locked": report.locked,
        "time_s": report.measured.time_s,
        "time_utc": report.measured.utc_s,
        "mcs": report.mcs or None,
        "frames": report.frames or None,
        "frame_errors": report.frame_errors if report.frames else None,
        "phase_noise_deg": report.phase_noise_deg,
        "arrived_s": round(float(epoch["time_s"]), 6),
        "arrived_utc": utc_text(epoch["utc_s"]),
    }
    return {key: value for key, value in fields.items() if value is not None and value == value}


def _plain(name: str) -> str:
    return "".join(name.upper().replace("_", " ").split())


class ReportInbox:
    """A report acts in the epoch that its time falls in, or if that has passed, in the next.

    Any thread may add reports.
    """

    def __init__(self, ladder: Ladder) -> None:
        self._thresholds_db = {_plain(name): db for name, db in ladder.thresholds_db.items()}
        self._lock, self._numbers = threading.Lock(), itertools.count()
        self._new: list[Report] = []
        self._waiting: list[tuple[float, int, Report]] = []
        self._stored: Iterator[Any] | None = None
        self._newest_s = self._newest_db = self._stored_s = -math.inf
        self._dropped: Counter[str] = Counter()
        self._first_fault = ""
        self._last_noise = np.array([-np.inf, np.nan])  # when it was reported, and in degrees
        self.furthest_ahead_s = math.inf
        self.listeners: list[Callable[[dict[str, Any]], None]] = []

    def add(self, fields: Any) -> None:
        try:
            report = checked_report(fields)
        except ValueError as error:
            self.refuse(str(error))
            return
        with self._lock:
            if len(self._new) + len(self._waiting) < _MOST_WAITING:
                self._new.append(report)
            else:
                self._dropped["too far ahead"] += 1

    def refuse(self, cause: str) -> None:
        with self._lock:
            self._dropped["malformed"] += 1
            self._first_fault = self._first_fault or cause

    def read_from(self, stored: Iterator[Any]) -> None:
        """Take reports from a file, in its order and as they are needed, and none from a log."""
        self._stored = stored

    def notices(self) -> list[Notice]:
        if not self._dropped:
            return []
        counts = ", ".join(f"{count} {cause}" for cause, count in sorted(self._dropped.items()))
        message = f"Reports were dropped: {counts}."
        if self._first_fault:
            message += f" The first malformed one: {self._first_fault}."
        if set(self._dropped) - {"malformed"}:
            message += " Check the modem's clock, or leave the time out."
        return [Notice("reports_dropped", message)]

    def _queue_new(self, epoch: np.void) -> None:
        with self._lock:
            new, self._new = self._new, []
        for report in new:
            due = report.arrived if report.arrived.given else report.measured
            due_s = due.on_axis_of(epoch) if due.given else -math.inf
            if self._stored and not due_s > -math.inf:
                self._dropped["with no time that the signal has"] += 1
                self._stored_s = -math.inf
            elif due_s > epoch["time_s"] + self.furthest_ahead_s:
                self._dropped["too far ahead"] += 1
            else:
                self._stored_s = due_s = -math.inf if math.isnan(due_s) else due_s
                heapq.heappush(self._waiting, (due_s, next(self._numbers), report))

    def _due(self, epochs: np.ndarray) -> Iterator[tuple[int, Report]]:
        # The ends of the epochs; a report on the edge belongs to the earlier.
        ends_s, last = epochs["time_s"] + epochs["epoch_s"] * 0.5001, epochs[-1]
        self._queue_new(last)
        while self._stored and self._stored_s < ends_s[-1] + _OLDEST_S:
            if (fields := next(self._stored, None)) is None:
                break
            self.add(fields)
            self._queue_new(last)
        while self._waiting and self._waiting[0][0] <= ends_s[-1]:
            due_s, _, report = heapq.heappop(self._waiting)
            yield int(np.searchsorted(ends_s, due_s)), report

    def _lay(self, report: Report, epoch: np.void, said: np.void) -> None:
        measured_s = report.measured.on_axis_of(epoch)
        age_s = epoch["time_s"] - measured_s
        if age_s > max(_OLDEST_S, epoch["epoch_s"]) or measured_s < self._newest_s:
            self._dropped["stale"] += 1
            return
        if measured_s == self._newest_s and report.esn0_db == self._newest_db:
            self._dropped["stale"] += 1
            return
        if not math.isnan(measured_s):
            self._newest_s, self._newest_db = measured_s, report.esn0_db
        for listener in self.listeners:
            listener(_kept(report, epoch))
        # Of several in one epoch, the lowest counts.
        said["esn0_db"] = np.fmin(said["esn0_db"], report.esn0_db)
        said["count"] += 1
        # The frames may have been lost to the phase.
        noise_deg = np.maximum(report.phase_noise_deg, _LEAST_PHASE_NOISE_DEG)
        epoch["phase_noise_deg"] = math.nan if report.frame_errors else noise_deg
        said["locked"], said["age_s"] = report.locked, max(age_s, 0)
        said["frames"] += report.frames
        said["frame_errors"] += report.frame_errors
        if report.frame_errors or not said["frame_errors"]:
            said["threshold_db"] = self._thresholds_db.get(_plain(report.mcs), math.nan)

    def _hold_phase_noise(self, epochs: np.ndarray) -> None:
        rows = np.column_stack([self._last_noise, [epochs["time_s"], epochs["phase_noise_deg"]]])
        since_s, noise_deg = held = rows[:, last_true(epochs["reports"] > 0)]
        fresh = epochs["time_s"] - since_s < _PHASE_NOISE_HELD_S
        epochs["phase_noise_deg"], self._last_noise = (
            np.where(fresh, noise_deg, np.nan),
            held[:, -1],
        )

    def take(self, epochs: np.ndarray) -> np.ndarray:
        """Return what the modem said in each epoch, and note it in the epochs.

        An epoch may bring a report of its own: `reports` is then 1, and `esn0_db` NaN without lock.
        """
        said = np.zeros(len(epochs), _SAID)
        own = (epochs["reports"] > 0) & (self._stored is None)
        said["count"], said["esn0_db"] = own, np.where(own, epochs["esn0_db"], np.nan)
        said["locked"], said["threshold_db"] = np.isfinite(said["esn0_db"]), np.nan
        said["age_s"] = epochs["report_age_s"]
        for row, report in self._due(epochs):
            self._lay(report, epochs[row], said[row])
        epochs["reports"], epochs["esn0_db"] = said["count"], said["esn0_db"]
        epochs["report_age_s"] = said["age_s"]
        self._hold_phase_noise(epochs)
        return said

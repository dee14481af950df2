# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks a modem's reports, queues them until they are due, and writes them into the epochs."""

import heapq
import itertools
import math
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .. import kaisac_python as native
from ..problems import Notice
from ..warnings import warning
from .back_off import BackOff
from .ladders import Ladder, plain_name
from .modem_clock import DELAY_S, ModemClock
from .report import BOUNDS, Moment, Report, checked_report, kept_fields, unknown_lock_notice

_OLDEST_S = native.oldest_report_s
_MOST_WAITING, _EXCESS = 100_000, "that came too fast"
# A reported phase noise of 0 is raised to this, because 0 in an epoch means unknown.
_LEAST_PHASE_NOISE_DEG = 1e-6
# The warning about dropped reports stays active for this long, which exceeds a slow modem's
# interval between reports.
_DROPPED_WARNING_S = 60.0
# The target BLER allows some frame errors. An MCS counts as failing when its recent errors exceed
# that allowance by more than this number. A smaller excess could be random.
_CHANCE_ERRORS = 5
# Over recent reports, the link counts as losing most frames when
# (frames lost) >= (all frames) / 2 + _MOST_LOST_FRAMES. A smaller excess could be random.
_MOST_LOST_FRAMES = 2.0


def _rungs_by_name(ladder: Ladder) -> dict[str, int]:
    """Map each MCS name to its number in the table.

    An MCS that was dropped from the table maps to the first remaining one whose threshold is at
    least as high.
    """
    kept_db = [ladder.thresholds_db[name] for name in ladder.names]
    return {
        plain_name(name): min(int(np.searchsorted(kept_db, db)), len(kept_db) - 1)
        for name, db in ladder.thresholds_db.items()
    }


class ReportInbox:
    """Queues reports, which any thread may add.

    A report is applied to the epoch that contains its time. If that epoch has already been
    processed, the report is applied to the next one.
    """

    def __init__(self, ladder: Ladder) -> None:
        self._rungs, self._allowed_error_share = _rungs_by_name(ladder), ladder.allowed_error_share
        self._lock, self._numbers = threading.Lock(), itertools.count()
        self._new: list[Report] = []
        self._waiting: list[tuple[float, int, Report]] = []
        self._stored: Iterator[Any] | None = None
        self._newest_s = self._stored_s = -math.inf
        self._last_stamp, self._arrived_s = (math.nan, math.nan), math.nan
        self._excess_errors = self._over_half = 0.0
        self._back_off = BackOff(ladder)
        # An entry is added here whenever the estimate of the transmitter's power back-off changes.
        # It is (time, the new `BackOff.extra_db`). `Chain` passes the entries to the controller.
        self.back_off_changes: list[tuple[float, list[float]]] = []
        self._dropped: Counter[str] = Counter()
        self._warned_count, self._dropped_s = 0, -math.inf
        self._first_fault = self._unknown_lock = ""
        self.clock = ModemClock()
        self.live = False  # True if the reports come from a running modem rather than from a log.
        # The modem's status fields. Each report replaces the whole dictionary.
        self.status_fields: dict[str, Any] = {}
        self.listeners: list[Callable[[dict[str, Any]], None]] = []

    def add(self, fields: Any) -> None:
        try:
            report = checked_report(fields)
        except ValueError as error:
            self.refuse(str(error))
            return
        with self._lock:
            self._unknown_lock = self._unknown_lock or report.unknown_lock
            if len(self._new) + len(self._waiting) < _MOST_WAITING:
                self._new.append(report)
            else:
                self._dropped["too far ahead"] += 1

    @property
    def has_new(self) -> bool:
        return bool(self._new)

    def refuse(self, cause: str) -> None:
        with self._lock:
            self._dropped["malformed"] += 1
            self._first_fault = self._first_fault or cause

    def count_excess(self, count: int) -> None:
        """Count reports that were dropped because they arrived too fast."""
        with self._lock:
            self._dropped[_EXCESS] += count

    def read_from(self, stored: Iterator[Any]) -> None:
        """Take reports from `stored`, an iterator over a file, as the epochs reach their times.

        Any modem readings that are already in the input epochs are then discarded.
        """
        self._stored = stored

    def dropped_lately(self, time_s: float) -> bool:
        """Return whether a report was dropped in the last `_DROPPED_WARNING_S` seconds.

        A drop is timed from the first call that sees it, so call this method regularly.
        """
        with self._lock:
            if self._dropped.total() > self._warned_count:
                self._warned_count, self._dropped_s = self._dropped.total(), time_s
        return time_s - self._dropped_s < _DROPPED_WARNING_S

    def notices(self) -> list[Notice]:
        odd = [unknown_lock_notice("a report", [self._unknown_lock])] if self._unknown_lock else []
        if not self._dropped:
            return odd
        counts = ", ".join(f"{count} {cause}" for cause, count in sorted(self._dropped.items()))
        advice = ""
        if self._first_fault:
            advice += f" The first malformed one: {self._first_fault}."
        if _EXCESS in self._dropped:
            advice += " The worst reports of each burst were kept; send ten a second at most."
        if set(self._dropped) - {"malformed", _EXCESS}:
            advice += " Check the modem's clock, or leave the time out."
        return [warning("reports_dropped", counts=counts, advice=advice), *odd]

    def _arrive_now(self, stamps_s: list[float], epochs: np.ndarray, now_s: float) -> bool:
        """Return whether the reports come in real time, and not as a batch of recorded data."""
        if self.live or self._stored:
            return self.live
        since_s, self._arrived_s = np.fmax(now_s - self._arrived_s, 0), now_s
        spans_s = (
            now_s - epochs["time_s"][0],
            np.fmax.reduce(stamps_s) - np.fmin.reduce(stamps_s) - since_s,
        )
        return max(spans_s) < DELAY_S

    def _with_clock_corrected(self, report: Report, stamp_s: float, arrived_s: float) -> Report:
        measured_s = self.clock.corrected_s(stamp_s, arrived_s)
        return report if measured_s == stamp_s else replace(report, measured=Moment(measured_s))

    def _queue_new(self, epochs: np.ndarray) -> None:
        with self._lock:
            new, self._new = self._new, []
        if not new:
            return
        now_s, utc_s = float(epochs["time_s"][-1]), float(epochs["utc_s"][-1])
        stamps_s = [report.measured.on_axis(now_s, utc_s) for report in new]
        arrive_now = self._arrive_now(stamps_s, epochs, now_s)
        for report, stamp_s in zip(new, stamps_s, strict=True):
            # A program that relays the modem's reports may hang and repeat the last one.
            last_s, last_db = self._last_stamp
            if (stamp_s - last_s) ** 2 < 1e-12 and report.esn0_db == last_db:
                self._dropped["stale"] += 1
                continue
            self._last_stamp = stamp_s, report.esn0_db
            due_s = report.arrived.on_axis(now_s, utc_s)
            arrived_s = now_s if arrive_now and math.isnan(due_s) else due_s
            if math.isfinite(arrived_s + stamp_s):
                report = self._with_clock_corrected(report, stamp_s, arrived_s)
            if math.isnan(due_s) and (report.locked or not arrive_now):
                due_s = report.measured.on_axis(now_s, utc_s)
            self._stored_s = -math.inf if math.isnan(due_s) else due_s
            if self._stored and math.isnan(due_s):
                self._dropped["without a usable time"] += 1
            else:
                heapq.heappush(self._waiting, (self._stored_s, next(self._numbers), report))

    def _due(self, epochs: np.ndarray) -> Iterator[tuple[int, Report]]:
        # `time_s` is an epoch's middle, so the epoch ends half its length later. The extra 0.0001
        # puts a report that is exactly on a boundary into the earlier epoch.
        ends_s = epochs["time_s"] + epochs["epoch_s"] * 0.5001
        self._queue_new(epochs)
        while self._stored and self._stored_s < ends_s[-1] + _OLDEST_S:
            if (fields := next(self._stored, None)) is None:
                break
            self.add(fields)
            self._queue_new(epochs)
        while self._waiting and self._waiting[0][0] <= ends_s[-1]:
            due_s, _, report = heapq.heappop(self._waiting)
            yield int(ends_s.searchsorted(due_s)), report

    def _lost_too_many(self, report: Report) -> bool:
        allowed = self._allowed_error_share
        self._excess_errors += report.frame_errors - allowed * report.frames
        too_many = self._excess_errors > (_CHANCE_ERRORS if allowed > 0 else 0)
        self._excess_errors = 0.0 if too_many else max(self._excess_errors, 0.0)
        return too_many

    def _lost_most(self, report: Report) -> bool:
        """Return whether most frames are being lost, judging by this and the last few reports."""
        if report.counts_frames and not report.frames:
            # A report that counts no frames says nothing new, so judge by the earlier reports.
            return self._over_half >= _MOST_LOST_FRAMES
        over_half = report.frame_errors - report.frames / 2
        total = self._over_half + over_half if report.frame_errors else 0.0
        self._over_half = min(max(total, 0.0), _MOST_LOST_FRAMES)
        return over_half > 0 and total >= _MOST_LOST_FRAMES

    def _count(self, report: Report, time_s: float) -> None:
        before = self.status_fields
        self.status_fields = {
            "modem_locked": report.locked,
            "modem_esn0_db": None if math.isnan(report.esn0_db) else report.esn0_db,
            "report_time_s": round(time_s, 6),
            "frames": before.get("frames", 0) + int(report.frames),
            "frame_errors": before.get("frame_errors", 0) + int(report.frame_errors),
        }

    def _apply(self, report: Report, epoch: np.void) -> None:
        time_s = float(epoch["time_s"])
        measured_s = report.measured.on_axis(time_s, float(epoch["utc_s"]))
        age_s = time_s - measured_s
        late = age_s > max(_OLDEST_S, epoch["epoch_s"]) or measured_s < self._newest_s
        # Drop a report that is too old or out of order. However, a timestamp that is behind by
        # `DELAY_S` or more suggests a wrong modem clock, so that report may really be current. To
        # be safe, keep such a report if it says that the modem is unlocked.
        if late and (report.locked or (measured_s > self._newest_s - DELAY_S and age_s < DELAY_S)):
            self._dropped["stale"] += 1
            return
        self._newest_s = max(self._newest_s, measured_s)
        self._count(report, time_s)
        for listener in self.listeners:
            listener(kept_fields(report, epoch))
        if epoch["reports"] > 0 and math.isnan(epoch["esn0_db"]) and report.locked:
            # An earlier report in this epoch had no lock, and is about to be overwritten. Record
            # that frames were lost meanwhile; `unnamed_rung` means that their MCS is unknown.
            epoch["lost_rung"] = native.unnamed_rung
        # If an epoch has several reports, the lowest Es/N0 since the last loss of lock is used.
        if not (epoch["reports"] > 0 and epoch["esn0_db"] < report.esn0_db):
            epoch["esn0_db"], epoch["modem_health"] = report.esn0_db, BOUNDS.get(report.bound, 0)
        # If the epoch has several reports, each overwrites this flag, so the newest one counts.
        epoch["link_down"] = native.most_frames_lost if self._lost_most(report) else 0
        epoch["reports"] += 1
        epoch["report_age_s"] = max(age_s, 0)
        # If frames were lost, phase noise may be the cause. Marking the phase noise as unknown
        # (NaN) makes the controller switch pilots on.
        noise_deg = max(report.phase_noise_deg, _LEAST_PHASE_NOISE_DEG)
        epoch["phase_noise_deg"] = math.nan if report.frame_errors else noise_deg
        if self._lost_too_many(report):
            rung = self._rungs.get(plain_name(report.mcs))
            epoch["lost_rung"] = native.unnamed_rung if rung is None else rung + 1
        named = report.mcs and report.locked and not report.bound
        if named and self._back_off.add(time_s, report.mcs, report.esn0_db):
            self.back_off_changes.append((time_s, self._back_off.extra_db))

    def lay_on(self, epochs: np.ndarray) -> np.ndarray:
        """Write each queued report into the epoch that it belongs to. Later reports stay queued.

        Return the transmitter's estimated power back-off in each epoch, in dB (see `BackOff`).

        An epoch may already contain a report: `reports` is 1, and `esn0_db` is the reading. Such a
        report is kept, unless `read_from` has been called.
        """
        if self._stored:
            epochs["reports"] = epochs["lost_rung"] = 0
        back_off_db = np.full(len(epochs), self._back_off.received_db)
        if self._stored or self._new or self._waiting:
            for row, report in self._due(epochs):
                self._apply(report, epochs[row])
                if back_off_db[row] != self._back_off.received_db:
                    back_off_db[row:] = self._back_off.received_db
        return back_off_db

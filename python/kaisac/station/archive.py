# SPDX-License-Identifier: GPL-3.0-or-later
"""Stores a station's results in one folder for each UTC day."""

import ctypes
import gc
import time
from collections import defaultdict
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..control.controller import Command
from ..control.ladders import Ladder
from ..epochs import blank_epochs
from ..gnss.paths import Paths
from ..pages.run_page import write_run_page
from ..problems import Notice
from ..radio.plan import named_devices
from ..results.event_log import Line
from ..settings import Settings
from ..status.spans import Spans
from ..text.cells import parse_utc_s
from .day_results import DayResults
from .days import DAY_S, DayCount, DayFolders, Visit
from .disk import DiskWorker
from .memory import save_state

# Each update rewrites the whole of summary.json, and frequent writes wear out a memory card. The
# interval between updates is therefore a tenth of the station's running time, but at least 0.5 s
# and at most 30 s.
_SUMMARY_LAG, _SUMMARY_EVERY_S = 0.1, (0.5, 30.0)
# The length of the queue of disk writes. It holds about half an hour of epochs.
_MOST_JOBS = 20_000


def _give_back_memory() -> None:
    # Matplotlib figures have many reference cycles, and an idle process rarely collects them.
    gc.collect()
    # Without malloc_trim, glibc keeps all the memory that the largest day's statistics and plots
    # needed.
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)


class Archive:
    """Stores a station's epochs, commands, reports and warnings.

    The public methods return at once, and a background thread writes to the disk.
    """

    def __init__(
        self, folders: DayFolders, settings: Settings, ladder: Ladder, earlier: Line | None = None
    ) -> None:
        """`earlier` says when and how the station's previous run ended."""
        self._earlier_end = earlier or {}
        self._folders, self._settings, self._ladder = folders, settings, ladder
        self.disk = DiskWorker("the results", _MOST_JOBS)
        # The days whose files are open. Around midnight there are two, because the new day's first
        # command can arrive before the old day's last epochs.
        self._open: dict[Visit, DayResults] = {}
        self._days, self._has_begun = DayCount(), False
        self._notices: dict[str, Notice] = {}
        self._spans: defaultdict[str, Spans] = defaultdict(Spans)
        self._last = blank_epochs(1)
        self._start_s = self._summary_due_s = time.monotonic()
        self.views: list[Any] = []

    def add_epochs(self, epochs: np.ndarray, other_reason: str = "none") -> None:
        for part in np.split(
            epochs, np.flatnonzero(np.abs(np.diff(epochs["utc_s"] // DAY_S)) > 0) + 1
        ):
            self.disk.submit(partial(self._write_epochs, part, other_reason))

    def add_paths(self, paths: Paths) -> None:
        self.disk.submit(lambda: self._results(paths.utc_s[-1]).add_paths(paths))

    def add_command(self, command: Command) -> None:
        utc_s = parse_utc_s(command["time_utc"] or "")
        self.disk.submit(lambda: self._results(utc_s).add_commands([command]))

    def add_report(self, report: dict[str, Any]) -> None:
        utc_s = parse_utc_s(report.get("arrived_utc", ""))
        self.disk.submit(lambda: self._results(utc_s).add_reports([report]))

    def mark_time(self, utc_s: float, stalled: bool) -> None:
        """Record that the station was running at `utc_s`. Call this at least twice a second."""

        def store() -> None:
            if stalled:
                self._results().log.add_stall(utc_s)
            for results in self._open.values():
                results.store_record()

        self.disk.submit(store)

    def add_notices(self, utc_s: float, holding: list[Notice], shown: list[Notice]) -> None:
        """Write the warnings to the event log.

        `holding` lists the warnings whose cause is present. `shown` also includes those whose cause
        has only just ended.
        """
        self.disk.submit(lambda: self._results().log.add_warnings(utc_s, holding, shown))
        self.disk.submit(partial(self._note, holding))

    def add_state(self, text: str) -> None:
        def write() -> None:
            if self._open:
                save_state(self._results().folder, text)

        self.disk.submit(write)

    def close(self, cause: str = "") -> None:
        why = {"message": cause} if cause else {}
        self.disk.submit(lambda: self._close(list(self._open), "stop", **why))
        self.disk.finish()

    def _day(self, utc_s: float) -> int:
        if np.isfinite(utc_s):
            return int(utc_s // DAY_S)
        # The time is unknown, so use the last epoch's day. Before the first epoch, use any day that
        # is already open, or else the computer's date.
        today = self._days.today or next(iter(self._open), None)
        return today[0] if today else int(time.time() // DAY_S)

    def _results(self, utc_s: float = np.nan) -> DayResults:
        """Return the results for the day of `utc_s`, or by default for the last epoch's day."""
        if (visit := self._days.visit(self._day(utc_s))) not in self._open:
            inputs = named_devices(self._settings)
            results = DayResults(self._folders.folder(visit), self._settings, self._ladder, inputs)
            results.log.continues, results.log.earlier_end = self._has_begun, self._earlier_end
            self._open[visit], self._has_begun = results, True
        return self._open[visit]

    def _note(self, notices: list[Notice]) -> None:
        if any(notice.code not in self._notices for notice in notices):
            self._summary_due_s = 0
        for code, notice in {notice.code: notice for notice in notices}.items():
            self._spans[code].add(self._last, np.isfinite(self._last["time_s"]))
            self._notices[code] = notice
        self._summarise_when_due()

    def _summarise(self, results: DayResults, final: bool) -> dict[str, Any]:
        results.views = self.views
        seen = [
            replace(notice, held=self._spans[code].entries() or None)
            for code, notice in self._notices.items()
        ]
        return results.summarise([], seen, final)

    def _summarise_when_due(self) -> None:
        if (now_s := time.monotonic()) > self._summary_due_s:
            lag_s = _SUMMARY_LAG * (now_s - self._start_s)
            self._summary_due_s = now_s + float(np.clip(lag_s, *_SUMMARY_EVERY_S))
            for results in self._open.values():
                self._summarise(results, final=False)

    def _write_epochs(self, epochs: np.ndarray, other_reason: str) -> None:
        before, utc_s = self._days.today, epochs["utc_s"][0]
        new_day = self._days.enter(int((utc_s if np.isfinite(utc_s) else time.time()) // DAY_S))
        self._last = epochs[-1:]
        try:
            self._results().add_epochs(epochs, other_reason)
        finally:
            self._close([visit for visit in self._open if new_day and visit == before], "continues")
        self._summarise_when_due()

    def _close(self, visits: list[Visit], event: str, **fields: Any) -> None:
        for visit in visits:
            results = self._open.pop(visit)
            try:
                results.end(event, **fields)
                summary = self._summarise(results, final=True)
            finally:
                self._notices, self._summary_due_s = {}, 0
                self._spans.clear()
            write_run_page(results, summary)
            _give_back_memory()

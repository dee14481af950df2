# SPDX-License-Identifier: GPL-3.0-or-later
"""A station's results, in a folder for each UTC day."""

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
from ..problems import Notice
from ..radio.plan import named_devices
from ..report.timeline import write_report
from ..results.run_folder import Results
from ..results.spans import Spans
from ..settings import Settings
from ..text.cells import parse_utc_s
from .days import DAY_S, DayFolders
from .disk import DiskWorker
from .memory import save_state

_SUMMARY_EVERY_S = 0.5  # so that a crash loses under a second
_MOST_JOBS = 20_000  # half an hour of epochs


def _day_of(utc_s: float) -> int:
    return int((utc_s if np.isfinite(utc_s) else time.time()) // DAY_S)


class Archive:
    """Its public methods only queue work for the disk."""

    def __init__(self, folders: DayFolders, settings: Settings, ladder: Ladder) -> None:
        self._folders, self._settings, self._ladder = folders, settings, ladder
        self.disk = DiskWorker("the results", _MOST_JOBS)
        self._open: dict[int, Results] = {}  # two at midnight: commands run ahead of their epochs
        self._today = 0
        self._notices: dict[str, Notice] = {}
        self._spans: defaultdict[str, Spans] = defaultdict(Spans)
        self._last = blank_epochs(1)
        self._summary_due_s = 0.0
        self.views: list[Any] = []

    def add_epochs(self, epochs: np.ndarray) -> None:
        for part in np.split(epochs, np.flatnonzero(np.diff(epochs["utc_s"] // DAY_S) > 0) + 1):
            self.disk.submit(partial(self._write_epochs, part))

    def add_command(self, command: Command) -> None:
        day = _day_of(parse_utc_s(command["time_utc"] or ""))
        self.disk.submit(lambda: self._results(day).add_commands([command]))

    def add_report(self, report: dict[str, Any]) -> None:
        day = _day_of(parse_utc_s(report.get("arrived_utc", "")))
        self.disk.submit(lambda: self._results(day).add_reports([report]))

    def add_notice(self, notice: Notice) -> None:
        self.disk.submit(partial(self._note, notice))

    def add_state(self, text: str) -> None:
        def write() -> None:
            if self._open:
                save_state(self._open[max(self._open)].folder, text)

        self.disk.submit(write)

    def close(self) -> None:
        self.disk.submit(lambda: self._close_before(np.inf))
        self.disk.finish()

    def _results(self, day: int) -> Results:
        day = max(day, self._today)
        if day not in self._open:
            inputs = named_devices(self._settings)
            self._open[day] = Results(
                self._folders.folder(day), self._settings, self._ladder, inputs
            )
        return self._open[day]

    def _note(self, notice: Notice) -> None:
        spans = self._spans[notice.code]
        spans.add(self._last, np.isfinite(self._last["time_s"]))
        self._notices[notice.code] = replace(notice, held=spans.entries() or None)
        self._summarise()

    def _summarise(self) -> None:
        self._summary_due_s = time.monotonic() + _SUMMARY_EVERY_S
        for results in self._open.values():
            results.views = self.views
            results.summarise(list(self._notices.values()))

    def _write_epochs(self, epochs: np.ndarray) -> None:
        self._today = max(self._today, _day_of(epochs["utc_s"][0]))
        self._last = epochs[-1:]
        self._results(self._today).add_epochs(epochs)
        self._close_before(self._today)
        if time.monotonic() > self._summary_due_s:
            self._summarise()

    def _close_before(self, end_day: float) -> None:
        for day in [day for day in self._open if day < end_day]:
            results, notices, self._notices = self._open.pop(day), self._notices, {}
            self._spans.clear()
            results.views = self.views
            write_report(results, results.summarise(list(notices.values())))
            gc.collect()  # a figure is full of cycles, and a quiet process seldom looks for them

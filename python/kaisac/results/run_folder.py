# SPDX-License-Identifier: GPL-3.0-or-later
"""A run's folder of results."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..control.controller import Command, commands_in
from ..control.ladders import Ladder
from ..gnss.paths import Paths
from ..logs.folders import EPOCHS
from ..logs.log import SUMMARY
from ..logs.report_file import REPORTS
from ..problems import Notice
from ..propagation.seconds import SECONDS, read_seconds
from ..settings import Settings
from .folder import append_whole, replace_text
from .new_results import NewResults
from .outcome import Outcome
from .propagation_tables import EVENTS, TABLE_FILES, events_text, write_tables
from .satellites import SATELLITES, SATELLITES_HEADER, satellite_rows
from .tables import EPOCHS_HEADER, epoch_rows, json_lines

COMMANDS, RESULTS_PAGE = "commands.jsonl", "report.html"
RESULT_FILES = (EPOCHS, COMMANDS, SUMMARY, RESULTS_PAGE, SECONDS, *TABLE_FILES)


def new_run_results(
    out: Path, overwrite: bool, inputs: Sequence[Path], more_names: Sequence[str] = ()
) -> NewResults:
    return NewResults(out, (*RESULT_FILES, *more_names), overwrite, inputs, outdated=[SATELLITES])


def write_summary(folder: Path, summary: dict[str, Any]) -> None:
    replace_text(folder / SUMMARY, json.dumps(summary, indent=1, allow_nan=False) + "\n")


class Results(Outcome):
    """Appends each batch of epochs to its files at once, so that a crash loses none of them."""

    def __init__(
        self,
        folder: Path,
        settings: Settings,
        ladder: Ladder,
        inputs: Sequence[str],
        live: bool = False,
    ) -> None:
        super().__init__(settings, ladder, inputs, live)
        self.folder, self._events_text = folder, ""
        self.append(COMMANDS, "")
        self.append(SECONDS, "")
        self.append(EPOCHS, EPOCHS_HEADER)

    def append(self, name: str, text: str | bytes) -> None:
        with (self.folder / name).open("ab", buffering=0) as file:
            append_whole(file, text.encode() if isinstance(text, str) else text)

    def _keep_seconds(self, seconds: np.ndarray) -> None:
        self.append(SECONDS, seconds.tobytes())

    def _all_seconds(self) -> Iterable[np.ndarray]:
        return read_seconds(self.folder / SECONDS)

    def add_epochs(self, epochs: np.ndarray, other_reason: str = "none") -> None:
        super().add_epochs(epochs, other_reason)
        self.append(EPOCHS, epoch_rows(epochs, self.ladder))

    def add_paths(self, paths: Paths) -> None:
        if not self.paths:
            self.append(SATELLITES, SATELLITES_HEADER)
        super().add_paths(paths)
        self.append(SATELLITES, satellite_rows(paths))

    def add_commands(self, commands: list[Command]) -> None:
        self.append(COMMANDS, json_lines(commands))

    def add_reports(self, reports: list[dict[str, Any]]) -> None:
        self.append(REPORTS, json_lines(reports))

    def add(self, epochs: np.ndarray) -> None:
        self.add_epochs(epochs)
        self.add_commands(commands_in(epochs, self.ladder))

    def summarise(
        self, notices: list[Notice], seen: Sequence[Notice] = (), final: bool = True, **more: Any
    ) -> dict[str, Any]:
        """Write the current summary.json and events.csv, and return the summary."""
        summary = super().summarise(notices, seen, final, **more)
        if final:
            write_tables(self.folder, self.statistics, self.prediction)
        elif (text := events_text(self.statistics)) != self._events_text:
            replace_text(self.folder / EVENTS, text)
            self._events_text = text
        write_summary(self.folder, summary)
        return summary

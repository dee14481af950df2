# SPDX-License-Identifier: GPL-3.0-or-later
"""A run's folder of results."""

import json
from collections.abc import Sequence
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
from ..propagation.itu import Prediction, prediction_for
from ..propagation.seconds import SECONDS, Seconds, read_seconds
from ..propagation.statistics import Statistics
from ..settings import Settings
from ..status.link_state import LinkState
from ..version import __version__
from ..xrays.reader import XraySeries
from .findings import Findings
from .folder import append_whole, replace_text
from .new_results import NewResults
from .overview import Overview
from .propagation_tables import EVENTS, TABLE_FILES, events_text, write_tables
from .satellites import SATELLITES, SATELLITES_HEADER, PathOverview, satellite_rows
from .tables import EPOCHS_HEADER, epoch_rows, json_lines

FORMAT_VERSION = 1
COMMANDS, RESULTS_PAGE = "commands.jsonl", "report.html"
RESULT_FILES = (EPOCHS, COMMANDS, SUMMARY, RESULTS_PAGE, SECONDS, *TABLE_FILES)


def new_run_results(
    out: Path, overwrite: bool, inputs: Sequence[Path], more_names: Sequence[str] = ()
) -> NewResults:
    return NewResults(out, (*RESULT_FILES, *more_names), overwrite, inputs, outdated=[SATELLITES])


def write_summary(
    folder: Path, settings: Settings, inputs: Sequence[str], notices: list[Notice], **found: Any
) -> dict[str, Any]:
    summary = {
        "format_version": FORMAT_VERSION,
        "kaisac_version": __version__,
        "inputs": list(inputs),
        **found,
        "warnings": [notice.fields() for notice in notices],
        "settings": settings.values(),
    }
    replace_text(folder / SUMMARY, json.dumps(summary, indent=1, allow_nan=False) + "\n")
    return summary


def line_entries(views: list[Any]) -> list[dict[str, Any]]:
    return [
        {
            "tone": tone,
            "freq_hz": round(line.freq_hz, 1),
            "cn0_dbhz": round(line.cn0_dbhz, 1),
            "heard_s": round(line.heard_s, 1),
            "wide": line.wide,
            "chosen": line.chosen,
            "trusted": line.trusted,
            "score": line.score,
            "evidence": line.evidence,
        }
        for tone, view in enumerate(views, 1)
        for line in sorted(view.lines, key=lambda line: (not line.chosen, -line.cn0_dbhz))
    ]


class Results:
    """Appends each batch of epochs at once, so that a crash loses none that was given."""

    def __init__(
        self,
        folder: Path,
        settings: Settings,
        ladder: Ladder,
        inputs: Sequence[str],
        live: bool = False,
    ) -> None:
        self.folder, self.settings, self._inputs = folder, settings, inputs
        self.ladder = ladder
        self.findings, self.overview = (
            Findings(settings, ladder, live),
            Overview(LinkState(settings, ladder)),
        )
        self.views: list[Any] = []  # the tracker's, for each tone
        self.paths: PathOverview | None = None  # a GNSS receiver's
        self.xrays: list[XraySeries] = []
        self._live, self._seconds = live, Seconds(settings)
        self.statistics, self._events_text = Statistics([]), ""
        self.append(COMMANDS, "")
        self.append(SECONDS, "")
        self.append(EPOCHS, EPOCHS_HEADER)

    def append(self, name: str, text: str | bytes) -> None:
        with (self.folder / name).open("ab", buffering=0) as file:
            append_whole(file, text.encode() if isinstance(text, str) else text)

    def add_epochs(self, epochs: np.ndarray) -> None:
        self.findings.add(epochs)
        self.overview.add(epochs)
        self.append(EPOCHS, epoch_rows(epochs, self.ladder))
        if len(seconds := self._seconds.add(epochs)):
            self.append(SECONDS, seconds.tobytes())

    def add_paths(self, paths: Paths) -> None:
        if not self.paths:
            self.append(SATELLITES, SATELLITES_HEADER)
            self.paths = PathOverview()
            self.findings.expect_paths()
        self.paths.add(paths)
        self.append(SATELLITES, satellite_rows(paths))

    def add_commands(self, commands: list[Command]) -> None:
        self.append(COMMANDS, json_lines(commands))

    def add_reports(self, reports: list[dict[str, Any]]) -> None:
        self.append(REPORTS, json_lines(reports))

    def add(self, epochs: np.ndarray) -> None:
        self.add_epochs(epochs)
        self.add_commands(commands_in(epochs, self.ladder))

    @property
    def prediction(self) -> Prediction | None:
        return prediction_for(self.settings, self.statistics, with_maps=not self._live)

    def _fade(self, final: bool) -> dict[str, Any] | None:
        if final:
            self.append(SECONDS, self._seconds.finish().tobytes())
        self.statistics = Statistics(read_seconds(self.folder / SECONDS))
        if final:
            write_tables(self.folder, self.statistics, self.prediction)
        elif (text := events_text(self.statistics)) != self._events_text:
            replace_text(self.folder / EVENTS, text)
            self._events_text = text
        peak_db = self._seconds.peak_fade_db
        if peak_db == -np.inf and not self.statistics.curves():
            return None
        peak_db = peak_db if peak_db > -np.inf else self.statistics.peak_db
        return {"peak_db": round(max(float(peak_db), 0), 2), **self.statistics.summary()}

    def summarise(
        self, notices: list[Notice], seen: Sequence[Notice] = (), final: bool = True, **more: Any
    ) -> dict[str, Any]:
        """Write summary.json and the events as they stand, and return the summary."""
        own = self.findings.notices()
        # A recording's header can show what its epochs show too. A station's watch raises the
        # same codes as the findings, with less exact times.
        own = [one for one in own if all(one.code != other.code for other in notices)]
        notices = [*notices, *(one for one in seen if all(one.code != o.code for o in own)), *own]
        found = (
            self.findings.summary(self._fade(final)) | {"lines": line_entries(self.views)} | more
        )
        if self.statistics.events.rows and (prediction := self.prediction):
            notices += prediction.notices()
        return write_summary(self.folder, self.settings, self._inputs, notices, **found)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs an input through the processing chain."""

import itertools
import math
import sys
from pathlib import Path
from typing import Any

from ..blocks.ends import INTERRUPTED
from ..control.chain import Chain, stages_for
from ..control.controller import frequency_notices
from ..logs.report_file import read_reports
from ..problems import InputError, Notice
from ..results.outcome import Outcome
from ..results.run_folder import Results
from ..settings import Settings
from ..xrays.alerts import alerts_utc_s
from ..xrays.reader import XraySeries, read_xrays
from .source import Source, Take


class Run:
    """Processes one input with all the stages.

    Create a Run before the results folder, so that bad input is refused before any file is written.
    """

    def __init__(self, source: Source, asked: Settings) -> None:
        """`asked` holds the settings as the user gave them, without values from the input."""
        self.source, self.settings, self.interrupted = source, source.settings, False
        self.files = [*source.files, *self.settings.files()]  # every file that the run reads
        self._chain = Chain(self.settings, stages=stages_for(self.settings, has_tec=source.has_tec))
        if self._chain.orbit:
            # The orbit stage normally waits for UTC timestamps, because a live radio's clock may be
            # set late. That cannot happen with a file, so do not wait.
            self._chain.orbit.utc_wait_s = 0
        self.ladder = self._chain.controller.ladder
        self._alerting: list[XraySeries] = []
        self._notices: list[Notice] = []
        # Skip the warning about an assumed beacon frequency if the input has supplied its own
        # frequency, as GNSS files and the summary of an earlier run do.
        is_default = source.settings.tones_hz[0] in asked.tones_hz
        self._settings_notices = frequency_notices(asked) if is_default else []

    def add_reports_and_alerts(self, reports: Path | None = None) -> None:
        """Load the modem's reports and any flare alerts.

        The reports come from the file `reports` if it is given, and otherwise from files stored
        beside the input.
        """
        estimator, alerts = self._chain.estimator, self.settings.alerts
        if files := [reports] if reports else self.source.report_files:
            estimator.reports.read_from(itertools.chain(*map(read_reports, files)))
            self.files += files
        if "://" in alerts:
            raise InputError("alerts: an address is for a live station; give a run an X-ray file")
        if alerts:
            self._alerting = [read_xrays(Path(alerts))]
            estimator.alerts.schedule(alerts_utc_s(self._alerting[0]))

    def run(self, take: Take, longest_s: float = 0) -> list[Notice]:
        """Process the input, pass the resulting epochs to `take`, and return the warnings."""
        most_epochs = math.ceil(longest_s / self.settings.epoch_s) or sys.maxsize
        chain = self._chain
        self.interrupted = self.source.run(lambda epochs: take(chain.process(epochs)), most_epochs)
        return [
            *([INTERRUPTED] if self.interrupted else []),
            *self._settings_notices,
            *self.source.notices(),
            *chain.notices(),
            *(notice for series in self._alerting for notice in series.notices),
        ]

    def results_in(self, folder: Path) -> Results:
        return Results(folder, self.settings, self.ladder, self.source.names)

    def fill(self, results: Outcome) -> dict[str, Any]:
        """Process the input, add its epochs to `results`, and return the summary."""
        self.source.attach(results)
        self._notices = self.run(lambda epochs: results.add(self.source.timed(epochs)))
        return self.summarise(results)

    def summarise(self, results: Outcome) -> dict[str, Any]:
        """Return the final summary. `results` must already have all the epochs of this run."""
        results.views = self.source.views()
        results.xrays += self._alerting
        return results.summarise(self._notices, **self.source.summary())

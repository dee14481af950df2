# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs an input through the stages."""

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
    """It is made first, so that bad input and settings are refused before any result is written."""

    def __init__(self, source: Source, asked: Settings) -> None:
        """`asked` has the user's own settings, before the input completed them."""
        self.source, self.settings, self.interrupted = source, source.settings, False
        self.files = [*source.files, *self.settings.files()]  # all that it reads
        self._chain = Chain(self.settings, stages=stages_for(self.settings, has_tec=source.has_tec))
        if self._chain.orbit:
            self._chain.orbit.utc_wait_s = 0  # A file's clock will not be set later.
        self.ladder = self._chain.controller.ladder
        self._alerting: list[XraySeries] = []
        self._notices: list[Notice] = []
        # A GNSS receiver, or an earlier run's summary, may have named another frequency.
        is_default = source.settings.tones_hz[0] in asked.tones_hz
        self._of_settings = frequency_notices(asked) if is_default else []

    def add_reports_and_alerts(self, reports: Path | None = None) -> None:
        """Take a modem's reports from this file or from beside the input, and any alerts."""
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
        """Hand every epoch to `take`, and return the warnings. It raises a stage's error."""
        most_epochs = math.ceil(longest_s / self.settings.epoch_s) or sys.maxsize
        chain = self._chain
        self.interrupted = self.source.run(lambda epochs: take(chain.process(epochs)), most_epochs)
        return [
            *([INTERRUPTED] if self.interrupted else []),
            *self._of_settings,
            *self.source.notices(),
            *chain.notices(),
            *(notice for series in self._alerting for notice in series.notices),
        ]

    def results_in(self, folder: Path) -> Results:
        return Results(folder, self.settings, self.ladder, self.source.names)

    def fill(self, results: Outcome) -> dict[str, Any]:
        """Run it into these results, and return their summary."""
        self.source.attach(results)
        self._notices = self.run(lambda epochs: results.add(self.source.timed(epochs)))
        return self.summarise(results)

    def summarise(self, results: Outcome) -> dict[str, Any]:
        """Finish results that have been given all the epochs of this run."""
        results.views = self.source.views()
        results.xrays += self._alerting
        return results.summarise(self._notices, **self.source.summary())

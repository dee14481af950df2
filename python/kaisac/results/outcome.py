# SPDX-License-Identifier: GPL-3.0-or-later
"""Accumulates a run's results in memory: its alarms, warnings, fade statistics and summary."""

import time
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..control.ladders import Ladder
from ..gnss.paths import Paths
from ..problems import Notice
from ..propagation.itu import Prediction, prediction_for
from ..propagation.seconds import Seconds
from ..propagation.statistics import Statistics
from ..settings import Settings
from ..status.link_state import LinkState
from ..version import __version__
from ..xrays.reader import XraySeries
from .event_log import EventLog
from .findings import Findings, with_outage
from .passes import Passes
from .record import Record, joined
from .satellites import PathOverview
from .trends import Overview, quantities

FORMAT_VERSION = 1


def summary_of(
    settings: Settings, inputs: Sequence[str], notices: list[Notice], **found: Any
) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "kaisac_version": __version__,
        "inputs": list(inputs),
        **found,
        "warnings": [notice.fields() for notice in notices],
        "settings": settings.values(),
    }


def with_record(summary: dict[str, Any], record: Record) -> dict[str, Any]:
    """Update a station's summary with the times from its event log.

    Unlike the epochs, the event log also covers the time in which the input has stalled.
    """
    availability = summary["availability"] | record.availability()
    return summary | {
        "finding": with_outage(summary["finding"], availability),
        "duration_s": round(record.seconds("running"), 3),
        "availability": availability,
    }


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


class Outcome:
    def __init__(
        self, settings: Settings, ladder: Ladder, inputs: Sequence[str], live: bool = False
    ) -> None:
        self.settings, self.ladder, self._inputs = settings, ladder, inputs
        self.findings, self._passes = Findings(settings, ladder), Passes(settings, live)
        self.overview, self.log = Overview(), EventLog(settings, live)
        self._link = LinkState(settings, ladder)
        # Adding this offset to a time in the event log gives UTC. It is 0 for a station, whose
        # times are already UTC. If the input is a file, the offset is taken from the first epoch.
        self.utc_offset_s = 0.0 if live else np.nan
        self.views: list[Any] = []  # the tracker's spectrum and carriers for each tone
        self.paths: PathOverview | None = None  # set only if the input is a GNSS receiver
        self.xrays: list[XraySeries] = []
        self.statistics = Statistics([])
        self.live, self._seconds = live, Seconds(settings)
        self._kept_seconds: list[np.ndarray] = []

    def _keep_seconds(self, seconds: np.ndarray) -> None:
        self._kept_seconds.append(seconds)

    def _all_seconds(self) -> Iterable[np.ndarray]:
        return [np.concatenate(self._kept_seconds)] if self._kept_seconds else []

    def _keep_quantities(self, values: np.ndarray) -> None:
        self.overview.add(values)

    def _clock_s(self, epochs: np.ndarray) -> np.ndarray:
        if self.live:
            return np.nan_to_num(epochs["utc_s"], nan=time.time())
        if not self.findings.epochs:
            self.utc_offset_s = epochs["utc_s"][0] - epochs["time_s"][0]
        return epochs["time_s"] + self.findings.clock_shift_s

    def add_epochs(self, epochs: np.ndarray, other_reason: str = "none") -> None:
        """Add epochs.

        `other_reason` is a reason for the link state that the epochs do not show, such as a
        transmitter fault.
        """
        clock_s, reasons = self._clock_s(epochs), self._link.reasons(epochs, other_reason)
        self.findings.add(epochs)
        self.log.add(epochs, clock_s, reasons)
        self._passes.add(epochs, clock_s, reasons)
        risks = self._link.command_risk(epochs)
        self._keep_quantities(quantities(clock_s, epochs, self.ladder, command_risk=risks))
        if len(seconds := self._seconds.add(epochs)):
            self._keep_seconds(seconds)

    def add(self, epochs: np.ndarray) -> None:
        """Call `add_epochs`. Subclasses extend this method to store more, such as MCS commands."""
        self.add_epochs(epochs)

    def add_paths(self, paths: Paths) -> None:
        if not self.paths:
            self.paths = PathOverview()
            self.findings.expect_paths()
        self.paths.add(paths)

    def record(self) -> Record:
        return joined([Record.of_lines(self.log.lines + self.log.closing_lines())])

    @property
    def prediction(self) -> Prediction | None:
        return prediction_for(self.settings, self.statistics, with_maps=not self.live)

    def _fade(self, final: bool) -> dict[str, Any] | None:
        if final and len(seconds := self._seconds.finish()):
            self._keep_seconds(seconds)
        self.statistics = Statistics(self._all_seconds())
        peak_db = self._seconds.peak_fade_db
        if peak_db == -np.inf and not self.statistics.curves():
            return None
        peak_db = peak_db if peak_db > -np.inf else self.statistics.peak_db
        return {"peak_db": round(max(float(peak_db), 0), 2), **self.statistics.summary()}

    def summarise(
        self, notices: list[Notice], seen: Sequence[Notice] = (), final: bool = True, **more: Any
    ) -> dict[str, Any]:
        """Return the summary of the epochs so far."""
        own = self.findings.notices()
        # Keep one warning for each code. The caller's `notices`, such as those from a recording's
        # header, take precedence over those found in the epochs. A station's live warnings (`seen`)
        # have the lowest precedence, because their times are less exact.
        own = [one for one in own if all(one.code != other.code for other in notices)]
        notices = [*notices, *(one for one in seen if all(one.code != o.code for o in own)), *own]
        record = self.record()
        found = self.findings.summary(self._fade(final), self._passes.summary(record))
        found = with_record(found, record) if self.live else found
        found |= {"lines": line_entries(self.views)} | more
        if self.statistics.events.rows and (prediction := self.prediction):
            notices += prediction.notices()
        return summary_of(self.settings, self._inputs, notices, **found)

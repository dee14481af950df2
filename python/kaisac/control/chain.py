# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the processing stages in order, for the blocks, the command line and `LinkAdvisor`."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..problems import InputError, Notice
from ..sensing.calibration import Calibration
from ..sensing.combination import Differencer
from ..sensing.detector import OnsetDetector
from ..sensing.orbit import Orbit
from ..settings.link import ChainSettings
from ..settings.signal import OrbitSettings
from .controller import Controller
from .risk import Learned, RiskEstimator

# A batch of this size fits in the CPU's cache, together with the stages' scratch arrays.
BATCH_EPOCHS = 4096

# Each stage has a `process` method, which fills in its fields of the epochs, and a `configure`
# method.
STAGES: tuple[type, ...] = (Orbit, Differencer, OnsetDetector, RiskEstimator, Controller)
FROM_PHASES = STAGES[STAGES.index(Differencer) :]
# The stages for an input without carrier phases to process. Such an input either has no TEC, or
# supplies its own TEC and alarms, as a GNSS receiver does.
FROM_ESTIMATOR = STAGES[STAGES.index(RiskEstimator) :]


def stages_for(settings: OrbitSettings, *, has_tec: bool = False) -> tuple[type, ...]:
    if has_tec:
        return FROM_ESTIMATOR
    return STAGES if settings.tle else FROM_PHASES


class Chain:
    """Runs the chosen stages on epochs. A `calibration` overrides the file in the settings."""

    def __init__(
        self,
        settings: ChainSettings,
        calibration: Calibration | None = None,
        *,
        stages: Collection[type] = FROM_PHASES,
    ) -> None:
        calibrated = (OnsetDetector, RiskEstimator)
        self.stages: dict[type, Any] = {
            kind: kind(settings, calibration) if kind in calibrated else kind(settings)
            for kind in STAGES
            if kind in stages
        }
        # `process` lists here each change in the estimate of the transmitter's power back-off. An
        # entry is (epoch index, the new back-off in dB for each MCS). Each call starts a new list.
        self.back_off_changes: list[tuple[int, list[float]]] = []

    @property
    def orbit(self) -> Orbit | None:
        return self.stages.get(Orbit)

    @property
    def estimator(self) -> RiskEstimator:
        return self.stages[RiskEstimator]

    @property
    def controller(self) -> Controller:
        return self.stages[Controller]

    def process(self, epochs: np.ndarray) -> np.ndarray:
        """Run the stages, which write their results into `epochs`. Return the same array."""
        self.back_off_changes = []
        for start in range(0, len(epochs), BATCH_EPOCHS):
            batch, done = epochs[start : start + BATCH_EPOCHS], 0
            for kind, stage in self.stages.items():
                if kind is not Controller:
                    stage.process(batch)
            for row, extra_db in self._take_back_off_changes(batch):
                self.back_off_changes.append((start + row, extra_db))
                if Controller in self.stages:
                    self.controller.process(batch[done:row])
                    self.controller.set_back_off(extra_db)
                    done = row
            if Controller in self.stages:
                self.controller.process(batch[done:])
        return epochs

    def _take_back_off_changes(self, epochs: np.ndarray) -> list[tuple[int, list[float]]]:
        if RiskEstimator not in self.stages:
            return []
        reports = self.estimator.reports
        changes, reports.back_off_changes = reports.back_off_changes, []
        return [(int(epochs["time_s"].searchsorted(time_s)), db) for time_s, db in changes]

    def configure(self, settings: ChainSettings) -> None:
        """Apply new values of the settings that may change during a run."""
        for stage in self.stages.values():
            stage.configure(settings)

    @property
    def learned(self) -> Learned:
        return replace(self.estimator.learned, frame_margin_db=self.controller.frame_margin_db)

    def recall(self, learned: Learned) -> None:
        self.estimator.recall(learned)
        self.controller.recall(learned.frame_margin_db)

    def notices(self) -> list[Notice]:
        """Return the stages' own warnings, for the summary of a whole run."""
        notices = list(self.orbit.notices.copy().values()) if self.orbit else []
        if RiskEstimator in self.stages:
            notices += self.estimator.reports.notices() + self.estimator.alerts.notices()
        if Controller in self.stages:
            notices += self.controller.notices()
        return notices

    def status(self, time_s: float, utc_s: float) -> tuple[dict[str, Any], list[Notice]]:
        """Return the status fields that are not in the epochs, and the active warnings."""
        fields: dict[str, Any] = {}
        ended = set()
        if self.orbit and np.isfinite(utc_s):
            # `next_pass` raises InputError if the orbit cannot be computed. That exception can be
            # ignored here, because `Orbit.process` raises it too.
            with suppress(InputError):
                found = self.orbit.next_pass(utc_s)
                fields["next_pass"] = found.fields() if found else None
        if fields.get("next_pass"):
            ended.add("below_horizon")
        if RiskEstimator in self.stages:
            fields |= self.estimator.reports.status_fields
            if not self.estimator.reports.dropped_lately(np.nan_to_num(time_s)):
                ended.add("reports_dropped")
        if Controller in self.stages:
            ended |= {code for code, holds in self.controller.holding.items() if not holds}
        return fields, [notice for notice in self.notices() if notice.code not in ended]

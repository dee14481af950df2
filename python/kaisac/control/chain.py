# SPDX-License-Identifier: GPL-3.0-or-later
"""The stages from phases to commands, without a flowgraph."""

from typing import Any

import numpy as np

from ..problems import Notice
from ..sensing.calibration import Calibration
from ..sensing.combination import Differencer
from ..sensing.detector import OnsetDetector
from ..sensing.orbit import Orbit
from ..settings.link import ChainSettings
from .controller import Controller
from .risk import RiskEstimator

BATCH_EPOCHS = 4096  # their records and the stages' scratch arrays stay in the cache


def stage_notices(orbit: Orbit | None, estimator: RiskEstimator) -> list[Notice]:
    return [
        *(orbit.notices.copy().values() if orbit else ()),
        *estimator.reports.notices(),
        *estimator.alerts.notices(),
    ]


class Chain:
    """With `has_tec`, the epochs bring their TEC and alarms, as a GNSS receiver's do."""

    def __init__(
        self,
        settings: ChainSettings,
        calibration: Calibration | None = None,
        *,
        orbit: Orbit | None = None,
        has_tec: bool = False,
    ) -> None:
        self._orbit = orbit
        self._stages: list[Any] = [orbit] if orbit else []
        if not has_tec:
            self._stages += [Differencer(settings), OnsetDetector(settings, calibration)]
        self.estimator = RiskEstimator(settings, calibration)
        self.controller = Controller(settings)
        self._stages += [self.estimator, self.controller]

    def process(self, epochs: np.ndarray) -> np.ndarray:
        """Fill in the records and return them."""
        for start in range(0, len(epochs), BATCH_EPOCHS):
            for stage in self._stages:
                stage.process(epochs[start : start + BATCH_EPOCHS])
        return epochs

    def notices(self) -> list[Notice]:
        return stage_notices(self._orbit, self.estimator)

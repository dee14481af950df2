# SPDX-License-Identifier: GPL-3.0-or-later
"""The stages from phases to commands, without a flowgraph."""

import numpy as np

from ..sensing.calibration import Calibration
from ..sensing.combination import Differencer
from ..sensing.detector import OnsetDetector
from ..settings.link import ChainSettings
from .controller import Controller
from .risk import RiskEstimator

BATCH_EPOCHS = 4096  # their records and the stages' scratch arrays stay in the cache


class Chain:
    def __init__(self, settings: ChainSettings, calibration: Calibration | None = None) -> None:
        self.controller = Controller(settings)
        self.estimator = RiskEstimator(settings, calibration)
        self._stages = (
            Differencer(settings),
            OnsetDetector(settings, calibration),
            self.estimator,
            self.controller,
        )

    def process(self, epochs: np.ndarray) -> np.ndarray:
        """Fill in the records and return them."""
        for start in range(0, len(epochs), BATCH_EPOCHS):
            for stage in self._stages:
                stage.process(epochs[start : start + BATCH_EPOCHS])
        return epochs

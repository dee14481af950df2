# SPDX-License-Identifier: GPL-3.0-or-later
"""From slant TEC to the required margin and the risk of an outage."""

import numpy as np

from ..sensing.calibration import Calibration, check_held, load_calibration
from ..sensing.estimator import TecEstimator
from ..settings import Settings
from .ladders import load_ladder
from .margin import TecBelief


class RiskEstimator:
    """Gives dVTEC, the required margin now and at the horizon, and the resting rate's risk."""

    def __init__(self, settings: Settings, calibration: Calibration | None = None) -> None:
        self.settings = settings
        self._tec = TecEstimator(settings)
        ladder = load_ladder(settings)
        self._limit_db = ladder.limits_db[ladder.resting]
        calibration = calibration or load_calibration(settings)
        if calibration and settings.forecast == "paper":
            check_held(calibration, settings.calibration, horizon_s=settings.horizon_s)
            offset_db = calibration.outage_offset_db[settings.filter]
            self._limit_db = ladder.available_db[ladder.resting] + offset_db

    def process(self, epochs: np.ndarray) -> None:
        settings = self.settings
        belief = TecBelief(settings, epochs, self._tec.process(epochs))
        ahead = belief.linearised if settings.forecast == "paper" else belief.moments
        now = belief.linearised(0.0)
        halfway, end = ahead(settings.horizon_s / 2), ahead(settings.horizon_s)
        epochs["margin_required_db"] = now.mean_db
        epochs["margin_sigma_db"] = np.sqrt(now.variance_db2)
        epochs["forecast_db"] = end.mean_db
        epochs["forecast_sigma_db"] = np.sqrt(end.variance_db2)
        risks = [margin.chance_above(self._limit_db) for margin in (now, halfway, end)]
        epochs["p_out"] = risks[-1]
        # Dunn and Sidak's rule: an upper bound for these three instants, which move together.
        epochs["p_out_window"] = 1 - (1 - risks[0]) * (1 - risks[1]) * (1 - risks[2])

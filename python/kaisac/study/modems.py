# SPDX-License-Identifier: GPL-3.0-or-later
"""Models how a conventional modem chooses its MCS, as a baseline for comparison."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..control.controller import Controller
from ..control.ladders import Ladder
from ..settings import Settings
from .scoring import moving_mean


@dataclass(frozen=True)
class Modem:
    """Chooses the MCS for the deepest smoothed fade of the last `window_s`, plus a fixed margin."""

    smoothing_s: float
    window_s: float
    hysteresis_db: float
    # True if the fade is estimated from the modem's reports, and False if from the beacon.
    uses_reports: bool = False

    @property
    def family(self) -> str:
        rule = "window-minimum" if self.window_s else "fixed-margin"
        return f"{rule}-reports" if self.uses_reports else rule

    def covered_db(self, settings: Settings, ladder: Ladder, loss_db: np.ndarray) -> np.ndarray:
        """Return the modem's estimate of the required margin in each epoch.

        `loss_db` is the measured loss in each epoch, with NaN where there is no measurement.
        """
        loss_db = np.nan_to_num(loss_db + settings.base_margin_db, nan=ladder.limits_db[0] + 1)
        loss_db = moving_mean(loss_db, round(self.smoothing_s / settings.epoch_s))
        size = max(1, round(self.window_s / settings.epoch_s))
        return ndimage.maximum_filter1d(loss_db, size, mode="nearest", origin=(size - 1) // 2)

    def controller(self, settings: Settings) -> Controller:
        return Controller(settings.changed(hysteresis_db=self.hysteresis_db, dwell_s=0))

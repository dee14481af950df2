# SPDX-License-Identifier: GPL-3.0-or-later
"""How a modem chooses its rate, as a baseline."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..control.controller import Controller
from ..control.ladders import Ladder
from ..settings import Settings
from .scoring import moving_mean


@dataclass(frozen=True)
class Modem:
    """It covers the deepest smoothed fade of the last `window_s`, and a margin."""

    smoothing_s: float
    window_s: float
    hysteresis_db: float
    hears_reports: bool = False  # or else the beacon

    @property
    def family(self) -> str:
        rule = "window-minimum" if self.window_s else "fixed-margin"
        return rule + "-reports" * self.hears_reports

    def covered_db(self, settings: Settings, ladder: Ladder, heard_db: np.ndarray) -> np.ndarray:
        """Take the loss that it hears in each epoch, NaN for none, and return what it covers."""
        heard_db = np.nan_to_num(heard_db + settings.base_margin_db, nan=ladder.limits_db[0] + 1)
        heard_db = moving_mean(heard_db, round(self.smoothing_s / settings.epoch_s))
        size = max(1, round(self.window_s / settings.epoch_s))
        return ndimage.maximum_filter1d(heard_db, size, mode="nearest", origin=(size - 1) // 2)

    def controller(self, settings: Settings) -> Controller:
        return Controller(settings.changed(hysteresis_db=self.hysteresis_db, dwell_s=0))

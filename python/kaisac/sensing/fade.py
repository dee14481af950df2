# SPDX-License-Identifier: GPL-3.0-or-later
"""The fade of the tones. Its filters run in lib/link/fade_estimator.cc."""

import numpy as np

from .. import kaisac_python as native
from ..settings.part import per_tone
from ..settings.sensing import FadeSettings

# The mean and the variance now, half way to the horizon and at it; and the errors' tail.
FORECAST = np.dtype([("moments", float, (3, 2)), ("tail", float)])
_LOSS = np.dtype(
    [("fade", FORECAST), ("sunk_db", float), ("spreading_db", float), ("rebased_db", float)]
)


class FadeEstimator:
    def __init__(self, settings: FadeSettings) -> None:
        clear_sky_dbhz = per_tone(settings.clear_sky_cn0_dbhz or (np.nan,), 2)
        config = native.fade_config(clear_sky_dbhz, settings.clear_sky_range_m or np.nan)
        self._filters = native.fade_estimator(config)
        self.memory, self.recall = self._filters.memory, self._filters.recall

    def process(self, epochs: np.ndarray, horizon_s: float) -> np.ndarray:
        """Fill in fade_db, and return what the beacon has lost; see `beacon_loss` in lib/."""
        loss = np.empty(len(epochs), _LOSS)
        self._filters.process(epochs, horizon_s, loss)
        return loss

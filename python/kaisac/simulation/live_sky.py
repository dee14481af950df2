# SPDX-License-Identifier: GPL-3.0-or-later
"""A simulated channel whose fade and flares can be changed while it generates samples."""

from dataclasses import replace

import numpy as np

from ..settings.simulation import SkySettings
from .sky import Sky, fade_curves, flare_curve

# This is the slope of a fade in heavy rain. A faster change would be taken for a gain step.
FADE_SLOPE_DB_S = 0.5
_OVER_AFTER_DECAYS = 20


class LiveSky(Sky):
    """A scenario that can be changed while it runs. A change applies from its `time_s` onwards."""

    def __init__(self, settings: SkySettings, fade_db: float) -> None:
        super().__init__(settings, dvtec_tecu=self._flares_tecu)
        self._flares = [settings]  # The first entry is the flare that the settings schedule.
        self._ramp_s, self._ramp_db = [0.0], [fade_db]
        rain_db, whole_db = fade_curves(settings)
        self._rain_db = lambda time_s: rain_db(time_s) + self._added_db(time_s)
        self._fade_db = lambda time_s: whole_db(time_s) + self._added_db(time_s)

    def _flares_tecu(self, time_s: np.ndarray) -> np.ndarray:
        return sum((flare_curve(one)(time_s) for one in self._flares), np.zeros_like(time_s))

    def _added_db(self, time_s: np.ndarray) -> np.ndarray:
        return np.interp(time_s, self._ramp_s, self._ramp_db)

    def fade_to(self, depth_db: float, time_s: float) -> None:
        now_db = float(self._added_db(np.array(time_s)))
        self._ramp_s = [time_s, time_s + abs(depth_db - now_db) / FADE_SLOPE_DB_S]
        self._ramp_db = [now_db, depth_db]

    def start_flare(self, time_s: float) -> None:
        def is_over(flare: SkySettings) -> bool:
            peak_s = flare.flare_onset_s + flare.flare_rise_s
            return time_s > peak_s + _OVER_AFTER_DECAYS * flare.flare_decay_s

        self._flares = [flare for flare in self._flares if not is_over(flare)]
        self._flares.append(replace(self.settings, flare_onset_s=time_s))

    def configure(self, settings: SkySettings, time_s: float) -> None:
        """Apply new settings. A flare that has already begun keeps its size and shape."""
        self.settings = settings
        if time_s <= settings.flare_onset_s:
            self._flares[0] = settings

# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulated tones as a source block."""

from fractions import Fraction
from typing import Any

import numpy as np

from ..settings import section
from ..settings.simulation import SkySettings
from ..signature import takes_settings
from ..simulation.samples import Synthesizer
from ..simulation.sky import Sky
from .shell import WORK_DONE, Guarded, radio_tags


@takes_settings
class beacon_source(Guarded):
    """Simulates beacon tones with Doppler, a flare, a fade and noise.

    It has an output for each tone, or one for both if a single centre is given, and tags its
    first sample as a USRP does. It runs as fast as it can: add a Throttle to watch it.
    """

    SETTINGS = (
        *("tones_hz", "sample_rate_hz", "centers_hz"),
        *section("simulation"),
        *("elevation_deg", "vtec0_tecu", "tle", "satellite", "site"),
    )

    def __init__(self, **values: Any) -> None:
        sky = Sky(SkySettings.of(values, self.SETTINGS))
        synthesizer = Synthesizer(sky)
        super().__init__("beacon_source", [], [np.complex64] * len(synthesizer.centers_hz))
        self._sky, self._synthesizer = sky, synthesizer
        self._resume_at(0)

    def _resume_at(self, sample: int) -> None:
        self._batches = self._synthesizer.batches(sample)
        self._left = np.empty((0, 0), np.complex64)
        self._made, self._tag_due = sample, True

    def step(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        if self._tag_due or self.nitems_written(0) == 0:  # each start empties the buffers
            self._tag_due, rate_hz = False, self._sky.settings.sample_rate_hz
            time_s = Fraction(self._sky.start_utc_s) + self._made / Fraction(rate_hz)
            for port, center_hz in enumerate(self._synthesizer.centers_hz):
                for tag in radio_tags(self.nitems_written(0), time_s, rate_hz, center_hz):
                    self.add_item_tag(port, tag)
        if not self._left.size:
            self._left = next(self._batches, self._left)
        count = min(len(outputs[0]), self._left.shape[1])
        for output, samples in zip(outputs, self._left, strict=False):
            output[:count] = samples[:count]
        self._left = self._left[:, count:]
        self._made += count
        return count or WORK_DONE

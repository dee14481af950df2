# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulated tones as a source block."""

from collections import deque
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
import pmt

from ..settings import ABOUT, section
from ..settings.simulation import SkySettings
from ..signature import takes_settings
from ..simulation.live_sky import LiveSky
from ..simulation.samples import Synthesizer
from .shell import WORK_DONE, Guarded, radio_tags

FLARE_PORT = "flare"


def _checked_fade_db(fade_db: float) -> float:
    return ABOUT["fade_depth_db"].checked("fade_db", fade_db)


@takes_settings
class beacon_source(Guarded):
    """Simulates beacon tones with Doppler shift, a flare, a fade and noise.

    The block has one output for each tone. If `centers_hz` has a single value, one output carries
    both tones. The first sample is tagged as a USRP would tag it. The block runs as fast as it can,
    so add a Throttle to watch it in real time.

    `fade_db` adds a constant fade. After a call of `set_fade_db`, the fade moves to the new depth
    at 0.5 dB/s. A call of `start_flare`, or any message on the port `flare`, starts a flare at
    once.
    """

    SETTINGS = (
        *("tones_hz", "sample_rate_hz", "centers_hz"),
        *section("simulation"),
        *("elevation_deg", "vtec0_tecu", "tle", "satellite", "site"),
    )

    LIVE = ("cn0_dbhz", "flare_tecu", "flare_rise_s", "flare_decay_s")

    def __init__(self, *, fade_db: float = 0.0, **values: Any) -> None:
        self._settings = SkySettings.of(values, self.SETTINGS)
        sky = LiveSky(self._settings, _checked_fade_db(fade_db))
        synthesizer = Synthesizer(sky)
        super().__init__("beacon_source", [], [np.complex64] * len(synthesizer.centers_hz))
        self._sky, self._synthesizer = sky, synthesizer
        self._random = np.random.default_rng(sky.settings.seed)
        # Pending changes to the scenario, such as a new fade depth. Any thread may append one. Each
        # is a function, which `step` calls with the time of the next sample.
        self._changes: deque[Callable[[float], None]] = deque()
        self._resume_at(0)
        self.message_port_register_in(pmt.intern(FLARE_PORT))
        self.set_msg_handler(pmt.intern(FLARE_PORT), self.on_flare)

    def set_fade_db(self, fade_db: float) -> None:
        """Ramp the simulated fade `fade_db` to a new depth, at 0.5 dB/s."""
        self._changes.append(partial(self._sky.fade_to, _checked_fade_db(fade_db)))

    def start_flare(self) -> None:
        """Start a flare of `flare_tecu` at once. It adds to any flare that is in progress."""
        self._changes.append(self._sky.start_flare)

    def on_flare(self, message: Any) -> None:
        self.start_flare()

    def _change(self, **values: Any) -> None:
        self._settings = self._settings.changed(**values)
        self._changes.append(partial(self._sky.configure, self._settings))

    def _make_from(self, sample: int) -> None:
        """Discard the samples that were generated in advance, and continue from `sample`."""
        self._left, self._made = np.empty((0, 0), np.complex64), sample

    def _resume_at(self, sample: int) -> None:
        self._make_from(sample)
        self._tag_due = True

    def step(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        while self._changes:
            self._changes.popleft()(self._made / self._settings.sample_rate_hz)
            self._make_from(self._made)
        # Restarting the flowgraph empties its buffers, so the time and frequency tags must be sent
        # again.
        if self._tag_due or self.nitems_written(0) == 0:
            self._tag_due, rate_hz = False, self._sky.settings.sample_rate_hz
            time_s = Fraction(self._sky.start_utc_s) + self._made / Fraction(rate_hz)
            for port, center_hz in enumerate(self._synthesizer.centers_hz):
                for tag in radio_tags(self.nitems_written(0), time_s, rate_hz, center_hz):
                    self.add_item_tag(port, tag)
        if not self._left.size:
            self._left = self._synthesizer.batch(self._made, self._random)
        count = min(len(outputs[0]), self._left.shape[1])
        for output, samples in zip(outputs, self._left, strict=False):
            output[:count] = samples[:count]
        self._left = self._left[:, count:]
        self._made += count
        return count or WORK_DONE

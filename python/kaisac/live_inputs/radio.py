# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio and the beacon tracker as a station's live input."""

import math
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from .. import kaisac_python as native
from ..blocks.beacon_tracker import beacon_tracker
from ..problems import Notice
from ..radio.opening import UNLOCKED, open_radio
from ..radio.plan import plan_channels
from ..radio.radio import Radio
from ..radio.simulated import SimulatedRadio
from ..settings import Settings
from ..warnings import warning
from .base import LiveInput, TakeEpochs

# The radio's output is buffered, because samples keep arriving while the tracker searches.
_BUFFER_S, _MOST_BUFFERED = 1.0, 1 << 23
_PROBED_SAMPLES = 1024


class RadioInput(LiveInput):
    def __init__(self, settings: Settings, take: TakeEpochs) -> None:
        channels = plan_channels(settings)
        super().__init__(settings)
        settings = self.settings
        self._setup_warnings: list[Notice] = []
        if settings.driver == "simulated":
            self.radio: Radio = SimulatedRadio(settings)
            settings = settings.changed(lo_hz=None, inverted=None)  # The simulation has no LNB.
            centers_hz = self.radio.tune()
        else:
            self.radio, centers_hz = open_radio(settings, channels, self._setup_warnings)
        self.settings = settings.changed(
            sample_rate_hz=self.radio.sample_rate_hz, centers_hz=centers_hz
        )
        self.outputs, self.speed = self.radio.outputs, self.radio.speed
        self._tracker = tracker = beacon_tracker(
            wide=len(self.outputs) < len(settings.tones_hz),
            **self.settings.chosen(beacon_tracker.SETTINGS),
        )
        self._connect(tracker, take)
        for link in self.radio.links:
            self.top.connect(*link)
        self._probes = [blocks.probe_signal_vc(_PROBED_SAMPLES) for _ in self.outputs]
        rate_hz, size = self.settings.sample_rate_hz, gr.sizeof_gr_complex
        for port, (output, probe) in enumerate(zip(self.outputs, self._probes, strict=True)):
            output[0].set_min_output_buffer(
                output[1],
                min(int(_BUFFER_S * rate_hz * max(self.radio.speed / 10, 1)), _MOST_BUFFERED),
            )
            self.top.connect(output, (tracker, port))
            thin = blocks.keep_one_in_n(size, max(1, int(rate_hz / _PROBED_SAMPLES)))
            self.top.connect(output, thin, blocks.stream_to_vector(size, _PROBED_SAMPLES), probe)

    def start(self) -> None:
        self.radio.arm()
        super().start()

    def description(self) -> str:
        """Describe the frequencies, sample rate and gains that the radio reports."""
        tuned = " and ".join(f"{hz / 1e6:.6f}" for hz in self.settings.centers_hz)
        gains = " and ".join(f"{db:g}" for db in self.radio.gains_db)
        text = f"Tuned to {tuned} MHz at {self.settings.sample_rate_hz:.10g} S/s"
        return f"{text}, with {gains} dB of gain" if gains else text

    def views(self) -> list[Any]:
        return self._tracker._views()

    def add_spurs(self, spurs_hz: list[list[float]]) -> None:
        for tone, own_hz in enumerate(spurs_hz):
            for freq_hz in own_hz:
                self._tracker._core.add_spur(tone, freq_hz)

    def refresh_elements(self, utc_s: float) -> None:
        if self._tracker._orbit:
            self._tracker._orbit.refresh(utc_s)
        super().refresh_elements(utc_s)

    def probed_samples(self) -> np.ndarray:
        """Return samples from the last second, with one row for each channel."""
        return np.array([probe.level() for probe in self._probes], np.complex64)

    def faults(self, stream_utc_s: float = math.nan) -> list[Notice]:
        return self._setup_warnings + self.radio.take_notices(stream_utc_s) + self._states()

    def _states(self) -> list[Notice]:
        if self.commander.stalled:
            # Skip the sensors, because polling a disconnected radio can take a long time.
            return [warning("stalled")]
        try:
            names = self.radio.unlocked()
        except RuntimeError as error:
            return [warning("sensor_failed", cause=error)]
        notices = [notice for name, notice in UNLOCKED.items() if name in names]
        values = self.probed_samples().view(np.float32)
        if np.mean(np.abs(values) >= native.near_full_scale, axis=1).max() > native.clipped_share:
            notices.append(warning("clipping"))
        return notices

# SPDX-License-Identifier: GPL-3.0-or-later
"""Any radio that SoapySDR drives."""

import time
from typing import Any

import numpy as np
from gnuradio import gr

from ..blocks.shell import Guarded, radio_tags
from ..settings import Settings
from .plan import Channel, is_external
from .usrp import OSCILLATOR, REFERENCE


class _Stamper(Guarded):
    """Gives a radio without a clock the computer's time, at the start and after each overflow."""

    def __init__(self, channels: int, rate_hz: float) -> None:
        super().__init__("stamper", [np.complex64] * channels, [np.complex64] * channels)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._rate_hz = rate_hz
        self.centers_hz: list[float] = []

    def step(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        first, count = self.nitems_read(0), len(outputs[0])
        offsets = {tag.offset for tag in self.get_tags_in_window(0, 0, count)}
        for offset in sorted(offsets | ({0} if first == 0 else set())):
            time_s = time.time() - (first + count - offset) / self._rate_hz
            for port, center_hz in enumerate(self.centers_hz):
                for tag in radio_tags(offset, time_s, self._rate_hz, center_hz):
                    self.add_item_tag(port, tag)
        for output, samples in zip(outputs, inputs, strict=True):
            output[:] = samples[:count]
        return count


class SoapyRadio:
    def __init__(self, settings: Settings, channels: list[Channel]) -> None:
        from gnuradio import soapy

        self._settings, self._channels, blanks = settings, channels, [""] * len(channels)
        self._source = source = soapy.source(
            settings.device, "fc32", len(channels), "", "", blanks, blanks
        )
        if settings.clock_source:
            source.set_clock_source(settings.clock_source)
        if settings.time_source:
            source.set_time_source(settings.time_source)
        for channel in channels:
            source.set_sample_rate(channel.number, settings.sample_rate_hz)
        self._seen_locked: set[str] = set()
        self.sample_rate_hz = source.get_sample_rate(0)
        self._stamper = (
            None if source.has_hardware_time("") else _Stamper(len(channels), self.sample_rate_hz)
        )
        self.outputs: list[tuple[Any, int]] = [
            (self._stamper or source, one.number) for one in channels
        ]
        self.links = [((source, k), (block, k)) for block, k in self.outputs if self._stamper]

    def tune(self) -> list[float]:
        """Return the centres that were really tuned."""
        source = self._source
        for channel in self._channels:
            if self._settings.antenna:
                source.set_antenna(channel.number, self._settings.antenna)
            if source.has_gain_mode(channel.number):
                source.set_gain_mode(channel.number, False)
            source.set_gain(channel.number, channel.gain_db)
            source.set_frequency(channel.number, channel.center_hz)
        centers_hz = [source.get_frequency(channel.number) for channel in self._channels]
        if self._stamper:
            self._stamper.centers_hz = centers_hz
        return centers_hz

    def arm(self) -> None:
        if not self._stamper:
            self._source.set_hardware_time(time.time_ns(), "")

    def unlocked(self) -> set[str]:
        """Return the names of the lock sensors that read false."""
        source, external = self._source, is_external(self._settings.clock_source)
        readings = [
            (OSCILLATOR, source.read_sensor(channel.number, OSCILLATOR))
            for channel in self._channels
            if OSCILLATOR in source.list_sensors(channel.number)
        ]
        if external and REFERENCE in source.list_sensors():
            readings.append((REFERENCE, source.read_sensor(REFERENCE)))
        # For many drivers gr-soapy gives a sensor's fixed default, so only a fall from true counts.
        self._seen_locked |= {name for name, reading in readings if reading is True}
        return {name for name, reading in readings if reading is False} & self._seen_locked

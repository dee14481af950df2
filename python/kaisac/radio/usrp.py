# SPDX-License-Identifier: GPL-3.0-or-later
"""One USRP, or two USRPs that share a frequency and time reference."""

import math
import os
import time
from collections.abc import Callable
from typing import Any

from ..problems import InputError, Notice
from ..settings.station import RadioSettings
from .clock import ClockWatch
from .plan import Channel, is_external, shared_oscillator
from .radio import OSCILLATOR, REFERENCE, Radio

_PPS_WAIT_S, _TIMED_LOCK_S = 1.5, 1.0
_TUNE_LEAD_S, _START_LEAD_S = 0.1, 1.0
_CHANNELS_PER_OSCILLATOR = {"B210": 2, "N300": 2, "N310": 2, "E310": 2, "E320": 2}


def wait_for(condition: Callable[[], bool], longest_s: float) -> bool:
    end_s = time.monotonic() + longest_s
    while not condition():
        if time.monotonic() > end_s:
            return False
        time.sleep(0.02)
    return True


class Usrp(Radio):
    """Sets up one or two USRPs through UHD.

    The set-up selects the frequency and time references, sets the time on a PPS edge, tunes, and
    starts streaming. Tuning and starting use UHD's timed commands, so that all channels act at the
    same instant.
    """

    def __init__(self, settings: RadioSettings, channels: list[Channel]) -> None:
        os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
        from gnuradio import uhd

        super().__init__()
        self._uhd, self._settings, self._clock = uhd, settings, ClockWatch()
        self._sources: list[Any] = []
        for device in dict.fromkeys(channel.device for channel in channels):
            own = [channel for channel in channels if channel.device == device]
            self._sources.append(source := self._open(own))
            self.outputs += [(source, port) for port in range(len(own))]
        self._channels = channels
        self.sample_rate_hz, *others_hz = (source.get_samp_rate() for source in self._sources)
        if others_hz and not math.isclose(others_hz[0], self.sample_rate_hz, rel_tol=1e-12):
            raise InputError(
                f"device took {self.sample_rate_hz:.10g} S/s and second_device "
                f"{others_hz[0]:.10g}; choose a sample_rate_hz that both can make"
            )
        self._sensors = self._find_sensors()

    def _open(self, channels: list[Channel]) -> Any:
        settings, numbers = self._settings, [channel.number for channel in channels]
        source = self._uhd.usrp_source(
            channels[0].device, self._uhd.stream_args(cpu_format="fc32", channels=numbers)
        )
        if settings.subdevice:
            source.set_subdev_spec(settings.subdevice, self._uhd.ALL_MBOARDS)
        try:
            name = dict(source.get_usrp_info(0))["mboard_id"].upper()
        except (RuntimeError, LookupError):
            # The radio has no EEPROM. A shared oscillator is still detected later, when the tuned
            # frequencies are read back.
            name = ""
        for model, sharing in _CHANNELS_PER_OSCILLATOR.items():
            together = len(numbers) == 2 and numbers[0] // sharing == numbers[1] // sharing
            if together and model in name:
                raise shared_oscillator(
                    f"channels {numbers[0]} and {numbers[1]} of the {model}", channels
                )
        if settings.clock_source:
            source.set_clock_source(settings.clock_source, self._uhd.ALL_MBOARDS)
        if settings.time_source:
            source.set_time_source(settings.time_source, self._uhd.ALL_MBOARDS)
        source.set_samp_rate(settings.sample_rate_hz)
        return source

    def _set_time(self) -> None:
        if not self._settings.time_source:
            self._sources[0].set_time_now(self._uhd.time_spec(time.time()), self._uhd.ALL_MBOARDS)
            return

        def next_edge(source: Any) -> None:
            last_s = source.get_time_last_pps().get_real_secs()
            if not wait_for(
                lambda: source.get_time_last_pps().get_real_secs() != last_s, _PPS_WAIT_S
            ):
                raise InputError(
                    f"no PPS comes from time_source '{self._settings.time_source}'; check its cable"
                )

        for source in self._sources:
            next_edge(source)
        second = round(time.time()) + 1
        for source in self._sources:
            source.set_time_next_pps(self._uhd.time_spec(float(second)))
        time.sleep(1.1)

    def _soon(self, lead_s: float) -> Any:
        return self._uhd.time_spec(
            round(self._sources[0].get_time_now().get_real_secs() + lead_s, 1)
        )

    def _set_centers(self) -> None:
        for (source, port), channel in zip(self.outputs, self._channels, strict=True):
            source.set_center_freq(channel.center_hz, port)

    def tune(self) -> list[float]:
        self._set_time()
        for (source, port), channel in zip(self.outputs, self._channels, strict=True):
            if self._settings.antenna:
                source.set_antenna(self._settings.antenna, port)
            source.set_gain(channel.gain_db, port)
            self.gains_db.append(source.get_gain(port))
        when = self._soon(2 * _TUNE_LEAD_S)
        for source in self._sources:
            source.set_command_time(when, self._uhd.ALL_MBOARDS)
        self._set_centers()
        for source in self._sources:
            source.clear_command_time(self._uhd.ALL_MBOARDS)
        time.sleep(3 * _TUNE_LEAD_S)
        # If the oscillator does not lock, tune again without a timed command. In a timed tune, a
        # UBX daughterboard takes its VCO band from a lookup table, which can be wrong. In an
        # untimed tune it searches for the band. The phase offset between the channels is then
        # arbitrary, but no measurement depends on that offset.
        if not wait_for(lambda: OSCILLATOR not in self.unlocked(), _TIMED_LOCK_S):
            self._set_centers()
        return [source.get_center_freq(port) for source, port in self.outputs]

    def arm(self) -> None:
        when = self._soon(_START_LEAD_S)
        for source in self._sources:
            source.set_start_time(when)

    def _find_sensors(self) -> list[tuple[str, Callable[[str, int], Any], int]]:
        sensors = [
            (OSCILLATOR, source.get_sensor, port)
            for source, port in self.outputs
            if OSCILLATOR in source.get_sensor_names(port)
        ]
        return sensors + [
            (REFERENCE, source.get_mboard_sensor, board)
            for source in self._sources
            for board in range(source.get_num_mboards())
            if is_external(self._settings.clock_source)
            and REFERENCE in source.get_mboard_sensor_names(board)
        ]

    def take_notices(self, stream_utc_s: float) -> list[Notice]:
        if math.isfinite(stream_utc_s):
            self._clock.add(stream_utc_s, time.monotonic(), time.time())
        return [self._clock.notice("lasting")] if self._clock.drifted else []

    def unlocked(self) -> set[str]:
        return {name for name, read, index in self._sensors if not read(name, index).to_bool()}

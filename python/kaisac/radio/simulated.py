# SPDX-License-Identifier: GPL-3.0-or-later
"""A simulated radio that delivers the scenario's samples in real time."""

import difflib
import math
import time
from typing import Any

import numpy as np

from ..blocks.beacon_source import beacon_source
from ..epochs import utc_text
from ..problems import InputError, Notice
from ..settings import Settings
from .plan import device_keys
from .radio import Radio

# The options that `device` may set, with their defaults. All times are in simulated seconds.
_DEFAULT_OPTIONS = {
    "speed": 1.0,
    "skip_s": 0.0,
    "overflow_s": math.inf,
    "stall_s": math.inf,
    "stall_for_s": 10.0,
}
_PACKET_S, _OVERFLOW_S = 0.02, 0.25


def _options(device: str) -> dict[str, float]:
    """Parse the simulation's options from the setting `device`, such as "speed=10".

    If `device` describes a real radio, that radio's options are ignored. A real station's settings
    file can therefore be simulated unchanged.
    """
    options, keys = dict(_DEFAULT_OPTIONS), device_keys(device)
    for name in filter(None, keys.keys() - options.keys()):
        if not keys.keys() & {"type", "driver"} or difflib.get_close_matches(name, options, 1, 0.8):
            raise InputError(f"device '{device}': '{name}' is not one of {', '.join(options)}")
    for name in keys.keys() & options.keys():
        try:
            options[name] = float(keys[name])
        except ValueError:
            options[name] = math.nan
        if not 0 <= options[name] < 1e9 or (name in ("speed", "overflow_s") and not options[name]):
            raise InputError(f"device '{device}': {name} must be a number above 0")
    return options


class _PacedSource(beacon_source):
    """Releases the samples at the pace of the clock, and simulates overflows and stalls."""

    def __init__(self, options: dict[str, float], **values: Any) -> None:
        super().__init__(**values)
        self._options, self._rate_hz = options, self._sky.settings.sample_rate_hz
        self._stall_s = options["stall_s"]
        self._overflow_s = options["skip_s"] + options["overflow_s"]
        self._resume_at(round(options["skip_s"] * self._rate_hz))
        self._start_s = math.nan

    def _lose(self, lost_s: float) -> None:
        self._resume_at(self._made + round(lost_s * self._rate_hz))

    def step(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        options, made_s = self._options, self._made / self._rate_hz
        if math.isnan(self._start_s):
            self._start_s = time.monotonic()
        if made_s >= self._stall_s:
            self._stall_s = math.inf
            self._lose(options["stall_for_s"])
        elif made_s >= self._overflow_s:
            self._overflow_s = made_s + _OVERFLOW_S + options["overflow_s"]
            self._lose(_OVERFLOW_S)
        now_s = options["skip_s"] + (time.monotonic() - self._start_s) * options["speed"]
        due = math.ceil(min(now_s, self._stall_s, self._overflow_s) * self._rate_hz) - self._made
        if due < 1 or now_s - self._made / self._rate_hz < _PACKET_S * options["speed"]:
            time.sleep(_PACKET_S)
            return 0
        return super().step(inputs, [output[:due] for output in outputs])


class SimulatedRadio(Radio):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        options = _options(settings.device)
        values: dict[str, Any] = {"start_utc": utc_text(time.time() - options["skip_s"])}
        values |= settings.chosen(beacon_source.SETTINGS) | {"duration_s": 0, "centers_hz": None}
        self._source = _PacedSource(options, **values)
        self.sample_rate_hz, self.speed = settings.sample_rate_hz, options["speed"]
        self.outputs = [(self._source, port) for port in range(len(settings.tones_hz))]

    def tune(self) -> list[float]:
        return list(self._source._synthesizer.centers_hz)

    def take_notices(self, stream_utc_s: float) -> list[Notice]:
        if failure := self._source.failure():
            raise failure
        return []

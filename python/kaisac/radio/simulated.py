# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio that hears the simulation's sky, in real time."""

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

# What `device` may set; times are on the simulation's clock.
_TRICKS = {
    "speed": 1.0,
    "skip_s": 0.0,
    "overflow_s": math.inf,
    "stall_s": math.inf,
    "stall_for_s": 10.0,
}
_PACKET_S, _OVERFLOW_S = 0.02, 0.25


def _tricks(device: str) -> dict[str, float]:
    """Ignore a real radio's keys, so that its station file can be tried as it is."""
    tricks, keys = dict(_TRICKS), device_keys(device)
    for name in filter(None, keys.keys() - tricks.keys()):
        if not keys.keys() & {"type", "driver"} or difflib.get_close_matches(name, tricks, 1, 0.8):
            raise InputError(f"device '{device}': '{name}' is none of {', '.join(tricks)}")
    for name in keys.keys() & tricks.keys():
        try:
            tricks[name] = float(keys[name])
        except ValueError:
            tricks[name] = math.nan
        if not 0 <= tricks[name] < 1e9 or (name in ("speed", "overflow_s") and not tricks[name]):
            raise InputError(f"device '{device}': {name} must be a number above 0")
    return tricks


class _PacedSource(beacon_source):
    def __init__(self, tricks: dict[str, float], **values: Any) -> None:
        super().__init__(**values)
        self._tricks, self._rate_hz = tricks, self._sky.settings.sample_rate_hz
        self._stall_s = tricks["stall_s"]
        self._overflow_s = tricks["skip_s"] + tricks["overflow_s"]
        self._resume_at(round(tricks["skip_s"] * self._rate_hz))
        self._start_s = math.nan

    def _lose(self, lost_s: float) -> None:
        self._resume_at(self._made + round(lost_s * self._rate_hz))

    def step(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        tricks, made_s = self._tricks, self._made / self._rate_hz
        if math.isnan(self._start_s):
            self._start_s = time.monotonic()
        if made_s >= self._stall_s:
            self._stall_s = math.inf
            self._lose(tricks["stall_for_s"])
        elif made_s >= self._overflow_s:
            self._overflow_s = made_s + _OVERFLOW_S + tricks["overflow_s"]
            self._lose(_OVERFLOW_S)
        now_s = tricks["skip_s"] + (time.monotonic() - self._start_s) * tricks["speed"]
        due = math.ceil(min(now_s, self._stall_s, self._overflow_s) * self._rate_hz) - self._made
        if due < 1 or now_s - self._made / self._rate_hz < _PACKET_S * tricks["speed"]:
            time.sleep(_PACKET_S)
            return 0
        return super().step(inputs, [output[:due] for output in outputs])


class SimulatedRadio(Radio):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        tricks = _tricks(settings.device)
        values: dict[str, Any] = {"start_utc": utc_text(time.time() - tricks["skip_s"])}
        values |= settings.chosen(beacon_source.SETTINGS) | {"duration_s": 0, "centers_hz": None}
        self._source = _PacedSource(tricks, **values)
        self.sample_rate_hz, self.speed = settings.sample_rate_hz, tricks["speed"]
        self.outputs = [(self._source, port) for port in range(len(settings.tones_hz))]

    def tune(self) -> list[float]:
        return list(self._source._synthesizer.centers_hz)

    def take_notices(self, stream_utc_s: float) -> list[Notice]:
        if failure := self._source.failure():
            raise failure
        return []

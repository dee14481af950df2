# SPDX-License-Identifier: GPL-3.0-or-later
"""A u-blox receiver on a serial port or TCP, as epochs. Nothing is ever sent to it."""

import re
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..epochs import blank_epochs
from ..problems import InputError, Notice, optional_module
from ..settings import Settings
from ..warnings import warning
from .navigation import Orbits
from .paths import Paths
from .rows import Row, usual_step_s
from .sensor import Sensor
from .ubx import UbxDecoder

_DEVICE = re.compile(
    r"tcp://(?P<server>[^/\s]+:\d{1,5})|(?P<port>/[^,]+)(,\s*baud=(?P<baud>[1-9]\d{2,6}))?"
)
_USUAL_BAUD = 38400  # a ZED-F9P's as delivered; USB has none
_READ_S, _READ_BYTES, _RETRY_S, _SILENT_S = 0.1, 1 << 14, 1.0, 5.0
_PACE_ROWS = 4
_IDLE_S = 1.2  # GNU Radio pauses a source that gives nothing, so not between rows of a second


def is_port(device: str) -> bool:
    return device.startswith(("tcp://", "/dev/"))


class GnssPort:
    def __init__(self, device: str, settings: Settings) -> None:
        if not (found := _DEVICE.fullmatch(device)):
            raise InputError(
                f"device '{device}' must be a serial port, as in /dev/ttyACM0 or "
                "/dev/ttyUSB0,baud=115200, or tcp://HOST:PORT"
            )
        self.name, self._settings = device, settings
        self._url = f"socket://{found['server']}" if found["server"] else found["port"]
        self._baud = int(found["baud"] or _USUAL_BAUD)
        self._serial = optional_module("serial", "a GNSS receiver", "pyserial")
        self._decoder, self._closed = UbxDecoder(device), threading.Event()
        self.listeners: list[Callable[[Paths], None]] = []
        self._sensor: Sensor | None = None
        self._error, self._heard_s = "", time.monotonic()

    def _read(self, port: Any) -> Iterator[list[Row]]:
        while not self._closed.is_set():
            # A read that an error ends loses what it had, so it asks only for what has come.
            port.timeout = _READ_S
            data, port.timeout = port.read(1), 0
            yield list(self._decoder.add(data))
            yield list(self._decoder.add(port.read(_READ_BYTES)))
            silent = time.monotonic() - self._heard_s > self._patience_s
            if silent and not data and self._url.startswith("socket"):
                self._heard_s += _SILENT_S
                raise TimeoutError("it is silent")  # a server that lost power never says so

    def _rows(self) -> Iterator[list[Row]]:
        while not self._closed.is_set():
            try:
                with self._serial.serial_for_url(self._url, self._baud, exclusive=True) as port:
                    yield from self._read(port)
            except (OSError, ValueError) as error:
                self._error = str(error)
                yield []
                self._closed.wait(_RETRY_S)

    @property
    def _patience_s(self) -> float:
        return max(_SILENT_S, 3 * self._sensor.step_s) if self._sensor else 20 * _SILENT_S

    def batches(self) -> Iterator[np.ndarray]:
        """Yield epochs as they come, and an empty batch now and then while none do."""
        waiting: list[Row] = []
        given_s = time.monotonic()
        for rows in self._rows():
            if rows:
                self._error, self._heard_s = "", time.monotonic()
            waiting += rows
            if not self._sensor and len(waiting) >= _PACE_ROWS:
                self._sensor = Sensor(self._settings, usual_step_s(waiting), Orbits([]))
                self._sensor.listeners = self.listeners
            if self._sensor and waiting:
                yield from self._sensor.batches(waiting)
                waiting, given_s = [], time.monotonic()
            elif time.monotonic() - given_s > _IDLE_S:
                yield blank_epochs(0)
                given_s = time.monotonic()

    def close(self) -> None:
        self._closed.set()

    def notices(self) -> list[Notice]:
        limit_s = self._patience_s if self._sensor else _SILENT_S
        if not (self._error or time.monotonic() - self._heard_s > limit_s):
            return self._sensor.take_notices() if self._sensor else []
        cause = self._error or "no whole RXM-RAWX comes"
        return [warning("no_gnss", subject=self.name, cause=cause)]

# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads epochs from a u-blox receiver on a serial port or TCP. Nothing is sent to the receiver."""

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
_USUAL_BAUD = 38400  # the factory setting of a ZED-F9P; USB ignores the baud rate
_READ_S, _READ_BYTES, _RETRY_S, _SILENT_S = 0.1, 1 << 14, 1.0, 5.0
_INTERVAL_ROWS = 4  # the number of rows from which the measurement interval is found
# `batches` yields an empty batch after this long without observations, because a flowgraph cannot
# stop while its source is still waiting for a batch. The value exceeds the usual 1 s between
# observations, because GNU Radio pauses a source after an empty batch and so delays the next one.
_IDLE_S = 1.2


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
        self._error, self._received_s = "", time.monotonic()

    def _read(self, port: Any) -> Iterator[list[Row]]:
        while not self._closed.is_set():
            # A read that fails loses the bytes that it had collected. Therefore wait for one byte
            # only, and then read whatever has already arrived.
            port.timeout = _READ_S
            data, port.timeout = port.read(1), 0
            yield list(self._decoder.add(data))
            yield list(self._decoder.add(port.read(_READ_BYTES)))
            silent = time.monotonic() - self._received_s > self._timeout_s
            if silent and not data and self._url.startswith("socket"):
                self._received_s += _SILENT_S
                # A server that loses power does not close its connection, so reconnect.
                raise TimeoutError("it sends no data")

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
    def _timeout_s(self) -> float:
        return max(_SILENT_S, 3 * self._sensor.step_s) if self._sensor else 20 * _SILENT_S

    def batches(self) -> Iterator[np.ndarray]:
        """Yield epochs as they arrive, and an occasional empty batch while none arrive."""
        waiting: list[Row] = []
        given_s = time.monotonic()
        for rows in self._rows():
            if rows:
                self._error, self._received_s = "", time.monotonic()
            waiting += rows
            if not self._sensor and len(waiting) >= _INTERVAL_ROWS:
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
        limit_s = self._timeout_s if self._sensor else _SILENT_S
        if not (self._error or time.monotonic() - self._received_s > limit_s):
            return self._sensor.take_notices() if self._sensor else []
        cause = self._error or "no complete RXM-RAWX message arrives"
        return [warning("no_gnss", subject=self.name, cause=cause)]

# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs each piece of equipment in its own thread, so that no device can delay a command."""

import math
import threading
import time
from collections.abc import Callable
from typing import Any

from ..problems import Notice
from ..text.decoding import printable
from ..warnings import warning
from .ports import Port
from .timing import WARNED_S

_RETRY_S, _LISTEN_S, _CLOSING_S = 1.0, 0.1, 5.0
# Incoming messages are rate-limited, because a flood would hold the GIL and delay the commands.
_MOST_PER_S, _BURST = 3000, 300


class Connection:
    """Keeps a port open, and reopens it after each failure. Subclasses handle the messages."""

    def __init__(self, title: str, port: Port) -> None:
        self.title, self.port = printable(f"{title} at {port.name}"), port
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._fault = ""  # why the connection last failed; empty while it works
        self._bad_data, self._bad_data_s = "", -math.inf
        self._started_s = self._paced_s = time.monotonic()

    def start(self) -> None:
        self._started_s = time.monotonic()
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join(_CLOSING_S + 4 * self.port.round_trip_s)

    def _take(self, name: str, text: str, old: bool) -> None:
        raise NotImplementedError

    def _serve(self) -> None:
        """Handle messages until `close` is called."""
        while not self._closing.is_set():
            self.port.listen(_LISTEN_S)
            if self.port.answers:
                self._fault = ""

    def _guarded_take(self, name: str, text: str, old: bool) -> bool:
        now_s, understood = time.monotonic(), True
        try:
            self._take(name, text, old)
        except ValueError as error:
            self._bad_data, self._bad_data_s, understood = str(error), now_s, False
        self._paced_s = max(self._paced_s + 1 / _MOST_PER_S, now_s - _BURST / _MOST_PER_S)
        if self._paced_s > now_s:
            time.sleep(self._paced_s - now_s)
        return understood

    def _session(self) -> None:
        in_order = False
        try:
            self.port.open(self._guarded_take)
            self._serve()
            in_order = True
        except OSError as error:
            self._fault = str(error.strerror or error).rstrip(".")
        # A library's exception about a malformed message must not end the thread.
        except Exception as error:
            self._fault = f"its answer cannot be read ({type(error).__name__})"
        finally:
            self.port.close(in_order)

    def _run(self) -> None:
        while not self._closing.is_set():
            self._session()
            self._closing.wait(_RETRY_S)

    def notices(self) -> list[Notice]:
        notices = self.port.notices(self.title)
        if fault := self._fault:
            notices.append(warning("no_connection", subject=self.title, cause=printable(fault)))
        if time.monotonic() < self._bad_data_s + WARNED_S:
            notices.append(warning("bad_data", subject=self.title, cause=printable(self._bad_data)))
        return notices

    def finding(self) -> str:
        """Describe what has been read from the device. Return an empty string if nothing has."""
        raise NotImplementedError


class Feed(Connection):
    """A connection that receives a beacon receiver's levels or a modem's reports."""

    def __init__(self, title: str, port: Port, decoder: Any, give: Callable[[Any], None]) -> None:
        super().__init__(title, port)
        self._decoder, self._give = decoder, give
        self.latest: Any = None
        self._latest_s = -math.inf

    def _take(self, name: str, text: str, old: bool) -> None:
        for value in self._decoder.take(name, text, old):
            self._give(value)
            self.latest, self._latest_s = value, time.monotonic()

    @property
    def silent_s(self) -> float:
        return time.monotonic() - max(self._latest_s, self._started_s)

    def finding(self) -> str:
        if isinstance(self.latest, dict):
            return ", ".join(f"{key} {value}" for key, value in self.latest.items() if value != "")
        return "" if self.latest is None else f"{self.latest} dB"

# SPDX-License-Identifier: GPL-3.0-or-later
"""A thread for each piece of equipment, so that none can delay a command."""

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
_MOST_PER_S, _BURST = 3000, 300  # a flood would take Python's lock from the commands


class Connection:
    """Reopens its port after each failure. Subclasses say what to do while it is open."""

    def __init__(self, title: str, port: Port) -> None:
        self.title, self.port = printable(f"{title} at {port.name}"), port
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._fault = ""
        self._nonsense, self._nonsense_s = "", -math.inf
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
        """Return when it is closing."""
        while not self._closing.is_set():
            self.port.listen(_LISTEN_S)
            if self.port.answers:
                self._fault = ""

    def _guarded_take(self, name: str, text: str, old: bool) -> bool:
        now_s, understood = time.monotonic(), True
        try:
            self._take(name, text, old)
        except ValueError as error:
            self._nonsense, self._nonsense_s, understood = str(error), now_s, False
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
        except Exception as error:  # No library's error about a bad message may end the thread.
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
        if time.monotonic() < self._nonsense_s + WARNED_S:
            notices.append(warning("bad_data", subject=self.title, cause=printable(self._nonsense)))
        return notices

    def finding(self) -> str:
        """Return what it has read, or nothing."""
        raise NotImplementedError


class Feed(Connection):
    """A beacon receiver or a modem."""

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

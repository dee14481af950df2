# SPDX-License-Identifier: GPL-3.0-or-later
"""Starts a station's web server, and sends it the station's data.

The server runs in a separate process, so that requests from browsers cannot hold the GIL and delay
the commands. The server exits when its standard input closes, which also happens if the station is
killed.
"""

import contextlib
import json
import os
import re
import socket
import subprocess
import sys
import time
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from ..control.ladders import Ladder
from ..problems import InputError, Notice
from ..radio.plan import named_devices
from ..results.band_text import line_texts, spectrum_data
from ..settings import Settings
from ..station.disk import DiskWorker
from ..warnings import warning

_ADDRESS = re.compile(r"(?:http://)?(?:\[([^]]+)\]:|([^:]*):)?(\d{1,5})/?")
_SERVER = f"{__package__}.server"
# The queue to the server holds about a minute of status messages. If it fills up, the server has
# hung, and is restarted.
_MOST_WAITING = 300
_RETRY_S = 5.0


def web_address(text: str) -> tuple[str, int] | None:
    """Parse the `web` setting into a host and a port. The host defaults to 127.0.0.1."""
    if not text:
        return None
    match = _ADDRESS.fullmatch(text)
    if not match or int(match[3]) > 65535:
        raise InputError(f"web must be HOST:PORT, such as 127.0.0.1:8765, or empty; not '{text}'")
    return match[1] or match[2] or "127.0.0.1", int(match[3])


def _ladder_fields(ladder: Ladder) -> dict[str, Any]:
    fields = asdict(ladder).items()
    return {key: one.tolist() if hasattr(one, "tolist") else one for key, one in fields}


class Page:
    """Supervises the server process, and restarts it if it fails to start, exits or hangs."""

    def __init__(
        self, address: tuple[str, int] | None, out: Path, settings: Settings, ladder: Ladder
    ) -> None:
        self._address, self._out, self._web = address, out.resolve(), settings.web
        self.url, self._spectrum_s, self._retry_s = "", -1.0, 0.0
        self._faults: list[Notice] = []
        self._listener: socket.socket | None = None
        self._server: subprocess.Popen[bytes] | None = None
        self._names = [address[0] if address else "", *settings.web_names.replace(",", " ").split()]
        self._about = {
            "name": " and ".join(named_devices(settings)),
            "tones_hz": settings.tones_hz,
            "ladder": _ladder_fields(ladder),
            "horizon_s": settings.horizon_s,
            "started_s": time.time(),
            "has_modem": bool(settings.reports),
            "has_level": settings.driver != "gnss",
            "has_radio": settings.has_radio,
        }
        if address:
            self._start(address)

    def _start(self, address: tuple[str, int]) -> None:
        self._retry_s = time.monotonic() + _RETRY_S
        family = socket.AF_INET6 if ":" in address[0] else socket.AF_INET
        try:
            # This process keeps the listening socket open, so that a restarted server has the same
            # port.
            self._listener = self._listener or socket.create_server(address, family=family)
            descriptor = self._listener.fileno()
            self._server = subprocess.Popen(
                [sys.executable, "-m", _SERVER, str(descriptor), self._out, *self._names],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                pass_fds=[descriptor],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                cwd="/",
            )
        except (OSError, TypeError) as error:
            cause = getattr(error, "strerror", "").partition(" (")[0] or error
            self._faults = [warning("no_page", "no_port", subject=self._web, cause=cause)]
            return
        host, port = self._listener.getsockname()[:2]
        self.url = f"http://{f'[{host}]' if ':' in host else host}:{port}/"
        self._pipe, self._faults, self._spectrum_s = DiskWorker("the page", _MOST_WAITING), [], -1.0
        self._send(about=self._about)

    def _write(self, news: dict[str, Any]) -> None:
        if self._server and self._server.stdin:
            self._server.stdin.write(json.dumps(news).encode() + b"\n")
            self._server.stdin.flush()

    def _send(self, **news: Any) -> None:
        if self._server and not self._pipe.submit(partial(self._write, news)):
            self._server.kill()

    def show(self, status: dict[str, Any], warnings: list[Notice], more: dict[str, Any]) -> None:
        """Send the status and the warnings to the server.

        `more` holds the other values that the page shows, such as the level and the margin. It
        comes from `Station.page_fields`.
        """
        self._send(status=status, warnings=[notice.fields() for notice in warnings], **more)

    def show_spectra(self, views: list[Any], utc_s: float) -> None:
        if self._server and views and views[0].time_s != self._spectrum_s:
            self._spectrum_s = views[0].time_s
            spectra = [spectrum_data(view) | {"texts": line_texts(view)} for view in views]
            self._send(spectra=spectra, surveyed_utc_s=utc_s)

    def _end_server(self) -> None:
        if self._server:
            self._server.kill()
            self._pipe.finish()
            with contextlib.suppress(OSError):
                self._server.communicate()
        self._server = None

    def notices(self) -> list[Notice]:
        if self._server and self._server.poll() is not None:
            self._end_server()
            self._faults = [warning("no_page", "ended")]
        elif self._address and not self._server and time.monotonic() > self._retry_s:
            self._start(self._address)
        return list(self._faults)

    def close(self) -> None:
        self._end_server()
        if self._listener:
            self._listener.close()

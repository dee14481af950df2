# SPDX-License-Identifier: GPL-3.0-or-later
"""A station's web server. It reads the station's data as JSON lines from its standard input.

usage: python -m gnuradio.kaisac.web.server SOCKET_DESCRIPTOR RESULTS [HOST_NAME...]
"""

import contextlib
import ipaddress
import json
import os
import signal
import socket
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from .news import News
from .site import Site

_LIVE_POLICY = "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'"
# A results page has its script inline, and is not allowed to load anything else.
_RESULTS_POLICY = (
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'"
)
_MOST_CLIENTS, _PATIENCE_S = 128, 10
# The server runs at a lower CPU priority than the station, so that it does not delay MCS commands.
# The priority is only slightly lower, so that a busy machine still serves its metrics.
_NICENESS = 5


def _is_ours(host: str, names: set[str]) -> bool:
    """Return whether the Host header is an IP address or one of this server's names.

    This prevents DNS rebinding, in which another site points its own name at this address in order
    to read the responses.
    """
    try:
        name = (urlsplit(f"//{host}").hostname or "").rstrip(".")
        return name in names or bool(ipaddress.ip_address(name))
    except ValueError:
        return False


class _Handler(BaseHTTPRequestHandler):
    server: "_Server"
    timeout = _PATIENCE_S

    def do_GET(self) -> None:
        path, _, query = self.path[1:].partition("?")
        if not _is_ours(self.headers.get("Host", "localhost"), self.server.names):
            self.send_error(
                403, explain="Use this machine's IP address, or add its name to web_names"
            )
        elif not self.server.news.begun.wait(_PATIENCE_S):
            self.send_error(503)
        elif answer := self.server.site.answer(path, dict(parse_qsl(query))):
            self.send_response(200)
            self.send_header("Content-Type", answer[1])
            self.send_header("Content-Length", str(len(answer[0])))
            self.send_header("Cache-Control", "no-store")
            is_results = path.endswith(("months.html", "report.html"))
            self.send_header(
                "Content-Security-Policy", _RESULTS_POLICY if is_results else _LIVE_POLICY
            )
            self.send_header("X-Content-Type-Options", "nosniff")
            self.end_headers()
            self.wfile.write(answer[0] if self.command == "GET" else b"")
        else:
            self.send_error(404)

    do_HEAD = do_GET

    def log_message(self, *_: Any) -> None:  # type: ignore[override]
        """Log nothing, because each browser's five requests a second would flood the log."""


class _Server(ThreadingHTTPServer):
    def __init__(self, listener: socket.socket, news: News, out: Path, names: list[str]) -> None:
        super().__init__(("", 0), _Handler, bind_and_activate=False)
        self.socket.close()
        self.socket, self.news, self.site = listener, news, Site(news, out)
        own = socket.gethostname()
        names = [*names, "localhost", own, f"{own.partition('.')[0]}.local"]
        self.names = {name.lower().rstrip(".") for name in names if name}
        self._clients: dict[socket.socket, None] = {}  # an ordered set, oldest first
        self._lock = threading.Lock()

    def verify_request(self, request: Any, client_address: Any) -> bool:
        """Accept every client. If there are already `_MOST_CLIENTS`, disconnect the oldest.

        Slow clients therefore cannot lock others out.
        """
        with self._lock:
            if len(self._clients) >= _MOST_CLIENTS:
                del self._clients[oldest := next(iter(self._clients))]
                with contextlib.suppress(OSError):
                    oldest.shutdown(socket.SHUT_RDWR)
            self._clients[request] = None
        return True

    def close_request(self, request: Any) -> None:
        with self._lock:
            self._clients.pop(request, None)
        super().close_request(request)

    def handle_error(self, request: Any, client_address: Any) -> None:
        # An OSError means that the browser has disconnected.
        if not isinstance(sys.exc_info()[1], OSError):
            super().handle_error(request, client_address)


def main() -> None:
    # The station handles the terminal's signals. This process exits when the station does.
    for number in (signal.SIGINT, signal.SIGHUP, signal.SIGQUIT):
        signal.signal(number, signal.SIG_IGN)
    os.nice(_NICENESS)
    news = News()
    server = _Server(socket.socket(fileno=int(sys.argv[1])), news, Path(sys.argv[2]), sys.argv[3:])
    threading.Thread(target=server.serve_forever, daemon=True).start()
    for line in sys.stdin.buffer:
        if line.endswith(b"\n"):
            news.take(json.loads(line))
    os._exit(0)  # Exit immediately, so that the port is free for the next station.


if __name__ == "__main__":
    main()

# SPDX-License-Identifier: GPL-3.0-or-later
"""Serves a station's page. It takes the station's news as JSON lines on its standard input.

usage: python -m gnuradio.kaisac.web.server SOCKET_DESCRIPTOR RESULTS
"""

import contextlib
import csv
import json
import os
import signal
import socket
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from prometheus_client import CONTENT_TYPE_LATEST

from ..station.days import day_folders
from .history import SPANS_S, History, sampled_rows
from .metrics import metrics_text
from .words import SILENT_S, headline

_HTML, _JSON = "text/html; charset=utf-8", "application/json"
_FILES = {
    "": ("index.html", _HTML),
    "page.js": ("page.js", "text/javascript"),
    "page.css": ("page.css", "text/css"),
}
_POLICY = "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'"
_REPORT = "report.html"
_RECALLED_FOLDERS, _LISTED_REPORTS = 40, 60
_MOST_CLIENTS, _PATIENCE_S = 128, 10
_MONTHS_KEPT_S = 300


class News:
    """What the station has said."""

    def __init__(self, out: Path) -> None:
        self.out, self._lock, self._history = out, threading.Lock(), History()
        self._latest: dict[str, Any] = {"spectra": []}
        self._heard_s, self._recalled = time.monotonic(), False
        self._drawing, self._months = threading.Lock(), (-float("inf"), b"")
        self.begun = threading.Event()

    def take(self, news: dict[str, Any]) -> None:
        with self._lock:
            self._latest |= news
            if status := news.get("status"):
                self._heard_s = time.monotonic()
                self.begun.set()
                if status["time_utc"]:
                    self._history.add(status, [name for name, _ in self._latest["about"]["rungs"]])
                    if not self._recalled:
                        self._recalled = True
                        threading.Thread(target=self._recall, daemon=True).start()

    def _recall(self) -> None:
        rungs = [name for name, _ in self._latest["about"]["rungs"]]
        for folder in day_folders(self.out)[: -1 - _RECALLED_FOLDERS : -1]:
            with contextlib.suppress(OSError, ValueError, LookupError, AttributeError, csv.Error):
                for row in sampled_rows(folder / "epochs.csv"):
                    with self._lock:
                        self._history.add(row, rungs, live=False)

    def _months_page(self) -> bytes:
        from ..report.months import months_page
        from ..results.months import Months

        with self._drawing:
            if time.monotonic() > self._months[0] + _MONTHS_KEPT_S:
                text = months_page(Months(day_folders(self.out)), self.out.name)
                self._months = time.monotonic(), text.encode(errors="replace")
            return self._months[1]

    def _reports(self) -> list[str]:
        return [day.name for day in reversed(day_folders(self.out)) if (day / _REPORT).is_file()]

    def _data(self, path: str) -> Any:
        latest, age_s = self._latest, time.monotonic() - self._heard_s
        if path == "status.json":
            return {"type": "status", **latest["status"]} | (
                {"state": "stalled"} if age_s > SILENT_S else {}
            )
        if path == "now.json":
            words, mood = headline(latest["status"], age_s)
            shown = {key: latest[key] for key in ("status", "warnings", "level_dbhz")}
            return shown | {"words": words, "mood": mood}
        if (span := path.removesuffix(".json")) in SPANS_S:
            with self._lock:
                series = self._history.series(span)
            more = {key: latest[key] for key in ("about", "spectra")}
            return series | more | {"reports": self._reports()[:_LISTED_REPORTS]}
        return None

    def answer(self, path: str) -> tuple[bytes, str] | None:
        """Return the body and its type. No part of `path` ever reaches the file system."""
        if path in _FILES:
            return Path(__file__).with_name(_FILES[path][0]).read_bytes(), _FILES[path][1]
        if path == "metrics":
            tones, age_s = len(self._latest["about"]["tones_hz"]), time.monotonic() - self._heard_s
            return metrics_text(self._latest["status"], tones, age_s), CONTENT_TYPE_LATEST
        if path == "months.html":
            return self._months_page(), _HTML
        if (data := self._data(path)) is not None:
            return json.dumps(data).encode(), _JSON
        for name in self._reports():
            if path == f"{name}/{_REPORT}":
                return (self.out / name / _REPORT).read_bytes(), _HTML
        return None


class _Handler(BaseHTTPRequestHandler):
    server: "_Server"
    timeout = _PATIENCE_S

    def do_GET(self) -> None:
        if not self.server.news.begun.wait(_PATIENCE_S):
            self.send_error(503)
        elif answer := self.server.news.answer(self.path.partition("?")[0][1:]):
            self.send_response(200)
            self.send_header("Content-Type", answer[1])
            self.send_header("Content-Length", str(len(answer[0])))
            self.send_header("Cache-Control", "no-store")
            self.send_header("Content-Security-Policy", _POLICY)
            self.send_header("X-Content-Type-Options", "nosniff")
            self.end_headers()
            self.wfile.write(answer[0] if self.command == "GET" else b"")
        else:
            self.send_error(404)

    do_HEAD = do_GET

    def log_message(self, *_: Any) -> None:  # type: ignore[override]
        """Five requests a second from each browser would drown the station's log."""


class _Server(ThreadingHTTPServer):
    def __init__(self, listener: socket.socket, news: News) -> None:
        super().__init__(("", 0), _Handler, bind_and_activate=False)
        self.socket.close()
        self.socket, self.news = listener, news

    def verify_request(self, *_: Any) -> bool:
        return threading.active_count() < _MOST_CLIENTS

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exc_info()[1], OSError):  # a browser that has gone
            super().handle_error(request, client_address)


def main() -> None:
    # The terminal's signals are for the station, whose end then ends this.
    for number in (signal.SIGINT, signal.SIGHUP, signal.SIGQUIT):
        signal.signal(number, signal.SIG_IGN)
    os.nice(19)
    news = News(Path(sys.argv[2]))
    server = _Server(socket.socket(fileno=int(sys.argv[1])), news)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    for line in sys.stdin.buffer:
        if line.endswith(b"\n"):
            news.take(json.loads(line))
    os._exit(0)  # at once, so that the next station finds the port free


if __name__ == "__main__":
    main()

# SPDX-License-Identifier: GPL-3.0-or-later
"""What the page's server knows of its station, and the answer for each path."""

import contextlib
import csv
import json
import threading
import time
from pathlib import Path
from typing import Any

from prometheus_client import CONTENT_TYPE_LATEST

from ..station.days import day_folders
from ..status.link_status import state_fields
from ..status.words import SILENT_S, headline
from .events import last_events
from .history import SPANS_S, History, sampled_rows
from .metrics import metrics_text
from .troubleshooting import troubleshooting_page
from .waterfall import Waterfall

_HTML, _JSON = "text/html; charset=utf-8", "application/json"
_FILES = {
    "": ("index.html", _HTML),
    "page.js": ("page.js", "text/javascript"),
    "plots.js": ("plots.js", "text/javascript"),
    "page.css": ("page.css", "text/css"),
}
_REPORT = "report.html"
_RECALLED_FOLDERS, _LISTED_REPORTS = 40, 60
_MONTHS_KEPT_S = 300


class News:
    """The latest messages from the station."""

    def __init__(self, out: Path) -> None:
        self.out, self._lock, self._history = out, threading.Lock(), History()
        self._latest: dict[str, Any] = {"spectra": []}
        self._heard_s, self._recalled = time.monotonic(), False
        self._drawing, self._months = threading.Lock(), (-float("inf"), b"")
        self._waterfall = Waterfall()
        self.begun = threading.Event()

    def take(self, news: dict[str, Any]) -> None:
        with self._lock:
            self._latest |= news
            if spectra := news.get("spectra"):
                self._waterfall.add(news["surveyed_utc_s"], spectra)
            if status := news.get("status"):
                self._heard_s = time.monotonic()
                self.begun.set()
                if status["state"] != "starting":
                    rungs = [name for name, _ in self._latest["about"]["rungs"]]
                    self._history.add(status, rungs, news["utc_s"])
                    if not self._recalled:
                        self._recalled = True
                        threading.Thread(target=self._recall, daemon=True).start()

    def _recall(self) -> None:
        rungs = [name for name, _ in self._latest["about"]["rungs"]]
        for folder in day_folders(self.out)[: -1 - _RECALLED_FOLDERS : -1]:
            with contextlib.suppress(OSError, ValueError, LookupError, AttributeError, csv.Error):
                for row in sampled_rows(folder / "epochs.csv"):
                    with self._lock:
                        self._history.add(row, rungs)

    def _months_page(self) -> bytes:
        from ..pages.months import months_page
        from ..propagation.itu import prediction_for
        from ..results.months import Months

        with self._drawing:
            if time.monotonic() > self._months[0] + _MONTHS_KEPT_S:
                months = Months(day_folders(self.out))
                itu = prediction_for(months.settings, months.statistics, with_maps=False)
                text = months_page(months, self.out.name, itu)
                self._months = time.monotonic(), text.encode(errors="replace")
            return self._months[1]

    def _reports(self) -> list[str]:
        return [day.name for day in reversed(day_folders(self.out)) if (day / _REPORT).is_file()]

    def _status(self, age_s: float) -> dict[str, Any]:
        silent = {"state": "stalled", "command_risk": None, **state_fields("stalled")}
        return self._latest["status"] | (silent if age_s > SILENT_S else {})

    def _data(self, path: str) -> Any:
        latest, age_s = self._latest, time.monotonic() - self._heard_s
        if path == "status.json":
            return {"type": "status", **self._status(age_s)}
        if path == "now.json":
            words, mood = headline(latest["status"], age_s)
            shown = {key: latest[key] for key in ("warnings", "level_dbhz", "utc_s")}
            return shown | {"status": self._status(age_s), "words": words, "mood": mood}
        if path == "waterfall.json":
            with self._lock:
                return self._waterfall.picture(latest["utc_s"])
        if (span := path.removesuffix(".json")) in SPANS_S:
            with self._lock:
                series = self._history.series(span)
            more = {key: latest[key] for key in ("about", "spectra")}
            more["events"] = last_events(self.out)
            return series | more | {"reports": self._reports()[:_LISTED_REPORTS]}
        return None

    def answer(self, path: str) -> tuple[bytes, str] | None:
        """Return the body and its type. No part of `path` ever reaches the file system."""
        if path in _FILES:
            return Path(__file__).with_name(_FILES[path][0]).read_bytes(), _FILES[path][1]
        if path == "metrics":
            tones, age_s = len(self._latest["about"]["tones_hz"]), time.monotonic() - self._heard_s
            return metrics_text(self._status(age_s), tones, age_s), CONTENT_TYPE_LATEST
        if path == "troubleshooting.html":
            return troubleshooting_page().encode(), _HTML
        if path == "months.html":
            return self._months_page(), _HTML
        if (data := self._data(path)) is not None:
            return json.dumps(data).encode(), _JSON
        for name in self._reports():
            if path == f"{name}/{_REPORT}":
                return (self.out / name / _REPORT).read_bytes(), _HTML
        return None

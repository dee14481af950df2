# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds the response for each URL of a station's web page."""

import itertools
import json
import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from prometheus_client import CONTENT_TYPE_LATEST

from ..control.ladders import Ladder
from ..logs.log import SUMMARY
from ..pages.advice import ADVICE, GROUPS
from ..pages.event_text import EventTexts
from ..pages.months import months_page
from ..pages.page import ASSETS, templates
from ..pages.panels import packed_panels, panels_of
from ..pages.run_page import stored_day_page
from ..propagation.itu import prediction_for
from ..results.history import History
from ..results.months import Months
from ..results.record import Record
from ..results.run_folder import RESULTS_PAGE
from ..station.days import DAY_S, day_folders, latest_first
from .metrics import metrics_text
from .news import News
from .readings import equipment_panels, state_word, tiles

_HTML, _JSON = "text/html; charset=utf-8", "application/json"
_TYPES = {".js": "text/javascript", ".css": "text/css"}
_HERE = Path(__file__).parent
_FILES = {
    path.name: path for path in (*ASSETS.iterdir(), *_HERE.iterdir()) if path.suffix in _TYPES
}
_PAGES = {"": "index.html", "pointing.html": "pointing.html"}
_PAGES |= {"troubleshooting.html": "troubleshooting.html"}
_LISTED_DAYS, _MOST_MARKS, _MOST_EVENTS, _MOST_BINS = 60, 500, 100, 4000
_RECORD_KEPT_S, _MONTHS_KEPT_S = 1.0, 300.0
Query = dict[str, str]


def _number(query: Query, key: str, default: float, low: float, high: float) -> float:
    try:
        value = float(query.get(key, default))
    except ValueError:
        value = math.nan
    return default if math.isnan(value) else min(max(value, low), high)


class _Cached:
    """Caches a result for at most `kept_s` seconds. Only one thread at a time recomputes it."""

    def __init__(self, work: Callable[[], Any], kept_s: float) -> None:
        self._work, self._kept_s, self._lock = work, kept_s, threading.Lock()
        self._result, self._due_s = None, -math.inf

    def __call__(self) -> Any:
        with self._lock:
            if (start_s := time.monotonic()) > self._due_s:
                self._result = self._work()
                # A result that was quick to compute is cached for a shorter time.
                took_s = time.monotonic() - start_s
                self._due_s = start_s + took_s + min(self._kept_s, max(20 * took_s, 0.5))
            return self._result


class Site:
    def __init__(self, news: News, out: Path) -> None:
        self._news, self._out = news, out
        self._stored = _Cached(self._read_record, _RECORD_KEPT_S)
        self._months = _Cached(self._months_page, _MONTHS_KEPT_S)
        # Pages are built one at a time, because each needs much memory.
        self._drawing = threading.Lock()
        self._data: dict[str, Callable[[Query], Any]] = {
            "status.json": lambda _: {"type": "status", **news.now()["status"]},
            "now.json": self._now,
            "advice.json": lambda _: ADVICE,
            "timeline.json": self._timeline,
            "events.json": self._events,
            "spectra.json": lambda _: {"spectra": news.latest["spectra"], **news.waterfall()},
        }

    @cached_property
    def _ladder(self) -> Ladder:
        fields = self._news.latest["about"]["ladder"]
        arrays = ("efficiency_bps_hz", "limits_db", "pilot_fractions")
        return Ladder(**fields | {name: np.array(fields[name]) for name in arrays})

    @cached_property
    def _history(self) -> History:
        return History(self._ladder)

    def _read_record(self) -> tuple[list[Path], Record, dict[str, float]]:
        """Return the day folders, their joined event log, and the last 24 hours' availability."""
        record = self._history.record(folders := day_folders(self._out))
        return folders, record, record.availability(self._news.latest["utc_s"] - DAY_S)

    def _now(self, _: Query) -> dict[str, Any]:
        now = self._news.now()
        about, (words, mood) = now["about"], now["headline"]
        shown = {key: now[key] for key in ("status", "warnings", "utc_s", "level_db", "level_unit")}
        return shown | {
            "about": {key: value for key, value in about.items() if key != "ladder"},
            "words": words,
            "mood": mood,
            "advice": "no_answer" if now.get("is_hung") else now["status"]["link_reason"],
            "state": state_word(now),
            "tiles": tiles(now, self._stored()[2]),
            "panels": equipment_panels(now),
        }

    def _timeline(self, query: Query) -> dict[str, Any]:
        now_s, (folders, record, _) = self._news.latest["utc_s"], self._stored()
        first_s = _number(query, "first_s", now_s - 600, 0, 1e11)
        last_s = _number(query, "last_s", max(now_s, first_s + 1), first_s + 0.1, 2e11)
        bins = int(_number(query, "bins", 1000, 10, _MOST_BINS))
        extremes, _ = self._history.extremes(folders, first_s, last_s, bins)
        panels = panels_of(extremes, self._ladder, self._news.latest["about"]["horizon_s"])
        marks = EventTexts(record, live=True, running=True).marks(first_s, last_s, _MOST_MARKS)
        return packed_panels(extremes, panels) | {"marks": marks}

    def _events(self, query: Query) -> dict[str, Any]:
        folders, record, _ = self._stored()
        texts = EventTexts(record, live=True, running=True)
        listed, first = (
            texts.listed(query.get("filter", "")),
            int(_number(query, "first", 0, 0, 1e9)),
        )
        page = listed[first : first + int(_number(query, "count", 10, 1, _MOST_EVENTS))]
        days = (one.name for one in reversed(folders) if _has_results(one))
        return {
            "events": list(map(texts.entry, page)),
            "total": len(listed),
            "filters": texts.filters(),
            "days": list(itertools.islice(days, _LISTED_DAYS)),
        }

    def _months_page(self) -> str:
        with self._drawing:
            months = Months(day_folders(self._out))
            itu = prediction_for(months.settings, months.statistics, with_maps=False)
            return months_page(months, self._out.name, itu, running=True)

    def _day_page(self, path: str) -> bytes | None:
        folders = day_folders(self._out)
        folder = next((one for one in folders if path == f"{one.name}/{RESULTS_PAGE}"), None)
        if not (folder and _has_results(folder)):
            return None
        if (folder / RESULTS_PAGE).is_file():
            return (folder / RESULTS_PAGE).read_bytes()
        with self._drawing, suppress(OSError, ValueError, LookupError, TypeError):
            running = folder == latest_first(folders)[0]
            return stored_day_page(folder, running).encode(errors="replace")
        return None

    def answer(self, path: str, query: Query) -> tuple[bytes, str] | None:
        """Return the response's body and content type, or None for an unknown path.

        `path` is only compared with known names. It is never used to build a file name.
        """
        if path in _FILES:
            return _FILES[path].read_bytes(), _TYPES[_FILES[path].suffix]
        if path in _PAGES:
            template = templates().from_string((_HERE / _PAGES[path]).read_text("utf-8"))
            return template.render(groups=GROUPS).encode(), _HTML
        if path in self._data:
            return json.dumps(self._data[path](query)).encode(), _JSON
        if path == "metrics":
            now = self._news.now()
            tones = len(now["about"]["tones_hz"])
            return metrics_text(now["status"], tones, self._news.age_s), CONTENT_TYPE_LATEST
        page = (
            self._months().encode(errors="replace")
            if path == "months.html"
            else self._day_page(path)
        )
        return (page, _HTML) if page else None


def _has_results(folder: Path) -> bool:
    return (folder / RESULTS_PAGE).is_file() or (folder / SUMMARY).is_file()

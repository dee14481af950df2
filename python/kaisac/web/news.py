# SPDX-License-Identifier: GPL-3.0-or-later
"""The latest data that the web server has received from its station."""

import threading
import time
from typing import Any

from ..status.link_status import state_fields
from ..status.words import SILENT_S, Banner, headline
from .waterfall import Waterfall

# These status keys remain valid if the station hangs. All other keys become unknown.
_LASTING = {"time_utc", "time_s", "mcs", "rung", "efficiency_bps_hz", "pilot_fraction", "uplink_db"}
_LASTING |= {"frames", "frame_errors", "gaps", "warnings", "barred_mcs", "alert"}


class News:
    def __init__(self) -> None:
        self._lock, self._waterfall, self._banner = threading.Lock(), Waterfall(), Banner()
        self.latest: dict[str, Any] = {"spectra": []}
        self._received_s = time.monotonic()
        self.begun = threading.Event()

    def take(self, news: dict[str, Any]) -> None:
        with self._lock:
            if spectra := news.get("spectra"):
                self._waterfall.add(news["surveyed_utc_s"], spectra)
            if status := news.get("status"):
                self._received_s = time.monotonic()
                news["headline"] = self._banner.update(status, self._received_s)
            self.latest = self.latest | news
        if status:
            self.begun.set()

    @property
    def age_s(self) -> float:
        return time.monotonic() - self._received_s

    def now(self) -> dict[str, Any]:
        """Return the latest data. If the station has hung, outdated values are set to None."""
        latest, age_s = self.latest, self.age_s
        if age_s <= SILENT_S:
            return latest
        status = {key: one if key in _LASTING else None for key, one in latest["status"].items()}
        return latest | {
            "status": status | {"state": "stalled", **state_fields("stalled")},
            "headline": headline(status, age_s),
            "is_hung": True,
            **dict.fromkeys(("level_db", "margin_db")),
            "warnings": [],
        }

    def waterfall(self) -> dict[str, Any]:
        with self._lock:
            return self._waterfall.picture(self.latest["utc_s"])

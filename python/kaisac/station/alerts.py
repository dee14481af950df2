# SPDX-License-Identifier: GPL-3.0-or-later
"""A live station's sources of flare alerts: another station, or a file of X-ray flux."""

import threading
import time
from pathlib import Path
from typing import Any

from ..control.alerts import VALID_FOR_S, AlertInbox
from ..problems import InputError, Notice
from ..text.decoding import file_stamp
from ..warnings import warning
from ..xrays.alerts import alerts_utc_s
from ..xrays.reader import read_xrays
from .report_pace import LONGEST_BURST
from .subscriber import Subscriber

_LOOK_EVERY_S, _SILENT_S = 1.0, 10.0


class StationAlerts(Subscriber):
    def __init__(self, address: str, inbox: AlertInbox) -> None:
        self._inbox, self._heard_s = inbox, time.monotonic()
        super().__init__("alerts", address, self._add)

    def _add(self, messages: list[Any]) -> bool:
        statuses = [
            one for one in messages if isinstance(one, dict) and one.get("state") == "running"
        ]
        if statuses:
            self._heard_s = time.monotonic()
        if any(status.get("alarm_kind") == "flare" for status in statuses):
            self._inbox.add({})
        return len(messages) == LONGEST_BURST

    def notices(self, utc_s: float) -> list[Notice]:
        if time.monotonic() - self._heard_s > _SILENT_S:
            return [warning("no_alerts", "silent", subject=self._address)]
        return []


class FileAlerts:
    """Rereads an X-ray file whenever it changes. If that fails, the last alerts remain valid."""

    def __init__(self, path: Path, inbox: AlertInbox) -> None:
        self._path, self._inbox, self._closed = path, inbox, threading.Event()
        self._stamp: tuple[int, ...] | None = None
        self._error, self._last_utc_s = "", float("nan")
        self._read()
        threading.Thread(target=self._watch, daemon=True).start()

    def _read(self) -> None:
        try:
            if (stamp := file_stamp(self._path)) != self._stamp:
                self._stamp, series = stamp, read_xrays(self._path)
                self._inbox.schedule(alerts_utc_s(series))
                self._error, self._last_utc_s = "", series.utc_s[-1]
        except InputError as error:
            self._error = str(error)

    def _watch(self) -> None:
        while not self._closed.wait(_LOOK_EVERY_S):
            self._read()

    def notices(self, utc_s: float) -> list[Notice]:
        if cause := self._error:
            return [warning("no_alerts", "unreadable", cause=cause)]
        if (age_s := utc_s - self._last_utc_s) > VALID_FOR_S:
            return [warning("no_alerts", "old", subject=self._path.name, minutes=age_s / 60)]
        return []

    def close(self) -> None:
        self._closed.set()


def alert_source(where: str, inbox: AlertInbox) -> StationAlerts | FileAlerts | None:
    if "://" in where:
        return StationAlerts(where, inbox)
    return FileAlerts(Path(where), inbox) if where else None

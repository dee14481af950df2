# SPDX-License-Identifier: GPL-3.0-or-later
"""The end of a station's log, in words."""

import contextlib
import json
import os
from pathlib import Path
from typing import Any

from ..station.days import LOG, day_folders, latest_first
from ..status.link_state import REASONS
from ..status.spans import duration_text

_SHOWN, _READ_FOLDERS, _READ_BYTES = 12, 3, 1 << 14


def _words(event: dict[str, Any]) -> str:
    match event["event"]:
        case "outage_began":
            return f"The link went down: {REASONS[event['reason']].words}."
        case "outage_ended":
            return f"The outage ended after {duration_text(event['duration_s'])}."
        case "warning_began" | "warning_ended" as kind:
            return f"The warning {event['code']} {kind.removeprefix('warning_')}."
        case "stop":
            return f"The station stopped{': ' * ('message' in event)}{event.get('message', '')}."
    return {"start": "The station started."}[event["event"]]


def _events(path: Path) -> list[dict[str, str]]:
    with path.open("rb") as file:
        file.seek(max(os.fstat(file.fileno()).st_size - _READ_BYTES, 0))
        lines = file.read().splitlines()
    events = []
    for line in lines:
        with contextlib.suppress(ValueError, LookupError, TypeError):  # such as one that is cut
            event = json.loads(line)
            events.append({"time_utc": event["time_utc"][:19], "words": _words(event)})
    return sorted(events, key=lambda event: event["time_utc"])


def last_events(out: Path) -> list[dict[str, str]]:
    """Return the newest first."""
    events: list[dict[str, str]] = []
    with contextlib.suppress(OSError):
        for folder in latest_first(day_folders(out))[:_READ_FOLDERS]:
            events += _events(folder / LOG)[::-1] if (folder / LOG).is_file() else []
    return events[:_SHOWN]

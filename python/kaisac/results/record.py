# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the event log. All pages and tables take their events and availability from here."""

import json
import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..epochs import utc_text
from ..logs.folders import EPOCHS
from ..text.cells import parse_utc_s
from .event_log import Line
from .stored_epochs import StoredEpochs

LOG, LOG_END = "log.jsonl", "log_end.jsonl"
_ENDINGS = ("stop", "last_seen", "continues")
# If a station ran through midnight, one day's log ends at most this long before the next begins.
_SAME_RUN_S = 5.0
_READ_ERRORS = (ValueError, LookupError, TypeError, AttributeError, RecursionError)
# The fields of an event log line that hold a time, as {name in memory: name in log.jsonl}.
_TIME_KEYS = {"time": "time_utc", "earlier_s": "earlier_utc"}
_TEXT_KEYS = ("reason", "code", "message", "kind")


@dataclass(frozen=True)
class Event:
    """One event, such as an outage or a fade.

    If the log ended while the event was in progress, `cut` says how the log ended. It is then one
    of `_ENDINGS`, and is otherwise empty.
    """

    kind: str
    start_s: float
    end_s: float
    duration_s: float = 0.0  # This excludes any gaps in the input log.
    fields: dict[str, Any] = field(default_factory=dict)
    cut: str = ""

    @property
    def key(self) -> tuple[str, str]:
        return self.kind, self.fields.get("code", "")

    def seconds_within(self, first_s: float, last_s: float) -> float:
        overlap_s = min(self.end_s, last_s) - max(self.start_s, first_s)
        return self.duration_s * overlap_s / (self.end_s - self.start_s) if overlap_s > 0 else 0


def line_text(line: Line) -> str:
    times = {_TIME_KEYS[key]: utc_text(line[key]) for key in _TIME_KEYS if key in line}
    return json.dumps(times | {key: line[key] for key in line if key not in _TIME_KEYS}) + "\n"


def _checked_line(text: bytes) -> Line:
    stored = json.loads(text)
    line = {"time": parse_utc_s(stored["time_utc"]), "event": str(stored["event"])}
    line |= {key: str(stored[key]) for key in (*_TEXT_KEYS, "earlier_end") if key in stored}
    line |= {key: float(stored[key]) for key in ("duration_s", "peak_db") if key in stored}
    line |= {key: stored[key] for key in ("cut", "format_version") if key in stored}
    if "earlier_utc" in stored:
        line["earlier_s"] = parse_utc_s(stored["earlier_utc"])
    if not all(math.isfinite(value) for value in line.values() if isinstance(value, float)):
        raise ValueError("a time is missing")
    return line


def read_lines(path: Path) -> list[Line]:
    """Read an event log, skipping lines that are damaged, for example by a power cut."""
    lines = []
    with suppress(OSError):
        for text in path.read_bytes().splitlines():
            with suppress(*_READ_ERRORS):
                lines.append(_checked_line(text))
    return lines


def _closed(began: Line, end: Line, cut: str) -> Event:
    kind = began["event"].rpartition("_")[0]
    fields = {key: value for key, value in (began | end).items() if key in (*_TEXT_KEYS, "peak_db")}
    end_s = max(end["time"], began["time"])
    duration_s = min(end.get("duration_s", math.inf), end_s - began["time"])
    return Event(kind, began["time"], end_s, duration_s, fields, cut)


def _stretch(lines: list[Line]) -> list[Event]:
    """Return the events of one uninterrupted run, given all its lines from the event log.

    The first event returned is of kind `running`, and covers the whole run.
    """
    first, *middle, last = lines
    events, open_lines = [], {}
    for line in middle:
        kind, _, verb = line["event"].rpartition("_")
        key = kind, line.get("code")
        if verb == "began":
            open_lines[key] = line
        elif verb in ("ended", "cut"):
            # If the event has no `began` line, compute its start from its duration. This happens
            # for a beacon search, which never logs one. It also happens in logs of release 1.2,
            # where the `began` line may be in the previous day's file.
            start_s = max(line["time"] - line.get("duration_s", math.inf), first["time"])
            began = open_lines.pop(key, line | {"time": start_s})
            is_cut = verb == "cut" or "cut" in line
            events.append(_closed(began, line, last["event"] if is_cut else ""))
    events += [_closed(one, {"time": last["time"]}, last["event"]) for one in open_lines.values()]
    end_s = max(last["time"], first["time"])
    about = {"first": first, "last": last}
    return [Event("running", first["time"], end_s, end_s - first["time"], about), *events]


class Record:
    """The events of a run, or of one or more of a station's days."""

    def __init__(self, events: Iterable[Event] = ()) -> None:
        self.events = list(events)

    @classmethod
    def of_lines(cls, lines: list[Line]) -> "Record":
        """Parse an event log. Lines that lie outside every run of the station are ignored."""
        events: list[Event] = []
        stretch: list[Line] = []
        for line in lines:
            if stretch or line["event"] in ("start", "continued"):
                stretch.append(line)
            if line["event"] in _ENDINGS and stretch:
                events, stretch = events + _stretch(stretch), []
        return cls(events)

    @classmethod
    def of_day(cls, folder: Path) -> "Record":
        """Read a day's event log.

        If the log lacks its opening or closing line, the times of the stored epochs supply it.
        """
        # A running station keeps provisional closing lines in log_end.jsonl. Read that file first,
        # so that its lines are never newer than those read from log.jsonl.
        ending = read_lines(folder / LOG_END)
        lines = read_lines(folder / LOG)
        if not (lines and lines[-1]["event"] in _ENDINGS):
            ended = {(one["event"], one["time"], one.get("code")) for one in lines[-100:]}
            lines += [o for o in ending if (o["event"], o["time"], o.get("code")) not in ended]
        starts = bool(lines) and lines[0]["event"] in ("start", "continued")
        if not (starts and lines[-1]["event"] in _ENDINGS):
            times_s = [*StoredEpochs(folder / EPOCHS).span_s(), *(line["time"] for line in lines)]
            if times_s and not starts:
                lines.insert(0, {"time": min(times_s), "event": "continued"})
            if times_s and lines[-1]["event"] not in _ENDINGS:
                lines.append({"time": max(times_s), "event": "last_seen"})
        return cls.of_lines(lines)

    @property
    def is_complete(self) -> bool:
        """Whether the log has all the events needed to compute the link's availability.

        A log written by release 1.2 does not. It is recognised by its lack of `format_version`.
        """
        runs = self.of_kind("running")
        return bool(runs) and "format_version" in runs[0].fields["first"]

    def of_kind(self, *kinds: str) -> list[Event]:
        return [event for event in self.events if event.kind in kinds]

    def seconds(self, *kinds: str, first_s: float = -math.inf, last_s: float = math.inf) -> float:
        return sum(event.seconds_within(first_s, last_s) for event in self.of_kind(*kinds))

    def availability(
        self, first_s: float = -math.inf, last_s: float = math.inf
    ) -> dict[str, float]:
        """Return how long the link was watched, available and not watched in this time range.

        The link counts as watched while the station is running and the satellite is up, except
        during the initial search for the beacon. The available time is the watched time less
        outages.
        """

        def seconds(*kinds: str) -> float:
            return self.seconds(*kinds, first_s=first_s, last_s=last_s)

        watched_s = max(seconds("running") - seconds("below_horizon", "search"), 0)
        return {
            "watched_s": round(watched_s, 3),
            "available_s": round(max(watched_s - seconds("outage"), 0), 3),
            "not_watched_s": round(seconds("not_watched"), 3),
        }


def _between(end: Line, start: Line) -> list[Event]:
    """Return the station's downtime between two event logs, as a list of at most one event.

    `end` is the last line of the earlier event log. `start` is the first line of the later one.
    """
    gap_s = start["time"] - end["time"]
    # A log that ends with `continues` was closed while the station kept running. A gap after it is
    # not downtime: either the clock was set, or the user has deleted the days in between.
    if end["event"] == "continues" or gap_s <= (
        _SAME_RUN_S if start["event"] == "continued" else 0
    ):
        return []
    return [Event("not_watched", end["time"], start["time"], gap_s, {"reason": end["event"]})]


def joined(records: Iterable[Record]) -> Record:
    """Join several days' events. An event that continues through midnight becomes a single event.

    Events are added for the station's starts and stops, and for the periods when it did not run.
    """
    events: list[Event] = []
    # Both dictionaries map an unfinished event to its index in `events`. `going_on` collects the
    # events that the current log leaves unfinished. `carried` has those from the previous log.
    going_on: dict[tuple[str, str], int] = {}
    carried: dict[tuple[str, str], int] = {}
    end: Line = {}
    for event in (event for record in records for event in record.events):
        if event.kind == "running":
            start = event.fields["first"]
            if not end and "earlier_s" in start:
                end = {"time": start["earlier_s"], "event": start.get("earlier_end", "stop")}
            gap = _between(end, start) if end else []
            carried = going_on if start["event"] == "continued" and not gap else {}
            going_on, end = {}, event.fields["last"]
            events += [*gap, event]
            for line in (start, end):
                if line["event"] in ("start", "stop"):
                    events.append(Event(line["event"], line["time"], line["time"], 0, line))
            continue
        place = carried.pop(event.key, None)
        if place is not None and abs(event.start_s - events[place].end_s) < _SAME_RUN_S:
            events[place] = _continued(events[place], event)
        else:
            place = len(events)
            events.append(event)
        if event.cut:
            going_on[event.key] = place
    return Record(events)


def _continued(event: Event, later: Event) -> Event:
    fields = later.fields | event.fields
    if "peak_db" in fields:
        fields["peak_db"] = max(one.fields.get("peak_db", 0) for one in (event, later))
    duration_s = event.duration_s + later.duration_s
    return replace(event, end_s=later.end_s, duration_s=duration_s, fields=fields, cut=later.cut)

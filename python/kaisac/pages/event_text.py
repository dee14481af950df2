# SPDX-License-Identifier: GPL-3.0-or-later
"""Describes logged events in sentences, for the event lists and the timeline markers."""

from typing import Any

from ..results.event_log import FADE_EVENT_DB
from ..results.record import Event, Record
from ..status.alarms import ALARM_NAMES
from ..status.link_state import REASONS
from ..status.spans import duration_text

# The event list's filters, and the kinds of event that each one shows.
FILTERS = {
    "Outages": ("outage",),
    "Fades": ("fade",),
    "Alarms": ("alarm",),
    "Warnings": ("warning",),
    "Starts and stops": ("start", "stop", "not_watched"),
}
_FILTER_OF = {kind: name for name, kinds in FILTERS.items() for kind in kinds}
MARKED = "outage", "fade", "alarm", "not_watched", "below_horizon"


def _unfinished_note(event: Event, goes_on: bool, live: bool) -> str:
    if not event.cut:
        return ""
    if goes_on:
        return " It is still going on."
    if not live:
        return " It lasted until the end of the input."
    if event.cut == "continues":
        return " It continued beyond this day."
    ending = "stopped" if event.cut == "stop" else "was last seen running"
    return f" It had not ended when the station {ending}."


def _sentence(event: Event) -> str:
    fields, length = event.fields, duration_text(event.duration_s)
    match event.kind:
        case "outage":
            reason = REASONS.get(fields.get("reason", ""))
            return f"The link was down for {length}" + (f": {reason.words}." if reason else ".")
        case "fade":
            peak = f", and reached {fields['peak_db']:.1f} dB" if "peak_db" in fields else ""
            return f"A fade of over {FADE_EVENT_DB:g} dB lasted {length}{peak}."
        case "alarm":
            name = ALARM_NAMES.get(fields.get("kind", ""), ALARM_NAMES["unknown"])
            return f"The {name} was on for {length}."
        case "warning":
            lasted = f" The warning lasted {length}." if event.duration_s >= 1 else ""
            return f"{fields.get('message', fields.get('code', ''))}{lasted}"
        case "not_watched":
            ending = "stopped" if fields["reason"] == "stop" else "been killed or had lost power"
            return f"The link was not watched for {length}, because the station had {ending}."
        case "below_horizon":
            return f"The satellite was below the horizon for {length}."
        case "stop" if message := fields.get("message"):
            return f"The station stopped: {message.rstrip('.')}."
    return "The station started." if event.kind == "start" else "The station stopped."


class EventTexts:
    """Turns the events of an event log into the entries of a page's event list.

    `running` means that the station is still running, so its last events may not have ended.
    """

    def __init__(self, record: Record, live: bool, running: bool = False) -> None:
        runs = record.of_kind("running")
        self._live, self._open_from_s = live, runs[-1].start_s if running and runs else float("inf")
        self._open_until_s = runs[-1].end_s if runs else 0
        self._events = record.events

    def entry(self, event: Event) -> dict[str, Any]:
        is_newest = self._open_from_s <= event.end_s <= self._open_until_s
        goes_on = event.cut == "last_seen" and is_newest
        advice = event.fields.get("code") or (event.kind == "outage" and event.fields.get("reason"))
        return {
            "kind": event.kind,
            "filter": _FILTER_OF.get(event.kind),
            "start_s": round(event.start_s, 3),
            "end_s": round(event.end_s, 3),
            "duration_s": round(event.duration_s, 1),
            "text": _sentence(event) + _unfinished_note(event, goes_on, self._live),
            "advice": advice
            or (event.kind if event.kind in ("fade", "alarm", "not_watched") else None),
        }

    def listed(self, name: str = "") -> list[Event]:
        """Return the events that match the named filter (by default all events), newest first."""
        kinds = FILTERS.get(name, _FILTER_OF)
        found = [event for event in self._events if event.kind in kinds]
        return sorted(found, key=lambda event: event.start_s)[::-1]

    def filters(self) -> list[str]:
        present = {_FILTER_OF.get(event.kind) for event in self._events}
        return [name for name in FILTERS if name in present]

    def marks(self, first_s: float, last_s: float, most: int) -> list[dict[str, Any]]:
        """Return up to `most` events to mark in this time range, preferring the longest."""
        found = [
            one
            for one in self._events
            if one.kind in MARKED and one.start_s <= last_s and one.end_s >= first_s
        ]
        return list(map(self.entry, sorted(found, key=lambda one: -one.duration_s)[:most]))

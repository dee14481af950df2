# SPDX-License-Identifier: GPL-3.0-or-later
"""Detects the link's events in the epochs, and turns them into lines for log.jsonl.

docs/reference/files.md describes the lines, and `record.py` reads them. In memory, a line's time is
a number of seconds under the key `time`. A live station counts these seconds in UTC. A run on files
uses the input's own time axis.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..problems import Notice
from ..propagation.means import Groups
from ..settings import Settings
from ..status.alarms import alarm_kind
from ..status.link_state import DOWN, REASON_CODES, REASONS
from ..version import __version__

Line = dict[str, Any]
FORMAT_VERSION = 2  # Version 1 of the event log had only starts, stops, warnings and outages.
FADE_EVENT_DB = 3.0
# Outages less than `_OUTAGE_JOINED_S` apart are merged into one event. `_FADE_JOINED_S` does the
# same for fades. The value for outages follows ITU-T G.826, in which availability resumes at the
# start of 10 consecutive good seconds.
_OUTAGE_JOINED_S, _FADE_JOINED_S = 10.0, 60.0
# An alarm, or a period below the horizon, counts as one event across a break up to this long.
# An event that lasts until this close to the end of the event log is marked as cut short.
_ADJACENT_S = 0.5
# After a start or a satellite's rise, the search for the beacon counts as an outage only if it
# lasts longer than both `_SEARCH_S` and `_SEARCH_EPOCHS` epochs.
_SEARCH_S, _SEARCH_EPOCHS = 10.0, 5
_STALL_S = 1.0  # In a station, a longer gap between epochs is logged as a stalled input.
_CLOCK_SET_S = 5.0


def _stretches(values: np.ndarray, breaks: np.ndarray | bool = False) -> Iterator[tuple[int, int]]:
    """Yield the first and last index of each run of equal values."""
    firsts = [0, *(np.flatnonzero((values[1:] != values[:-1]) | breaks) + 1).tolist()]
    return zip(firsts, [*(first - 1 for first in firsts[1:]), len(values) - 1], strict=True)


class _Track:
    """Tracks one kind of event. A recurrence within `joined_s` extends the same event."""

    def __init__(self, kind: str, joined_s: float, write: Callable[[Line], None]) -> None:
        self._kind, self._joined_s, self._write = kind, joined_s, write
        self.start_s = self.end_s = math.nan
        self.fields: Line = {}
        # Two readings of the running total of missing input time: one at this event's start, and
        # one at its end. Their difference is left out of the event's duration.
        self._missing_s = (0.0, 0.0)

    @property
    def is_open(self) -> bool:
        return not math.isnan(self.start_s)

    def hold(self, start_s: float, end_s: float, missing_s: float = 0, **fields: Any) -> None:
        self.pass_until(start_s)
        if not self.is_open:
            self.start_s, self.end_s, self.fields = start_s, end_s, fields
            self._missing_s = missing_s, missing_s
            self._write({"time": start_s, "event": f"{self._kind}_began", **fields})
        self.end_s, self._missing_s = max(self.end_s, end_s), (self._missing_s[0], missing_s)

    def pass_until(self, time_s: float) -> None:
        if time_s > self.end_s + self._joined_s:
            self.end()

    def last_line(self, verb: str = "ended") -> Line:
        duration_s = self.end_s - self.start_s - (self._missing_s[1] - self._missing_s[0])
        event = f"{self._kind}_{verb}"
        return {
            "time": self.end_s,
            "event": event,
            **self.fields,
            "duration_s": round(duration_s, 2),
        }

    def end(self) -> None:
        if self.is_open:
            self._write(self.last_line())
        self.start_s = self.end_s = math.nan


class EventLog:
    """Collects the event log of one run, or of one day of a station."""

    def __init__(self, settings: Settings, live: bool) -> None:
        self.lines: list[Line] = []
        self.continues = False  # Whether the station was already running when this day began.
        # Fields for the `start` line that describe the previous run's end.
        self.earlier_end: Line = {}
        self._site, self._live = settings.site, live
        self._end_s = self._epochs_end_s = self._clock_offset_s = self._search_until_s = math.nan
        self._search_s = self._search_end_s = self._warned_s = math.nan
        self._missing_s = 0.0
        # The start, end and fade of each epoch in the incomplete last second.
        self._second = np.empty((3, 0))
        self._new_tracks()

    def _new_tracks(self) -> None:
        self._outage = _Track("outage", _OUTAGE_JOINED_S, self.lines.append)
        self._fade = _Track("fade", _FADE_JOINED_S, self.lines.append)
        self._alarm = _Track("alarm", _ADJACENT_S, self.lines.append)
        self._below_horizon = _Track("below_horizon", _ADJACENT_S, self.lines.append)
        self._warnings: dict[str, _Track] = {}

    def _begin(self, time_s: float) -> None:
        if math.isnan(self._end_s):
            line = {"time": time_s, "event": "continued" if self.continues else "start"}
            line |= {"kaisac_version": __version__, "format_version": FORMAT_VERSION}
            self.lines.append(line | ({} if self.continues else self.earlier_end))
            self._end_s = time_s

    def _search_line(self) -> list[Line]:
        duration_s = round(self._search_end_s - self._search_s, 2)
        line = {"time": self._search_end_s, "event": "search_ended", "duration_s": duration_s}
        return [] if math.isnan(self._search_s) else [line]

    def _add_reason(self, code: str, start_s: float, end_s: float, limit_s: float) -> None:
        if code == "no_input" and end_s <= self._search_until_s and not self._outage.is_open:
            self._search_s, self._search_end_s = np.fmin(self._search_s, start_s), end_s
            return
        # There is still no input after the time allowed for finding the beacon. The link then
        # counts as down from the start of the search.
        if code == "no_input":
            start_s = np.fmin(self._search_s, start_s)
        else:
            self.lines += self._search_line()
        self._search_s = math.nan
        if code == "below_horizon":
            self._below_horizon.hold(start_s, end_s)
            self._search_until_s = end_s + limit_s
            self._outage.end()
        elif REASONS[code].state == DOWN:
            self._outage.hold(start_s, end_s, self._missing_s, reason=code)

    def _add_link(self, starts_s: np.ndarray, ends_s: np.ndarray, reasons: np.ndarray) -> None:
        limit_s = max(_SEARCH_S, _SEARCH_EPOCHS * (ends_s[0] - starts_s[0]))
        if math.isnan(self._epochs_end_s) and not self.continues:
            self._search_until_s = starts_s[0] + limit_s
        gaps_s = starts_s - np.append(self._epochs_end_s, ends_s[:-1])
        is_gap = gaps_s > (_STALL_S if self._live else 0.1 * (ends_s - starts_s))
        for first, last in _stretches(reasons, is_gap[1:]):
            if is_gap[first] and self._live:
                self._add_reason("stalled", starts_s[first] - gaps_s[first], starts_s[first], 0)
            elif is_gap[first]:
                self._missing_s += gaps_s[first]
            self._add_reason(REASON_CODES[reasons[first]], starts_s[first], ends_s[last], limit_s)

    def _add_fades(self, fade_db: np.ndarray, starts_s: np.ndarray, ends_s: np.ndarray) -> None:
        """Detect fades from one-second means, as the summary does for its deepest fade."""
        rows = np.hstack([self._second, [starts_s, ends_s, fade_db]])
        seconds = Groups(rows[1] - self._clock_offset_s + 1e-6, 1)
        self._second, depths_db = rows[:, seconds.starts[-1] :], seconds.mean(rows[2])[:-1]
        if (deep := depths_db >= FADE_EVENT_DB).any():
            for first, last in _stretches(deep):
                if deep[first]:
                    times_s = rows[0, seconds.starts[first]], rows[1, seconds.starts[last + 1] - 1]
                    self._fade.hold(*times_s)
                    peak_db = round(float(depths_db[first : last + 1].max()), 2)
                    self._fade.fields["peak_db"] = max(self._fade.fields.get("peak_db", 0), peak_db)
        self._fade.pass_until(self._second[0, 0])

    def _follow_clock(self, offset_s: float) -> None:
        """If the computer's clock has been set, close the log and continue from the new time."""
        if abs(offset_s - self._clock_offset_s) > _CLOCK_SET_S:
            self.close("continues")
            self.continues, self._end_s, self._epochs_end_s = True, math.nan, math.nan
            self._second = self._second[:, :0]
        self._clock_offset_s = offset_s

    def add(self, epochs: np.ndarray, ends_s: np.ndarray, reasons: np.ndarray) -> None:
        """Add epochs.

        `ends_s` has each epoch's timestamp, which the event log treats as the epoch's end.
        `reasons` has each epoch's reason for the link state, as an index into `REASON_CODES`.
        """
        self._follow_clock(ends_s[-1] - epochs["time_s"][-1])
        starts_s = ends_s - epochs["epoch_s"]
        self._begin(starts_s[0])
        self._add_link(starts_s, ends_s, reasons)
        self._add_fades(epochs["fade_db"], starts_s, ends_s)
        for first, last in _stretches(alarms := epochs["alarm"] > 0):
            if alarms[first]:
                kind = alarm_kind(epochs[first], self._site)
                # Start the alarm at its first epoch's timestamp (`ends_s`), to match the summary.
                # End it one epoch after its last timestamp, so that its duration counts every
                # epoch.
                self._alarm.hold(ends_s[first], 2 * ends_s[last] - starts_s[last], kind=kind)
        self._epochs_end_s, self._end_s = ends_s[-1], max(self._end_s, ends_s[-1])
        for track in (self._outage, self._alarm, self._below_horizon):
            track.pass_until(ends_s[-1])

    def add_stall(self, now_s: float) -> None:
        """Record that no epoch has arrived between the last one and `now_s`."""
        self._begin(now_s)
        start_s = self._end_s if math.isnan(self._epochs_end_s) else self._epochs_end_s
        self._add_reason("stalled", start_s, max(now_s, start_s), 0)
        self._end_s = max(self._end_s, now_s)

    def add_warnings(self, now_s: float, holding: list[Notice], shown: list[Notice]) -> None:
        """Log the start and the end of each warning.

        `holding` lists the warnings that are active now. `shown` also includes those that were
        active a short time ago. A warning's end is logged only when it is no longer in `shown`.
        """
        self._begin(now_s)
        for notice in holding:
            new = _Track("warning", math.inf, self.lines.append)
            track = self._warnings.setdefault(notice.code, new)
            track.hold(now_s, now_s, code=notice.code, message=notice.message)
            track.fields["message"] = notice.message
        self._warned_s = now_s
        for code in sorted(self._warnings.keys() - {notice.code for notice in shown}):
            self._warnings.pop(code).end()
        self._end_s = max(self._end_s, now_s)

    def closing_lines(self, event: str = "last_seen", **fields: Any) -> list[Line]:
        """Return the lines that would complete the event log if it ended now."""
        if math.isnan(self._end_s):
            return []
        # Fades have been evaluated only up to the last complete second.
        fades_end_s = self._second[0, 0] if self._second.size else self._end_s
        lines = self._search_line()
        for track in (self._outage, self._fade, self._alarm, self._below_horizon):
            if track.is_open:
                known_s = fades_end_s if track is self._fade else self._end_s
                lines.append(
                    track.last_line("cut" if track.end_s > known_s - _ADJACENT_S else "ended")
                )
        # A warning that is still active is logged as `warning_ended`, with the field `cut` set.
        # Release 1.2 wrote `warning_ended` here, and users' programs may rely on that name.
        for track in self._warnings.values():
            lines.append(
                track.last_line() | ({"cut": True} if track.end_s == self._warned_s else {})
            )
        return [*lines, {"time": self._end_s, "event": event, **fields}]

    def close(self, event: str, **fields: Any) -> None:
        self.lines += self.closing_lines(event, **fields)
        self._search_s = self._end_s = math.nan
        self._new_tracks()

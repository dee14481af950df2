# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps a UDP port to one sender at a time, since two would mix their readings."""

import math
from collections import deque
from dataclasses import dataclass

from .timing import SILENT_S

Source = tuple[str, int]  # A host and a port.

_FIRST_INTERVAL_S, _LONGEST_INTERVAL_S, _JITTER_S = 0.4, 30.0, 0.25
_INTERVAL_DECAY = 0.99  # Per datagram, so that the pause between two bursts is remembered.
_MOST_SENDERS = 32
# With this many ports among the last datagrams, the sender opens a new socket for each one.
_RECENT, _CHANGING_PORTS = 8, 6


@dataclass
class _Sender:
    first_s: float
    last_s: float
    interval_s: float = _FIRST_INTERVAL_S  # The longest recent pause between its datagrams.


class _Seniority:
    """Of the senders that have not fallen silent, the one that was heard first has the port."""

    def __init__(self) -> None:
        self._senders: dict[str, _Sender] = {}  # In the order in which they were first heard.

    def senior_to(self, name: str, now_s: float) -> str:
        """Return the sender that keeps this one out, or nothing."""
        first_s = self._senders[name].first_s if name in self._senders else now_s
        for other, sender in self._senders.items():
            if other == name:
                break
            patience_s = 2 * sender.interval_s + _JITTER_S
            if sender.last_s > first_s:  # Both have run at once, so this is not its restart.
                patience_s = max(patience_s, SILENT_S)
            if now_s < sender.last_s + patience_s:
                return other
        return ""

    def note(self, name: str, now_s: float) -> None:
        sender = self._senders.setdefault(name, _Sender(now_s, now_s))
        pause_s, sender.last_s = min(now_s - sender.last_s, _LONGEST_INTERVAL_S), now_s
        sender.interval_s = max(pause_s, _INTERVAL_DECAY * sender.interval_s)
        if len(self._senders) > _MOST_SENDERS:
            del self._senders[min(self._senders, key=lambda one: self._senders[one].last_s)]


class Senders:
    """Chooses among the hosts first, and then among the ports of the chosen host."""

    def __init__(self) -> None:
        self._hosts, self._ports = _Seniority(), _Seniority()
        self._recent: deque[Source] = deque(maxlen=_RECENT)
        self._passed_over = self._passed_over_for = ""
        # The sender in use and the other one, when two last ran at once.
        self.rivals, self.rivals_s = ("", ""), -math.inf

    def admits(self, source: Source, now_s: float) -> bool:
        """Return whether to use this datagram. If it could then be read, call `note`."""
        host, name = source[0], _name(source)
        if not (senior := self._hosts.senior_to(host, now_s)):
            self._recent.append(source)
            if len(set(self._recent)) >= _CHANGING_PORTS:
                return True
            if not (senior := self._ports.senior_to(name, now_s)):
                return True
            self._ports.note(name, now_s)
        else:
            self._hosts.note(host, now_s)
        self._passed_over, self._passed_over_for = name, senior
        return False

    def note(self, source: Source, now_s: float) -> None:
        self._hosts.note(source[0], now_s)
        self._ports.note(_name(source), now_s)
        if self._passed_over_for in (source[0], _name(source)):
            self.rivals, self.rivals_s = (_name(source), self._passed_over), now_s
        self._passed_over_for = ""


def _name(source: Source) -> str:
    return f"{source[0]} port {source[1]}"

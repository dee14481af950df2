# SPDX-License-Identifier: GPL-3.0-or-later
"""Accepts UDP datagrams from one sender at a time, so that two devices' readings never mix."""

import math
from collections import deque
from dataclasses import dataclass

from .timing import SILENT_S

Source = tuple[str, int]  # A host and a port.

_FIRST_INTERVAL_S, _LONGEST_INTERVAL_S, _JITTER_S = 0.4, 30.0, 0.25
# Each sender's timeout is based on its longest recent pause, `_Sender.interval_s`. Every datagram
# multiplies that value by this factor, so that an old pause is slowly forgotten.
_INTERVAL_DECAY = 0.99
_MOST_SENDERS = 32
# If the last 8 datagrams came from at least 6 ports, the sender opens a new socket for each
# datagram, and its port number is ignored.
_RECENT, _CHANGING_PORTS = 8, 6


@dataclass
class _Sender:
    first_s: float
    last_s: float
    # The longest recent pause between the sender's datagrams.
    interval_s: float = _FIRST_INTERVAL_S


class _Seniority:
    """Gives priority to the sender that appeared first, for as long as it keeps sending."""

    def __init__(self) -> None:
        self._senders: dict[str, _Sender] = {}  # in order of first appearance

    def senior_to(self, name: str, now_s: float) -> str:
        """Return the active sender that has priority over `name`, or an empty string."""
        first_s = self._senders[name].first_s if name in self._senders else now_s
        for other, sender in self._senders.items():
            if other == name:
                break
            patience_s = 2 * sender.interval_s + _JITTER_S
            # A restarted device may come back under a new `name`, and should be accepted quickly.
            # The wait for a silent sender, `patience_s`, is therefore short. But if `other` has
            # sent since `name` first appeared, they are two separate devices, so wait longer.
            if sender.last_s > first_s:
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
    """Decides whose datagrams to accept if several senders use the same UDP port.

    The host that began sending first wins for as long as it keeps sending. The same rule then
    chooses among that host's source ports.
    """

    def __init__(self) -> None:
        self._hosts, self._ports = _Seniority(), _Seniority()
        self._recent: deque[Source] = deque(maxlen=_RECENT)
        # The sender that was last rejected, and the one that had priority over it.
        self._rejected = self._rejected_for = ""
        # The last two senders that were found to be active at once, as (accepted, rejected), and
        # the time of that conflict. The warning `second_sender` reports them.
        self.rivals, self.rivals_s = ("", ""), -math.inf

    def admits(self, source: Source, now_s: float) -> bool:
        """Return whether to use this datagram. Call `note` afterwards if it was valid."""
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
        self._rejected, self._rejected_for = name, senior
        return False

    def note(self, source: Source, now_s: float) -> None:
        self._hosts.note(source[0], now_s)
        self._ports.note(_name(source), now_s)
        if self._rejected_for in (source[0], _name(source)):
            self.rivals, self.rivals_s = (_name(source), self._rejected), now_s
        self._rejected_for = ""


def _name(source: Source) -> str:
    return f"{source[0]} port {source[1]}"

# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends the latest command to a transmitter, and checks that the transmitter has applied it."""

import math
import time
from collections.abc import Callable
from itertools import chain

from ..control.controller import Command
from ..problems import Notice
from ..status.link_state import CONFIRMED, DIFFERS, UNCONFIRMED, UNREACHABLE
from ..text.decoding import printable
from ..warnings import warning
from .commands import DescribedCommands, Group, JsonCommands
from .connection import Connection
from .ports import Message, Port, Refused, Unanswered
from .read_back import ReadBack

_POLL_S = 0.02
# The station commands only the most robust MCS for this long after it connects, or after a command
# is refused. If an MQTT broker has restarted, this gives the transmitter time to reconnect too.
_ROBUST_S = 1.0
_REPEAT_S = 2.0  # A setting is resent at this interval until the transmitter confirms it.
_SHUTDOWN_S = 2.5


class Transmitter(Connection):
    """The connection that sends MCS commands to a transmitter.

    If the callback `show` is given, this is a dry run: the messages are passed to it and are not
    sent.
    """

    def __init__(
        self,
        port: Port,
        commands: DescribedCommands | JsonCommands,
        robust: Command,
        read_back: ReadBack,
        permanent_notices: list[Notice],
        show: Callable[[list[Message]], None] | None = None,
    ) -> None:
        super().__init__("The transmitter", port)
        self._commands, self._robust, self._show = commands, robust, show
        self._read_back, self._permanent_notices = read_back, permanent_notices
        # The latest command, and when it expires.
        self._latest: tuple[Command, float] = robust, math.inf
        # Maps each group of messages to (time last sent, whether accepted). A group is the messages
        # that set one thing on the transmitter, such as its MCS or its power.
        self._sent: dict[Group, tuple[float, bool]] = {}
        # The error text of the last refused write. A refusal makes the station fall back to the
        # most robust MCS. The text is cleared once that fallback is over and a command is accepted.
        self._refusal = ""
        self._robust_until_s = self._first_opened_s = math.inf
        # At shutdown: whether the most robust MCS was sent, and whether it was confirmed.
        self._sent_robust = self._left_robust = False

    def send(self, command: Command) -> None:
        """Queue a command without blocking. Only the latest command is kept."""
        self._latest = command, time.monotonic() + command["valid_for_s"]

    def _take(self, name: str, text: str, old: bool) -> None:
        if not old:
            self._read_back.receive(name, text, time.monotonic())

    def _messages(self, command: Command) -> list[Message]:
        return list(chain(*self._commands.groups(command)))

    def _is_due(self, group: Group, now_s: float) -> bool:
        if group not in self._sent:
            return True
        sent_s, accepted = self._sent[group]
        if self._show or now_s < sent_s + _REPEAT_S + self.port.round_trip_s:
            return False
        return not (accepted and self._read_back.confirms(group, now_s))

    def _write(self, groups: list[Group]) -> None:
        try:
            (self._show or self.port.write)(list(chain(*groups)))
        except Unanswered:
            # The messages are not marked as sent, so the write is retried with the newest values.
            pass
        except Refused as error:
            self._refusal, self._robust_until_s = str(error), math.inf
            if len(groups) == 1:
                self._sent[groups[0]] = time.monotonic(), False
        else:
            self._sent |= dict.fromkeys(groups, (time.monotonic(), True))

    def _set(self, command: Command) -> bool:
        """Send new and unconfirmed settings. Return whether the whole command was accepted."""
        groups, now_s = self._commands.groups(command), time.monotonic()
        self._read_back.expect(chain(*groups), now_s)
        self._sent = {group: self._sent[group] for group in groups if group in self._sent}
        due = [group for group in groups if self._is_due(group, now_s)]
        if self._refusal and command is self._robust:
            # Send each group of messages separately, so that the refusal of one setting cannot keep
            # the most robust MCS from being set.
            for group in due:
                self._write([group])
        elif due:
            self._write(due)
        return all(group in self._sent and self._sent[group][1] for group in groups)

    def _serve(self) -> None:
        self._sent, self._robust_until_s = {}, math.inf
        self._first_opened_s = min(self._first_opened_s, time.monotonic())
        while not self._closing.is_set():
            now_s, (command, valid_s) = time.monotonic(), self._latest
            follows = now_s > self._robust_until_s
            if self._set(command if follows and now_s < valid_s else self._robust):
                if self._robust_until_s == math.inf:
                    self._robust_until_s = time.monotonic() + _ROBUST_S
                    self._read_back.forget()
                if follows and self.port.answers:
                    self._fault = self._refusal = ""
            self.port.listen(_POLL_S)
        if not self._show:
            self._leave_robust()

    def _leave_robust(self) -> None:
        """Set the most robust MCS before shutdown, and wait for the transmitter to confirm it.

        A broker's acknowledgement is not enough, because it does not show that the transmitter
        received the message.
        """
        readable = [message for message in self._messages(self._robust) if message[0].read]
        self._sent, end_s = {}, time.monotonic() + _SHUTDOWN_S + 3 * self.port.round_trip_s
        while time.monotonic() < end_s and not self._left_robust:
            accepted = self._set(self._robust)
            self._sent_robust = True
            self.port.listen(_POLL_S)
            confirmed = self._read_back.confirms(readable, time.monotonic())
            self._left_robust = accepted and confirmed and bool(readable or not self.port.unheard)

    def _run(self) -> None:
        super()._run()
        if not self._sent_robust and not self._show:
            self._session()  # Try once more to leave the transmitter at the most robust MCS.

    def _unreachable(self, now_s: float) -> list[Notice]:
        if cause := self._fault or self._refusal:
            return [warning("no_connection", subject=self.title, cause=printable(cause))]
        reads = self._read_back.reads
        if self.port.unheard and not reads:
            topic = self.port.unheard
            return [warning("transmitter_silent", "unheard", subject=self.title, control=topic)]
        if now_s < self._first_opened_s + self.port.patience_s:
            return []
        silent = [name for name in reads if self._read_back.text(name, now_s) is None]
        return [warning("transmitter_silent", subject=self.title, control=n) for n in silent[:1]]

    def _differing(self, now_s: float) -> list[Notice]:
        found = {"not_sending": self._read_back.unmet_needs(now_s)}
        if not (self._show or self._fault):
            found[""] = self._read_back.differences(now_s)
        return [
            warning(
                "transmitter_differs", case, subject=self.title, difference=printable("; ".join(of))
            )
            for case, of in found.items()
            if of
        ]

    @property
    def state(self) -> str:
        now_s = time.monotonic()
        if self._differing(now_s):
            return DIFFERS
        if self._unreachable(now_s):
            return UNREACHABLE
        messages = self._messages(self._latest[0])
        confirmed = not self._show and self._read_back.confirms(messages, now_s, on_air=True)
        return CONFIRMED if confirmed else UNCONFIRMED

    @property
    def mcs(self) -> str | None:
        """The MCS that the transmitter itself reports."""
        return None if self._fault else self._read_back.mcs(time.monotonic())

    @property
    def symbol_rate_hz(self) -> float | None:
        return self._read_back.symbol_rate_hz()

    @property
    def delay_s(self) -> float:
        """The recent delay from a command to its effect on the air, rounded to 0.25 s."""
        one_way_s = self.port.round_trip_s / 2 if self.port.answers else 0
        return round(4 * (self._read_back.longest_queue_s() + one_way_s)) / 4

    def notices(self) -> list[Notice]:
        now_s = time.monotonic()
        notices = [*self._permanent_notices, *self._unreachable(now_s), *self._differing(now_s)]
        if not self._fault:
            notices += self.port.notices(self.title)
        if self.port.blind and not all(one.read for one, _ in self._messages(self._robust)):
            notices.append(warning("refusals_unseen", subject=self.title, protocol=self.port.blind))
        return notices

    def finding(self) -> str:
        if not (reads := self._read_back.reads):
            return "connected; it reads nothing back" if self._sent and not self._fault else ""
        texts = [self._read_back.text(name, time.monotonic()) for name in reads]
        if None in texts:
            return ""
        return ", ".join(f"{name} {text:.30}" for name, text in zip(reads, texts, strict=True))

    def would_take_commands(self) -> bool | None:
        """Ask the broker whether it would accept commands. None means that it cannot tell.

        Call this only while the connection is closed.
        """
        return self.port.would_take(self._commands.last_will)

    def parting_notices(self) -> list[Notice]:
        if self._thread.ident and not self._left_robust and not self._show:
            return [warning("no_connection", "at_exit", subject=self.title)]
        return []

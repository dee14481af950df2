# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps a transmitter at the latest command."""

import math
import time
from collections.abc import Callable

from ..control.controller import Command
from ..problems import Notice
from ..text.decoding import printable
from ..warnings import warning
from .commands import DescribedCommands, JsonCommands
from .connection import SILENT_S, Connection
from .decoders import number_in, says
from .description import Control, Scalar
from .ports import Message, Port

_POLL_S = 0.02
_ROBUST_S = 1.0  # after each connection: as long as a transmitter's own client takes to return
_REPEAT_S = 2.0  # while it is not known to have the command
_SETTLING_S, _DIFFERING_S = 0.5, 1.0  # for an answer that was under way, and a state in passing
_PARTING_S = 2.5
_POWER_DOUBT = 0.3  # of a unit: it may read its power back rounded


class Transmitter(Connection):
    """With `show`, it gets what would have been sent, and nothing is."""

    def __init__(
        self,
        port: Port,
        commands: DescribedCommands | JsonCommands,
        robust: Command,
        reads: list[str],
        standing: list[Notice],
        show: Callable[[list[Message]], None] | None = None,
    ) -> None:
        super().__init__("The transmitter", port)
        self._commands, self._robust, self._show = commands, robust, show
        self._latest: tuple[Command, float] = robust, math.inf  # and when it runs out
        self._wanted: dict[Control, tuple[Scalar, float]] = {}  # and since when
        self._heard: dict[str, tuple[str, float]] = {}
        self._sent: list[list[Message]] = []
        self._differs, self._differs_s, self._opened_s = "", math.inf, math.inf
        self._parted = self._left_robust = False
        self._reads, self._standing = reads, standing

    def send(self, command: Command) -> None:
        """It never blocks. Only the latest command is kept."""
        self._latest = command, time.monotonic() + command["valid_for_s"]

    def _take(self, name: str, text: str, old: bool) -> None:
        if not old:
            self._heard = self._heard | {name: (text, time.monotonic())}

    def _write(self, requests: list[list[Message]]) -> None:
        """Send all requests even if one is refused, since a later one may set the robust rate."""
        errors = []
        for request in requests:
            try:
                self.port.write(request)
            except OSError as error:
                errors.append(error)
        if errors:
            raise errors[0]

    def _set(self, command: Command, whole: bool) -> None:
        groups = self._commands.groups(command)
        due = [group for group in groups if group and (whole or group not in self._sent)]
        if messages := [message for group in due for message in group]:
            if self._show:
                self._show(messages)
            else:
                self._write(due if self.port.atomic else [messages])
        self._sent, now_s = groups, time.monotonic()
        for control, value in dict(messages).items():
            if self._wanted.get(control, (None,))[0] != value:
                self._wanted[control] = value, now_s

    def _is_confirmed(self, now_s: float) -> bool:
        differences, confirmed = [], any(control.read for control in self._wanted)
        for control, (value, since_s) in self._wanted.items():
            text, heard_s = self._heard.get(control.read, ("", -math.inf))
            near = isinstance(value, float) and abs(number_in(text) - value) < _POWER_DOUBT
            if control.read and not (now_s - heard_s < SILENT_S and (says(text, value) or near)):
                confirmed = False
                if heard_s > max(since_s + _SETTLING_S, now_s - SILENT_S):
                    differences.append(f"{control.read} is '{text:.30}' and not '{value}'")
        self._differs_s = min(self._differs_s, now_s) if differences else math.inf
        self._differs = "; ".join(differences)
        return confirmed

    def _serve(self) -> None:
        self._opened_s = checked_s = time.monotonic()
        self._set(self._robust, whole=True)
        while not self._closing.is_set():
            self.port.listen(_POLL_S)
            now_s, (command, valid_s) = time.monotonic(), self._latest
            if self._show or self._is_confirmed(now_s):
                checked_s = now_s
            if whole := now_s > checked_s + _REPEAT_S:
                checked_s = now_s
            self._set(
                command if self._opened_s + _ROBUST_S < now_s < valid_s else self._robust, whole
            )
            if now_s > self._opened_s + _ROBUST_S:
                self._fault = ""
        self._set(self._robust, whole=True)
        self._parted, end_s = True, time.monotonic() + _PARTING_S
        # A broker's answer does not show that the transmitter has heard.
        while self._reads and not self._show and not self._is_confirmed(now_s := time.monotonic()):
            if now_s > end_s:
                return
            self.port.listen(_POLL_S)
        self._left_robust = True

    def _run(self) -> None:
        super()._run()
        if not self._parted:
            self._session()  # a last try to leave it at the most robust rate

    def notices(self) -> list[Notice]:
        notices, now_s = self._standing + super().notices(), time.monotonic()
        if self._fault:
            return notices
        if now_s > self._differs_s + _DIFFERING_S:
            notices.append(
                warning(
                    "transmitter_differs", subject=self.title, difference=printable(self._differs)
                )
            )
        heard_s = {name: self._heard.get(name, ("", -math.inf))[1] for name in self._reads}
        silent = [
            name for name, at_s in heard_s.items() if now_s > max(at_s, self._opened_s) + SILENT_S
        ]
        if silent:
            notices.append(warning("transmitter_silent", subject=self.title, control=silent[0]))
        return notices

    def finding(self) -> str:
        heard = self._heard
        if not self._reads:
            return "connected; it reads nothing back" * bool(self._sent and not self._fault)
        complete = all(name in heard for name in self._reads)
        return ", ".join(f"{name} {heard[name][0]:.30}" for name in self._reads) if complete else ""

    def parting_notices(self) -> list[Notice]:
        if self._thread.ident and not self._left_robust and not self._show:
            return [warning("no_connection", "at_exit", subject=self.title)]
        return []

# SPDX-License-Identifier: GPL-3.0-or-later
"""A station's connections to its modem and its transmitter."""

from collections.abc import Callable
from typing import Any

from ..control.reports import ReportInbox
from ..equipment import plan
from ..equipment.connection import Connection
from ..equipment.ports import Message
from ..problems import Notice
from ..settings import Settings
from ..status.link_state import outlet_reason
from ..warnings import warning
from .report_pace import ReportPace
from .subscriber import ReportSubscriber


class Equipment:
    """Opens and closes the connections to the modem and the transmitter.

    If the callback `show` is given, this is a dry run. Messages meant for the transmitter are then
    passed to `show` instead of being sent.
    """

    def __init__(
        self, settings: Settings, inbox: ReportInbox, show: Callable[[list[Message]], None] | None
    ) -> None:
        self.dry_run, self._command_delay_s = show is not None, settings.command_delay_s
        modem = plan.modem(settings, ReportPace(inbox).add)
        self.transmitter = plan.transmitter(settings, show)
        self.connections: list[Connection] = [one for one in (modem, self.transmitter) if one]
        over_zeromq = settings.reports and not modem
        self._bridge = ReportSubscriber(settings.reports, inbox) if over_zeromq else None

    def start(self) -> None:
        for connection in self.connections:
            connection.start()

    @property
    def command_delay_s(self) -> float:
        """The `command_delay_s` setting, or the transmitter's measured delay if that is longer."""
        return max(self._command_delay_s, self.transmitter.delay_s if self.transmitter else 0)

    @property
    def link_reason(self) -> str:
        return outlet_reason(self.transmitter.state if self.transmitter else None, self.dry_run)

    def status_fields(self) -> dict[str, Any]:
        if not self.transmitter:
            return {}
        return {
            "transmitter_state": self.transmitter.state,
            "transmitter_mcs": self.transmitter.mcs,
        }

    def notices(self) -> list[Notice]:
        notices = [notice for connection in self.connections for notice in connection.notices()]
        if (delay_s := self.command_delay_s) > self._command_delay_s:
            notices.append(warning("slow_transmitter", seconds=delay_s))
        if self.dry_run:
            notices.append(warning("dry_run"))
        return notices

    def close(self) -> list[Notice]:
        """Set the transmitter to its most robust MCS, and close all connections.

        Return a warning if the transmitter did not confirm that MCS.
        """
        for one in (*self.connections[::-1], self._bridge):
            if one:
                one.close()
        return self.transmitter.parting_notices() if self.transmitter else []

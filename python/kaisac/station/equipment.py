# SPDX-License-Identifier: GPL-3.0-or-later
"""A station's modem and transmitter."""

from collections.abc import Callable

from ..control.reports import ReportInbox
from ..equipment import plan
from ..equipment.connection import Connection
from ..equipment.ports import Message
from ..problems import Notice
from ..settings import Settings
from .report_pace import ReportPace
from .subscriber import ReportSubscriber


class Equipment:
    """With `show`, nothing is sent to the transmitter."""

    def __init__(
        self, settings: Settings, inbox: ReportInbox, show: Callable[[list[Message]], None] | None
    ) -> None:
        modem = plan.modem(settings, ReportPace(inbox).add)
        self.transmitter = plan.transmitter(settings, show)
        self.connections: list[Connection] = [one for one in (modem, self.transmitter) if one]
        over_zeromq = settings.reports and not modem
        self._bridge = ReportSubscriber(settings.reports, inbox) if over_zeromq else None

    def start(self) -> None:
        for connection in self.connections:
            connection.start()

    def notices(self) -> list[Notice]:
        return [notice for connection in self.connections for notice in connection.notices()]

    def close(self) -> list[Notice]:
        """Leave the transmitter at its most robust rate, or return a warning that it is not."""
        for one in (*self.connections[::-1], self._bridge):
            if one:
                one.close()
        return self.transmitter.parting_notices() if self.transmitter else []

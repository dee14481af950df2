# SPDX-License-Identifier: GPL-3.0-or-later
"""Translates the controller's commands into the messages that configure a transmitter."""

import json
import math

from ..control.controller import Command
from .description import Control, Output, Scalar
from .ports import Message
from .rate_messages import RateMessages

Group = tuple[Message, ...]  # Messages that are sent together and in order, or not at all.


class DescribedCommands:
    """Builds the messages for a transmitter whose interface is described in an equipment file.

    `rates` builds the messages that select an MCS. If it is None, only the transmitter's power is
    controlled, and the file must describe how to set that power.
    """

    def __init__(
        self, output: Output, rates: RateMessages | None, clear_power_db: float | None
    ) -> None:
        self._output, self._rates, self._clear_db = output, rates, clear_power_db
        self.last_will = rates.last_will() if rates else self._power(0)[0]

    def _power(self, added_db: float) -> list[Message]:
        if not (power := self._output.power) or self._clear_db is None:
            return []
        # Round the power down, because too much power interferes with other users.
        steps = math.floor(min(self._clear_db + added_db, power.highest_db) / power.step_db + 1e-6)
        value = round(steps * power.step_db / power.scale, 6)
        sent: Scalar = int(value) if value == int(value) and power.control.type != "text" else value
        return [(power.control, sent)]

    def groups(self, command: Command) -> list[Group]:
        on, pilots = command["pilot_fraction"] > 0, self._output.pilots
        switch = [(pilots[0], pilots[2] if on else pilots[1])] if pilots else []
        rate = self._rates.of(command["mcs"]) if self._rates else []
        power = self._power(command.get("uplink_db") or 0)
        # Switch pilots on before the MCS changes and off after it, so that no MCS ever runs without
        # the pilots that it needs.
        groups = self._output.fixed.items(), *([switch, rate] if on else [rate, switch]), power
        return [tuple(group) for group in groups if group]


class JsonCommands:
    """Sends each command as one JSON object, as in commands.jsonl, for a user's own program."""

    def __init__(self, topic: str, robust: Command) -> None:
        self._control = Control(topic)
        [[self.last_will]] = self.groups(robust)

    def groups(self, command: Command) -> list[Group]:
        return [((self._control, json.dumps(command)),)]

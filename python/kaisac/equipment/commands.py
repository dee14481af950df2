# SPDX-License-Identifier: GPL-3.0-or-later
"""From a command to the messages that set a transmitter."""

import json
import math

from ..control.controller import Command
from .description import Control, Output, Scalar
from .ports import Message
from .rate_messages import RateMessages

Groups = list[list[Message]]  # in their order; each is sent whole, or left out if it is unchanged


class DescribedCommands:
    def __init__(self, output: Output, rates: RateMessages, clear_power_db: float | None) -> None:
        self._output, self._rates, self._clear_db = output, rates, clear_power_db
        self.last_will = rates.last_will()

    def _power(self, added_db: float) -> list[Message]:
        if not (power := self._output.power) or self._clear_db is None:
            return []
        # Too much harms others, so it is rounded down.
        steps = math.floor(min(self._clear_db + added_db, power.highest_db) / power.step_db + 1e-6)
        value = round(steps * power.step_db / power.scale, 6)
        sent: Scalar = int(value) if value == int(value) and power.control.type != "text" else value
        return [(power.control, sent)]

    def groups(self, command: Command) -> Groups:
        on, pilots = command["pilot_fraction"] > 0, self._output.pilots
        switch = [(pilots[0], pilots[2] if on else pilots[1])] if pilots else []
        rate, power = self._rates.of(command["mcs"]), self._power(command.get("uplink_db") or 0)
        # No rung is left without the pilots that it needs.
        return [
            list(self._output.fixed.items()),
            *([switch, rate] if on else [rate, switch]),
            power,
        ]


class JsonCommands:
    """For a program of the user's own: each command whole, as in commands.jsonl."""

    def __init__(self, topic: str, robust: Command) -> None:
        self._control = Control(topic)
        [[self.last_will]] = self.groups(robust)

    def groups(self, command: Command) -> Groups:
        return [[(self._control, json.dumps(command))]]

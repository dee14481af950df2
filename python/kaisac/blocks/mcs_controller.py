# SPDX-License-Identifier: GPL-3.0-or-later
"""The block that sends the commands."""

import threading
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..control.controller import Command, Controller, commands_in
from ..epochs import EPOCH, blank_epochs, copy_epochs
from ..settings import section
from ..settings.link import ControlSettings
from ..signature import takes_settings
from .lifetime import Kept
from .shell import COMMAND_PORT, Shell
from .stages import Core

_START_GRACE_S = 5.0  # a radio starts at a set time, a little after the flowgraph
_WATCH_S = 0.05
_END_PORT = "end"


class _Sender(Kept, gr.basic_block):
    """Owns the port `command`, so that a last command can go out before the port is closed.

    A block that finishes tells its subscribers to finish too, and only then is it told itself.
    This one subscribes to the controller, and so hears of its end first.
    """

    def __init__(self, on_end: Callable[[], None]) -> None:
        gr.basic_block.__init__(self, "command_sender", [], [])
        self._on_end, self._port = on_end, pmt.intern(COMMAND_PORT)
        self.message_port_register_out(self._port)
        self.message_port_register_in(pmt.intern(_END_PORT))
        self.set_msg_handler(pmt.intern("system"), self.on_system)
        self._keep()

    def send(self, command: Command) -> None:
        # PMT keeps each string for ever, and every command has another time_utc.
        if not pmt.is_null(self.message_subscribers(self._port)):
            self.message_port_pub(self._port, pmt.to_pmt(command))

    def on_system(self, message: Any) -> None:
        self._on_end()
        self.system_handler(message)


class ControllerCore(Core):
    def __init__(self, shell: Shell, stage: Controller) -> None:
        super().__init__(shell, stage)
        self.sender = _Sender(self.fall_back)
        self.message_port_register_out(pmt.intern(_END_PORT))
        self.listeners: list[Callable[[Command], None]] = [self.sender.send]
        self.stalled, self.start_grace_s = False, _START_GRACE_S
        self._lock, self._stopped = threading.Lock(), threading.Event()
        self._last = blank_epochs(1)
        self._last["time_s"] = 0
        self._due_s, self._at_rest = 0.0, False

    def _send(self, command: Command) -> None:
        self._at_rest = command["mcs"] == self.stage.ladder.names[0] and not command.get(
            "uplink_db"
        )
        for listener in self.listeners:
            listener(command)

    def process(self, epochs: np.ndarray, more_inputs: list[np.ndarray]) -> None:
        with self._lock:
            self.stage.process(epochs)
            for command in commands_in(epochs, self.stage.ladder):
                self._send(command)
            self.stalled, self._last = False, copy_epochs(epochs[-1:])
            self._due_s = time.monotonic() + epochs["epoch_s"][-1]

    def give_up(self) -> Command:
        return self.stage.give_up(self._last)

    def fall_back(self) -> None:
        """Command the most robust rate and no added power, unless that was commanded last."""
        with self._lock:
            if not self._at_rest:
                self._send(self.give_up())

    def _watch(self, stopped: threading.Event) -> None:
        while not stopped.wait(_WATCH_S):
            with self._lock:
                settings = self.stage.settings
                if time.monotonic() < self._due_s + settings.stall_timeout_s:
                    continue
                if not self.stalled:
                    gr.logger(self.name()).warn("no samples come; commanding the most robust rate")
                self.stalled = True
                self._due_s += settings.heartbeat_s
                self._send(self.give_up())

    def start(self) -> bool:
        if self.stage.settings.stall_timeout_s:
            self._due_s, self._stopped = time.monotonic() + self.start_grace_s, threading.Event()
            threading.Thread(target=self._watch, args=[self._stopped], daemon=True).start()
        return super().start()

    def stop(self) -> bool:
        self._stopped.set()
        self.fall_back()
        return super().stop()


@takes_settings
class mcs_controller(Shell):
    """Sends MCS and pilot commands as dictionaries on the message port `command`.

    A command goes out at the start, on each change and as a heartbeat. While the input is
    lost, and when it ends or a block fails, it is the most robust rate.
    """

    PLOTS = ("efficiency_bps_hz", "pilot_fraction")
    SETTINGS = (*section("link"), *section("control"), "base_margin_db")

    def __init__(self, **values: Any) -> None:
        stage = Controller(ControlSettings.of(values, self.SETTINGS))
        super().__init__([EPOCH.itemsize])
        self.wrap(ControllerCore(self, stage))
        self.msg_connect(self._core, _END_PORT, self._core.sender, _END_PORT)
        self._expose(self._core.sender, COMMAND_PORT, inward=False)

    def set_gate(self, gate: float | None) -> None:
        self._core.change(gate=gate)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends a block's commands, and commands the most robust MCS when the input stalls or ends."""

import threading
import time
from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..control.controller import Command, commands_in
from ..epochs import blank_epochs, copy_epochs
from ..settings import Settings
from .chain_core import ChainCore
from .lifetime import Kept
from .shell import COMMAND_PORT

STATUS_PORT, END_PORT = "status", "end"
# The extra time that the first epoch may take before the input counts as stalled. A radio starts
# streaming at a scheduled time, shortly after the flowgraph has started.
_START_GRACE_S = 5.0
_WATCH_S = 0.05


class Sender(Kept, gr.basic_block):
    """Publishes the messages of a `Commander` block, including a last MCS command at shutdown.

    GNU Radio tells a block's subscribers to finish before it calls the block's `stop`, so a command
    published from `stop` would be lost. This block therefore sits between `Commander` and the
    subscribers. It intercepts GNU Radio's request to finish (`on_system`), sends the last command
    while its own subscribers are still running, and only then finishes.
    """

    def __init__(self, on_end: Callable[[], None]) -> None:
        gr.basic_block.__init__(self, "command_sender", [], [])
        self._on_end = on_end
        for port in (COMMAND_PORT, STATUS_PORT):
            self.message_port_register_out(pmt.intern(port))
        self.message_port_register_in(pmt.intern(END_PORT))
        self.set_msg_handler(pmt.intern("system"), self.on_system)
        self._keep()

    def is_heard(self, port: str) -> bool:
        return not pmt.is_null(self.message_subscribers(pmt.intern(port)))

    def send(self, message: dict[str, Any], port: str = COMMAND_PORT) -> None:
        # Converting a message to a PMT leaks a little memory, because PMT never frees a string and
        # every message has a new `time_utc` string. Skip it if the port has no subscriber.
        if self.is_heard(port):
            self.message_port_pub(pmt.intern(port), pmt.to_pmt(message))

    def on_system(self, message: Any) -> None:
        self._on_end()
        self.system_handler(message)


class Commander(ChainCore):
    """A block whose processing stages end with the MCS controller.

    It calls every function in `listeners` with each command that the controller issues.
    """

    def __init__(
        self, name: str, settings: Settings, stages: Collection[type], plots: Sequence[str] = ()
    ) -> None:
        super().__init__(name, settings, stages, plots)
        self.sender = Sender(self.end)
        self.message_port_register_out(pmt.intern(END_PORT))
        self.listeners: list[Callable[[Command], None]] = [self.sender.send]
        self.stalled, self.start_grace_s = False, _START_GRACE_S
        # The lock guards the controller, because three threads use it: this block's, the stall
        # watchdog's and the sender's.
        self._lock, self._stopped = threading.RLock(), threading.Event()
        self._last = blank_epochs(1)
        self._last["time_s"] = 0
        self._due_s = 0.0  # the monotonic time at which the next epoch is expected
        # True if the last command was the most robust MCS with no extra uplink power.
        self._at_fallback = False

    def _send(self, command: Command) -> None:
        self._at_fallback = command["rung"] == 0 and not command.get("uplink_db")
        for listener in self.listeners:
            listener(command)

    def step(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        with self._lock:
            return super().step(inputs, outputs)

    def process(self, epochs: np.ndarray) -> None:
        self.chain.process(epochs)
        for command in commands_in(epochs, self.chain.controller.ladder):
            self._send(command)
        self.stalled, self._last = False, copy_epochs(epochs[-1:])
        self._due_s = time.monotonic() + epochs["epoch_s"][-1]

    def give_up(self) -> Command:
        with self._lock:
            return self.chain.controller.give_up(self._last)

    def end(self) -> None:
        """Command the most robust MCS with no extra uplink power, unless that is already done."""
        with self._lock:
            if not self._at_fallback:
                self._send(self.give_up())

    def stall(self) -> None:
        """Command the most robust MCS. While no epochs arrive, this runs every `heartbeat_s`."""
        self.stalled = True
        self._send(self.give_up())

    def _watch(self, stopped: threading.Event) -> None:
        while not stopped.wait(_WATCH_S):
            with self._lock:
                if time.monotonic() >= self._due_s + self.settings.stall_timeout_s:
                    self._due_s += self.settings.heartbeat_s
                    self.stall()

    def start(self) -> bool:
        if self.settings.stall_timeout_s:
            self._due_s, self._stopped = time.monotonic() + self.start_grace_s, threading.Event()
            threading.Thread(target=self._watch, args=[self._stopped], daemon=True).start()
        return super().start()

    def stop(self) -> bool:
        self._stopped.set()
        self.end()
        return super().stop()

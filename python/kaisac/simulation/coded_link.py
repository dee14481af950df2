# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulates a DVB-S2 link frame by frame, including the delays of its commands and reports."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pmt

from .. import kaisac_python as native
from ..control.controller import Command
from ..settings.simulation import CodedLinkSettings
from .channels import ROLLOFF, PulseChannel, SymbolChannel
from .modem import DELAY_S
from .rain import Curve

Report = dict[str, Any]
# A policy takes the next epochs and the modem's new reports, and returns commands. A report's
# `arrived_s` may lie in the future, and the policy must not use the report before that time.
Policy = Callable[[np.ndarray, list[Report]], list[Command]]
_AWAITED_FRAMES = 8  # The receiver never lags the transmitter by more frames than this.


@dataclass
class Frame:
    time_s: float
    mcs: str
    pilots: bool
    esn0_db: float
    payload_bytes: int
    symbols: int
    ok: bool = False
    measured_esn0_db: float = math.nan


class CodedLink:
    """Sends random bytes with the MCS that a policy commands, and records which frames arrive."""

    def __init__(
        self,
        settings: CodedLinkSettings,
        esn0_db: Curve,
        doppler_hz: Curve,
        policy: Policy,
        first: Command,
    ) -> None:
        self._settings, self._esn0_db, self._policy = settings, esn0_db, policy
        self._random = np.random.default_rng([settings.seed, 4])
        self._channel = (
            PulseChannel(settings, self._random, doppler_hz)
            if settings.samples_per_symbol
            else SymbolChannel(settings, self._random)
        )
        self._transmitter = native.dvbs2_transmitter(
            settings.symbol_rate_hz, ROLLOFF, gold_code=settings.gold_code
        )
        self._commands: deque[tuple[float, Command]] = deque([(0.0, first)])
        self._awaited: deque[tuple[int, bytes, Frame]] = deque(maxlen=_AWAITED_FRAMES)
        self._symbols, self._rate_hz = 0, settings.symbol_rate_hz
        self.frames: list[Frame] = []

    @property
    def _now_s(self) -> float:
        return self._symbols / self._rate_hz

    def _send_frame(self) -> None:
        while self._commands and self._commands[0][0] <= self._now_s:
            self._transmitter.obey(pmt.to_pmt(self._commands.popleft()[1]))
        form, start_s = self._transmitter.format, self._now_s
        payload, length_s = self._random.bytes(form.payload_bytes), form.symbols / self._rate_hz
        first_db, last_db = self._esn0_db(start_s + np.array([0, length_s]))
        frame = Frame(
            start_s,
            form.name,
            form.pilots,
            float(first_db + last_db) / 2,
            len(payload),
            form.symbols,
        )
        self.frames.append(frame)
        self._awaited.append((self._symbols, payload, frame))
        self._symbols += form.symbols
        symbols = np.frombuffer(self._transmitter.send(payload), np.complex64)
        self._note(self._channel.carry(symbols, first_db, last_db))

    def _send_until(self, time_s: float) -> None:
        while self._now_s < min(time_s, self._settings.duration_s):
            self._send_frame()

    def _note(self, frames: list[Any]) -> None:
        for received in frames:
            for first_symbol, payload, frame in self._awaited:
                if abs(first_symbol - self._channel.sent_symbol(received.first_symbol)) < 2:
                    frame.ok = received.payload == payload
                    frame.measured_esn0_db = 10 * math.log10(received.esn0)

    def _reports(self) -> list[Report]:
        reports = []
        for report in self._channel.receiver.take_reports():
            first, end = map(self._channel.sent_symbol, (report.first_symbol, report.end_symbol))
            times = {
                "time_s": (first + end) / 2 / self._rate_hz,
                "arrived_s": end / self._rate_hz + DELAY_S,
            }
            reports.append(pmt.to_python(report.message) | times)
        return reports

    def advance(self, epochs: np.ndarray) -> None:
        """Run the link for the time that these beacon epochs cover."""
        settings = self._settings
        late_s = settings.epoch_s / 2 + settings.command_delay_s
        while len(epochs):
            # A command takes effect `late_s` after its epoch's time. Frames that start sooner
            # cannot be affected by these epochs, so send them first.
            self._send_until(epochs["time_s"][0] + late_s)
            ends_s = epochs["time_s"] + settings.epoch_s / 2
            count = max(1, int(np.searchsorted(ends_s, self._now_s + DELAY_S)))
            for command in self._policy(epochs[:count], self._reports()):
                self._commands.append((command["time_s"] + late_s, command))
            epochs = epochs[count:]

    def finish(self, last_epoch_s: float) -> None:
        self._send_until(last_epoch_s + self._settings.epoch_s + self._settings.command_delay_s)
        self._note(self._channel.finish())

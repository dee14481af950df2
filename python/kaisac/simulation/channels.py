# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulated channels that take a transmitter's symbols and return the received frames."""

import math
from typing import Any

import numpy as np

from .. import kaisac_python as native
from ..settings.simulation import CodedLinkSettings
from .pulses import PulseShaper
from .rain import Curve

ROLLOFF = 0.2


def _turns(phase_rad: np.ndarray) -> np.ndarray:
    return np.cos(phase_rad) + np.complex64(1j) * np.sin(phase_rad)


class SymbolChannel:
    """A channel at one sample per symbol, with a fade, phase noise and unit-power thermal noise."""

    def __init__(self, settings: CodedLinkSettings, random: np.random.Generator) -> None:
        self._step_rad, self._random = math.radians(settings.phase_noise_deg), random
        self._phase_rad = random.uniform(0, 2 * np.pi)
        self.receiver: Any = native.dvbs2_receiver(settings.symbol_rate_hz, settings.gold_code)

    def _faded(self, symbols: np.ndarray, first_db: float, last_db: float) -> np.ndarray:
        count = len(symbols)
        ends = 10 ** (np.array([first_db, last_db], np.float32) / 20)
        symbols = symbols * np.linspace(ends[0], ends[1], count, dtype=np.float32)
        symbols *= np.complex64(np.exp(1j * self._phase_rad))
        if self._step_rad:
            walk_rad = np.cumsum(self._random.standard_normal(count, np.float32)) * self._step_rad
            symbols *= _turns(walk_rad)
            self._phase_rad += float(walk_rad[-1])
        return symbols

    def _noisy(self, values: np.ndarray, power: float = 1) -> np.ndarray:
        noise = self._random.standard_normal(2 * len(values), np.float32) * math.sqrt(power / 2)
        return values + noise.view(np.complex64)

    def carry(self, symbols: np.ndarray, first_db: float, last_db: float) -> list[Any]:
        return self.receiver.receive(self._noisy(self._faded(symbols, first_db, last_db)))

    def finish(self) -> list[Any]:
        return self.receiver.receive(np.empty(0, np.complex64), ended=True)

    def sent_symbol(self, received_symbol: int) -> float:
        return received_symbol


class PulseChannel(SymbolChannel):
    """A channel that adds pulse shaping, a clock error and Doppler shift.

    The receiver is tuned to the initial Doppler shift, and must follow the carrier from there.
    """

    def __init__(
        self, settings: CodedLinkSettings, random: np.random.Generator, doppler_hz: Curve
    ) -> None:
        super().__init__(settings, random)
        self._rate_hz = settings.samples_per_symbol * settings.symbol_rate_hz
        self._per_symbol = settings.samples_per_symbol / (1 + 1e-6 * settings.clock_error_ppm)
        self._shaper, self._doppler_hz = PulseShaper(self._per_symbol, ROLLOFF), doppler_hz
        self._samples, self._cycles = 0, 0.0
        tuned_hz = math.remainder(doppler_hz(np.zeros(1))[0], self._rate_hz)
        self.receiver = native.dvbs2_demodulator(
            settings.symbol_rate_hz, self._rate_hz, tuned_hz, settings.gold_code
        )

    def carry(self, symbols: np.ndarray, first_db: float, last_db: float) -> list[Any]:
        samples = self._shaper.add(self._faded(symbols, first_db, last_db))
        time_s = (self._samples + np.arange(len(samples))) / self._rate_hz
        cycles = self._cycles + np.cumsum(self._doppler_hz(time_s)) / self._rate_hz
        self._samples, self._cycles = self._samples + len(samples), cycles[-1] % 1
        samples *= _turns((2 * np.pi * (cycles % 1)).astype(np.float32))
        return self.receiver.add(self._noisy(samples, self._per_symbol))

    def finish(self) -> list[Any]:
        tail = np.zeros(2 * PulseShaper.DELAY_SYMBOLS, np.complex64)
        return self.carry(tail, 0, 0) + self.receiver.finish()

    def sent_symbol(self, received_symbol: int) -> float:
        return (
            self.receiver.sample_of(received_symbol) / self._per_symbol - PulseShaper.DELAY_SYMBOLS
        )

# SPDX-License-Identifier: GPL-3.0-or-later
"""Extracts a narrow band from a sample stream while preserving its phase exactly."""

import numpy as np
from scipy import signal

_SPAN = 12  # the filter's length, in output samples
_QUARTER_TURNS = np.array([1, -1j, -1, 1j], np.complex64)


class Narrower:
    """Shifts the band by a multiple of a quarter of the output rate, and decimates it.

    The mixer's phase then advances by a multiple of 90 degrees for each output sample, so it
    accumulates no rounding error.
    """

    def __init__(self, rate_hz: float, decimation: int, wanted_hz: float) -> None:
        self._decimation = decimation
        self._quarters = round(4 * wanted_hz * decimation / rate_hz)
        self.shift_hz = self._quarters * rate_hz / (4 * decimation)
        index = np.arange(_SPAN * decimation)
        self.lead_samples = (len(index) - 1) / 2  # the filter's delay, in input samples
        taps = signal.firwin(len(index), 0.95 / decimation, window=("kaiser", 6))
        taps = taps * np.exp(-2j * np.pi * self.shift_hz / rate_hz * index)
        self._taps = taps.astype(np.complex64).reshape(_SPAN, decimation).T.copy()
        self._left = np.empty(0, np.complex64)  # input samples left over from the previous call
        self._sums = np.empty((0, _SPAN), np.complex64)
        self._made = 0

    def process(self, samples: np.ndarray) -> np.ndarray:
        samples = np.concatenate([self._left, samples])
        whole = len(samples) - len(samples) % self._decimation
        sums = np.concatenate(
            [self._sums, samples[:whole].reshape(-1, self._decimation) @ self._taps]
        )
        count = max(len(sums) - _SPAN + 1, 0)
        self._left, self._sums = samples[whole:], sums[count:]
        turns = _QUARTER_TURNS[self._quarters * np.arange(self._made, self._made + count) % 4]
        self._made = (self._made + count) % 4
        return turns * sum(sums[k : k + count, k] for k in range(_SPAN))

# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns symbols into pulse-shaped samples at a receiver's sample rate."""

import numpy as np
from gnuradio.filter import firdes
from scipy import signal

# The pulses are made at `_OVERSAMPLING` samples per symbol, where cubic interpolation has an error
# of -50 dB. Each pulse extends `_REACH_SYMBOLS` to either side of its peak.
_OVERSAMPLING, _REACH_SYMBOLS = 4, 16


class PulseShaper:
    """Makes unit-power root-raised-cosine pulses at any sample rate, delayed by 16 symbols."""

    DELAY_SYMBOLS = _REACH_SYMBOLS

    def __init__(self, samples_per_symbol: float, rolloff: float) -> None:
        count = 2 * _REACH_SYMBOLS * _OVERSAMPLING + 1
        taps = np.array(firdes.root_raised_cosine(1, _OVERSAMPLING, 1, rolloff, count), np.float32)
        self._taps = taps * np.sqrt(_OVERSAMPLING / np.sum(taps**2), dtype=np.float32)
        self._step = _OVERSAMPLING / samples_per_symbol
        self._symbols = np.zeros(2 * _REACH_SYMBOLS, np.complex64)
        self._fine, self._next = np.zeros(3, np.complex64), 3.0

    def add(self, symbols: np.ndarray) -> np.ndarray:
        kept = len(self._symbols)
        joined = np.concatenate([self._symbols, symbols])
        shaped = signal.upfirdn(
            self._taps, joined.view(np.float32).reshape(-1, 2), _OVERSAMPLING, axis=0
        )
        own = np.ascontiguousarray(shaped[_OVERSAMPLING * kept : _OVERSAMPLING * len(joined)])
        fine = np.concatenate([self._fine, own.view(np.complex64)[:, 0]])
        at = self._next + self._step * np.arange(np.ceil((len(fine) - 2 - self._next) / self._step))
        whole = at.astype(int)
        t, (a, b, c, d) = (at - whole).astype(np.float32), (fine[whole + k] for k in (-1, 0, 1, 2))
        self._symbols, self._fine = joined[-kept:], fine[-3:]
        self._next += self._step * len(at) - (len(fine) - 3)
        return (t * (t - 1) / 6) * ((t + 1) * d - (t - 2) * a) + ((t + 1) * (t - 2) / 2) * (
            (t - 1) * b - t * c
        )

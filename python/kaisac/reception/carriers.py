# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the carriers in a band, and chooses the one to demodulate."""

import math
import statistics
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import kaisac_python as native

_SLOWEST_RATE_HZ = 20e3  # the lowest symbol rate searched; amateur TV goes down to 33 ksym/s
_MOST_SAMPLES_PER_SYMBOL, _LEAST_SAMPLES_PER_SLOWEST = 400, 16
_TRIAL_SYMBOLS = 3 * native.longest_frame_symbols  # This length always contains two whole frames.
_MOST_KEPT_SAMPLES = 1 << 25
# Each block of samples is searched from several starting points, because a carrier may be switched
# on in the middle of the block.
_SEARCHES_PER_BLOCK = 4


@dataclass(frozen=True)
class Carrier:
    offset_hz: float
    symbol_rate_hz: float
    # These two are None if no DVB-S2 frame was found on the carrier.
    esn0_db: float | None = None
    mcs: str | None = None


def _measure_carrier(
    found: Any, samples: np.ndarray, sample_rate_hz: float, gold_code: int
) -> Carrier:
    """Demodulate a few frames of a carrier, to measure it."""
    offset_hz, rate_hz = found.freq * sample_rate_hz, found.symbol_rate * sample_rate_hz
    trial = native.dvbs2_demodulator(rate_hz, sample_rate_hz, offset_hz, gold_code)
    frames = trial.add(samples[: int(_TRIAL_SYMBOLS / found.symbol_rate)]) + trial.finish()
    if not (frames := [frame for frame in frames if frame.ok] or frames):
        return Carrier(offset_hz, rate_hz)
    names = Counter(frame.format.name for frame in frames if frame.format.modcod)
    return Carrier(
        statistics.median(frame.offset_hz for frame in frames),
        rate_hz,
        10 * math.log10(statistics.median(frame.esn0 for frame in frames)),
        names.most_common(1)[0][0] if names else "dummy",
    )


class CarrierSearch:
    """Collects blocks of samples, and searches each block until one contains a DVB-S2 carrier.

    If the offset `near_hz` is given, the nearest carrier is chosen. Otherwise the one with the
    highest Es/N0 is chosen. The carrier must lie within `search_hz` of `near_hz` (default: the
    band's centre), or within half its symbol rate if that is wider.
    """

    def __init__(
        self, sample_rate_hz: float, near_hz: float | None, search_hz: float, gold_code: int
    ) -> None:
        self._search_hz = search_hz
        self._sample_rate_hz, self._near_hz, self._gold_code = sample_rate_hz, near_hz, gold_code
        # `_lowest_rate` and `_highest_rate` are symbol rates as fractions of the sample rate.
        self._lowest_rate = np.clip(
            _SLOWEST_RATE_HZ / sample_rate_hz,
            1 / _MOST_SAMPLES_PER_SYMBOL,
            1 / _LEAST_SAMPLES_PER_SLOWEST,
        )
        self._highest_rate = 1 / native.dvbs2_demodulator.fewest_samples_per_symbol
        size = min(int(_TRIAL_SYMBOLS / self._lowest_rate), _MOST_KEPT_SAMPLES)
        self._block, self._filled = np.empty(size, np.complex64), 0
        self.skipped_samples = 0  # The samples in blocks that contained no DVB-S2 carrier.
        self.carriers: list[Carrier] = []
        self.chosen: Carrier | None = None

    @property
    def lowest_rate_hz(self) -> float:
        return self._lowest_rate * self._sample_rate_hz

    def add(self, samples: np.ndarray) -> list[np.ndarray]:
        """Add samples, and return an empty list until a carrier is chosen.

        Then return the block of samples in which the carrier was found, and any samples after it.
        """
        while len(samples):
            taken = min(len(samples), len(self._block) - self._filled)
            self._block[self._filled : self._filled + taken] = samples[:taken]
            self._filled, samples = self._filled + taken, samples[taken:]
            if self._filled == len(self._block) and (kept := self.finish()):
                return [*kept, samples]
        return []

    def finish(self) -> list[np.ndarray]:
        """Search the collected samples for a carrier. If one is found, return them for decoding."""
        block = self._block[: self._filled]
        for part in range(_SEARCHES_PER_BLOCK):
            self._search(block[part * len(block) // _SEARCHES_PER_BLOCK :])
            if self.chosen:
                self._block = np.empty(0, np.complex64)
                return [block]
        self.skipped_samples, self._filled = self.skipped_samples + self._filled, 0
        return []

    def _is_in_reach(self, carrier: Carrier) -> bool:
        reach_hz = max(self._search_hz, carrier.symbol_rate_hz / 2)
        return abs(carrier.offset_hz - (self._near_hz or 0)) <= reach_hz

    def _search(self, samples: np.ndarray) -> None:
        found = native.find_carriers(samples, self._lowest_rate, self._highest_rate)
        carriers = [
            _measure_carrier(one, samples, self._sample_rate_hz, self._gold_code) for one in found
        ]
        self.carriers = sorted(carriers, key=lambda one: one.offset_hz) or self.carriers
        usable = [one for one in carriers if one.esn0_db is not None and self._is_in_reach(one)]
        if (near_hz := self._near_hz) is None:
            self.chosen = max(usable, key=lambda one: one.esn0_db or 0, default=None)
        else:
            self.chosen = min(usable, key=lambda one: abs(one.offset_hz - near_hz), default=None)

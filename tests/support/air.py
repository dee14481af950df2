# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-dtv's frames as a radio hears them."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from gnuradio.kaisac import kaisac_python as native
from gnuradio.kaisac.simulation.pulses import PulseShaper

from .dvbs2 import NAMES, THRESHOLDS_DB, stock_symbols

RATE_HZ = 250e3


def transport_packets(count, random):
    rows = random.integers(256, size=(count, 188), dtype=np.uint8)
    rows[:, 0] = 0x47
    return rows.tobytes()


@cache
def stock_frames(name, pilots=True, short=False, count=4):
    """Return some frames of a transport stream, a row for each."""
    bits = {"Q": 2, "8": 3, "1": 4, "3": 5}[name[0]]
    slots = (16200 if short else 64800) // bits // 90
    length = 90 + 90 * slots + 36 * ((slots - 1) // 16) * pilots
    sent = transport_packets(40 * count, np.random.default_rng(NAMES.index(name)))
    return stock_symbols(name, pilots, packets=sent, short=short)[: count * length].reshape(
        count, -1
    )


@dataclass(frozen=True)
class Air:
    """The default is a hard channel: a clock that is off, and a carrier that is off and drifts."""

    samples_per_symbol: float = 2.0
    rolloff: float = 0.35
    clock_ppm: float = 100.0
    offset: float = 0.3  # of the symbol rate
    drift_hz_s: float = 2000.0
    bend_hz_s2: float = 0.0
    walk_deg: float = 0.0  # for each symbol
    leak: float = 0.0
    mirrored: bool = False
    rate_hz: float = RATE_HZ

    @property
    def sample_rate_hz(self):
        return self.samples_per_symbol * self.rate_hz

    def carry(self, frames, esn0_db, random):
        """Yield each frame's samples, and then those that the pulses still hold."""
        shaper = PulseShaper(self.samples_per_symbol / (1 + 1e-6 * self.clock_ppm), self.rolloff)
        count, walked_rad = 0, random.uniform(0, 2 * np.pi)
        levels_db = np.resize(esn0_db, len(frames) + 1)
        for symbols, db in zip([*frames, np.zeros(40, np.complex64)], levels_db, strict=True):
            samples = shaper.add(symbols * np.float32(10 ** (db / 20)))
            time_s = (count + np.arange(len(samples))) / self.sample_rate_hz
            count += len(samples)
            hz = self.offset * self.rate_hz + time_s * (
                self.drift_hz_s / 2 + time_s * self.bend_hz_s2 / 6
            )
            phase_rad = (2 * np.pi * (hz * time_s % 1) + walked_rad).astype(np.float32)
            if self.walk_deg:
                step_rad = math.radians(self.walk_deg) / math.sqrt(self.samples_per_symbol)
                walk_rad = np.cumsum(random.standard_normal(len(samples), np.float32)) * step_rad
                phase_rad, walked_rad = phase_rad + walk_rad, walked_rad + float(walk_rad[-1])
            samples *= np.cos(phase_rad) + np.complex64(1j) * np.sin(phase_rad)
            noise = random.standard_normal(2 * len(samples), np.float32).view(np.complex64)
            samples += noise * np.float32(math.sqrt(self.samples_per_symbol / 2)) + np.complex64(
                self.leak
            )
            yield samples.conj() if self.mirrored else samples

    def heard(self, parts, **options):
        """Return the frames that a new receiver finds in these samples, and that receiver."""
        receiver = native.dvbs2_demodulator(self.rate_hz, self.sample_rate_hz, **options)
        frames = [frame for part in parts for frame in receiver.add(np.ascontiguousarray(part))]
        return frames + receiver.finish(), receiver

    def fates(self, names, over_db, seed, pilots=True, short=False):
        """Send these MODCODs from a random moment of a frame; return which came through whole."""
        random = np.random.default_rng([seed, NAMES.index(names[0])])
        frames = [stock_frames(name, pilots, short)[k % 4] for k, name in enumerate(names)]
        frames.insert(0, frames[0][random.integers(100, len(frames[0]) - 100) :])
        levels_db = [THRESHOLDS_DB[name] + over_db for name in (names[0], *names)]
        heard, _ = self.heard(self.carry(frames, levels_db, random))
        starts = np.cumsum([len(frame) for frame in frames[:-1]]) + PulseShaper.DELAY_SYMBOLS
        starts = starts * self.samples_per_symbol / (1 + 1e-6 * self.clock_ppm)
        good = np.array([frame.first_sample for frame in heard if frame.ok] or [-1e9])
        return np.abs(starts[:, None] - good).min(1) < self.samples_per_symbol


def lock_and_losses(fates, counted=100):
    """Return how many frames passed before the first, and how many of those from it were lost."""
    lock = int(np.argmax(fates)) if fates.any() else len(fates)
    return lock, counted - int(fates[lock : lock + counted].sum())

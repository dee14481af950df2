# SPDX-License-Identifier: GPL-3.0-or-later
"""Passes gr-dtv's DVB-S2 frames through a simulated radio channel, and receives them."""

import math
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from gnuradio.kaisac import kaisac_python as native
from gnuradio.kaisac.reception.receiver import Receiver
from gnuradio.kaisac.reception.sources import SampleSource
from gnuradio.kaisac.settings import make_settings
from gnuradio.kaisac.simulation.pulses import PulseShaper

from .dvbs2 import NAMES, THRESHOLDS_DB, stock_symbols
from .generators import air as impaired

RATE_HZ = 250e3


def transport_packets(count, random):
    rows = random.integers(256, size=(count, 188), dtype=np.uint8)
    rows[:, 0] = 0x47
    return rows.tobytes()


@cache
def stock_frames(name, pilots=True, short=False, count=4):
    """Return the symbols of `count` frames of a transport stream, with one frame in each row."""
    bits = {"Q": 2, "8": 3, "1": 4, "3": 5}[name[0]]
    slots = (16200 if short else 64800) // bits // 90
    length = 90 + 90 * slots + 36 * ((slots - 1) // 16) * pilots
    sent = transport_packets(40 * count, np.random.default_rng(NAMES.index(name)))
    return stock_symbols(name, pilots, packets=sent, short=short)[: count * length].reshape(
        count, -1
    )


@dataclass(frozen=True)
class Air:
    """A radio channel. The defaults add a clock error, a carrier offset and a carrier drift."""

    samples_per_symbol: float = 2.0
    rolloff: float = 0.35
    clock_ppm: float = 100.0
    offset: float = 0.3  # the carrier's frequency offset, as a fraction of the symbol rate
    drift_hz_s: float = 2000.0
    bend_hz_s2: float = 0.0  # the rate at which the drift changes
    walk_deg: float = 0.0  # the phase noise, as the rms step of a random walk per symbol
    leak: float = 0.0  # the amplitude of a DC offset
    mirrored: bool = False
    rate_hz: float = RATE_HZ

    @property
    def sample_rate_hz(self):
        return self.samples_per_symbol * self.rate_hz

    def carry(self, frames, esn0_db, random):
        """Yield the received samples of each frame, and then the tail of the pulse filter."""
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
        """Return the frames that a new receiver finds in these samples, and the receiver itself."""
        receiver = native.dvbs2_demodulator(self.rate_hz, self.sample_rate_hz, **options)
        frames = [frame for part in parts for frame in receiver.add(np.ascontiguousarray(part))]
        return frames + receiver.finish(), receiver

    def fates(self, names, over_db, seed, pilots=True, short=False):
        """Send one frame for each MODCOD in `names`, and return a mask of the frames decoded.

        Reception starts at a random point in an extra frame that is sent first.
        """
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
    """Return the number of frames lost before lock, and the number lost in the next `counted`."""
    lock = int(np.argmax(fates)) if fates.any() else len(fates)
    return lock, counted - int(fates[lock : lock + counted].sum())


def received_frames(samples, sample_rate_hz, near_hz=None, steers=False, **settings):
    """Return the frames that `kaisac receive` finds in these samples, and its receiver."""
    source, frames = SampleSource(), []
    source.names, source.sample_rate_hz, source.offset_hz = ["samples"], sample_rate_hz, near_hz
    receiver = Receiver(source, make_settings(settings), None, steers=steers)
    receiver.take_frames = lambda some, _: frames.extend(some)
    receiver.add(samples)
    receiver.finish()
    return frames, receiver


def delivered_share(name, margin_db, seed, frames=40):
    """Return the share of packets that are received in a scenario of generators/air.py."""
    case = impaired.SCENARIOS[name]
    with TemporaryDirectory() as text:
        impaired.write(case, folder := Path(text), margin_db, frames, seed)
        parts = np.fromfile(folder / "air.sigmf-data", np.uint8 if case.rms_counts else np.float32)
        heard, _ = received_frames(
            parts.astype(np.float32).view(np.complex64),
            case.rate_hz * case.per_symbol,
            symbol_rate_hz=case.rate_hz * (1 + case.rate_error),
        )
        (folder / "stream.ts").write_bytes(b"".join(frame.data for frame in heard))
        return impaired.delivered(folder, folder / "stream.ts")


@dataclass(frozen=True)
class Transmission:
    """One carrier of a band. Its frequency and its symbol rate are fractions of the sample rate."""

    name: str
    freq: float
    rate: float
    esn0_db: float
    rolloff: float = 0.35
    pilots: bool = True


def band(transmissions, size, random):
    """Return noisy samples of these carriers, and the number of complete frames in each carrier."""
    samples = random.standard_normal(2 * size, np.float32).view(np.complex64) * np.float32(0.5**0.5)
    counts = []
    for one in transmissions:
        frames, count = stock_frames(one.name, one.pilots), round(one.rate * size)
        length, start = frames.shape[1], random.integers(100, frames.shape[1] - 100)
        symbols = np.resize(frames, start + count)[start:]
        shaped = impaired.pulses(symbols, size, one.rolloff, one.freq / one.rate)
        samples += shaped * np.float32((10 ** (one.esn0_db / 10) * one.rate) ** 0.5)
        counts.append((start + count - 30) // length - 1)
    return samples, counts


def random_band(seed):
    """Return a wanted carrier and its two neighbours, and the sample rate.

    The wanted carrier's Es/N0 is 1 dB above the threshold of its MODCOD.
    """
    random = np.random.default_rng([seed, 42])

    def carrier(rate, margin_db):
        name, rolloff = str(random.choice(NAMES)), float(random.choice([0.2, 0.25, 0.35]))
        return Transmission(
            name, 0, rate, THRESHOLDS_DB[name] + margin_db, rolloff, random.random() < 0.7
        )

    symbol_rate_hz = 33e3 * (2e6 / 33e3) ** random.random()
    wanted = carrier(1 / random.uniform(6, 16), 1)
    all_three = [wanted := replace(wanted, freq=random.uniform(-0.07, 0.07))]
    for side in (-1, 1):
        other = carrier(wanted.rate * random.uniform(0.4, 1.3), 0)
        touching = sum(one.rate * (1 + one.rolloff) / 2 for one in (wanted, other))
        freq = wanted.freq + side * touching * random.uniform(1, 1.15)
        all_three.append(replace(other, freq=freq, esn0_db=wanted.esn0_db + random.uniform(-3, 10)))
    return all_three, symbol_rate_hz / wanted.rate


def is_found_blind(seed):
    """Return whether the receiver decodes every complete frame of a random band's wanted carrier.

    The receiver is told only the carrier's frequency, with an error of up to 0.3 times the symbol
    rate.
    """
    transmissions, sample_rate_hz = random_band(seed)
    wanted = transmissions[0]
    random = np.random.default_rng([seed, 43])
    samples, counts = band(transmissions, 1 << round(math.log2(250e3 / wanted.rate)), random)
    near_hz = (wanted.freq + random.uniform(-0.3, 0.3) * wanted.rate) * sample_rate_hz
    frames, _ = received_frames(samples, sample_rate_hz, near_hz)
    own = [one for one in frames if abs(one.offset_hz / sample_rate_hz - wanted.freq) < 1e-3]
    return sum(one.ok and one.format.name == wanted.name for one in own) >= counts[0]

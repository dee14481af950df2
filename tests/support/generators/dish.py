# SPDX-License-Identifier: GPL-3.0-or-later
"""Generates a recording of one beacon, with the impairments of a real dish, LNB and radio.

Each scenario writes beacon.sigmf-*, and the true values in truth.csv, which score.py reads. The
link's Es/N0 is ESN0_DB in clear weather, and falls by as much as the beacon's C/N0. Figures are
assumed unless a source is given beside them. This module uses no gr-kaisac code.
"""

from __future__ import annotations

import json
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

TONE_HZ, ESN0_DB, RAIN_K = 19.68e9, 15.0, 275.0
Points = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Line:
    """A spur or an interfering carrier. Unlike the beacon, it does not fade in rain."""

    hz: float
    cn0_dbhz: float
    drift_hz_s: float = 0.0
    on_s: tuple[float, float] = (0.0, np.inf)


@dataclass(frozen=True)
class Dish:
    seconds: float = 420.0
    sample_rate: float = 16e3
    listed_hz: float = 1600.0  # the beacon's nominal frequency minus the tuned frequency
    lnb_error_hz: float = 700.0
    lnb_drift_hz_s: float = 0.0
    cn0_dbhz: float = 52.0
    loss_db: Points = ((150, 0), (250, 10), (280, 10), (380, 0))  # (time s, loss dB)
    system_k: float | None = None  # the system noise temperature; if it is set, rain adds noise
    # A sun transit, as (peak time s, full width at half maximum s, noise rise dB).
    sun: tuple[float, float, float] | None = None
    # A gain that alternates between two values, as (time between steps s, step size dB).
    gain_hunt: tuple[float, float] | None = None
    phase_noise: Points = ()  # (Hz, dBc/Hz)
    modulation: str = ""  # "bpsk" (400 baud, Manchester coded) or "fsk" (400 Hz shift)
    lines: tuple[Line, ...] = ()
    # A wide modulated carrier, as (centre Hz, width Hz, dB above the noise floor).
    data_carrier: tuple[float, float, float] | None = None
    scored_from_s: float = 20.0
    seed: int = 1

    def shape(self, t: np.ndarray) -> np.ndarray | float:
        """Return an extra complex gain for the beacon. Subclasses override this method."""
        return 1.0

    def blockage_db(self, t: np.ndarray) -> np.ndarray | float:
        return 0.0

    def unforeseen(self, t: np.ndarray) -> np.ndarray:
        """Return a mask of the times that are not scored because no policy could react in time."""
        return t < 0


def white(rng: np.random.Generator, count: int) -> np.ndarray:
    return rng.standard_normal(2 * count).view(complex) / np.sqrt(2)


def loss_db(s: Dish, t: np.ndarray) -> np.ndarray:
    return np.interp(t, *zip(*s.loss_db, strict=True)) if s.loss_db else np.zeros(t.shape)


def noise_rise_db(s: Dish, t: np.ndarray) -> np.ndarray:
    rise = np.ones(t.shape)
    if s.system_k:
        rise += RAIN_K * (1 - 10 ** (-loss_db(s, t) / 10)) / s.system_k
    if s.sun:
        rise += (10 ** (s.sun[2] / 10) - 1) * 0.5 ** ((2 * (t - s.sun[0]) / s.sun[1]) ** 2)
    return 10 * np.log10(rise)


def beacon_phase(s: Dish, t: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    phase = 2 * np.pi * (s.listed_hz + s.lnb_error_hz + s.lnb_drift_hz_s * t / 2) * t
    if s.phase_noise:
        hz, dbc = np.array(s.phase_noise).T
        bins = np.maximum(np.fft.rfftfreq(t.size, 1 / s.sample_rate), hz[0])
        density = 10 ** (np.interp(np.log10(bins), np.log10(hz), dbc) / 10)
        noise = np.fft.rfft(rng.standard_normal(t.size)) * np.sqrt(s.sample_rate * density)
        phase += np.fft.irfft(noise, t.size)
    if s.modulation == "fsk":
        dot = (t * 10).astype(int)
        phase += 2 * np.pi * 400 * np.cumsum(rng.integers(2, size=dot[-1] + 1)[dot]) / s.sample_rate
    return phase


def bpsk(s: Dish, t: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return BPSK with unit power, filtered to its main lobes as in a transmitter."""
    half = (t * 800).astype(int)
    chips = (-1.0) ** (rng.integers(2, size=half[-1] // 2 + 1)[half // 2] + half % 2)
    inside = np.fft.rfftfreq(t.size, 1 / s.sample_rate) < 800
    shaped = np.fft.irfft(np.fft.rfft(chips) * inside, t.size)
    return shaped / shaped.std()


def samples(s: Dish) -> np.ndarray:
    """Return the scenario's samples, scaled so that the clear-sky noise has unit power."""
    rng = np.random.default_rng(s.seed)
    t = np.arange(round(s.seconds * s.sample_rate)) / s.sample_rate

    def amplitude(cn0_dbhz: float | np.ndarray) -> np.ndarray:
        return np.sqrt(10 ** (cn0_dbhz / 10) / s.sample_rate)

    iq = amplitude(s.cn0_dbhz - loss_db(s, t)) * np.exp(1j * beacon_phase(s, t, rng))
    iq *= s.shape(t)
    if s.modulation == "bpsk":
        iq *= bpsk(s, t, rng)
    iq += white(rng, t.size) * 10 ** (noise_rise_db(s, t) / 20)
    for line in s.lines:
        on = (t >= line.on_s[0]) & (t < line.on_s[1])
        turns = (line.hz + line.drift_hz_s * t / 2) * t
        iq += on * amplitude(line.cn0_dbhz) * np.exp(2j * np.pi * turns)
    if s.data_carrier:
        centre, width, over_db = s.data_carrier
        inside = abs(np.fft.fftfreq(t.size, 1 / s.sample_rate) - centre) < width / 2
        iq += np.fft.ifft(np.fft.fft(white(rng, t.size)) * inside) * 10 ** (over_db / 20)
    if s.gain_hunt:
        iq *= 10 ** (t // s.gain_hunt[0] % 2 * s.gain_hunt[1] / 20)
    return iq


def write(s: Dish, folder: Path) -> list[str]:
    """Write the scenario; return the arguments that `kaisac run` needs for it."""
    folder.mkdir(parents=True, exist_ok=True)
    pairs = samples(s).view(float)
    np.rint(pairs * 30000 / abs(pairs).max()).astype("<i2").tofile(folder / "beacon.sigmf-data")
    about = {"core:datatype": "ci16_le", "core:sample_rate": s.sample_rate, "core:version": "1.0.0"}
    capture = {
        "core:sample_start": 0,
        "core:frequency": TONE_HZ - s.listed_hz,
        "core:datetime": "2026-06-21T11:00:00Z",
    }
    meta = {"global": about, "captures": [capture], "annotations": []}
    (folder / "beacon.sigmf-meta").write_text(json.dumps(meta, indent=1))

    t = np.arange(0.05, s.seconds, 0.1)
    fade = loss_db(s, t) + noise_rise_db(s, t) + s.blockage_db(t)
    scored = (t >= s.scored_from_s) & ~s.unforeseen(t)
    rows = np.column_stack([t, s.cn0_dbhz - fade, ESN0_DB - fade, scored])
    header = "time_s,cn0_dbhz,esn0_db,scored"
    np.savetxt(folder / "truth.csv", rows, "%.4f", ",", header=header, comments="")
    link = ["--ladder", "dvbs2", "--esn0", f"{ESN0_DB:g}"]
    return [str(folder / "beacon.sigmf-meta"), "--tones", f"{TONE_HZ:.0f}", *link]


CLEAN = Dish()
SCENARIOS = {
    "clean": CLEAN,
    "sky-noise": replace(CLEAN, system_k=150),
    "sun": replace(CLEAN, loss_db=(), sun=(280, 120, 10)),
    "gain-hunt": replace(CLEAN, gain_hunt=(5, 1)),
    # This is the typical phase noise mask of EN 302 307-1, annex H.8, extended below 100 Hz at 20
    # dB per decade.
    "noisy-lnb": replace(
        CLEAN, phase_noise=((0.01, 55), (100, -25), (1e3, -50), (1e4, -73)), lnb_drift_hz_s=-3
    ),
    "dro-lnb": replace(CLEAN, phase_noise=((1, 25), (1e3, -65), (1e4, -85)), lnb_drift_hz_s=-3),
    "bpsk": replace(CLEAN, modulation="bpsk"),
    "fsk": replace(CLEAN, modulation="fsk"),
    "dc-spike": replace(CLEAN, listed_hz=0, lnb_error_hz=4500, lines=(Line(0, 55),)),
    "drifting-spur": replace(
        CLEAN, loss_db=((100, 0), (200, 40), (260, 40), (360, 0)), lines=(Line(-2100, 44, 0.5),)
    ),
    "visitor": replace(CLEAN, lines=(Line(-1100, 60, on_s=(60, 85)),)),
    "rain-start": replace(
        CLEAN,
        seconds=600,
        loss_db=((30, 20), (130, 0), (380, 0), (480, 15), (580, 0)),
        lines=(Line(-1100, 35),),
        scored_from_s=330,
    ),
    "data-carrier": replace(
        CLEAN,
        seconds=40,
        sample_rate=200e3,
        listed_hz=20e3,
        cn0_dbhz=36,
        loss_db=(),
        data_carrier=(-40e3, 50e3, 20),
    ),
}

# SPDX-License-Identifier: GPL-3.0-or-later
"""Generates logs and recordings with faults that occur in the field, using no gr-kaisac code.

Each scenario writes an input file for `kaisac run`, and the true values in truth.csv, which
score.py reads. A scenario states the minimum throughput and the warning that a run must give. The
outage may be at most 0.2 %. The situations come from users' reports and equipment manuals, but the
sizes of the faults are assumed.

The benchmarks print each scenario's docstring in a table, so it must stay on one line.
"""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import signal

ESN0_DB, CN0_DBHZ, LEVEL_DBM, TONE_HZ = 15.0, 52.0, -62.0, 19.68e9
SAMPLE_RATE, BEACON_HZ, RAIN_K = 16e3, 1300.0, 275.0
HOUR, DAY, START = 3600.0, 86400.0, np.datetime64("2026-03-25T00:00:00.000")

# The duration in s, the time step in s, and the showers as (peak time s, half width s, depth dB).
Span = tuple[float, float, tuple[tuple[float, float, float], ...]]
DAYS: Span = (6 * DAY, 10.0, ((1.6 * DAY, 1200, 8), (4.3 * DAY, 900, 11)))
HOURS: Span = (2 * HOUR, 1.0, ((2000, 400, 9), (5000, 350, 16)))
MINUTES: Span = (900.0, 0.02, ((330, 45, 10),))


class Sky:
    """A simulated channel, which a scenario modifies and then writes as a log or a recording.

    `loss` affects both the beacon and the link. `beacon_loss` and `link_loss` each affect only one
    of them. All three are in dB.
    """

    def __init__(self, span: Span, folder: Path, seed: int) -> None:
        seconds, self.step_s, showers = span
        self.t = np.arange(0, seconds, self.step_s)
        self.folder, self.rng = folder, np.random.default_rng(seed)
        self.rain = np.zeros(self.t.size)
        for middle_s, half_width_s, depth_db in showers:
            self.rain += depth_db * np.exp(-(((self.t - middle_s) / half_width_s) ** 2))
        self.rain *= np.exp(0.1 * self.wander(300))
        self.loss = self.rain + 0.08 * (1 + self.rain) ** (5 / 12) * self.wander(2)
        self.attenuation = self.loss.copy()
        self.link_loss, self.beacon_loss = np.zeros(self.t.size), np.zeros(self.t.size)
        self.scored = self.t >= max(30, 10 * self.step_s)
        self.args: list[str] = []

    def noise(self, sigma: float) -> np.ndarray:
        return sigma * self.rng.standard_normal(self.t.size)

    def wander(self, time_s: float) -> np.ndarray:
        """Return a Gauss-Markov process with unit variance and the correlation time `time_s`."""
        keep = np.exp(-self.step_s / time_s)
        return signal.lfilter([np.sqrt(1 - keep**2)], [1, -keep], self.noise(1))

    def during(self, first_s: float, last_s: float = np.inf) -> np.ndarray:
        return (self.t >= first_s) & (self.t < last_s)

    def ramp(self, *points: tuple[float, float]) -> np.ndarray:
        return np.interp(self.t, *zip(*points, strict=True))

    def esn0(self) -> np.ndarray:
        return ESN0_DB - self.loss - self.link_loss

    def cn0(self) -> np.ndarray:
        return CN0_DBHZ - self.loss - self.beacon_loss

    def beacon(self) -> np.ndarray:
        """Return the beacon's C/N0 as a receiver logs it, with measurement noise."""
        return self.cn0() + self.noise(0.03)

    def sky_noise_db(self, system_k: float) -> np.ndarray:
        return 10 * np.log10(1 + RAIN_K * (1 - 10 ** (-self.rain / 10)) / system_k)

    def level(self, system_k: float = 200.0) -> np.ndarray:
        """Return the beacon's power in dBm, and add the rain's thermal noise to `link_loss`.

        That noise lowers the link's Es/N0, but a reading of the beacon's power does not show it.
        """
        self.link_loss += self.sky_noise_db(system_k)
        return self.beacon() - CN0_DBHZ + LEVEL_DBM

    def modem(self, step_db: float = 0.1, noise_db: float = 0.2) -> np.ndarray:
        return np.round((self.esn0() + self.noise(noise_db)) / step_db) * step_db

    def log(self, **columns: np.ndarray) -> None:
        times = np.datetime_as_string(START + np.rint(self.t * 1e3).astype(int), timezone="UTC")
        cells = [c if c.dtype.kind == "U" else np.char.mod("%.2f", c) for c in columns.values()]
        rows = [("time_utc", *columns), *zip(times, *cells, strict=True)]
        (self.folder / "log.csv").write_text("".join(",".join(row) + "\n" for row in rows))
        self.args = [str(self.folder / "log.csv")]

    def sample_times(self) -> np.ndarray:
        return np.arange(round(self.t.size * self.step_s * SAMPLE_RATE)) / SAMPLE_RATE

    def at_samples(self, values: np.ndarray) -> np.ndarray:
        return np.interp(self.sample_times(), self.t, values)

    def carrier(self, offset_hz: np.ndarray | float = 0.0) -> np.ndarray:
        """Return the beacon's samples, scaled for noise of unit power."""
        hz = self.at_samples(BEACON_HZ + offset_hz + 0.5 * self.wander(30))
        power = 10 ** (self.at_samples(self.cn0()) / 10) / SAMPLE_RATE
        return np.sqrt(power) * np.exp(2j * np.pi * np.cumsum(hz) / SAMPLE_RATE)

    def spur(self, hz: float, cn0_dbhz: float) -> np.ndarray:
        amplitude = np.sqrt(10 ** (cn0_dbhz / 10) / SAMPLE_RATE)
        return amplitude * np.exp(2j * np.pi * hz * self.sample_times())

    def white(self) -> np.ndarray:
        return self.rng.standard_normal(2 * self.sample_times().size).view(complex) / np.sqrt(2)

    def record(self, iq: np.ndarray) -> None:
        pairs = iq.view(float)
        np.rint(pairs * 2e4 / abs(pairs).max()).astype("<i2").tofile(self.folder / "iq.sigmf-data")
        about = {"core:datatype": "ci16_le", "core:sample_rate": SAMPLE_RATE}
        capture = {"core:sample_start": 0, "core:frequency": TONE_HZ - 1000}
        meta = {"global": about | {"core:version": "1.0.0"}, "captures": [capture]}
        (self.folder / "iq.sigmf-meta").write_text(json.dumps(meta | {"annotations": []}))
        self.args = [str(self.folder / "iq.sigmf-meta"), "--tones", f"{TONE_HZ:.0f}"]


@dataclass(frozen=True)
class Scenario:
    make: Callable[[Sky], None]
    span: Span
    least_throughput: float
    warning: str
    seed: int = 1


SCENARIOS: dict[str, Scenario] = {}


def scenario(span: Span, least_throughput: float = 0.9, warning: str = "") -> Callable:
    def register(make: Callable[[Sky], None]) -> Callable[[Sky], None]:
        SCENARIOS[make.__name__.replace("_", "-")] = Scenario(make, span, least_throughput, warning)
        return make

    return register


# Logs of a beacon


@scenario(HOURS)
def rain_noise(s: Sky) -> None:
    """The log holds only attenuation, so it omits the noise that rain adds to the link."""
    s.log(attenuation_db=LEVEL_DBM - s.level())


@scenario((2 * HOUR, 1.0, ((1500, 300, 24), (5000, 350, 20))), 0.8, "level_floor")
def level_floor(s: Sky) -> None:
    """The receiver's noise floor is 10 dB below the beacon. The first shower reveals this floor."""
    floor_dbm = LEVEL_DBM - 10 + s.noise(0.1)
    s.log(beacon_level_dbm=10 * np.log10(10 ** (s.level() / 10) + 10 ** (floor_dbm / 10)))
    s.scored &= ~s.during(1000, 1500)


@scenario(HOURS, 0.7, "input_frozen")
def level_frozen(s: Sky) -> None:
    """The logger repeats its last value for the whole of a shower."""
    level, frozen = s.beacon(), s.during(4000, 6000)
    s.log(cn0_dbhz=np.where(frozen, level[frozen][0], level))


@scenario((6 * DAY, 60.0, DAYS[2]))
def spike(s: Sky) -> None:
    """In a log with one row per minute, a single row reads 20 dB too high."""
    s.log(beacon_level_dbm=s.level() + 20 * s.during(10 * HOUR, 10 * HOUR + s.step_s))


@scenario(DAYS, 0.8)
def daily_swing(s: Sky) -> None:
    """The gain varies daily by 1.2 dB with temperature, and steps up by 2 dB on the third day."""
    gain_db = 0.6 * np.cos(2 * np.pi * s.t / DAY) + 0.15 * s.wander(6 * HOUR)
    s.log(beacon_level_dbm=s.level() + gain_db + 2 * s.during(2.4 * DAY))


# Logs of a modem


@scenario((4 * HOUR, *HOURS[1:]), 0.8)
def esn0_ceiling(s: Sky) -> None:
    """The link has an Es/N0 of 18 dB, but the modem never reports more than 16 dB."""
    s.link_loss -= 3
    s.log(esn0_db=np.minimum(s.modem(), 16))


@scenario(HOURS)
def esn0_floor(s: Sky) -> None:
    """The modem's Es/N0 estimate levels off at 3 dB, while the beacon's C/N0 stays correct."""
    read = 5 * np.log10(10 ** (s.esn0() / 5) + 10 ** (3 / 5)) + s.noise(0.2)
    s.log(cn0_dbhz=s.beacon(), esn0_db=read.round(1))


def lose_lock(s: Sky) -> np.ndarray:
    """Return the times at which the modem is unlocked, after adding a loss to the link.

    For ten minutes the link's Es/N0 falls to 4 dB, and the beacon is not affected.
    """
    lost = s.during(3000, 3600)
    s.link_loss += 11 * lost
    s.scored &= ~s.during(2998, 3005)
    return lost | (s.esn0() < -2.5)


@scenario(HOURS, 0.88, "link_down")
def unlocked_99(s: Sky) -> None:
    """The modem reports an Es/N0 of 99.9 dB while it is unlocked."""
    lost = lose_lock(s)
    s.log(cn0_dbhz=s.beacon(), esn0_db=np.where(lost, 99.9, s.modem()))


def held_without_lock(s: Sky, heading: str, good: str, bad: str) -> None:
    lost, read = lose_lock(s), s.modem(noise_db=0.1)
    held = read[np.maximum.accumulate(np.where(lost, 0, np.arange(read.size)))]
    s.log(**{"esn0_db": held, heading: np.where(lost, bad, good)})


@scenario(HOURS, 0.88, "link_down")
def unlocked_word(s: Sky) -> None:
    """While unlocked, the modem reports NOSYNC and repeats its last Es/N0."""
    held_without_lock(s, "lock", "SYNCED", "NOSYNC")


@scenario(HOURS, 0.88)
def averaged(s: Sky) -> None:
    """The modem reports the mean of its last 16 measurements."""
    s.log(esn0_db=(ESN0_DB + signal.lfilter(np.ones(16) / 16, 1, s.modem() - ESN0_DB)).round(1))


@scenario(HOURS, 0.85)
def whole_db(s: Sky) -> None:
    """The link has an Es/N0 of 14.6 dB, and the modem rounds its reports to whole dB."""
    s.link_loss += 0.4
    s.log(esn0_db=s.modem(1, 0.05))


# Recordings


@scenario(MINUTES, 0.9, "lock_lost")
def blocked_beside_spur(s: Sky) -> None:
    """A spur is nearer the nominal frequency than the beacon, which is blocked for five minutes."""
    s.loss += 60 * s.during(60, 360)
    s.scored &= ~s.during(58, 63)
    s.record(s.carrier() + s.spur(900, 35) + s.white())


@scenario(MINUTES)
def jump_in_snow(s: Sky) -> None:
    """Snow causes a loss of 7 dB, and then the oscillator's frequency jumps by 2 kHz."""
    s.loss += s.ramp((60, 0), (200, 7))
    s.record(s.carrier(2000 * s.during(500)) + s.white())


@scenario(MINUTES, 0.85)
def ranging_ends(s: Sky) -> None:
    """Ranging sidebands are stronger than the beacon's carrier until they stop during a shower."""
    swing = s.at_samples(1.6 * ~s.during(300)) * np.sin(2 * np.pi * 2000 * s.sample_times())
    s.record(s.carrier() * np.exp(1j * swing) + s.white())


@scenario(MINUTES)
def spare_beacon(s: Sky) -> None:
    """In rain, the satellite switches to a spare beacon that is 3.5 kHz away and 3 dB stronger."""
    s.beacon_loss += 60 * s.during(300, 302) - 3 * s.during(300)
    s.record(s.carrier(-3500 * s.during(301)) + s.white())


@scenario(MINUTES)
def rain_noise_iq(s: Sky) -> None:
    """Rain adds noise to a 120 K system, so the C/N0 falls by more than the beacon's power."""
    rise_db = s.sky_noise_db(120)
    s.record(s.carrier() + s.white() * s.at_samples(10 ** (rise_db / 20)))
    s.loss += rise_db


@scenario(MINUTES)
def visitor_ramps_up(s: Sky) -> None:
    """Another carrier appears near the beacon, and becomes the stronger one within a minute."""
    visitor_db = s.at_samples(s.ramp((100, -15), (160, 0)) - 99 * ~s.during(100))
    s.record(s.carrier() + s.spur(-4000, 55) * 10 ** (visitor_db / 20) + s.white())


@scenario(MINUTES)
def spur_sags(s: Sky) -> None:
    """In dry weather, a spur that is weaker than the beacon falls by 5 dB."""
    sag_db = s.at_samples(s.ramp((80, 0), (160, 5)))
    s.record(s.carrier() + s.spur(-4000, 47) * 10 ** (-sag_db / 20) + s.white())


@scenario(MINUTES)
def narrow_filter(s: Sky) -> None:
    """The receiver's filter passes only 600 Hz around the beacon."""
    taps = signal.firwin(801, 300, fs=SAMPLE_RATE, window=("kaiser", 6))
    taps = taps * np.exp(2j * np.pi * BEACON_HZ / SAMPLE_RATE * np.arange(taps.size))
    s.record(signal.oaconvolve(s.carrier() + s.white(), taps, "same"))


def write(one: Scenario, folder: Path) -> list[str]:
    """Write the scenario; return the arguments that `kaisac run` needs for it."""
    folder.mkdir(parents=True, exist_ok=True)
    sky = Sky(one.span, folder, one.seed)
    one.make(sky)
    rows = np.column_stack([sky.t, sky.cn0(), sky.esn0(), sky.scored, sky.attenuation])
    header = "time_s,cn0_dbhz,esn0_db,scored,attenuation_db"
    np.savetxt(folder / "truth.csv", rows, "%.4f", ",", header=header, comments="")
    return [*sky.args, "--ladder", "dvbs2", "--esn0", f"{ESN0_DB:g}"]

# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs closed-loop link adaptation with one fault at a time, and checks the results.

`Case` holds the limits that a run must meet. The sizes of the faults are assumed, and some are
drawn at random from the seed.

The benchmarks print each case's docstring in a table, so it must stay on one line.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import signal

from . import score

ESN0_DB, CN0_DBHZ, LEVEL_DBM, HOUR = 15.0, 52.0, -60.0, 3600.0
RUNGS = score.ladder()
SETTINGS = {"tones_hz": [19.7e9], "ladder": "dvbs2", "esn0_db": ESN0_DB, "system_noise_k": 0}
UPLINK_RATIO = 2.1  # from 19.7 to 29.5 GHz


class Loop:
    """A simulated link, whose arrays a case modifies to add its fault.

    `esn0` is the true Es/N0. `beacon` and `modem` are the readings, with NaN where there is none.
    """

    def __init__(self, seconds: float, step_s: float, seed: int) -> None:
        self.rng, self.step_s = np.random.default_rng(seed), step_s
        self.t = np.arange(0, seconds, step_s)
        self.rain = np.zeros(self.t.size)
        self.esn0 = ESN0_DB - 0.08 * self.wander(2)
        self.beacon = self.esn0 - ESN0_DB + CN0_DBHZ + self.noise(0.03)
        self.modem = self.esn0 + self.noise(0.2)
        self.words: dict[int, str] = {}  # text that the modem reports instead of a number, by step
        self.level_key, self.modem_digit_db, self.counts_frames = "cn0_dbhz", 0.1, True
        self.stray_share, self.change_loses_frame = 0.0, False
        # The transmitter's back-off for each modulation, which also lowers the modem's reading.
        self.back_off_db: dict[str, float] = {}
        self.scored = self.t >= max(60, 10 * step_s)

    def noise(self, sigma: float) -> np.ndarray:
        return sigma * self.rng.standard_normal(self.t.size)

    def wander(self, time_s: float) -> np.ndarray:
        """Return a Gauss-Markov process with unit variance and the correlation time `time_s`."""
        keep = np.exp(-self.step_s / time_s)
        return signal.lfilter([np.sqrt(1 - keep**2)], [1, -keep], self.noise(1))

    def smoothed(self, values: np.ndarray, time_s: float) -> np.ndarray:
        keep = np.exp(-self.step_s / time_s)
        return signal.lfilter([1 - keep], [1, -keep], values - values[0]) + values[0]

    def during(self, first_s: float, last_s: float = np.inf) -> np.ndarray:
        return (self.t >= first_s) & (self.t < last_s)

    def ramp(self, *points: tuple[float, float]) -> np.ndarray:
        return np.interp(self.t, *zip(*points, strict=True))

    def lose(self, loss_db: np.ndarray) -> None:
        """Apply the same loss to the beacon and the link."""
        self.esn0, self.beacon, self.modem = (
            x - loss_db for x in (self.esn0, self.beacon, self.modem)
        )

    def add_rain(self, rain_db: np.ndarray) -> None:
        self.rain += rain_db
        self.lose(rain_db + 0.08 * ((1 + rain_db) ** 0.42 - 1) * self.wander(2))

    def shower(self, middle_s: float, half_width_s: float, depth_db: float) -> None:
        self.add_rain(depth_db * np.exp(-(((self.t - middle_s) / half_width_s) ** 2)))

    def only_a_level(self) -> None:
        """Remove the modem's reports, and give the beacon as a level in dBm instead of a C/N0."""
        self.level_key, self.modem[:] = "level_db", np.nan
        self.beacon += LEVEL_DBM - CN0_DBHZ

    def report(self, k: int, mcs: str, lost_frames: int) -> dict[str, Any] | None:
        if k in self.words:
            return {"esn0_db": self.words[k]}
        if np.isnan(self.modem[k]):
            return None
        read_db = self.modem[k] - self.back_off_db.get(mcs.split()[0], 0)
        report = {"esn0_db": round(round(read_db / self.modem_digit_db) * self.modem_digit_db, 2)}
        frames = {"mcs": mcs, "frames": 10, "frame_errors": lost_frames}
        return report | frames if self.counts_frames else report


@dataclass(frozen=True)
class Case:
    """A fault, the duration and time step of its run, and the limits that the run must meet."""

    make: Callable[[Loop], None]
    seconds: float
    step_s: float = 1.0
    # The largest share of time on an MCS that the link cannot support. Time on the most robust MCS
    # never counts as outage.
    outage: float = 0.005
    throughput: float = 0.85  # the minimum, as a share of the ideal policy's throughput
    changes: float = 15  # the maximum number of MCS changes per minute
    # The maximum time for which the uplink power may be over 2 dB higher than the rain requires.
    excess_power_s: float = 60
    # The maximum time for which the uplink power may be over 3 dB lower than the rain requires.
    lacking_power_s: float = np.inf


CASES: dict[str, Case] = {}


def case(seconds: float, **limits: float) -> Callable:
    def register(make: Callable[[Loop], None]) -> Callable[[Loop], None]:
        CASES[make.__name__.replace("_", "-")] = Case(make, seconds, **limits)
        return make

    return register


# Faults that could raise the MCS wrongly, or keep it too high.


@case(2400, throughput=0.7, excess_power_s=np.inf)
def hung_at_its_top(s: Loop) -> None:
    """A modem that reports whole dB hangs at its highest value. The beacon is then lost in rain."""
    s.modem_digit_db, s.counts_frames = 1, False
    s.modem -= 0.5
    s.add_rain(s.ramp((1300, 0), (1650, 35)))
    s.modem[s.during(1200)] = 15
    s.beacon[s.beacon < 20] = np.nan


@case(900, throughput=0)
def floor_then_silent(s: Loop) -> None:
    """The link fails but the beacon does not. The modem reports `<0`, and later stops reporting."""
    s.esn0[s.during(300)] = -1
    s.modem[s.during(300)] = np.nan
    s.words = dict.fromkeys(np.flatnonzero(s.during(300, s.rng.uniform(320, 500))), "<0")


@case(3000, throughput=0, excess_power_s=np.inf)
def two_reports(s: Loop) -> None:
    """The modem is the only input, and it sends just two reports, ten minutes apart."""
    s.shower(1500, 300, 10)
    s.beacon[:] = np.nan
    s.modem[~np.isin(s.t, (1, 601))] = np.nan


@case(1000, step_s=0.1, throughput=0.6)
def filtered_gain_step(s: Loop) -> None:
    """The gain steps up during rain, and the receiver's filter spreads the step over seconds."""
    s.add_rain(s.ramp((400, 0), (500, 10), (640, 8), (800, 11), (1000, 6)))
    s.only_a_level()
    s.beacon += s.smoothed(s.rng.uniform(5, 10) * s.during(600), s.rng.uniform(0.7, 1.5))


# Harmless faults that could cost most of the throughput, or reduce it permanently.


@case(5400)
def stray_errors(s: Loop) -> None:
    """Radar pulses or dropped samples destroy an occasional frame, whatever the MCS."""
    s.shower(3000, 300, 9)
    s.stray_share = s.rng.uniform(0.005, 0.05)


@case(5400)
def change_loses_frame(s: Loop) -> None:
    """The transmitter corrupts one frame at each change of MCS."""
    s.shower(3000, 300, 9)
    s.change_loses_frame = True


@case(1200, step_s=0.25, changes=10)
def apsk_back_off(s: Loop) -> None:
    """The transmitter keeps its peak power constant, so APSK arrives weaker than PSK."""
    s.beacon[:] = np.nan
    link_db = s.rng.choice([10.5, 11.5, 12.5, 15]) - ESN0_DB
    s.esn0, s.modem = s.esn0 + link_db, s.modem + link_db
    s.back_off_db = {"16APSK": 1.1, "32APSK": 2.1}


@case(72 * HOUR, step_s=10)
def attenuator_out(s: Loop) -> None:
    """An attenuator is removed from the beacon receiver's input for five minutes."""
    s.shower(38 * HOUR, 1200, 8)
    s.only_a_level()
    s.beacon += s.rng.uniform(6, 12) * s.during(10 * HOUR, 10 * HOUR + 300)


@case(110 * HOUR, step_s=10, excess_power_s=np.inf)
def snow_slides_off(s: Loop) -> None:
    """A snow loss of 6 dB ends suddenly after two days. Scoring starts an hour later."""
    s.lose(s.ramp((24 * HOUR, 0), (29 * HOUR, 6), (72 * HOUR, 6), (72 * HOUR + 20, 0)))
    s.shower(38 * HOUR, 1200, 8)
    s.only_a_level()
    s.scored &= s.during(73 * HOUR)


# Faults that could raise the uplink power in dry weather, or let it drop during rain.


@case(6 * HOUR, step_s=2)
def zeros_first(s: Loop) -> None:
    """The beacon receiver reports a level of 0.0 until it has locked."""
    s.shower(4 * HOUR, 600, 4)
    s.only_a_level()
    s.beacon[: s.rng.integers(1, 6)] = 0
    s.scored &= s.during(600)


@case(30 * HOUR, step_s=10, throughput=0.7, excess_power_s=1.5 * HOUR)
def dish_blown_off(s: Loop) -> None:
    """Wind moves the dish, leaving only noise. Extra uplink power may stay on for an hour."""
    s.lose(s.ramp((600, 0), (s.rng.uniform(660, 2400), 60)))
    s.only_a_level()
    s.beacon = 10 * np.log10(10 ** (s.beacon / 10) + 10 ** ((LEVEL_DBM - 30 + s.noise(0.3)) / 10))


@case(1800, step_s=0.25, lacking_power_s=30)
def slow_level_fast_modem(s: Loop) -> None:
    """The beacon's level arrives every 10 s, while the modem reports four times a second."""
    s.shower(1100, 250, 4)
    s.beacon[np.arange(s.t.size) % 40 > 0] = np.nan


def run(one: Case, seed: int) -> dict[str, float]:
    from gnuradio import kaisac

    one.make(s := Loop(one.seconds, one.step_s, seed))
    advisor = kaisac.LinkAdvisor(**SETTINGS, command_delay_s=s.step_s, uplink_hz=29.5e9)
    needs = {name: db + s.back_off_db.get(name.split()[0], 0) for name, (db, _) in RUNGS.items()}
    mcs = before = "QPSK 1/4"
    lost, changed, bits, power = (np.zeros(s.t.size) for _ in range(4))
    for k, time_s in enumerate(s.t):
        changed[k], works = mcs != before, needs[mcs] <= s.esn0[k]
        spoilt = s.rng.random() < s.stray_share or (s.change_loses_frame and changed[k])
        lost_frames = int(spoilt) if works else 10
        lost[k], bits[k] = not works and mcs != "QPSK 1/4", RUNGS[mcs][1] * (1 - lost_frames / 10)
        if report := s.report(k, mcs, lost_frames):
            advisor.report(report)
        command = advisor.step(float(time_s), **{s.level_key: round(float(s.beacon[k]), 2)})
        before, mcs, power[k] = mcs, command["mcs"], command["uplink_db"] or 0
    best = np.max(
        [carried * (needs[name] <= s.esn0) for name, (_, carried) in RUNGS.items()], axis=0
    )
    excess_db = power - np.minimum(UPLINK_RATIO * s.rain, 10)
    return {
        "outage": lost[s.scored].mean(),
        "throughput": bits[s.scored].sum() / best[s.scored].sum(),
        "changes": changed[s.scored].mean() * 60 / s.step_s,
        "excess_power_s": np.sum(excess_db > 2) * s.step_s,
        "lacking_power_s": np.sum(excess_db < -3) * s.step_s,
    }


def misses(one: Case, figures: dict[str, float]) -> Iterator[str]:
    """Yield the name and the value of each figure that misses its limit."""
    for name, value in figures.items():
        if value < one.throughput if name == "throughput" else value > getattr(one, name):
            yield f"{name} {value:.3g}"

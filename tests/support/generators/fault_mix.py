# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs closed-loop link adaptation while the beacon and the modem fail at random.

A trial lasts 90 minutes, at one step per second, and showers can occur throughout. Up to three
faults occur in the first hour, and they often overlap. The faults can be detected from the inputs
alone, except in a few rare combinations. The function `misses` holds the limits that a trial must
meet.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import ndimage, signal

from . import score

ESN0_DB, CN0_DBHZ, STEPS, CALM_S = 15.0, 52.0, 5400, 4500
RUNGS = score.ladder()
SETTINGS = {"ladder": "dvbs2", "esn0_db": ESN0_DB, "epoch_s": 1.0, "command_delay_s": 1.0}


@dataclass
class Fault:
    name: str
    during: np.ndarray
    size: float  # the severity, from 0 to 1


class Trial:
    def __init__(self, seed: int, faults: dict[str, Callable] | None = None) -> None:
        self.rng = rng = np.random.default_rng(seed)
        self.t = t = np.arange(STEPS, dtype=float)
        self.sources = (("beacon", "modem"), ("beacon", "modem"), ("beacon",), ("modem",))[seed % 4]
        showers = zip(
            rng.uniform(1000, 5200, 4), rng.uniform(120, 300, 4), rng.uniform(3, 11, 4), strict=True
        )
        rain = np.max([db * np.exp(-(((t - at) / wide) ** 2)) for at, wide, db in showers], axis=0)
        loss = rain * np.exp(0.1 * self.wander(300)) + 0.08 * (1 + rain) ** 0.42 * self.wander(2)
        self.esn0 = ESN0_DB - loss + rng.uniform(-3, 2) * ("modem" in self.sources)
        self.beacon = CN0_DBHZ - loss + 0.03 * rng.standard_normal(STEPS)
        # `read` is the Es/N0 that the modem reports, and `clock` is the error of its clock in s.
        self.read = self.esn0 + rng.uniform(0.1, 0.3) * rng.standard_normal(STEPS)
        self.clock = np.zeros(STEPS)
        self.extra_db = {name: np.zeros(STEPS) for name in ("QPSK", "8PSK", "16APSK", "32APSK")}
        # If the modem does not count frames, it reports a failing MCS only as a loss of lock.
        self.counts_frames = rng.random() < 0.5
        self.hung = np.zeros(STEPS, bool)
        # `honest` marks the times at which each input is present and usable.
        self.honest = {name: np.full(STEPS, name in self.sources) for name in ("beacon", "modem")}

        kinds = faults or FAULTS
        fitting = [
            name
            for name in kinds
            if all(part in self.sources for part in NEEDS[name.split("-")[0]])
        ]
        self.faults = []
        names = sorted(
            rng.choice(fitting, rng.integers(1, 4), replace=False), key=list(kinds).index
        )
        if len(self.sources) == 1:  # Leave out combinations that a single input cannot reveal.
            blind = {"beacon-frozen", "beacon-dropouts"} & set(names)
            hidden = {"beacon-gain-step": blind, "modem-hung": "modem-ceiling" in names}
            names = [name for name in names if not hidden.get(name)]
        for name in names:
            first = rng.uniform(600, 2400)
            self.faults.append(
                Fault(name, (t >= first) & (t < first + rng.uniform(200, 1200)), rng.random())
            )
        for fault in self.faults:
            # Only a healthy modem can reveal a fault of the link.
            if fault.name.startswith("link"):
                others = [one.during for one in self.faults if one.name.startswith("modem")]
                fault.during &= ~ndimage.maximum_filter1d(np.any(others or [t < 0], axis=0), 600)
            kinds[fault.name](self, fault)

    def wander(self, time_s: float) -> np.ndarray:
        keep = np.exp(-1 / time_s)
        return signal.lfilter([np.sqrt(1 - keep**2)], [1, -keep], self.rng.standard_normal(STEPS))

    def needs(self, mcs: str, k: int) -> float:
        return RUNGS[mcs][0] + self.extra_db[mcs.split()[0]][k]

    def report(self, mcs: str, k: int) -> dict[str, Any] | None:
        """Return the modem's report for second `k`, in which the link used `mcs`."""
        if "modem" not in self.sources or np.isnan(self.read[k]):
            return None
        failed = bool(self.needs(mcs, k) > self.esn0[k] and not self.hung[k])
        when = {"time_s": k + self.clock[k]}
        if failed and not self.counts_frames:
            return when | {"locked": False}
        frames = (
            {"mcs": mcs, "frames": 10, "frame_errors": 10 * failed} if self.counts_frames else {}
        )
        return when | frames | {"esn0_db": round(float(self.read[k]), 1)}


FAULTS: dict[str, Callable[[Trial, Fault], None]] = {}
NEEDS = {"beacon": ("beacon",), "modem": ("modem",), "link": ("modem",)}


def fault(make: Callable[[Trial, Fault], None]) -> Callable[[Trial, Fault], None]:
    FAULTS[make.__name__.replace("_", "-")] = make
    return make


@fault
def link_amplifier(s: Trial, f: Fault) -> None:
    """An amplifier is near saturation, so the APSK MODCODs need more Es/N0 than the table gives."""
    s.extra_db["16APSK"] += 1.5 * f.size * f.during
    s.extra_db["32APSK"] += (1 + 4 * f.size) * f.during


@fault
def link_interference(s: Trial, f: Fault) -> None:
    """The link suddenly loses up to 5 dB, and the beacon is not affected."""
    s.esn0 -= (1 + 4 * f.size) * f.during
    s.read -= (1 + 4 * f.size) * f.during


@fault
def link_unseen_loss(s: Trial, f: Fault) -> None:
    """Every MODCOD needs up to 9 dB more Es/N0, and the modem's reading does not show the loss."""
    for extra_db in s.extra_db.values():
        extra_db += (2 + 7 * f.size) * f.during


@fault
def beacon_gain_step(s: Trial, f: Fault) -> None:
    """The beacon's level reads 3 to 12 dB too high for a while."""
    s.beacon += (3 + 9 * f.size) * f.during


@fault
def beacon_spikes(s: Trial, f: Fault) -> None:
    s.beacon += 20 * f.during * (s.rng.random(STEPS) < 0.01)


@fault
def beacon_frozen(s: Trial, f: Fault) -> None:
    s.beacon[f.during] = s.beacon[f.during][0]
    s.honest["beacon"] &= ~f.during


@fault
def beacon_dropouts(s: Trial, f: Fault) -> None:
    gone = f.during & (s.wander(10) > 1.5 - 3 * f.size)
    s.beacon[gone] = np.nan
    s.honest["beacon"] &= ~f.during


@fault
def modem_averages(s: Trial, f: Fault) -> None:
    """For the whole trial, the modem reports the mean of its last 2 to 8 measurements."""
    count = 2 + int(7 * f.size)
    s.read = signal.lfilter(np.ones(count) / count, 1, s.read - s.read[0]) + s.read[0]


@fault
def modem_ceiling(s: Trial, f: Fault) -> None:
    """For the whole trial, the modem's reading is capped just below its clear-sky value."""
    s.read = np.minimum(s.read, np.round(np.median(s.read[:300]) - 0.5 * f.size, 1))


@fault
def modem_clock(s: Trial, f: Fault) -> None:
    """For the whole trial, the modem's clock is wrong by between 3 s and an hour."""
    s.clock += s.rng.choice([-1, 1]) * 3 * 1200**f.size


@fault
def modem_hung(s: Trial, f: Fault) -> None:
    """The modem repeats its last report. In half of the cases, the last digit still varies."""
    flicker = 0.1 * (f.size > 0.5) * s.rng.integers(0, 2, f.during.sum())
    s.read[f.during] = np.round(s.read[f.during][0], 1) + flicker
    s.hung |= f.during
    s.honest["modem"] &= ~f.during


@fault
def modem_silent(s: Trial, f: Fault) -> None:
    s.read[f.during] = np.nan
    s.honest["modem"] &= ~f.during


def run(trial: Trial, advisor: Any) -> dict[str, float]:
    """Run one trial, and return its outage and throughput figures.

    `advisor` needs two methods: report(dictionary), and step(time_s, cn0_dbhz=...), which returns a
    command.
    """
    mcs, lost, bits, best = "QPSK 1/4", np.zeros(STEPS, bool), np.zeros(STEPS), np.zeros(STEPS)
    for k in range(STEPS):
        works = trial.needs(mcs, k) <= trial.esn0[k]
        lost[k], bits[k] = not works and mcs != "QPSK 1/4", RUNGS[mcs][1] * works
        if report := trial.report(mcs, k):
            advisor.report(report)
        level = trial.beacon[k] if "beacon" in trial.sources else np.nan
        mcs = advisor.step(float(k), cn0_dbhz=round(float(level), 2))["mcs"]
    for name, (needed_db, carried) in RUNGS.items():
        best = np.maximum(
            best, carried * (needed_db + trial.extra_db[name.split()[0]] <= trial.esn0)
        )
    told = (trial.honest["beacon"] | trial.honest["modem"]) & (trial.t >= 60)
    return {
        "outage": lost.mean(),
        "worst_minute_s": np.convolve(lost, np.ones(60)).max(),
        "throughput": bits[told].sum() / best[told].sum(),
        "afterwards": bits[CALM_S:].sum() / best[CALM_S:].sum(),
    }


def misses(figures: dict[str, float]) -> Iterator[str]:
    if figures["outage"] > 0.01 or figures["worst_minute_s"] > 20:
        yield "too fast"
    if figures["throughput"] < 0.75 or figures["afterwards"] < 0.8:
        yield "too slow"

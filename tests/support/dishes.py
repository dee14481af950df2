# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws random variants of the scenarios in generators/dish.py, and runs and scores them."""

from dataclasses import dataclass, replace

import numpy as np

from .generators import dish, score
from .runs import succeed
from .signals import track

SMEARED_OR_KEYED = ("noisy-lnb", "dro-lnb", "bpsk", "fsk")


def random_dish(seed):
    """Return a scenario's name, and a variant with a random sample rate, offset and C/N0.

    The variant has up to three extra spurs, which are 4 to 25 dB below the beacon's clear-sky
    level. Each spur drifts, and starts at least 300 Hz from the beacon.
    """
    random = np.random.default_rng(seed)
    name = list(dish.SCENARIOS)[seed % len(dish.SCENARIOS)]
    base = dish.SCENARIOS[name]
    rate_hz = float(random.choice([12e3, 16e3, 24e3, 31250, 48e3]))
    if base.data_carrier:
        rate_hz = float(random.choice([125e3, 200e3, 250e3]))
    listed_hz = 0 if name == "dc-spike" else round(random.uniform(0.05, 0.15) * rate_hz)
    error_hz = random.uniform(0.1, 0.3) * rate_hz * random.choice([-1, 1])
    if listed_hz:
        error_hz = random.uniform(-0.04, 0.1) * rate_hz
    change_db = random.uniform(0, 8) if base.data_carrier else random.uniform(-5, 6)

    def spur_hz():
        while abs((hz := random.uniform(-0.45, 0.45) * rate_hz) - listed_hz - error_hz) < 300:
            pass
        return hz

    lines = [
        replace(one, hz=one.hz and spur_hz(), cn0_dbhz=one.cn0_dbhz + change_db)
        for one in base.lines
    ]
    level_dbhz = base.cn0_dbhz + change_db
    lines += [
        dish.Line(spur_hz(), level_dbhz - random.uniform(4, 25), random.uniform(-1, 1))
        for _ in range(random.integers(4))
    ]
    carrier = base.data_carrier and (-0.2 * rate_hz, 0.25 * rate_hz, random.uniform(10, 25))
    return name, replace(
        base,
        sample_rate=rate_hz,
        listed_hz=listed_hz,
        lnb_error_hz=error_hz,
        cn0_dbhz=level_dbhz,
        lines=tuple(lines),
        data_carrier=carrier,
        seed=seed,
    )


@dataclass(frozen=True)
class Troubled(dish.Dish):
    """A dish whose beacon can also be blocked, change frequency or carry ranging sidebands."""

    blocked_s: tuple[float, float] | None = None  # an interval in which beacon and link lose 60 dB
    # Each change is (time s, length of the silence s, frequency shift Hz, level change dB).
    changes: tuple[tuple[float, float, float, float], ...] = ()
    # The ranging signal, as (end time s, modulating frequency Hz, peak phase deviation rad).
    ranging: tuple[float, float, float] | None = None

    def shape(self, t):
        gain_db, turns = -self.blockage_db(t), np.zeros(t.size)
        for when_s, silent_s, by_hz, by_db in self.changes:
            gain_db += np.where(t < when_s, 0, by_db - 60 * (t < when_s + silent_s))
            turns += by_hz * np.maximum(t - when_s, 0)
        if self.ranging:
            until_s, tone_hz, swing_rad = self.ranging
            turns += (t < until_s) * swing_rad * np.sin(2 * np.pi * tone_hz * t) / (2 * np.pi)
        return 10 ** (gain_db / 20) * np.exp(2j * np.pi * turns)

    def blockage_db(self, t):
        first_s, last_s = self.blocked_s or (0, 0)
        return 60.0 * ((t >= first_s) & (t < last_s))

    def unforeseen(self, t):
        """Mark the start of the blockage, because no policy can predict it."""
        return abs(t - self.blocked_s[0]) < 2 if self.blocked_s else t < 0


def troubled_dish(seed):
    """Return a name and a random dish with one to three events.

    An event is a blockage, a frequency jump, a switch to a spare beacon, or the end of ranging
    sidebands. A jump or a switch moves the beacon by 1.2 to 4 kHz, to at least 300 Hz from every
    spur. The spare beacon starts after a silence of up to 3 s, and is 1.5 to 4 dB stronger or
    weaker. Events are at least 20 s apart, and occur in fades of less than 15 dB. Ranging sidebands
    are present from the start, and only on a beacon with no modulation or strong phase noise.
    """
    name, plain = random_dish(seed)
    random, events = np.random.default_rng([seed, 1]), {}
    kinds = random.choice(["blockage", "jump", "spare", "ranging"], random.integers(1, 4), False)
    if plain.data_carrier:  # This scenario lasts only 40 s, too short for the other events.
        kinds = [kind for kind in kinds if kind == "ranging"]
    if name in SMEARED_OR_KEYED:
        kinds = [kind for kind in kinds if kind != "ranging"]
    starts_s = np.arange(40, plain.seconds - 30, 60)
    free_s = list(random.permutation(starts_s[dish.loss_db(plain, starts_s + 10) < 15]))
    times_s = {kind: (free_s.pop() if free_s else 10) + random.uniform(0, 10) for kind in kinds}
    moved_hz = plain.listed_hz + plain.lnb_error_hz
    for kind, when_s in sorted(times_s.items(), key=lambda one: one[1]):
        if kind == "blockage":
            events["blocked_s"] = (when_s, when_s + random.uniform(5, 30))
        elif kind == "ranging":
            events["ranging"] = (when_s, random.uniform(1500, 2500), random.uniform(0.5, 1.6))
        else:
            taken_hz = [0, *(one.hz + one.drift_hz_s * when_s for one in plain.lines)]
            while True:
                by_hz = random.uniform(1200, 4000) * random.choice([-1, 1])
                to_hz = moved_hz + by_hz + plain.lnb_drift_hz_s * when_s
                if (
                    abs(to_hz) < 0.3 * plain.sample_rate
                    and min(abs(to_hz - np.array(taken_hz))) > 300
                ):
                    break
            moved_hz += by_hz
            spare = random.uniform(0.5, 3), by_hz, random.uniform(1.5, 4) * random.choice([-1, 1])
            change = (when_s, *(spare if kind == "spare" else (0, by_hz, 0)))
            events["changes"] = (*events.get("changes", ()), change)
    return name, Troubled(**vars(plain), **events)


def tracked(scenario, samples=None):
    samples = dish.samples(scenario) if samples is None else samples
    center_hz = dish.TONE_HZ - scenario.listed_hz
    return track(
        [samples.astype(np.complex64)],
        scenario.sample_rate,
        tones_hz=dish.TONE_HZ,
        centers_hz=center_hz,
    )


def run_dish(scenario, folder):
    run = succeed("run", *dish.write(scenario, folder), out=folder / "out")
    (folder / "beacon.sigmf-data").unlink()
    return run, score.score(folder, run.folder)

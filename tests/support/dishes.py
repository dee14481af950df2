# SPDX-License-Identifier: GPL-3.0-or-later
"""Dishes of generators/dish.py: drawn at random, run and scored."""

from dataclasses import replace

import numpy as np

from .generators import dish, score
from .runs import succeed

SMEARED_OR_KEYED = ("noisy-lnb", "dro-lnb", "bpsk", "fsk")


def random_dish(seed):
    """Return a name, and its scenario with another rate, offset and level, and up to 3 spurs more.

    The spurs are 4 to 25 dB under the clear sky, drift, and start at least 300 Hz from the beacon.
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


def run_dish(scenario, folder):
    run = succeed("run", *dish.write(scenario, folder), out=folder / "out")
    (folder / "beacon.sigmf-data").unlink()
    return run, score.score(folder, run.folder)

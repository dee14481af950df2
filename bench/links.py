# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures outage and throughput on logs of a beacon, of a modem, or of both."""

from dataclasses import replace

import numpy as np

from support.generators import logs, score
from support.runs import DATA, succeed

from .common import benchmark, on_all_cores, scratch, table

SEEDS = range(1000, 1008)  # The estimator's constants were tuned on seeds below 110.


def random_log(name, seed):
    """Return the scenario with its offsets scaled, and its showers moved and resized, at random."""
    random, base = np.random.default_rng(seed), logs.SCENARIOS[name]
    scale = random.uniform(0.5, 1.5)
    showers = [
        (
            middle_s and middle_s + random.uniform(-200, 200),
            width_s * random.uniform(0.7, 1.4),
            depth_db * random.uniform(0.5, 1.1),
        )
        for middle_s, width_s, depth_db in base.showers
    ]
    return replace(
        base,
        showers=showers,
        link_offset_db=[(time_s, scale * db) for time_s, db in base.link_offset_db],
        beacon_offset_db=[(time_s, scale * db) for time_s, db in base.beacon_offset_db],
        seed=seed,
    )


def score_log(name, seed):
    with scratch() as folder:
        run = succeed("run", *logs.write(random_log(name, seed), folder), out=folder / "out")
        scored = score.score(folder, run.folder)
    return [scored[key] for key in ("outage", "throughput", "changes")]


@benchmark("reported-links")
def reported_links():
    names = list(logs.SCENARIOS)[:9]
    scores = on_all_cores(score_log, [(name, seed) for name in names for seed in SEEDS])
    outages, throughputs, changes = np.reshape(scores, (len(names), -1, 3)).transpose(2, 0, 1)
    return table(
        ["Scenario", "Outage", "Throughput", "MCS changes per minute"],
        [
            [f"`{name}`", f"{outage.max():.3%}", f"{throughput.min():.1%}", f"{change.max():.1f}"]
            for name, outage, throughput, change in zip(
                names, outages, throughputs, changes, strict=True
            )
        ],
    )


def measured(paths, *words):
    """Run these logs, and return the outage, the outage within fades and the throughput.

    A row with an unknown Es/N0 ends each log, so that no command is scored against the next log.
    """
    mcs, esn0_db = [], []
    for path in paths:
        with scratch() as out:
            epochs = succeed("run", path, "--ladder", "dvbs2", *words, out=out).epochs
        known_db = np.fmax(epochs["cn0_1_dbhz"] - score.LINK_UNDER_CN0_DB, epochs["esn0_db"])
        mcs.append(np.append(epochs["mcs"], epochs["mcs"][0]))
        esn0_db.append(np.append(known_db, np.nan))
    scored = score.score_measured(np.concatenate(mcs), np.concatenate(esn0_db))
    return f"{scored['outage']:.3%}", f"{scored['fade_outage']:.2%}", f"{scored['throughput']:.1%}"


@benchmark("measured-links", needs_shared=True)
def measured_links():
    folder = DATA / "links"
    level = ("--tones", "24G", "--esn0", 15, "--delay", 60, "--set", "clear_sky_cn0_dbhz=52")
    rows = [
        [
            "A satellite modem's Es/N0, every 30 s",
            *measured(folder.glob("modem_esno*"), "--delay", 30),
        ],
        [
            "The levels of three terrestrial links, every minute",
            *measured(sorted(folder.glob("openrainer_*")), *level),
        ],
    ]
    return table(["Log", "Outage", "Outage within fades", "Throughput"], rows)

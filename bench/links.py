# SPDX-License-Identifier: GPL-3.0-or-later
"""A link driven by a beacon's log, a modem's, or both."""

from dataclasses import replace

import numpy as np

from support.generators import logs, score
from support.runs import DATA, succeed

from .common import benchmark, on_all_cores, scratch, table

SEEDS = range(1000, 1008)  # the estimator's constants were chosen on seeds under 110


def random_log(name, seed):
    """Each offset is 0.5 to 1.5 times the scenario's, and each shower moves and changes size."""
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
        ["Scenario", "Outage", "Throughput", "Changes a minute"],
        [
            [f"`{name}`", f"{outage.max():.3%}", f"{throughput.min():.1%}", f"{change.max():.1f}"]
            for name, outage, throughput, change in zip(
                names, outages, throughputs, changes, strict=True
            )
        ],
    )


def measured(paths, *words):
    """Return the commands and the Es/N0 of these logs, with an unknown row between each two."""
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
        ["A modem's Es/N0, each 30 s", *measured(folder.glob("modem_esno*"), "--delay", 30)],
        ["Three links' level, each minute", *measured(sorted(folder.glob("openrainer_*")), *level)],
    ]
    return table(["Log", "Outage", "Within fades", "Throughput"], rows)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the tracker on simulated dishes, on bands without a beacon, and on real recordings."""

from dataclasses import replace

import numpy as np

from support.dishes import run_dish, troubled_dish
from support.generators import dish
from support.runs import DATA, succeed
from support.signals import process, track

from .common import benchmark, on_all_cores, scratch, table

SEEDS = range(50_000, 50_500)  # The tracker was developed on lower seeds.
EMPTY = dish.Dish(seconds=300, cn0_dbhz=-100, loss_db=())
EMPTY_BANDS = {
    "Noise": EMPTY,
    "A data carrier, 25 dB above the noise and 12 kHz wide": replace(
        EMPTY, sample_rate=48e3, data_carrier=(-9e3, 12e3, 25)
    ),
    "Noise with a gain step of 3 dB every 0.7 s": replace(EMPTY, gain_hunt=(0.7, 3)),
}


def score_dish(seed):
    name, scenario = troubled_dish(seed)
    with scratch() as folder:
        return name, run_dish(scenario, folder)[1]


@benchmark("dishes")
def dishes():
    scores, rows = on_all_cores(score_dish, [(seed,) for seed in SEEDS]), []
    for seed, (name, one) in zip(SEEDS, scores, strict=True):
        if one["outage"] > 0.002 or one["throughput"] < 0.88:
            print(seed, name, one)
    for name in dish.SCENARIOS:
        own = [scored for kind, scored in scores if kind == name]
        rows.append(
            [
                f"`{name}`",
                len(own),
                sum(one["outage"] > 0.002 for one in own),
                sum(one["throughput"] < 0.88 for one in own),
                f"{max(one['outage'] for one in own):.2%}",
                f"{min(one['throughput'] for one in own):.1%}",
            ]
        )
    header = ["Scenario", "Runs", "Runs with over 0.2 % outage", "Runs with under 88 % throughput"]
    header += ["Worst outage", "Worst throughput"]
    return table(header, rows)


def empty_hour(name):
    band = EMPTY_BANDS[name]
    parts = [dish.samples(replace(band, seed=1000 + k)).astype(np.complex64) for k in range(12)]
    counts = np.zeros(3, int)
    # The hour is run in four parts, because the test source keeps all its samples in memory.
    for quarter in range(4):
        samples = np.concatenate(parts[3 * quarter :][:3])
        epochs = track([samples], band.sample_rate, tones_hz=dish.TONE_HZ)
        rungs = process(epochs, ladder="dvbs2")["rung"]
        counts += len(epochs), np.isfinite(epochs["cn0_1_dbhz"]).sum(), np.count_nonzero(rungs)
    return [name, *counts]


@benchmark("empty-band")
def empty_band():
    rows = on_all_cores(empty_hour, [(name,) for name in EMPTY_BANDS])
    return table(
        [
            "Contents of the band",
            "Epochs",
            "Epochs with a C/N0",
            "Epochs above the most robust MCS",
        ],
        rows,
    )


@benchmark("off-air", needs_shared=True)
def off_air():
    rows = []
    for name, stated_dbhz, words in (
        ("qo100_bpsk_audio.wav", 44.7, ("--tones", "10489.75M", "--center", "10489.7485M")),
        ("noaa_137350kHz.wav", 54.4, ("--tones", "137.35M")),
    ):
        with scratch() as out:
            cn0_dbhz = succeed("run", DATA / "iq" / name, *words, out=out).epochs["cn0_1_dbhz"]
        least, middle, most = np.nanpercentile(cn0_dbhz, [0, 50, 100])
        levels = f"{middle:.1f}, from {least:.1f} to {most:.1f}"
        rows.append([f"`{name}`", f"{np.isfinite(cn0_dbhz).mean():.1%}", levels, stated_dbhz])
    return table(
        [
            "Recording",
            "Epochs with a C/N0",
            "C/N0 (dB-Hz): median and range",
            "Stated C/N0 (dB-Hz)",
        ],
        rows,
    )

# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the accuracy of the attenuation, its statistics and the uplink power control."""

import numpy as np

from support import attenuation, years
from support.runs import read_columns, succeed

from .common import benchmark, on_all_cores, scratch, table

SEEDS = range(200, 205)  # These seeds were not used during development.


def errors_db(name, seed):
    with scratch() as folder:
        return attenuation.errors_db(name, seed, folder)


@benchmark("attenuation")
def simulated():
    rows = []
    for name in attenuation.SCENARIOS:
        worst_db = np.max(on_all_cores(errors_db, [(name, seed) for seed in SEEDS]), axis=0)
        rows.append([f"`{name}`", *(f"{db:.2f}" if db else "" for db in worst_db)])
    return table(["Scenario", "Error in dry weather (dB rms)", "Error in rain (dB rms)"], rows)


@benchmark("measured-attenuation", needs_shared=True)
def measured():
    with scratch() as folder:
        dry_share, day = attenuation.modem_dry_share(folder / "modem"), attenuation.narl_day(folder)
    return table(
        ["Quantity", "Result"],
        [
            ["Modem: share of dry time with over 0.5 dB of attenuation", f"{dry_share:.2%}"],
            [
                "Beacon: peak of each event deeper than 5 dB",
                ", ".join(f"{db:.1f} dB" for db in day["peaks_db"]),
            ],
            ["Beacon: share of the day with over 1 dB of attenuation", f"{day['wet_share']:.1%}"],
            ["Beacon: error of `uplink_db` against channel 3", f"{day['error_db']:.2f} dB rms"],
            ["Beacon: share of dry time with `uplink_db` under 0.5 dB", f"{day['idle_share']:.2%}"],
        ],
    )


@benchmark("long-fade")
def long_fade():
    kept = [
        years.long_fade_db(phase, seed) / 2 for seed, phase in enumerate(np.arange(24) / 24, 100)
    ]
    return table(
        ["Lowest reported peak (of the true depth)", "Highest reported peak"],
        [[f"{min(kept):.0%}", f"{max(kept):.0%}"]],
    )


@benchmark("years")
def twenty_years():
    figures = years.found_and_theory(20, 10, seed=100)
    rows = [[name, *(f"{one:.3g}" for one in pair)] for name, pair in figures.items()]
    return table(["Statistic", "Measured", "Theory"], rows)


@benchmark("uplink")
def uplink():
    with scratch() as folder:
        succeed("study", "--only", "rain", "--seed", 100, "--set", "epoch_s=1", out=folder)
        found = read_columns(folder / "uplink.csv")
    rows = [
        [f"`{policy}`", "" if np.isnan(ratio) else f"{ratio:.2f}", f"{db:.2f}", f"{over:.1%}"]
        for policy, ratio, db, over in zip(
            *(found[name] for name in ("policy", "ratio", "rms_error_db", "over_by_1_db")),
            strict=True,
        )
    ]
    return table(["Policy", "Ratio", "Error (dB rms)", "Time with over 1 dB of excess power"], rows)

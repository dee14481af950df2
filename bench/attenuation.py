# SPDX-License-Identifier: GPL-3.0-or-later
"""True attenuation, and the uplink's power."""

import numpy as np

from support import attenuation

from .common import benchmark, on_all_cores, scratch, table

SEEDS = range(100, 105)  # it was developed on seed 1


def errors_db(name, seed):
    with scratch() as folder:
        return attenuation.errors_db(name, seed, folder)


@benchmark("attenuation")
def simulated():
    rows = []
    for name in attenuation.SCENARIOS:
        worst_db = np.max(on_all_cores(errors_db, [(name, seed) for seed in SEEDS]), axis=0)
        rows.append([f"`{name}`", *(f"{db:.2f}" if db else "" for db in worst_db)])
    return table(["Scenario", "Error when dry (dB rms)", "In rain (dB rms)"], rows)


@benchmark("measured-attenuation", needs_shared=True)
def measured():
    with scratch() as folder:
        dry_share, day = attenuation.modem_dry_share(folder / "modem"), attenuation.narl_day(folder)
    return table(
        ["Measure", "Found"],
        [
            ["The modem: time six hours from any rain with over 0.5 dB", f"{dry_share:.2%}"],
            ["The beacon: its storm's peak", f"{day['peak_db']:.1f} dB"],
            ["Its time deeper than 1 dB", f"{day['wet_share']:.1%}"],
            ["`uplink_db` against channel 3, from 2 to 13.5 dB", f"{day['error_db']:.2f} dB rms"],
            ["Dry time with `uplink_db` under 0.5 dB", f"{day['idle_share']:.2%}"],
        ],
    )

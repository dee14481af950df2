# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures link adaptation in rain, and checks the statistics of the simulated rain."""

import csv

import numpy as np
from gnuradio.kaisac.settings.simulation import RAIN_CLIMATES

from support.rain import dvbs2_score, exceeded_percent
from support.reference import generate
from support.runs import DATA, read_columns, succeed

from .common import benchmark, on_all_cores, scratch, table

YEARS = 20


@benchmark("reference-rain")
def reference_rain():
    rows = []
    with scratch() as folder:
        for tones in (2, 1):
            words = (*generate("rain", folder)[:tones], "--ladder", "dvbs2", "--esn0", 18)
            run = succeed("run", *words, out=folder / str(tones))
            truth_db = 52 - read_columns(folder / "truth.csv")["cn0_1_dbhz"]
            error_db = np.sqrt(np.nanmean((run.epochs["fade_db"] - truth_db) ** 2))
            outage, throughput = dvbs2_score(run.epochs["mcs"], truth_db)
            rows.append(
                [tones, f"{error_db:.3f}", len(run.alarms_s), f"{outage:.3%}", f"{throughput:.1%}"]
            )
    return table(
        [
            "Tones",
            "Error of `fade_db` (dB rms)",
            "Flare alarms",
            "Outage",
            "Throughput in the fade",
        ],
        rows,
    )


@benchmark("rain", needs_shared=True)
def rain():
    def shown(row, name, form):
        values = [
            f"{100 * float(row[key]):{form}}"
            for key in (name, f"{name}_low", f"{name}_high")
            if row.get(key)
        ]
        return "{} [{}, {}]".format(*values) if len(values) == 3 else "".join(values)

    with scratch() as out:
        succeed(
            "study",
            *sorted((DATA / "rain").glob("srs_*")),
            "--only",
            "rain",
            "--set",
            "level_column=level_85cm_dBm",
            out=out,
        )
        rows = list(csv.DictReader((out / "rain.csv").read_text().splitlines()))
    return table(
        [
            "Rain",
            "Risk threshold (%)",
            "Policy",
            "Outage (%)",
            "Unavailable (%)",
            "Throughput (%)",
            "Gain at equal outage (%)",
            "MCS changes per minute",
        ],
        [
            [
                f"{row['rain']}, {float(row['hours']):.0f} h",
                shown(row, "gate", "g"),
                row["policy"],
                shown(row, "outage", ".4f"),
                shown(row, "unavailable", ".2f"),
                shown(row, "throughput", ".2f"),
                shown(row, "gain_at_equal_outage", "+.3f"),
                f"{float(row['changes_per_minute']):.1f}",
            ]
            for row in rows
        ],
    )


@benchmark("climates")
def climates():
    cases = [(figures, YEARS, 1000 + k) for k, figures in enumerate(RAIN_CLIMATES.values())]
    shares = on_all_cores(exceeded_percent, cases)
    rows = [
        [
            f"`{site}`",
            *(
                f"{share:.3f} % over {db:g} dB"
                for share, db in zip(found, figures[1:], strict=True)
            ),
        ]
        for (site, figures), found in zip(RAIN_CLIMATES.items(), shares, strict=True)
    ]
    return table(
        ["Site", "Time above P.618's 1 % attenuation", "Time above P.618's 0.1 % attenuation"], rows
    )

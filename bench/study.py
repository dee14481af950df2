# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the flare study on GOES data, and measures the coverage of the bootstrap's intervals."""

import csv
import json
import time
from functools import cache

import numpy as np

from support.coverage import covered
from support.runs import DATA, succeed

from .common import benchmark, on_all_cores, scratch, table

SERIES = 500


@cache
def goes_study():
    with scratch() as out:
        start_s = time.monotonic()
        succeed("study", DATA / "goes", "--only", "flares", out=out)
        spent_s = time.monotonic() - start_s
        tables = {
            path.stem: list(csv.DictReader(path.read_text().splitlines()))
            for path in out.glob("*.csv")
        }
        return tables, json.loads((out / "summary.json").read_text()), spent_s


@benchmark("claims", needs_shared=True)
def claims():
    rows = goes_study()[0]["claims"]
    return table(["Claim", "The paper", "gr-kaisac", "Claim holds"], [row.values() for row in rows])


@benchmark("policies", needs_shared=True)
def policies():
    rows = [row for row in goes_study()[0]["policies"] if row["pilots"] == "fixed"]
    names = ("goodput_bps_hz", "bler", "worst_60s_bler")
    half = len(rows) // 2
    return table(
        [
            "Policy",
            *(
                f"{s}: {n}"
                for s in ("Fair scoring", "Paper scoring")
                for n in ("goodput", "BLER", "worst minute's BLER")
            ),
        ],
        [
            [
                fair["policy"],
                *(f"{float(row[name]):.3f}" for row in (fair, paper) for name in names),
            ]
            for fair, paper in zip(rows[:half], rows[half:], strict=True)
        ],
    )


@benchmark("real-flares", needs_shared=True)
def real_flares():
    rows, flares = [], goes_study()[0]["flares"]
    for name, fast in (("Up to 15 minutes", True), ("Over 15 minutes", False)):
        part = [row for row in flares if (float(row["rise_min"]) <= 15) == fast]
        cuts, goodputs = (
            np.array([row[key] for row in part], float)
            for key in ("worst_60s_bler_cut", "goodput_over_clairvoyant")
        )
        rows.append(
            [
                name,
                len(part),
                f"{np.median(cuts):.0%}; {abs(cuts.min()):.0%}",
                np.sum(cuts >= 0.8),
                f"{goodputs.mean():.1%}; {goodputs.min():.1%}",
            ]
        )
    header = [
        "X-ray rise time",
        "Flares",
        "Reduction of the worst minute's BLER: median; lowest",
        "Flares with BLER reduced by 80 %",
    ]
    return table([*header, "Goodput relative to the ideal policy: mean; lowest"], rows)


@benchmark("flares-reported", needs_shared=True)
def flares_reported():
    (row,) = ({key: float(cell) for key, cell in row.items()} for row in goes_study()[0]["reports"])
    header = ["Flares with BLER reduced by 80 %", "Goodput (bps/Hz)", "Worst minute's BLER"]
    header += ["Worst minute's BLER of reactive ACM", "Difference"]
    cells = "{cut_by_80_percent:.0f} of {flares:.0f}|{goodput_bps_hz:.3f}|{worst_60s_bler:.4f}|"
    cells += "{acm_worst_60s_bler:.4f}|[{difference_low:+.4f}, {difference_high:+.4f}]"
    return table(header, [cells.format_map(row).split("|")])


@benchmark("delays", needs_shared=True)
def delays():
    def interval(row, name):
        ends = (float(row[f"{name}_{end}"]) for end in ("difference", "low", "high"))
        return "{:+.3f} [{:+.3f}, {:+.3f}]".format(*ends)

    return table(
        ["Delay (s)", "Difference in the worst minute's BLER", "Difference in goodput (bps/Hz)"],
        [
            [row["delay_s"], interval(row, "worst_60s_bler"), interval(row, "goodput")]
            for row in goes_study()[0]["delays"]
        ],
    )


@benchmark("study-time", needs_shared=True)
def study_time():
    rows = [["`kaisac study`, all flares", f"{goes_study()[2]:.0f}"]]
    for day, pattern in (("2017-09-06", "*avg1m_g16*"), ("2017-09-10", "*flx1s*")):
        with scratch() as out:
            start_s = time.monotonic()
            succeed("replay", *(DATA / "goes").glob(pattern), out=out)
            rows.append([f"`kaisac replay`, {day}", f"{time.monotonic() - start_s:.1f}"])
    return table(["Command", "Run time without imports (s)"], rows)


@benchmark("coverage")
def coverage():
    rows = []
    for correlation_s in (0.1, 2, 10, 30, 100):
        cases = [(seed, 10 * correlation_s, 18_000) for seed in range(1000, 1000 + SERIES)]
        shares = (np.mean(on_all_cores(covered, [(*c, b) for c in cases])) for b in (120, None))
        rows.append([correlation_s, *(f"{share:.0%}" for share in shares)])
    return table(["Correlation time (s)", "The paper's 12 s blocks", "Suited blocks"], rows)


@benchmark("alerts", needs_shared=True)
def alerts():
    def change(row, name):
        mean, low, high = (float(row[f"{name}_{part}"]) for part in ("difference", "low", "high"))
        return [f"{float(row[f'{name}_without']):.4f}", f"{mean:+.4f} [{low:+.4f}, {high:+.4f}]"]

    return table(
        [
            "Alert delay (s)",
            "Worst minute's BLER without alerts",
            "Change in that BLER with alerts",
            "Goodput without alerts (bps/Hz)",
            "Change in goodput with alerts",
        ],
        [
            [row["late_s"], *change(row, "worst_60s_bler"), *change(row, "goodput")]
            for row in goes_study()[0]["alerts"]
        ],
    )

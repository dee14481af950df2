# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the DVB-S2 decoder's thresholds, and the frame loss of a closed-loop link."""

import time

import numpy as np
from gnuradio.kaisac.pages.figures import new_figure
from gnuradio.kaisac.settings import make_settings
from gnuradio.kaisac.study.link_trial import OURS, POLICIES, LinkTrial
from scipy import stats

from support import dvbs2
from support.orbits import SITE, tle_text
from support.runs import ROOT

from .common import benchmark, on_all_cores, scratch, table

OVER_DB = (-1, -0.4, -0.3, -0.2, -0.1, 0, 0.5)
SEEDS = range(101, 106)
SHOWER = {"fade_depth_db": 15, "fade_time_s": 200, "fade_width_s": 120, "scintillation_db": 0.1}


def curve(name):
    return [dvbs2.lost_frames(name, db, 100, seed=100) for db in OVER_DB]


@benchmark("thresholds")
def thresholds():
    lost = np.array(on_all_cores(curve, [(name,) for name in dvbs2.NAMES]))
    figure, [axes] = new_figure(3.2)
    kinds = [name.split()[0] for name in dvbs2.NAMES]
    for name, kind, row in zip(dvbs2.NAMES, kinds, lost, strict=True):
        colour, threshold_db = (
            f"C{list(dict.fromkeys(kinds)).index(kind)}",
            dvbs2.THRESHOLDS_DB[name],
        )
        label = kind if dvbs2.NAMES[kinds.index(kind)] == name else None
        axes.plot(threshold_db + np.array(OVER_DB), row, color=colour, linewidth=1, label=label)
        axes.plot(threshold_db, -4, "^", color=colour, markersize=4)
    axes.set(
        xlabel="Es/N0 (dB); a triangle is the standard's threshold", ylabel="Frames lost of 100"
    )
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    figure.savefig(ROOT / "docs" / "images" / "thresholds.png", dpi=90)
    rows = [
        [label, *find(lost, 0)]
        for label, find in (("Best of the 28 MODCODs", np.min), ("Worst of the 28 MODCODs", np.max))
    ]
    return table(["Frames lost of 100", *(f"{db:+g} dB" for db in OVER_DB)], rows)


def closed_loop(values, policy, seed):
    settings = make_settings({"ladder": "dvbs2", "tones_hz": [19.68e9], "seed": seed, **values})
    start_s = time.process_time()
    trial = LinkTrial(settings, [policy])
    figures = trial.figures(trial.run()[policy])
    share = figures["throughput_bps_hz"] / figures["clairvoyant_bps_hz"]
    pace = settings.duration_s / (time.process_time() - start_s)
    return figures["lost"], figures["frames"], share, pace


def loop_cells(values, policy):
    """Run the closed loop with each seed, and return the cells of one table row.

    Frames are lost in bursts, so the confidence interval comes from the spread between seeds. The
    binomial interval is used wherever it is wider.
    """
    lost, frames, share, pace = np.transpose(
        on_all_cores(closed_loop, [(values, policy, seed) for seed in SEEDS])
    )
    spread = stats.t.ppf(0.975, len(SEEDS) - 1) * stats.sem([lost / frames, share], axis=1)
    exact = stats.binomtest(int(lost.sum()), int(frames.sum())).proportion_ci()
    mean = lost.sum() / frames.sum()
    low, high = max(min(exact.low, mean - spread[0]), 0), max(exact.high, mean + spread[0])
    return [
        f"{lost.sum():.0f} of {frames.sum():.0f}",
        f"{100 * low:.2f} to {100 * high:.2f}",
        f"{100 * share.mean():.1f} ± {100 * spread[1]:.1f}",
        f"{pace.min():.0f}",
    ]


CELLS = [
    "Frames lost",
    "95 % interval of the loss (%)",
    "Throughput (%)",
    "Speed relative to real time",
]


@benchmark("coded-link")
def coded_link():
    with scratch() as folder:
        (folder / "orbit.tle").write_text(tle_text())
        orbit = {"tle": folder / "orbit.tle", "satellite": "LOW ONE", "site": SITE}
        scenarios = {
            "15 dB fade": {"duration_s": 400, "esn0_db": 16, **SHOWER},
            "Low-orbit pass": {
                **orbit,
                "duration_s": 400,
                "start_utc": "2025-06-21T23:56:40Z",
                "cn0_dbhz": 45,
                "scintillation_db": 0.1,
            },
            "Link 2.5 dB weaker than set": {
                "duration_s": 200,
                "link_offset_db": -2.5,
                "scintillation_db": 0.1,
            },
        }
        rows = [
            [scenario, policy, *loop_cells(values, policy)]
            for scenario, values in scenarios.items()
            for policy in POLICIES
        ]
    return table(["Scenario", "Policy", *CELLS], rows)


@benchmark("pilots")
def pilots():
    scenario = {"duration_s": 400, "esn0_db": 16, "phase_noise_deg": 0.2, **SHOWER}
    with scratch() as folder:
        ladder = ROOT / "python" / "kaisac" / "control" / "ladder_tables" / "dvbs2.csv"
        (folder / "on.csv").write_text(ladder.read_text().replace(",0,0.02", ",0.02,0.02"))
        rows = [
            ["Commanded", *loop_cells(scenario, OURS)],
            ["Always on", *loop_cells(scenario | {"ladder": folder / "on.csv"}, OURS)],
        ]
    return table(["Pilots", *CELLS], rows)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Shows the frames of a simulated DVB-S2 link under each policy."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ... import kaisac_python as native
from ...pages.figures import BLUE, GREEN, RED, legend_beside, new_figure
from ...pages.page import Section
from ...pages.timeline import label_rungs
from ...simulation.coded_link import Frame
from ..link_policies import ALLOWED_LOSS
from ..link_trial import LinkTrial
from ..policies import SAFETY_DB


def _figure(trial: LinkTrial, frames: dict[str, list[Frame]]) -> Figure:
    figure, (sky, *panels) = new_figure(0.5 + 1.7 * (1 + len(frames)), 1 + len(frames), sharex=True)
    sky.plot(trial.time_s, np.maximum(trial.esn0_db, -10), color=BLUE, linewidth=1.1)
    sky.set_ylabel("True Es/N0 (dB)")
    rung_of = {native.modcod_named(name): rung for rung, name in enumerate(trial.ladder.names)}
    for axes, (policy, own) in zip(panels, frames.items(), strict=True):
        time_s, rungs, ok = np.transpose(
            [(one.time_s, rung_of.get(native.modcod_named(one.mcs), 0), one.ok) for one in own]
        )
        axes.step(time_s, rungs, where="post", color=GREEN, linewidth=1.1, label="MCS")
        lost = ok == 0
        axes.plot(time_s[lost], rungs[lost], "x", color=RED, label=f"{lost.sum()} lost")
        label_rungs(axes, trial.ladder)
        axes.set_ylabel(policy)
        legend_beside(axes)
    panels[-1].set_xlabel("Time (seconds)")
    sky.margins(x=0.005)
    figure.align_ylabels()
    return figure


def link_section(
    trial: LinkTrial, frames: dict[str, list[Frame]], figures: dict[str, dict[str, Any]]
) -> Section:
    text = (
        f"The table counts the frames from {next(iter(figures.values()))['from_s']:g} s onwards. "
        "The ideal policy always uses the fastest MCS whose threshold is met, and sends no "
        "pilots."
    )
    if len(frames) > 1:
        text += (
            " The tuned modem uses only the receiver's reports. It was tuned on this same "
            "scenario, so that the Es/N0 is below its MCS's threshold for at most "
            f"{ALLOWED_LOSS:.1%} of the time. The fixed rate has {SAFETY_DB:g} dB of margin in "
            "clear sky."
        )
    header = [
        "Policy",
        "Frames",
        "Lost",
        "Lost while no MCS works",
        "Throughput (bps/Hz)",
        "Relative to the ideal policy",
    ]
    rows = [
        [
            policy,
            *(one[key] for key in ("frames", "lost", "lost_with_no_rung", "throughput_bps_hz")),
            f"{one['throughput_bps_hz'] / best:.1%}" if (best := one["clairvoyant_bps_hz"]) else "",
        ]
        for policy, one in figures.items()
    ]
    return Section("Frames", text, _figure(trial, frames), header, rows)

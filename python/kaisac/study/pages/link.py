# SPDX-License-Identifier: GPL-3.0-or-later
"""A coded link's frames under each policy."""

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
        axes.step(time_s, rungs, where="post", color=GREEN, linewidth=1.1, label="rung")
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
        f"The table counts from {next(iter(figures.values()))['from_s']:g} s. A clairvoyant takes "
        "the fastest rung whose threshold is met, without pilots."
    )
    if len(frames) > 1:
        text += (
            " The tuned modem hears only the reports, and was tuned in hindsight on this sky for "
            f"{ALLOWED_LOSS:.1%} of the time under a threshold. The fixed rate has "
            f"{SAFETY_DB:g} dB of margin in a clear sky."
        )
    header = ["Policy", "Frames", "Lost", "Where no rung works", "bps/Hz", "Of a clairvoyant's"]
    rows = [
        [
            policy,
            *(one[key] for key in ("frames", "lost", "lost_with_no_rung", "throughput_bps_hz")),
            f"{one['throughput_bps_hz'] / best:.1%}" if (best := one["clairvoyant_bps_hz"]) else "",
        ]
        for policy, one in figures.items()
    ]
    return Section("Frames", text, _figure(trial, frames), header, rows)

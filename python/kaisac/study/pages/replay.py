# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds the results page of a replay, and the plots of a single trial."""

import itertools
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...pages.figures import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    legend_beside,
    new_figure,
    plain_label,
)
from ...pages.page import Section
from ..comparison import SCORINGS
from ..policies import Reactive
from ..scoring import FAIR, moving_mean
from ..trial import ONSET_S, Trial

_STEP = 10  # The plots show one point for this many epochs.
_COLOURS = {
    "no-adapt": GREY,
    "adapt-1": PURPLE,
    "adapt-1+2": ORANGE,
    "reactive-acm": "#f0e442",
    "reactive-tuned": PURPLE,
    "prediction-only": GREEN,
    "risk": BLUE,
}
FIGURE = "replay"
MINUTES = "Minutes from the onset"


def minutes(trial: Trial) -> np.ndarray:
    return thinned(trial, trial.truth.time_s - ONSET_S) / 60


def thinned(trial: Trial, values: np.ndarray) -> np.ndarray:
    return values[trial.scored][::_STEP]


def plot_dvtec(axes: Any, trial: Trial, epochs: np.ndarray) -> None:
    estimate, sigma = (thinned(trial, epochs[name]) for name in ("dvtec_tecu", "dvtec_sigma_tecu"))
    axes.fill_between(
        minutes(trial),
        estimate - 1.96 * sigma,
        estimate + 1.96 * sigma,
        color=BLUE,
        alpha=0.2,
        linewidth=0,
        label="95 % interval",
    )
    axes.plot(minutes(trial), estimate, color=BLUE, linewidth=1, label="estimate")
    axes.plot(
        minutes(trial), thinned(trial, trial.truth.dvtec_tecu), "k:", linewidth=1.2, label="truth"
    )
    for k, start in enumerate(np.flatnonzero(np.diff(epochs["alarm"], prepend=0) > 0)):
        axes.axvline(
            (epochs["time_s"][start] - ONSET_S) / 60,
            color=RED,
            linewidth=1,
            label=None if k else "alarm",
        )
    axes.set_ylabel("dVTEC (TECU)")


def plot_policies(
    axes: Any, trial: Trial, policies: tuple[str, ...], scoring: str, tuned: Reactive
) -> None:
    """Plot each policy's BLER on the first of `axes`, and its goodput on the second."""
    # The user's policies are all black, so they differ by line style.
    dashes = itertools.cycle(["--", ":", "-."])
    # Earlier lines are drawn wider, so that they remain visible where two policies agree.
    for policy, width in zip(
        policies, np.linspace(0.55 * len(policies), 1, len(policies)), strict=True
    ):
        style = (
            {"color": _COLOURS[policy]}
            if policy in _COLOURS
            else {"color": "k", "ls": next(dashes)}
        )
        score = trial.score(policy, scoring, tuned=tuned)
        for one, values in zip(axes, (score.bler, score.goodput_bps_hz), strict=True):
            one.plot(
                minutes(trial),
                moving_mean(values, _STEP)[::_STEP],
                linewidth=width,
                label=plain_label(policy),
                **style,
            )
    axes[0].axhline(
        trial.settings.target_bler, color=GREY, linestyle="--", linewidth=0.7, label="target"
    )
    axes[0].set_ylabel("BLER")
    axes[1].set_ylabel("Goodput (bps/Hz)")


def _overview(trial: Trial, tuned: Reactive) -> Figure:
    flare, ladder = trial.event.flare, trial.ladder
    figure, axes = new_figure(9 if flare else 7.5, 5 if flare else 4, sharex=True)
    if flare:
        axes[0].plot(
            (flare.minutes_utc_s - flare.onset_utc_s) / 60 + 0.5,
            flare.excess_w_m2 * 1e6,
            color=ORANGE,
            label="0.1-0.8 nm",
        )
        axes[0].set_ylabel("X-rays over\nbackground (uW/m2)")
    plot_dvtec(axes[-4], trial, trial.ours)
    axes[-3].plot(minutes(trial), thinned(trial, trial.true_margin_db), "k:", label="required")
    given_db = ladder.limits_db[trial.rungs("risk")]
    axes[-3].plot(
        minutes(trial),
        thinned(trial, given_db),
        color=BLUE,
        label="available with the MCS\nthat risk commands",
    )
    axes[-3].set_ylabel("Margin (dB)")
    plot_policies(
        axes[-2:], trial, ("no-adapt", "adapt-1+2", "reactive-tuned", "risk"), FAIR, tuned
    )
    axes[-1].set(xlabel=MINUTES, xlim=minutes(trial)[[0, -1]])
    for one in axes[:-1]:
        legend_beside(one)
    figure.align_ylabels()
    return figure


def replay_sections(trial: Trial, tuned: Reactive, summary: dict[str, Any]) -> list[Section]:
    names = {
        "goodput_bps_hz": "goodput (bps/Hz)",
        "bler": "BLER",
        "worst_60s_bler": "worst minute's BLER",
    }
    header = [
        "Policy",
        *(f"{scoring}: {name}" for scoring in ("Fair", "Paper") for name in names.values()),
    ]
    rows = [
        [
            policy,
            *(
                f"{summary[key][policy][name]:.3f}"
                for key in ("policies", "policies_paper_scoring")
                for name in names
            ),
        ]
        for policy in summary["policies"]
    ]
    return [
        Section(
            "The flare and the link",
            "The phases are simulated, and the link's results use fair scoring.",
            _overview(trial, tuned),
            name=FIGURE,
            in_paper="Figs. 2(b) and 5",
        ),
        Section(
            "Every policy",
            SCORINGS.format(delay=trial.settings.command_delay_s),
            header=header,
            rows=rows,
        ),
    ]

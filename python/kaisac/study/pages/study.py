# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds the study's page: our version of the paper's figures and tables, and the rain results."""

import itertools
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...control.ladders import PAPER_PIVOT_DB, PAPER_SLOPE_PER_DB, logistic_bler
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
from ..flare_study import FlareStudy
from ..policies import POLICIES as BUILT_IN_POLICIES
from ..policies import Reactive
from ..rain_study import BEST_BITS, BITS, MODEMS, OUT, POLICIES, SECONDS, RainStudy
from ..reproduction import ELEVATIONS_DEG, LEVELS_DBHZ, SCALES
from ..result_table import ResultTable
from ..scoring import FAIR, PAPERS
from ..trial import Trial
from .replay import MINUTES, minutes, plot_dvtec, plot_policies, thinned

FIGURES = (
    "delays",
    "sensing",
    "bler_fit",
    "forecast",
    "policies",
    "bootstrap",
    "gain_maps",
    "rain",
)
_GAINS = {"goodput": "Goodput gain (bps/Hz)", "bler": "BLER gain"}


def table_section(table: ResultTable, figure: Figure | None = None, **about: Any) -> Section:
    header = [name.replace("_", " ") for name in table.rows[0]]
    return Section(table.title, table.text, figure, header, table.cells(), **about)


def _sensing(study: FlareStudy) -> Figure:
    trial = study.trials[0]
    figure, axes = new_figure(5.5, 2, 2, sharex=True, sharey="row")
    for column, (name, epochs) in enumerate(
        (("The paper's", trial.papers), ("gr-kaisac's", trial.ours))
    ):
        top = axes[column]
        top.plot(
            minutes(trial),
            thinned(trial, epochs["z_norm"]),
            color=BLUE,
            linewidth=1,
            label="z_norm",
        )
        top.axhline(
            epochs["z_threshold"][-1], color=RED, linestyle="--", linewidth=1, label="threshold"
        )
        top.set_yscale("symlog", linthresh=10)
        top.set(title=f"{name} detector and filter", ylabel="Detector (sigma)")
        plot_dvtec(axes[2 + column], trial, epochs)
        axes[2 + column].set_xlabel(MINUTES)
    legend_beside(axes[1])
    legend_beside(axes[3])
    return figure


def _bler_fit(study: FlareStudy) -> Figure:
    margin_db, errors, fitted = study.bler_fit
    figure, (axes,) = new_figure(3.2)
    axes.plot(
        margin_db[::25], errors[::25], ".", color=GREY, alpha=0.3, markersize=3, label="100 blocks"
    )
    grid_db = np.linspace(margin_db.min() - 0.5, margin_db.max() + 0.5)
    for name, curve, colour in (
        ("fit", fitted, BLUE),
        ("published", (PAPER_SLOPE_PER_DB, PAPER_PIVOT_DB), RED),
    ):
        axes.plot(
            grid_db,
            logistic_bler(grid_db, *curve),
            color=colour,
            label="{}: k {:.2f}, pivot {:.2f} dB".format(name, *curve),
        )
    axes.set(xlabel="Estimated effective margin (dB)", ylabel="BLER")
    legend_beside(axes)
    return figure


def _risk(study: FlareStudy) -> Figure:
    figure, axes = new_figure(3, 1, len(study.trials), sharey=True)
    for one, trial in zip(axes, study.trials, strict=True):
        outage = trial.true_margin_db > trial.ladder.limits_db[trial.ladder.resting]
        one.fill_between(
            minutes(trial),
            thinned(trial, outage),
            color=GREY,
            alpha=0.15,
            linewidth=0,
            label="outage at MCS-4",
        )
        one.plot(
            minutes(trial),
            thinned(trial, trial.papers["p_out"]),
            color=ORANGE,
            linewidth=0.8,
            label="the paper's",
        )
        one.plot(
            minutes(trial),
            thinned(trial, trial.ours["p_out"]),
            color=BLUE,
            linewidth=1.2,
            label="gr-kaisac's",
        )
        one.set(title=plain_label(trial.event.name), xlabel=MINUTES)
    axes[0].set_ylabel("Outage risk")
    legend_beside(axes[-1])
    return figure


def policies_figure(trial: Trial, tuned: Reactive) -> Figure:
    figure, axes = new_figure(5.5, 2, 2, sharex=True, sharey="row")
    policies = ("no-adapt", "adapt-1", "reactive-acm", "prediction-only", "adapt-1+2", "risk")
    own = [name for name in trial.contenders if name not in BUILT_IN_POLICIES]
    for column, scoring in enumerate((PAPERS, FAIR)):
        plot_policies(axes[column::2], trial, (*policies, *own), scoring, tuned)
        axes[column].set_title(f"{scoring.title()} scoring")
        axes[2 + column].set_xlabel(MINUTES)
    legend_beside(axes[1])
    return figure


def _histograms(study: FlareStudy) -> Figure:
    figure, axes = new_figure(2.8, 1, 2)
    for one, (name, label) in zip(axes, _GAINS.items(), strict=True):
        found = study.histograms[name]
        one.hist(found.resampled, 40, color=BLUE, alpha=0.7)
        one.locator_params("x", nbins=5)
        for edge in (found.low, found.high):
            one.axvline(edge, color=RED, linestyle="--", linewidth=1)
        one.set(xlabel=f"{label} at risk > 0.3, paper scoring", ylabel="Resamples")
    return figure


def _maps(ensemble: ResultTable) -> Figure:
    figure, axes = new_figure(3.2, 1, 2)
    for one, (name, label) in zip(axes, _GAINS.items(), strict=True):
        cells = [
            [ensemble.one(a_scale=a, elevation_deg=e, cn0_dbhz=LEVELS_DBHZ[1]) for a in SCALES]
            for e in ELEVATIONS_DEG
        ]
        gains = np.array([[cell[f"paper_{name}_gain"] for cell in row] for row in cells])
        one.grid(False)
        figure.colorbar(one.pcolormesh(SCALES, ELEVATIONS_DEG, gains, shading="nearest"), ax=one)
        one.set(
            title=f"{label} at {LEVELS_DBHZ[1]} dB-Hz",
            xlabel="A_scale",
            ylabel="Elevation (deg)",
            xticks=SCALES,
            yticks=ELEVATIONS_DEG,
        )
    return figure


def _delays(delays: ResultTable) -> Figure:
    figure, axes = new_figure(3, 1, 2)
    labels = {
        "worst_60s_bler": "Worst minute's BLER; below 0, risk is better",
        "goodput": "Goodput (bps/Hz); above 0, risk is better",
    }
    for one, (name, label) in zip(axes, labels.items(), strict=True):
        delay_s, mean, low, high = (
            [row[key] for row in delays.rows]
            for key in ("delay_s", f"{name}_difference", f"{name}_low", f"{name}_high")
        )
        one.fill_between(delay_s, low, high, color=BLUE, alpha=0.2, linewidth=0)
        one.semilogx(delay_s, mean, "o-", color=BLUE)
        one.axhline(0, color="k", linewidth=0.7)
        one.set(title=label, xlabel="Command delay (s)", ylabel="risk minus the ACM")
    return figure


def flare_sections(study: FlareStudy) -> list[Section]:
    tables, flare = (
        study.tables,
        f"The plots show the {study.trials[0].event.name}, scaled to the study's peak TEC.",
    )
    fit = (
        "The block errors are drawn at random from the paper's BLER curve at the true margin. "
        "The fit therefore shows only how estimating the margin distorts that curve. All scores "
        "use the paper's curve."
    )
    sensing = (
        f"{flare} The model is linear and Gaussian, so the paper's posterior Cramer-Rao bound "
        "(PCRB) equals the filter's own variance. The shaded 95 % interval is drawn from that "
        "variance."
    )
    during = policies_figure(study.trials[0], study.tuned)
    return [
        table_section(tables["claims"]),
        table_section(tables["comparison"]),
        table_section(tables["delays"], _delays(tables["delays"]), name="delays"),
        table_section(tables["reports"]),
        table_section(tables["alerts"]),
        Section(
            "Detection and sensing", sensing, _sensing(study), name="sensing", in_paper="Fig. 2"
        ),
        Section("BLER against margin", fit, _bler_fit(study), name="bler_fit", in_paper="Fig. 3"),
        Section("Outage forecast", "", _risk(study), name="forecast", in_paper="Fig. 4"),
        Section("Policies during a flare", flare, during, name="policies", in_paper="Fig. 5"),
        table_section(tables["policies"]),
        table_section(
            tables["bootstrap"], _histograms(study), name="bootstrap", in_paper="Fig. 6(a)"
        ),
        table_section(
            tables["ensemble"],
            _maps(tables["ensemble"]),
            name="gain_maps",
            in_paper="Fig. 6(b) and Table IV",
        ),
        table_section(tables["high_pass"], in_paper="Table V"),
        *(table_section(tables[name]) for name in ("horizon", "flares")),
        table_section(tables["mcs"], in_paper="Table II"),
        table_section(tables["parameters"], in_paper="Table III"),
        table_section(tables["cost"], in_paper="Table VI"),
    ]


def rain_figure(study: RainStudy) -> Figure:
    figure, axes = new_figure(3.6, 1, len(study.curves))
    for one, (kind, curves) in zip(axes, study.curves.items(), strict=True):
        colours = dict(
            zip(dict.fromkeys(m.family for m in MODEMS), (ORANGE, GREY, RED, PURPLE), strict=True)
        )
        for k, (modem, sums) in enumerate(zip(MODEMS, curves, strict=True)):
            first = modem.family not in [other.family for other in MODEMS[:k]]
            out, colour = sums[sums[:, OUT] > 0], colours[modem.family]
            shares = out[:, OUT] / out[:, SECONDS], out[:, BITS] / out[:, BEST_BITS]
            one.semilogx(
                *shares, color=colour, linewidth=0.8, label=modem.family if first else None
            )
        for policy, colour in zip(POLICIES, (BLUE, GREEN), strict=True):
            ours = study.table.where(rain=kind, policy=policy)
            points = [[row[name] for row in ours] for name in ("outage", "throughput")]
            one.semilogx(*points, "o", color=colour, label=policy)
        for (name, rates), marker in zip(study.own[kind].items(), itertools.cycle("*sD^")):
            # A logarithmic axis cannot show zero outage, so such a point is drawn at the edge.
            outage = max(rates["outage"], one.get_xlim()[0])
            one.semilogx(outage, rates["throughput"], marker, color="k", label=plain_label(name))
        one.set(
            title=f"{kind.title()} rain",
            xlabel="Outage",
            ylabel="Throughput relative to ideal",
        )
    legend_beside(axes[-1])
    return figure


def rain_sections(study: RainStudy) -> list[Section]:
    return [
        table_section(study.table, rain_figure(study), name="rain"),
        table_section(study.paired),
    ]

# SPDX-License-Identifier: GPL-3.0-or-later
"""Plots of the attenuation statistics and of the deepest rain events."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..propagation.durations import LENGTHS_S, THRESHOLDS_DB
from ..propagation.events import Plot
from ..propagation.exceedance import ALL, DEPTHS_DB, PERCENTS, WORST_MONTH, Curve
from ..propagation.itu import Prediction, annual_percent, steeper_share
from ..propagation.slopes import SLOPES_DB_S
from ..propagation.statistics import Statistics
from ..status.spans import clock_text
from .figures import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, grid_figure, legend_beside

_COLOURS = dict(zip(THRESHOLDS_DB, (BLUE, ORANGE, GREEN, RED, PURPLE, GREY), strict=True))
_STYLES = {ALL: {"color": "black"}, WORST_MONTH: {"color": "black", "linestyle": ":"}}
_PREDICTED = {"linestyle": "--", "linewidth": 1}
_MOST_CURVES, _LEAST_SLOPES = 16, 10


def exceedance_figure(curves: list[Curve], itu: Prediction | None) -> Figure:
    figure, [axes] = grid_figure(4, legend=True)
    for curve in curves[-_MOST_CURVES:]:
        shown, style = curve.shares > 0, _STYLES.get(curve.name, {"linewidth": 1})
        axes.semilogy(DEPTHS_DB[shown], 100 * curve.shares[shown], label=curve.name, **style)
    if itu and not itu.lack:
        percents = np.array(PERCENTS)
        percents = percents[percents >= min(0.01, axes.get_ylim()[0])]
        axes.semilogy(itu.rain_db(percents), percents, "--", color=RED, label="P.618, year")
        if len(curves) > 1:
            worst_db = itu.rain_db(annual_percent(percents))
            axes.semilogy(worst_db, percents, ":", color=RED, label="P.618, worst month")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set(xlabel="Attenuation (dB)", ylabel="Time exceeded (%)", xlim=(0, None))
    legend_beside(axes)
    return figure


def _survival(axes: Any, limits: np.ndarray, shares: np.ndarray, **style: Any) -> None:
    axes.loglog(limits[shares > 0], 100 * shares[shares > 0], **style)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("")


def durations_figure(statistics: Statistics, itu: Prediction | None) -> Figure:
    figure, (fades, intervals) = grid_figure(3.2, 1, 2, legend=True, sharey=True)
    crossed = [one for one in statistics.durations.thresholds if one.fades.total_s]
    for one in crossed:
        colour, label = _COLOURS[int(one.threshold_db)], f"{one.threshold_db:g} dB"
        for axes, lengths in ((fades, one.fades), (intervals, one.intervals)):
            shares = lengths.lasting / max(lengths.lasting[0], 1)
            _survival(axes, LENGTHS_S, shares, color=colour, marker=".", label=label)
        if itu:
            shares = itu.longer_share(LENGTHS_S, one.threshold_db)
            _survival(fades, LENGTHS_S, shares * (shares > 1e-3), color=colour, **_PREDICTED)
    fades.set(title="Fades", xlabel="Length (s)", ylabel="At least this long (%)", ylim=(None, 130))
    intervals.set(
        title="Intervals between fades",
        xlabel="Length (s)",
        xlim=(0.7, max(intervals.get_xlim()[1], 100)),
    )
    legend_beside(intervals)
    return figure


def _slopes(axes: Any, statistics: Statistics, itu: Prediction | None) -> None:
    slopes = statistics.slopes
    for row, colour in _COLOURS.items():
        if (count := slopes.counts[row]) >= _LEAST_SLOPES:
            shares = (slopes.deepening[row] + slopes.easing[row]) / count
            _survival(
                axes, SLOPES_DB_S, shares, color=colour, marker=".", label=f"{row} to {row + 1} dB"
            )
            if itu:
                shares = 2 * steeper_share(SLOPES_DB_S, row + 0.5, statistics.slope_span_s)
                _survival(
                    axes, SLOPES_DB_S, shares * (shares > 0.1 / count), color=colour, **_PREDICTED
                )
    axes.set(title="Fade slope", xlabel="Absolute slope (dB/s)", ylabel="Steeper (%)")
    if axes.lines:
        axes.legend(loc="lower left", fontsize="small")


def slopes_figure(statistics: Statistics, itu: Prediction | None) -> Figure:
    minutes, slopes = statistics.minutes, statistics.slopes
    figure, axes = grid_figure(3.2, 1, 3 if len(minutes) else 2)
    _slopes(axes[0], statistics, itu)
    rows = np.flatnonzero(slopes.counts)
    axes[1].plot(rows + 0.5, [slopes.rms_db_s(row) for row in rows], ".-", color=BLUE)
    axes[1].set(title="RMS fade slope", xlabel="Attenuation (dB)", ylabel="dB/s", ylim=(0, None))
    if len(minutes):
        axes[2].plot(minutes["attenuation_db"], minutes["sigma_db"], ".", color=BLUE, markersize=2)
        axes[2].set(
            title="Scintillation", xlabel="Attenuation (dB)", ylabel="dB rms", ylim=(0, None)
        )
    return figure


def _draw_event(axes: Any, plot: Plot, shift_s: float) -> None:
    event, series = plot.event, plot.series
    minutes = (series.time_s - event["start_s"]) / 60
    zero_db = np.interp(0, minutes, series.baseline_db)
    level_db = series.level_db - zero_db
    axes.axvspan(0, (event["end_s"] - event["start_s"]) / 60, color=GREY, alpha=0.1, linewidth=0)
    axes.plot(minutes, level_db, color=BLUE, linewidth=0.8)
    axes.plot(minutes[series.floor], level_db[series.floor], ".", color=RED, markersize=2)
    axes.plot(minutes, series.baseline_db - zero_db, color=ORANGE)
    when = (
        f"{event['start_utc'][:16]}Z"
        if event["start_utc"]
        else clock_text(event["start_s"] + shift_s)
    )
    axes.set_title(f"{when}: {event['peak_db']:.1f} dB", fontsize="medium")
    axes.set(xlabel="Minutes", ylabel="Level (dB)")


def events_figure(plots: list[Plot], shift_s: float) -> Figure:
    columns = min(len(plots), 3)
    rows = -(-len(plots) // columns)
    figure, axes = grid_figure(2.5 * rows, rows, columns)
    for one, plot in zip(axes, plots, strict=False):
        _draw_event(one, plot, shift_s)
    for one in axes[len(plots) :]:
        one.remove()
    return figure

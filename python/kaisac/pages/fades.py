# SPDX-License-Identifier: GPL-3.0-or-later
"""The attenuation's statistics, beside ITU-R's predictions."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..propagation.durations import LENGTHS_S, THRESHOLDS_DB
from ..propagation.exceedance import ALL, DEPTHS_DB, PERCENTS, WORST_MONTH, Curve
from ..propagation.itu import Prediction, annual_percent, steeper_share
from ..propagation.slopes import SLOPES_DB_S
from ..propagation.statistics import Statistics
from ..results.months import PERCENTS as TABLED_PERCENTS
from ..status.spans import duration_text
from .events import event_sections
from .figures import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, legend_beside, new_figure
from .page import Section

_COLOURS = dict(zip(THRESHOLDS_DB, (BLUE, ORANGE, GREEN, RED, PURPLE, GREY), strict=True))
_STYLES = {ALL: {"color": "black"}, WORST_MONTH: {"color": "black", "linestyle": ":"}}
_PREDICTED = {"linestyle": "--", "linewidth": 1}
_MOST_CURVES, _LEAST_SLOPES = 16, 10


def _worth_showing(curves: list[Curve]) -> list[Curve]:
    """A single month is its own year and the worst month too."""
    months, years = ([one for one in curves if len(one.name) == size] for size in (7, 4))
    worst = [one for one in curves if one.name == WORST_MONTH and len(months) > 1]
    return [*months * (len(months) > 1), *years * (len(years) > 1), *worst, curves[-1]]


def _exceedance(curves: list[Curve], itu: Prediction | None) -> Figure:
    figure, [axes] = new_figure(4)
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


def _exceedance_section(statistics: Statistics, itu: Prediction | None) -> Section:
    curves = _worth_showing(statistics.curves())
    whole = curves[-1]
    text = (
        f"The attenuation was measured for {whole.measured_percent:g} % of the time, "
        f"{duration_text(whole.counted_s)}, as means over {statistics.row_s:g} s. "
    )
    if whole.bounded_s:
        text += (
            f"For {duration_text(whole.bounded_s)} the beacon lay on the floor or was lost in a "
            "fade. That counts at its last depth, and a depth that may be deeper has > before it. "
        )
    if itu:
        text += f"ITU-R's predictions are for {itu}; P.618's is for rain alone, over many years. "
        text += f"({itu.lack})" if itu.lack else ""
    else:
        text += "For a fixed satellite, --site, --tones and --elevation add ITU-R's predictions."

    def cell(curve: Curve, percent: float) -> str | None:
        depth_db = curve.exceeded_db(percent, statistics.row_s)
        return f"{'> ' * curve.is_bound(percent)}{depth_db:.1f}" if depth_db >= 0 else None

    header = ["Period", "Measured (%)", *(f"{percent:g} % (dB)" for percent in TABLED_PERCENTS)]
    rows: list[list[Any]] = [
        [one.name, one.measured_percent, *(cell(one, percent) for percent in TABLED_PERCENTS)]
        for one in curves
    ]
    if itu and not itu.lack:
        rows.append(["P.618, year", None, *itu.rain_db(np.array(TABLED_PERCENTS)).round(1)])
    return Section("Exceedance", text, _exceedance(curves, itu), header, rows)


def _survival(axes: Any, limits: np.ndarray, shares: np.ndarray, **style: Any) -> None:
    axes.loglog(limits[shares > 0], 100 * shares[shares > 0], **style)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("")


def _durations_section(statistics: Statistics, itu: Prediction | None) -> Section:
    figure, (fades, intervals) = new_figure(3.2, 1, 2, sharey=True)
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
        title="Times between them",
        xlabel="Length (s)",
        xlim=(0.7, max(intervals.get_xlim()[1], 100)),
    )
    legend_beside(intervals)
    header = ["Deeper than (dB)", "Fades", "Total (s)", "Longest (s)", "Longest between (s)"]
    rows = [
        [
            *(one.threshold_db, one.fades.lasting[0], round(one.fades.total_s)),
            *(round(one.fades.longest_s), round(one.intervals.longest_s) or None),
        ]
        for one in crossed
    ]
    text = "Dashed: ITU-R P.1623, which counts every fade of a second or more." if itu else ""
    return Section("Fade durations", text, figure, header, rows)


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
    axes.set(title="Fade slope", xlabel="Slope, either way (dB/s)", ylabel="Steeper (%)")
    legend_beside(axes)


def _changes_section(statistics: Statistics, itu: Prediction | None) -> Section:
    minutes, slopes = statistics.minutes, statistics.slopes
    figure, axes = new_figure(3.2, 1, 3 if len(minutes) else 2)
    _slopes(axes[0], statistics, itu)
    rows = np.flatnonzero(slopes.counts)
    axes[1].plot(rows + 0.5, [slopes.rms_db_s(row) for row in rows], ".-", color=BLUE)
    axes[1].set(title="Its rms", xlabel="Attenuation (dB)", ylabel="dB/s", ylim=(0, None))
    text = f"Slopes are between means over {statistics.slope_span_s:g} s"
    text += "; dashed is ITU-R P.1623. " if itu else ". "
    if len(minutes):
        axes[2].plot(minutes["attenuation_db"], minutes["sigma_db"], ".", color=BLUE, markersize=2)
        axes[2].set(
            title="Scintillation", xlabel="Attenuation (dB)", ylabel="dB rms", ylim=(0, None)
        )
        text += "Scintillation has a point for each minute."
    else:
        text += "The rows are too slow to show scintillation."
    return Section("Slope and scintillation", text, figure)


def fade_sections(statistics: Statistics, itu: Prediction | None) -> list[Section]:
    if not statistics.curves():
        return []
    sections = [_exceedance_section(statistics, itu)]
    if statistics.events.rows:
        sections += [_durations_section(statistics, itu), _changes_section(statistics, itu)]
    return sections + event_sections(statistics.events)

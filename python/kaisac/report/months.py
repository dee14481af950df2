# SPDX-License-Identifier: GPL-3.0-or-later
"""One report over a station's days."""

from dataclasses import asdict

import numpy as np
from matplotlib.figure import Figure

from ..results.months import DEPTHS_DB, PERCENTS, Months
from ..results.spans import duration_text
from ..version import __version__
from .page import Section, legend_beside, new_figure, page_text
from .timeline import PASS_COLUMNS, listing

_HEADER = [
    *("Month", "Running (%)", "Available (%)", "Mean rate (bps/Hz)"),
    *(f"{percent:g} % (dB)" for percent in PERCENTS),
    "Alarms",
]
_ABOUT_TABLE = (
    "Running is the share of the month with data. Available is the share of that, with the "
    "satellite up, in which the link was not down; lost frames or lock, and time without a healthy "
    "input, count against it. Each depth is exceeded for that share of the time with a level."
)
_ABOUT_PLOT = (
    "Fades are means over a second, against the clear sky of the last day, so they leave out the "
    "air's steady loss. A tone that is lost in rain counts at its last depth, so the curves end "
    "at the station's range. The worst month is the envelope of the months."
)


def _exceedance(months: Months) -> Figure:
    figure, [axes] = new_figure(4)
    curves = {
        one.name: 100 * one.deeper_s / one.deeper_s[0]
        for one in (*months.months, months.whole)
        if one.deeper_s[0]
    }
    curves["worst month"] = np.max(list(curves.values()), axis=0)
    styles = {"all": {"color": "black"}, "worst month": {"color": "black", "linestyle": ":"}}
    for name, percents in curves.items():
        shown = percents > 0
        axes.semilogy(DEPTHS_DB[shown], percents[shown], label=name, **styles.get(name, {}))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set(xlabel="Fade (dB)", ylabel="Time exceeded (%)", xlim=(0, None))
    legend_beside(axes)
    return figure


def finding(months: Months) -> str:
    whole, text = months.whole, f"{duration_text(months.whole.run_s)} of data"
    if not whole.watched_s:
        return f"{text}."
    return (
        f"In {text}, the link was available for {whole.row()['available_percent']:g} % of the time."
    )


def months_page(months: Months, name: str) -> str:
    rows = [
        [None if cell != cell else cell for cell in one.row().values()]
        for one in (*months.months, months.whole)
    ]
    sections = [Section("Months", _ABOUT_TABLE, header=_HEADER, rows=rows)]
    if months.whole.deeper_s[0]:
        sections.append(Section("Exceedance", _ABOUT_PLOT, _exceedance(months)))
    sections += listing("Passes, the newest first", months.passes[::-1], PASS_COLUMNS)
    summary = {
        "finding": finding(months),
        "inputs": [name],
        "kaisac_version": __version__,
        "warnings": [asdict(notice) for notice in months.notices],
    }
    return page_text(summary, sections)

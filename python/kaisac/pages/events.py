# SPDX-License-Identifier: GPL-3.0-or-later
"""The deepest events, each with its baseline, so that a person can check them."""

from typing import Any

import numpy as np

from ..propagation.events import Events, Plot
from .figures import BLUE, GREY, ORANGE, RED, new_figure
from .page import Section, listing

_COLUMNS = {
    "start_utc": "Start (UTC)",
    "start_s": "Start (s)",
    "end_s": "End (s)",
    "peak_db": "Peak (dB)",
    "steepest_slope_db_s": "Steepest (dB/s)",
    "remarks": "Remarks",
}
_REMARKS = {"floor": "met the floor", "lost": "lost the beacon", "cut": "cut off"}
_ABOUT = (
    "The level is in blue, in the input's own dB and without its steps of gain. The baseline is in "
    "orange, and the event is shaded. Red marks the floor. A C/N0 or an Es/N0 falls by more than "
    "the attenuation, since rain also adds noise."
)


def _draw(axes: Any, plot: Plot) -> None:
    event, series = plot.event, plot.series
    minutes = (series.time_s - event["start_s"]) / 60
    zero_db = np.interp(0, minutes, series.baseline_db)
    level_db = series.level_db - zero_db
    axes.axvspan(0, (event["end_s"] - event["start_s"]) / 60, color=GREY, alpha=0.1, linewidth=0)
    axes.plot(minutes, level_db, color=BLUE, linewidth=0.8)
    axes.plot(minutes[series.floor], level_db[series.floor], ".", color=RED, markersize=2)
    axes.plot(minutes, series.baseline_db - zero_db, color=ORANGE)
    when = f"{event['start_utc'][:16]}Z" if event["start_utc"] else f"{event['start_s']} s"
    axes.set_title(f"{when}: {event['peak_db']:.1f} dB", fontsize="medium")
    axes.set(xlabel="Minutes", ylabel="Level (dB)")


def event_sections(events: Events) -> list[Section]:
    if not (plots := events.plots):
        return []
    columns = min(len(plots), 3)
    rows = -(-len(plots) // columns)
    figure, axes = new_figure(2.5 * rows, rows, columns)
    for one, plot in zip(axes, plots, strict=False):
        _draw(one, plot)
    for one in axes[len(plots) :]:
        one.remove()
    entries = [
        row | {"remarks": ", ".join(words for key, words in _REMARKS.items() if row[key])}
        for row in sorted(events.rows, key=lambda row: -row["peak_db"])
    ]
    return [
        Section("The deepest events", _ABOUT, figure),
        *listing("Events, the deepest first", entries, _COLUMNS),
    ]

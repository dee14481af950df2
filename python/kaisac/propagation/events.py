# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds and describes the rain events."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..epochs import utc_text
from .hindsight import NOTABLE_FADE_DB, SPAN_S, Series
from .means import Groups, Window

COLUMNS = (
    *("start_s", "end_s", "start_utc", "end_utc", "peak_db", "peak_s", "steepest_slope_db_s"),
    *("floor", "lost", "cut"),
)
# An event lasts while the attenuation, averaged over `_SMOOTHING_S`, exceeds `_WET_DB`.
_WET_DB, _SMOOTHING_S = 0.3, 60
_JOINED_S = 300  # Rain that resumes within this time belongs to the same event.
_MOST_PLOTS, _PLOT_POINTS, _LEAST_MARGIN_S = 24, 1000, 600


@dataclass(frozen=True)
class Plot:
    event: dict[str, Any]
    series: Series


def _gaps(series: Series) -> np.ndarray:
    """Return whether a gap precedes each row, with one more entry for the end of the series."""
    longest_s = np.maximum(_JOINED_S, 3 * series.span_s[1:])
    return np.r_[True, np.diff(series.time_s) > longest_s, True]


def _extents(series: Series) -> list[tuple[int, int]]:
    """Return the index of each event's first row, and the index after its last row."""
    spans = Groups(series.time_s, SPAN_S)
    time_s, means_db = spans.mean(series.time_s), np.nan_to_num(spans.mean(series.attenuation_db))
    deep = means_db >= NOTABLE_FADE_DB
    smooth_db = Window(time_s, -_SMOOTHING_S / 2, _SMOOTHING_S / 2).mean(means_db)
    wet, apart = deep | (smooth_db > _WET_DB), _gaps(series)[spans.starts]
    rows = np.flatnonzero(wet)
    resumes = np.diff(time_s[rows], prepend=-np.inf) >= _JOINED_S
    # In a slowly sampled log, even adjacent rows can be `_JOINED_S` apart. Two events must
    # therefore also be separated by at least one dry row.
    begins = np.flatnonzero((resumes & (np.diff(rows, prepend=-2) > 1)) | apart[rows])
    edges = np.append(spans.starts, len(series.time_s))
    return [
        (edges[own[0]], edges[own[-1] + 1]) for own in np.split(rows, begins) if deep[own].any()
    ]


def _describe(own: Series, cut: bool) -> dict[str, Any]:
    peak = np.nanargmax(own.attenuation_db)
    halves_s = own.span_s[[0, -1]] * [-0.5, 0.5]
    slopes = np.abs(own.slopes()[1])
    values = (
        *(round(float(at_s)) for at_s in own.time_s[[0, -1]] + halves_s),
        *(utc_text(at_s) for at_s in np.round(own.utc_s[[0, -1]] + halves_s)),
        round(float(own.attenuation_db[peak]), 2),
        round(float(own.time_s[peak])),
        round(float(slopes.max()), 4) if slopes.size else None,
        *(int(flag) for flag in (own.floor.any(), np.isnan(own.level_db).any(), cut)),
    )
    return dict(zip(COLUMNS, values, strict=True))


def _thinned(series: Series, start_s: float, end_s: float) -> Series:
    """Return the rows around an event for a plot, decimated by keeping each bin's lowest level."""
    margin_s = max(_LEAST_MARGIN_S, (end_s - start_s) / 4)
    part = series[slice(*np.searchsorted(series.time_s, [start_s - margin_s, end_s + margin_s]))]
    size = -(-len(part.time_s) // _PLOT_POINTS)
    levels_db = np.pad(part.level_db, (0, -len(part.time_s) % size), "edge").reshape(-1, size)
    return part[levels_db.argmin(1) + size * np.arange(len(levels_db))]


class Events:
    def __init__(self) -> None:
        self.rows: list[dict[str, Any]] = []
        self.plots: list[Plot] = []  # for the deepest events only

    def add(self, series: Series) -> None:
        gaps = _gaps(series)
        for first, end in _extents(series):
            event = _describe(series[first:end], gaps[first] or gaps[end])
            self.rows.append(event)
            if len(self.plots) < _MOST_PLOTS or event["peak_db"] > self.plots[-1].event["peak_db"]:
                self.plots.append(Plot(event, _thinned(series, event["start_s"], event["end_s"])))
                self.plots.sort(key=lambda plot: -plot.event["peak_db"])
                del self.plots[_MOST_PLOTS:]

# SPDX-License-Identifier: GPL-3.0-or-later
"""Page sections that show attenuation statistics and rain events beside ITU-R predictions."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..propagation.exceedance import WORST_MONTH, Curve
from ..propagation.itu import Prediction
from ..propagation.statistics import Statistics
from ..results.months import PERCENTS as TABLED_PERCENTS
from ..status.spans import clock_text, duration_text
from .page import Section, listing

# A shorter run has too few fades to plot a distribution, and its timeline already shows each fade.
_LEAST_PLOTTED_S = 3600
_EVENT_COLUMNS = {
    "start": "Start",
    "length": "Length",
    "peak_db": "Peak attenuation (dB)",
    "steepest_slope_db_s": "Steepest (dB/s)",
    "remarks": "Remarks",
}
_REMARKS = {"floor": "reached the input's lower limit", "lost": "lost the beacon", "cut": "cut off"}
_ABOUT_EVENTS = (
    "The blue curve is the level in the input's own dB scale, with gain steps removed. The orange "
    "curve is the baseline, and the event is shaded. Red dots mark readings at the lower limit of "
    "the input's range. A C/N0 or an Es/N0 falls by more than the attenuation, because rain also "
    "adds noise."
)


def _worth_showing(curves: list[Curve]) -> list[Curve]:
    """Omit curves that would repeat the total, such as the monthly curve of a single month."""
    months, years = ([one for one in curves if len(one.name) == size] for size in (7, 4))
    worst = [one for one in curves if one.name == WORST_MONTH and len(months) > 1]
    return [
        *(months if len(months) > 1 else []),
        *(years if len(years) > 1 else []),
        *worst,
        curves[-1],
    ]


def _exceedance_section(statistics: Statistics, itu: Prediction | None) -> Section:
    curves = _worth_showing(statistics.curves())
    whole = curves[-1]
    text = (
        f"The attenuation was measured for {duration_text(whole.counted_s)}, "
        f"as means over {statistics.row_s:g} s. "
    )
    if whole.bounded_s:
        text += (
            f"For {duration_text(whole.bounded_s)} the beacon was at the lower limit of the "
            "input's range or was lost in a fade. That time is counted at the last measured "
            "attenuation. A value marked with > is a lower bound. "
        )
    if itu:
        text += f"The ITU-R predictions are for {itu}. "
        text += "P.618 predicts rain attenuation only, averaged over many years. "
        text += f"({itu.lack})" if itu.lack else ""
    else:
        text += "To add ITU-R predictions for a fixed satellite, "
        text += "give --site, --tones and --elevation."

    def cell(curve: Curve, percent: float) -> str | None:
        depth_db = curve.exceeded_db(percent, statistics.row_s)
        prefix = "> " if curve.is_bound(percent) else ""
        return f"{prefix}{depth_db:.1f}" if depth_db >= 0 else None

    header = ["Period", "Measured for", *(f"{percent:g} % (dB)" for percent in TABLED_PERCENTS)]
    rows: list[list[Any]] = [
        [
            one.name,
            duration_text(one.counted_s),
            *(cell(one, percent) for percent in TABLED_PERCENTS),
        ]
        for one in curves
    ]
    if itu and not itu.lack:
        rows.append(["P.618, year", None, *itu.rain_db(np.array(TABLED_PERCENTS)).round(1)])
    return Section("Exceedance", text, None, header, rows)


def _durations_section(statistics: Statistics) -> Section:
    crossed = [one for one in statistics.durations.thresholds if one.fades.total_s]
    header = ["Deeper than (dB)", "Fades", "Total (s)", "Longest (s)", "Longest interval (s)"]
    rows = [
        [
            *(one.threshold_db, one.fades.lasting[0], round(one.fades.total_s)),
            *(round(one.fades.longest_s), round(one.intervals.longest_s) or None),
        ]
        for one in crossed
    ]
    return Section("Fade durations", header=header, rows=rows)


def _event_sections(statistics: Statistics, shift_s: float) -> list[Section]:
    entries = [
        row
        | {
            "start": f"{row['start_utc'][:19]}Z"
            if row["start_utc"]
            else clock_text(row["start_s"] + shift_s),
            "length": duration_text(row["end_s"] - row["start_s"]),
            "remarks": ", ".join(words for key, words in _REMARKS.items() if row[key]),
        }
        for row in sorted(statistics.events.rows, key=lambda row: -row["peak_db"])
    ]
    return listing("Rain events, the deepest first", entries, _EVENT_COLUMNS)


def depth_sections(peak_fade_db: float, statistics: Statistics) -> list[Section]:
    """Return a section that explains why the page gives different depths for one storm."""
    rows = [
        [
            "Deepest fade",
            f"{peak_fade_db:.1f}",
            "The worst one-second mean, as measured in real time. It is relative to the clear-sky "
            "level known before the fade, and includes scintillation and any receiver drift.",
        ],
        [
            "Peak attenuation",
            f"{statistics.peak_db:.1f}",
            "The worst one-second mean of the attenuation by weather alone. It is computed in "
            "post-processing, against a baseline between the dry periods before and after the "
            "rain.",
        ],
    ]
    text = (
        "A storm's depth depends on the reference level. The exceedance table gives smaller "
        "values than these two, because its values must be exceeded for a percentage of the time."
    )
    return [Section("Fade depth", text, header=["Figure", "dB", "What it is"], rows=rows)]


def _with_figures(statistics: Statistics, itu: Prediction | None, shift_s: float) -> list[Section]:
    # Matplotlib is slow to load, so it is imported only if the page needs these figures.
    from . import fade_figures

    curves = fade_figures.exceedance_figure(_worth_showing(statistics.curves()), itu)
    sections = [replace(_exceedance_section(statistics, itu), figure=curves)]
    if not statistics.events.rows:
        return sections
    dashed = " The dashed lines are ITU-R P.1623's predictions." if itu else ""
    lengths = f"Every fade that lasts at least a second is counted.{dashed}"
    slopes = f"The slopes are computed from means over {statistics.slope_span_s:g} s.{dashed} " + (
        "The scintillation plot has one point for each minute."
        if len(statistics.minutes)
        else "The input is sampled too slowly to show scintillation."
    )
    durations = fade_figures.durations_figure(statistics, itu)
    events = fade_figures.events_figure(statistics.events.plots, shift_s)
    return [
        *sections,
        replace(_durations_section(statistics), text=lengths, figure=durations),
        Section("Slope and scintillation", slopes, fade_figures.slopes_figure(statistics, itu)),
        Section("The deepest rain events", _ABOUT_EVENTS, events),
    ]


def fade_sections(
    statistics: Statistics, itu: Prediction | None, shift_s: float = 0
) -> list[Section]:
    """Return the page sections for the attenuation statistics and the rain events.

    An event without a UTC time is labelled with its `start_s` plus `shift_s`. For a log with local
    or undated times, `shift_s` makes that label the time of day that the log itself shows.
    """
    if not statistics.curves():
        return []
    if statistics.elapsed_s >= _LEAST_PLOTTED_S:
        return _with_figures(statistics, itu, shift_s) + _event_sections(statistics, shift_s)
    durations = [_durations_section(statistics)] if statistics.events.rows else []
    return [_exceedance_section(statistics, itu), *durations, *_event_sections(statistics, shift_s)]

# SPDX-License-Identifier: GPL-3.0-or-later
"""The attenuation's statistics and events, beside ITU-R's predictions."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..propagation.exceedance import WORST_MONTH, Curve
from ..propagation.itu import Prediction
from ..propagation.statistics import Statistics
from ..results.months import PERCENTS as TABLED_PERCENTS
from ..status.spans import clock_text, duration_text
from .page import Section, listing

# A shorter run has too few fades for a distribution, and its timeline shows each of them.
_LEAST_PLOTTED_S = 3600
_EVENT_COLUMNS = {
    "start": "Start",
    "length": "Length",
    "peak_db": "Peak attenuation (dB)",
    "steepest_slope_db_s": "Steepest (dB/s)",
    "remarks": "Remarks",
}
_REMARKS = {"floor": "met the floor", "lost": "lost the beacon", "cut": "cut off"}
_ABOUT_EVENTS = (
    "The level is in blue, in the input's own dB and without its steps of gain. The baseline is in "
    "orange, and the event is shaded. Red marks the floor. A C/N0 or an Es/N0 falls by more than "
    "the attenuation, since rain also adds noise."
)


def _worth_showing(curves: list[Curve]) -> list[Curve]:
    """A single month is its own year and the worst month too."""
    months, years = ([one for one in curves if len(one.name) == size] for size in (7, 4))
    worst = [one for one in curves if one.name == WORST_MONTH and len(months) > 1]
    return [*months * (len(months) > 1), *years * (len(years) > 1), *worst, curves[-1]]


def _exceedance_section(statistics: Statistics, itu: Prediction | None) -> Section:
    curves = _worth_showing(statistics.curves())
    whole = curves[-1]
    text = (
        f"The attenuation was measured for {duration_text(whole.counted_s)}, "
        f"as means over {statistics.row_s:g} s. "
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
    header = ["Deeper than (dB)", "Fades", "Total (s)", "Longest (s)", "Longest between (s)"]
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
    """Explain why one storm has several depths."""
    rows = [
        [
            "Deepest fade",
            f"{peak_fade_db:.1f}",
            "The worst second as the link saw it then. It counts from the clear-sky level that was "
            "known before, and includes scintillation and any drift of the receiver.",
        ],
        [
            "Peak attenuation",
            f"{statistics.peak_db:.1f}",
            "The worst second of the weather alone. It is worked out afterwards, against a "
            "baseline between the dry times before and after the rain.",
        ],
    ]
    text = (
        "A storm's depth depends on what it is measured against. The table of exceedance gives "
        "smaller figures again, since those must last for a share of the time."
    )
    return [Section("How deep it was", text, header=["Figure", "dB", "What it is"], rows=rows)]


def _with_figures(statistics: Statistics, itu: Prediction | None, shift_s: float) -> list[Section]:
    from . import fade_figures  # Importing Matplotlib takes longer than a short run.

    curves = fade_figures.exceedance_figure(_worth_showing(statistics.curves()), itu)
    sections = [replace(_exceedance_section(statistics, itu), figure=curves)]
    if not statistics.events.rows:
        return sections
    dashed = " The dashed lines are ITU-R P.1623's predictions." if itu else ""
    lengths = f"Every fade of a second or more counts.{dashed}"
    slopes = f"The slopes are between means over {statistics.slope_span_s:g} s.{dashed} " + (
        "Scintillation has a point for each minute."
        if len(statistics.minutes)
        else "The rows are too slow to show scintillation."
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
    """`shift_s` turns a time without a date into what the input's own clock showed."""
    if not statistics.curves():
        return []
    if statistics.elapsed_s >= _LEAST_PLOTTED_S:
        return _with_figures(statistics, itu, shift_s) + _event_sections(statistics, shift_s)
    durations = [_durations_section(statistics)] if statistics.events.rows else []
    return [_exceedance_section(statistics, itu), *durations, *_event_sections(statistics, shift_s)]

# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the rain events and the attenuation statistics as CSV files."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..epochs import utc_texts
from ..propagation import events
from ..propagation.durations import LENGTHS_S
from ..propagation.exceedance import ALL, PERCENTS, WORST_MONTH
from ..propagation.itu import Prediction, annual_percent, steeper_share
from ..propagation.slopes import SLOPES_DB_S
from ..propagation.statistics import Statistics
from .folder import replace_text
from .tables import csv_lines

EVENTS = "events.csv"
Row = tuple[object, ...]


def _exceedance(statistics: Statistics, itu: Prediction | None) -> Iterator[Row]:
    percents, unknown = np.array(PERCENTS), np.full(len(PERCENTS), np.nan)
    # Skip the prediction if it never rained, because the ITU-R maps take seconds to load.
    itu = itu if statistics.events.rows else None
    of_year = itu.rain_db(percents) if itu else unknown
    of_worst = itu.rain_db(annual_percent(percents)) if itu else unknown
    for curve in statistics.curves():
        is_year = curve.name == ALL or curve.name.isdigit()
        predicted_db = of_worst if curve.name == WORST_MONTH else of_year if is_year else unknown
        for percent, itu_db in zip(PERCENTS, predicted_db.round(2), strict=True):
            if (depth_db := curve.exceeded_db(percent, statistics.row_s)) >= 0:
                bound = int(curve.is_bound(percent))
                yield curve.name, curve.measured_percent, percent, depth_db, bound, itu_db


def _durations(statistics: Statistics, itu: Prediction | None) -> Iterator[Row]:
    for one in statistics.durations.thresholds:
        if count := one.fades.lasting[0]:
            shares = itu.longer_share(LENGTHS_S, one.threshold_db) if itu else LENGTHS_S * np.nan
            columns = (LENGTHS_S, one.fades.lasting, one.intervals.lasting)
            for *row, share in zip(*(column.tolist() for column in columns), shares, strict=True):
                yield one.threshold_db, *row, 100 * row[1] / count, 100 * share


def _slopes(statistics: Statistics, itu: Prediction | None) -> Iterator[Row]:
    slopes = statistics.slopes
    for row in np.flatnonzero(slopes.counts):
        count, depth_db = int(slopes.counts[row]), row + 0.5
        shares = (
            slopes.deepening[row] / count,
            slopes.easing[row] / count,
            steeper_share(SLOPES_DB_S, depth_db if itu else np.nan, statistics.slope_span_s),
        )
        for limit_db_s, *percents in zip(SLOPES_DB_S, *np.multiply(shares, 100), strict=True):
            yield depth_db, count, slopes.rms_db_s(row), limit_db_s, *percents


def _scintillation(statistics: Statistics, _: Prediction | None) -> Iterator[Row]:
    minutes = statistics.minutes
    yield from zip(
        np.rint(minutes["time_s"]).astype(int).tolist(),
        utc_texts(np.round(minutes["utc_s"])),
        *(minutes[name].astype(float).round(3).tolist() for name in ("attenuation_db", "sigma_db")),
        strict=True,
    )


_TABLES = {
    "exceedance.csv": (
        _exceedance,
        "period measured_percent percent attenuation_db deeper itu_db",
    ),
    "durations.csv": (
        _durations,
        "attenuation_db at_least_s fades intervals fades_percent itu_percent",
    ),
    "slopes.csv": (
        _slopes,
        "attenuation_db count rms_db_s faster_db_s deepening_percent easing_percent itu_percent",
    ),
    "scintillation.csv": (_scintillation, "time_s time_utc attenuation_db sigma_db"),
}
TABLE_FILES = (EVENTS, *_TABLES)


def events_text(statistics: Statistics) -> str:
    return csv_lines([events.COLUMNS, *(row.values() for row in statistics.events.rows)])


def write_tables(folder: Path, statistics: Statistics, itu: Prediction | None) -> None:
    replace_text(folder / EVENTS, events_text(statistics))
    for name, (rows, header) in _TABLES.items() if statistics.curves() else ():
        replace_text(folder / name, csv_lines([header.split(), *rows(statistics, itu)]))

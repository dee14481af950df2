# SPDX-License-Identifier: GPL-3.0-or-later
"""The results page that summarises a station's days by month."""

from ..problems import Notice
from ..propagation.itu import Prediction
from ..results.months import Months
from ..status.spans import duration_text
from ..version import __version__
from .fades import fade_sections
from .page import Section, listing, page_text
from .run_page import PASS_COLUMNS, link_tiles, stored_timeline

_COLUMNS = {
    "period": "Month",
    "running_percent": "Running (%)",
    "available_percent": "Available (%)",
    "mean_bps_hz": "Mean rate (bps/Hz)",
    "outage_s": "Down (s)",
    "not_watched_s": "Not watched (s)",
    "measured_percent": "Measured (%)",
    "alarms": "Alarms",
}
_ABOUT_TABLE = (
    "Running is the percentage of the month that has data. Available is the percentage of that "
    "time, with the satellite up, in which the link was not down. Lost frames, loss of lock and "
    "time without a healthy input all count as down. Not watched is the time from a stop or a "
    "kill until the next start. Measured is the percentage of the month in which the attenuation "
    "was measured."
)


def finding(months: Months) -> str:
    whole, text = months.whole, f"{duration_text(months.whole.run_s)} of data"
    if not whole.watched_s:
        return f"{text}."
    percent = whole.row(None)["available_percent"]
    return f"In {text}, the link was available for {percent:g} % of the time."


def notices(months: Months, itu: Prediction | None) -> list[Notice]:
    return months.notices() + (itu.notices() if itu and months.statistics.events.rows else [])


def months_page(months: Months, name: str, itu: Prediction | None, running: bool = False) -> str:
    rows = [
        [None if row[key] != row[key] else row[key] for key in _COLUMNS] for row in months.rows()
    ]
    sections = [
        Section("Months", _ABOUT_TABLE, header=list(_COLUMNS.values()), rows=rows),
        *fade_sections(months.statistics, itu),
        *listing("Passes, the newest first", months.passes[::-1], PASS_COLUMNS),
    ]
    summary = {
        "finding": finding(months),
        "inputs": [name],
        "kaisac_version": __version__,
        "warnings": [notice.fields() for notice in notices(months, itu)],
    }
    timeline = stored_timeline(months.folders, months.settings, months.record, running)
    return page_text(summary, sections, timeline, link_tiles(vars(months.whole), months.record))

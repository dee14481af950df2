# SPDX-License-Identifier: GPL-3.0-or-later
"""The results page of a run or of a station's day."""

import json
from pathlib import Path
from typing import Any

from ..logs.log import SUMMARY
from ..propagation.itu import Prediction, prediction_for
from ..propagation.seconds import SECONDS, read_seconds
from ..propagation.statistics import Statistics
from ..results.history import History
from ..results.months import stored_ladder, stored_settings
from ..results.outcome import with_record
from ..results.record import Event, Record, joined
from ..results.run_folder import RESULTS_PAGE, Results
from ..results.trends import MOST_BINS
from ..settings import Settings
from ..status.spans import duration_text
from .event_text import EventTexts
from .fades import depth_sections, fade_sections
from .page import Section, Timeline, listing, page_text, write_page
from .panels import panels_of
from .spectrum import spectrum_sections

PASS_COLUMNS = {
    "start_utc": "Rise (UTC)",
    "duration_s": "Length (s)",
    "peak_deg": "Highest (deg)",
    "peak_fade_db": "Deepest fade (dB)",
    "available_percent": "Available (%)",
    "mean_bps_hz": "Mean rate (bps/Hz)",
}
_ALARM_COLUMNS = {
    "start_s": "Start (s)",
    "start_utc": "Start (UTC)",
    "end_s": "End (s)",
    "kind": "Kind",
    "peak_dvtec_tecu": "Peak dVTEC (TECU)",
}
_LOSS_COLUMNS = {"time_s": "Time (s)", "tone": "Tone", "reason": "Reason"}


def link_tiles(times: dict[str, float], record: Record) -> dict[str, str]:
    """Return the headline figures for the top of a page. `times` is from `Record.availability`."""
    if not (watched_s := times["watched_s"]):
        return {}
    tiles = {"Availability": f"{round(100 * times['available_s'] / watched_s, 3):g} %"}
    if count := len(record.of_kind("outage")):
        tiles["Outages"] = str(count)
        tiles["Down"] = duration_text(watched_s - times["available_s"])
    tiles["Watched"] = duration_text(watched_s)
    if times.get("not_watched_s"):
        tiles["Not watched"] = duration_text(times["not_watched_s"])
    return tiles


def _tiles(summary: dict[str, Any], record: Record, shows_link: bool) -> dict[str, str]:
    times = summary.get("availability") if shows_link else None
    tiles = link_tiles(times, record) if times else {}
    tiles = tiles or {"Length": duration_text(summary["duration_s"])}
    if fade := summary["fade"]:
        tiles["Deepest fade"] = f"{fade['peak_db']:.1f} dB"
    if summary["alarms"]:
        tiles["Alarms"] = str(len(summary["alarms"]))
    return tiles


def _warning_events(summary: dict[str, Any], shift_s: float) -> list[Event]:
    """Build warning events from the summary. Only a live station has them in its event log."""
    return [
        Event("warning", start_s + shift_s, end_s + shift_s, end_s - start_s, warning)
        for warning in summary["warnings"]
        for start_s, end_s in ((one["start_s"], one["end_s"]) for one in warning.get("held") or ())
    ]


def _rain_sections(
    summary: dict[str, Any], statistics: Statistics, itu: Prediction | None, shift_s: float = 0
) -> list[Section]:
    if not (summary["fade"] and statistics.events.rows):
        return []
    depths = depth_sections(summary["fade"]["peak_db"], statistics)
    return depths + fade_sections(statistics, itu, shift_s)


def _listings(summary: dict[str, Any]) -> list[Section]:
    columns = [{"heading": h, "meaning": m} for h, m in summary.get("columns", {}).items()]
    return [
        *listing("Passes", summary.get("passes", []), PASS_COLUMNS),
        *listing("Columns read", columns, {"heading": "Heading", "meaning": "Interpreted as"}),
        *listing("Alarms", summary["alarms"], _ALARM_COLUMNS),
        *listing("Losses of lock", summary["losses"], _LOSS_COLUMNS),
    ]


def _path_sections(results: Results, summary: dict[str, Any]) -> list[Section]:
    if not results.paths:
        return []
    # `satellites` needs Matplotlib, which is slow to load, so it is imported only when needed.
    from .satellites import path_sections

    return path_sections(results.paths, results.xrays, summary["alarms"])


def write_run_page(results: Results, summary: dict[str, Any], *first: Section) -> None:
    record, extremes = results.record(), results.overview.extremes()
    shows_link, shift_s = results.findings.shows_link, results.findings.clock_shift_s
    if not results.live:
        kinds = ["fade", "alarm", "below_horizon", *(["outage"] if shows_link else [])]
        record = Record(record.of_kind(*kinds) + _warning_events(summary, shift_s))
    panels = panels_of(extremes, results.ladder, results.settings.horizon_s, shows_link)
    timeline = Timeline(extremes, panels, EventTexts(record, results.live), results.utc_offset_s)
    timeline.is_thinned = results.overview.bin_epochs > 1
    sections = [
        *first,
        *_path_sections(results, summary),
        *spectrum_sections(results.views, summary["lines"]),
        *_rain_sections(summary, results.statistics, results.prediction, shift_s),
        *_listings(summary),
    ]
    tiles = _tiles(summary, record, shows_link)
    write_page(results.folder / RESULTS_PAGE, summary, sections, timeline, tiles)


def stored_timeline(
    folders: list[Path], settings: Settings, record: Record, running: bool = False
) -> Timeline:
    """Build the timeline of a station's days from their stored files."""
    runs, ladder = record.of_kind("running"), stored_ladder(settings)
    first_s = min((one.start_s for one in runs), default=0)
    last_s = max((one.end_s for one in runs), default=0) + 1
    extremes, bin_s = History(ladder).extremes(folders, first_s, last_s, MOST_BINS)
    panels = panels_of(extremes, ladder, settings.horizon_s)
    return Timeline(extremes, panels, EventTexts(record, True, running), 0.0, bin_s > 0)


def stored_day_page(folder: Path, running: bool) -> str:
    """Build the page for a station's current day, or for a day on which the station was killed."""
    summary = json.loads((folder / SUMMARY).read_bytes())
    settings, record = stored_settings(summary), joined([Record.of_day(folder)])
    if record.is_complete:
        summary = with_record(summary, record)
    statistics = Statistics(read_seconds(folder / SECONDS) if (folder / SECONDS).exists() else [])
    itu = prediction_for(settings, statistics, with_maps=False)
    sections = _rain_sections(summary, statistics, itu)
    timeline = stored_timeline([folder], settings, record, running)
    return page_text(
        summary, sections + _listings(summary), timeline, _tiles(summary, record, True)
    )

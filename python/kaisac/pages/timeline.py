# SPDX-License-Identifier: GPL-3.0-or-later
"""The results page of a run: everything on one time axis."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..control.ladders import Ladder
from ..results.outcome import Outcome
from ..results.overview import Overview
from ..results.run_folder import RESULTS_PAGE, Results
from ..settings import Settings
from .fades import fade_sections
from .figures import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    label_stack,
    label_utc,
    legend_beside,
    plain_label,
    stacked_figure,
    utc_dates,
)
from .page import Section, listing, write_page
from .satellites import path_sections
from .spectrum import spectrum_sections

_UNITS_S = {"days": 86400, "hours": 3600, "seconds": 1}
_MOST_RUNG_LABELS = 8
_LONGEST_ELAPSED_S = 7200
PASS_COLUMNS = {
    "start_utc": "Rise (UTC)",
    "duration_s": "Length (s)",
    "peak_deg": "Highest (deg)",
    "peak_fade_db": "Deepest fade (dB)",
    "available_percent": "Available (%)",
    "mean_bps_hz": "Mean rate (bps/Hz)",
}


def label_rungs(axes: Any, ladder: Ladder) -> None:
    count = len(ladder.names)
    ticks = range(count - 1, -1, -int(np.ceil(count / _MOST_RUNG_LABELS)))
    axes.set_yticks(ticks, [plain_label(ladder.names[rung]) for rung in ticks])
    axes.set_ylim(-0.5, count - 0.5)


class _Panels:
    def __init__(self, overview: Overview, ladder: Ladder, settings: Settings) -> None:
        self._overview, self._ladder, self._settings = overview, ladder, settings
        self._time_s = overview.trace("time_s")
        span_s = self._time_s[-1] - self._time_s[0]
        self.unit = (
            "seconds"
            if span_s <= _LONGEST_ELAPSED_S
            else "hours"
            if span_s <= 4 * 86400
            else "days"
        )
        self._time = self._time_s / _UNITS_S[self.unit]
        # A clock that was set would fold the axis.
        start_utc_s = overview.low("utc_s") - overview.low("time_s")
        self.in_utc = span_s > _LONGEST_ELAPSED_S and np.ptp(start_utc_s) < 0.01 * span_s
        if self.in_utc:
            self._time = utc_dates(self._time_s + start_utc_s[0])
        steps_s = np.diff(overview.low("time_s"), prepend=np.nan)
        # No line is drawn across missing rows.
        self._after_gap = (
            np.repeat(steps_s > 5 * np.median(steps_s[1:]), 2) if len(steps_s) > 1 else False
        )

    def has(self, name: str) -> bool:
        return bool(np.isfinite(self._overview.high(name)).any())

    def _line(self, axes: Any, name: str, label: str, colour: str, **style: Any) -> None:
        if self.has(name):
            values = self._overview.trace(name)
            gaps = np.flatnonzero(self._after_gap)[::2]
            time, values = np.insert(self._time, gaps, np.nan), np.insert(values, gaps, np.nan)
            axes.plot(time, values, color=colour, label=label, linewidth=1.1, **style)

    def _shade(self, axes: Any, where: np.ndarray, label: str, colour: str) -> None:
        if where.any():
            edges = np.flatnonzero(np.diff(np.repeat(where, 2), prepend=False, append=False))
            spans = [
                (self._time[a], self._time[b - 1] - self._time[a]) for a, b in edges.reshape(-1, 2)
            ]
            axes.broken_barh(
                spans,
                (0, 1),
                transform=axes.get_xaxis_transform(),
                color=colour,
                alpha=0.2,
                label=label,
            )

    def level(self, axes: Any) -> None:
        unlocked = self._overview.low("locked_1") == 0
        bare = self.has("level_db")
        self._line(axes, "level_db" if bare else "cn0_1_dbhz", "tone 1", BLUE)
        if len(self._settings.tones_hz) == 2:
            self._line(axes, "cn0_2_dbhz", "tone 2", ORANGE, alpha=0.7)
            unlocked |= self._overview.low("locked_2") == 0
        self._shade(axes, unlocked, "no level" if bare else "no phase", GREY)
        low, high = axes.get_ylim()
        axes.set_ylim(min(low, high - 4), high + 1)
        if not (bare or self.has("cn0_1_dbhz") or self.has("cn0_2_dbhz")):
            axes.set_yticks([])
            axes.text(
                0.5, 0.5, "no level is known", transform=axes.transAxes, ha="center", color=GREY
            )
        axes.set_ylabel("Level (dB)" if bare else "C/N0 (dB-Hz)")

    def fade(self, axes: Any) -> None:
        self._line(axes, "fade_db", "fade", BLUE)
        axes.set(ylabel="Fade (dB)", ylim=(axes.get_ylim()[0], max(axes.get_ylim()[1], 2)))

    def dvtec(self, axes: Any) -> None:
        band = 1.96 * self._overview.high("dvtec_sigma_tecu")
        low, high = (
            self._overview.low("dvtec_tecu") - band,
            self._overview.high("dvtec_tecu") + band,
        )
        self._line(axes, "dvtec_tecu", "estimate", BLUE)
        axes.fill_between(
            self._time,
            np.repeat(low, 2),
            np.repeat(high, 2),
            ~np.broadcast_to(self._after_gap, self._time.shape),
            color=BLUE,
            alpha=0.2,
            linewidth=0,
            label="95 % band",
        )
        axes.set_ylabel("dVTEC (TECU)")

    def detector(self, axes: Any) -> None:
        self._line(axes, "z_norm", "z_norm", BLUE)
        self._line(axes, "z_threshold", "threshold", RED, linestyle="--")
        self._shade(axes, self._overview.high("alarm") > 0, "alarm", RED)
        if np.nanmax(np.abs(self._overview.trace("z_norm"))) > 20:
            axes.set_yscale("symlog", linthresh=10, linscale=1.5)
            axes.yaxis.set_major_formatter("{x:g}")
        axes.set_ylabel("Detector (sigma)")

    def margin(self, axes: Any) -> None:
        resting = self._ladder.resting
        self._line(axes, "forecast_db", f"in {self._settings.horizon_s:g} s", ORANGE)
        self._line(axes, "margin_required_db", "now", BLUE)
        label = f"limit of {plain_label(self._ladder.names[resting])}"
        axes.axhline(
            self._ladder.limits_db[resting], color=RED, linestyle="--", linewidth=1, label=label
        )
        axes.set_ylabel("Required\nmargin (dB)")

    def link(self, axes: Any) -> None:
        ladder, rungs = self._ladder, self._overview.trace("rung").astype(int)
        needed_db = np.array([ladder.thresholds_db[name] for name in ladder.names])[rungs]
        if self.has("esn0_db"):
            reported_db = self._overview.trace("esn0_db")
            axes.plot(self._time, reported_db, ".", color=ORANGE, markersize=2, label="reported")
        self._line(axes, "link_esn0_db", "estimated", BLUE)
        axes.plot(self._time, needed_db, color=GREEN, linewidth=1.1, label="the command needs")
        axes.set_ylabel("Es/N0 (dB)")

    def risk(self, axes: Any) -> None:
        self._line(axes, "command_risk", "of the command", BLUE)
        axes.axhline(self._settings.gate, color=RED, linestyle="--", linewidth=1, label="gate")
        axes.set(ylabel="Outage risk", ylim=(-0.05, 1.05))

    def commands(self, axes: Any) -> None:
        self._line(axes, "rung", "MCS", GREEN, drawstyle="steps-post")
        self._shade(axes, self._overview.high("down") > 0, "link down", RED)
        label_rungs(axes, self._ladder)
        axes.set_ylabel("Command")

    def pilots(self, axes: Any) -> None:
        self._line(axes, "pilot_fraction", "pilots", GREEN, drawstyle="steps-post")
        axes.set_ylabel("Pilot fraction")


def timeline(
    overview: Overview,
    ladder: Ladder,
    settings: Settings,
    start_utc: str | None,
    shows_link: bool = True,
) -> Figure:
    panels = _Panels(overview, ladder, settings)
    wanted = {
        panels.level: any(map(panels.has, ("cn0_1_dbhz", "level_db")))
        or not any(map(panels.has, ("esn0_db", "dvtec_tecu")))
        or (panels.has("dvtec_tecu") and not overview.low("locked_1").all()),
        panels.fade: panels.has("fade_db"),
        panels.dvtec: panels.has("dvtec_tecu"),
        panels.detector: panels.has("z_norm"),
    }
    if shows_link:
        wanted |= {
            panels.margin: panels.has("margin_required_db") and settings.ladder == "paper",
            panels.link: panels.has("link_esn0_db"),
            panels.risk: panels.has("command_risk"),
            panels.commands: True,
            panels.pilots: True,
        }
    draws = [draw for draw, shown in wanted.items() if shown]
    heights = [
        1.5
        if draw in (panels.dvtec, panels.link)
        else 0.7
        if draw in (panels.pilots, panels.fade)
        else 1
        for draw in draws
    ]
    figure, axes = stacked_figure([1.2 * one for one in heights], max(map(len, ladder.names)))
    for draw, one in zip(draws, axes, strict=True):
        draw(one)
        legend_beside(one)
    if panels.in_utc:
        label_utc(axes[-1])
    start = f"; the first epoch is {start_utc[:19]}Z" if start_utc else ""
    label_stack(axes, f"Time ({'UTC' if panels.in_utc else panels.unit}){start}")
    return figure


def run_timeline(found: Outcome, summary: dict[str, Any]) -> Figure:
    shows_link = found.findings.shows_link
    return timeline(found.overview, found.ladder, found.settings, summary["start_utc"], shows_link)


def _sections(results: Results, summary: dict[str, Any]) -> list[Section]:
    if not summary["epochs"]:
        return []
    alarm_columns = {
        "start_s": "Start (s)",
        "start_utc": "Start (UTC)",
        "end_s": "End (s)",
        "kind": "Kind",
        "peak_dvtec_tecu": "Peak dVTEC (TECU)",
    }
    had_rain = bool(results.statistics.events.rows)
    return [
        Section("Timeline", figure=run_timeline(results, summary)),
        *path_sections(results.paths, results.xrays, summary["alarms"]),
        *spectrum_sections(results.views, summary["lines"]),
        *listing("Passes", summary["passes"], PASS_COLUMNS),
        *(fade_sections(results.statistics, results.prediction) if had_rain else []),
        *listing(
            "Columns read",
            [{"heading": h, "meaning": m} for h, m in summary.get("columns", {}).items()],
            {"heading": "Heading", "meaning": "Taken as"},
        ),
        *listing("Alarms", summary["alarms"], alarm_columns),
        *listing(
            "Losses of lock",
            summary["losses"],
            {"time_s": "Time (s)", "tone": "Tone", "reason": "Reason"},
        ),
    ]


def write_run_page(results: Results, summary: dict[str, Any], *first: Section) -> None:
    write_page(results.folder / RESULTS_PAGE, summary, [*first, *_sections(results, summary)])

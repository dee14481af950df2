# SPDX-License-Identifier: GPL-3.0-or-later
"""The sections of a results page that show a GNSS receiver's TEC for each satellite."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..epochs import utc_text
from ..results.satellites import PathOverview
from ..text.cells import parse_utc_s
from ..xrays.reader import XraySeries
from .figures import (
    BLUE,
    GREEN,
    ORANGE,
    PURPLE,
    RED,
    label_stack,
    label_utc,
    legend_beside,
    stacked_figure,
    utc_dates,
)
from .page import Section

_SYSTEMS = {
    "G": ("GPS", BLUE),
    "E": ("Galileo", ORANGE),
    "C": ("BeiDou", GREEN),
    "J": ("QZSS", PURPLE),
}
_TEXT = (
    "Each curve is one satellite's slant TEC, relative to the minimum of its arc. A flare raises "
    "all the curves at once. ROTI is the standard deviation of TEC's rate of change over five "
    "minutes."
)


def _lines(overview: PathOverview, system: str) -> dict[str, np.ndarray]:
    """Return one constellation's points, sorted by satellite and time, with NaN between arcs."""
    points = overview.points[overview.points["satellite"].astype("U1") == system]
    points = points[np.lexsort([points["row"], points["satellite"]])]
    others = points["satellite"][1:] != points["satellite"][:-1]
    gaps = others | (np.diff(points["row"]) > overview.stride)
    starts = np.flatnonzero(np.append(True, gaps | (np.diff(points["arc"]) != 0))[: len(points)])
    lowest_tecu = np.minimum.reduceat(points["tec_tecu"], starts) if len(points) else np.empty(0)
    points["tec_tecu"] -= np.repeat(lowest_tecu, np.diff(starts, append=len(points)))
    names = "utc_s", "tec_tecu", "roti_tecu_min", "elevation_deg", "azimuth_deg"
    return {name: np.insert(points[name], starts, np.nan) for name in names}


def _against_time(
    systems: dict[str, Any], xrays: list[XraySeries], alarms_utc_s: list[float]
) -> Figure:
    figure, axes = stacked_figure([1.8] * (3 if xrays else 2))
    for system, lines in systems.items():
        name, colour = _SYSTEMS[system]
        for one, shown in zip(axes, ("tec_tecu", "roti_tecu_min"), strict=False):
            one.plot(
                utc_dates(lines["utc_s"]), lines[shown], color=colour, linewidth=0.6, label=name
            )
    axes[0].set(ylabel="Slant TEC (TECU)", xlim=axes[0].get_xlim())
    axes[1].set_ylabel("ROTI (TECU/min)")
    for series in xrays:
        when = utc_dates(series.utc_s)
        within = np.clip(when, *axes[0].get_xlim()) == when
        axes[2].plot(when[within], series.flux_w_m2[within], color=PURPLE, linewidth=1)
        axes[2].set(ylabel="GOES flux (W/m²)", ylim=(1e-8, 3e-3), yscale="log")
        if not within.any():
            axes[2].text(
                0.5,
                0.5,
                "the X-ray file covers another period",
                transform=axes[2].transAxes,
                ha="center",
            )
    for one in axes if alarms_utc_s else ():
        across = one.get_xaxis_transform()
        one.vlines(utc_dates(alarms_utc_s), 0, 1, RED, ":", transform=across, label="alarm")
    legend_beside(axes[0])
    label_utc(axes[-1])
    first_s = min(np.nanmin(lines["utc_s"]) for lines in systems.values())
    # A GPS day begins 18 s before the UTC day, so the date is taken a minute after the start.
    label_stack(axes, f"Time (UTC), from {(utc_text(first_s + 60) or '')[:10]}")
    return figure


def _sky_plot(systems: dict[str, Any]) -> Figure:
    figure = Figure(figsize=(4.2, 4.4))
    axes: Any = figure.add_subplot(projection="polar", theta_offset=np.pi / 2, theta_direction=-1)
    for system, lines in systems.items():
        name, colour = _SYSTEMS[system]
        if np.isfinite(lines["elevation_deg"]).any():
            place = np.radians(lines["azimuth_deg"]), 90 - lines["elevation_deg"]
            axes.plot(*place, ".", markersize=1, color=colour, label=name)
    axes.set_xticks(np.radians([0, 90, 180, 270]), list("NESW"))
    axes.set_yticks([30, 60, 90], ["60°", "30°", ""])
    axes.set_ylim(0, 90)
    figure.legend(loc="lower center", ncol=4, frameon=False, markerscale=8, columnspacing=0.5)
    return figure


def path_sections(
    overview: PathOverview | None, xrays: list[XraySeries], alarms: list[dict[str, Any]]
) -> list[Section]:
    if not (overview and len(overview.points)):
        return []
    systems = {system: _lines(overview, system) for system in _SYSTEMS}
    systems = {system: lines for system, lines in systems.items() if len(lines["utc_s"])}
    alarms_utc_s = [parse_utc_s(alarm["start_utc"]) for alarm in alarms]
    sections = [Section("Each satellite", _TEXT, _against_time(systems, xrays, alarms_utc_s))]
    if np.isfinite(overview.points["elevation_deg"]).any():
        sections.append(
            Section(
                "Sky plot",
                "The plot shows the azimuth and elevation of each satellite.",
                _sky_plot(systems),
            )
        )
    return sections

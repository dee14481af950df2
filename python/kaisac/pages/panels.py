# SPDX-License-Identifier: GPL-3.0-or-later
"""Defines a timeline's panels. Both the browser and Matplotlib draw from these definitions."""

import base64
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..control.ladders import Ladder
from ..results.trends import ROW

_UNKNOWN_CODE = 0xFFFF  # Values are sent as 16-bit codes, and this code means "unknown".
_GAP_STEPS = 5  # Points that are more than this many time steps apart are not joined.


@dataclass(frozen=True)
class Trace:
    """One curve of a panel.

    `style` is `line`, `dashed`, `dots` or `band`. A band is filled from the quantity `name` up to
    the quantity `top`.
    """

    name: str
    label: str
    colour: str
    style: str = "line"
    top: str = ""


@dataclass(frozen=True)
class Panel:
    title: str
    unit: str
    traces: tuple[Trace, ...]  # The last trace is drawn on top.
    least_range: float  # the minimum span of the y axis
    digits: int = 1
    ticks: tuple[tuple[float, str], ...] = ()  # named values for the y axis, such as MCS names


def panels_of(
    extremes: np.ndarray, ladder: Ladder, horizon_s: float, shows_link: bool = True
) -> list[Panel]:
    """Return the panels that have data, without their empty traces."""

    def has(name: str) -> bool:
        return bool(np.isfinite(extremes[1, ROW[name]]).any())

    def spread(name: str) -> float:
        return (
            np.nanmax(extremes[1, ROW[name]]) - np.nanmin(extremes[0, ROW[name]])
            if has(name)
            else 0
        )

    clear = Trace("clear_sky_db", "Clear sky", "grey", "dashed")
    tone_1 = Trace("cn0_1_dbhz", "Tone 1" if has("cn0_2_dbhz") else "Beacon", "blue")
    tones = clear, Trace("cn0_2_dbhz", "Tone 2", "orange"), tone_1
    tec = (
        Trace("dvtec_low_tecu", "95 % interval", "blue", "band", "dvtec_high_tecu"),
        Trace("dvtec_tecu", "Estimate", "blue"),
    )
    detector = Trace("z_threshold", "Threshold", "red", "dashed"), Trace("z_norm", "Rise", "blue")
    wanted = {
        Panel("Level", "dB", (clear, Trace("level_db", "Beacon", "blue")), 4): has("level_db"),
        Panel("C/N0", "dB-Hz", tones, 4): has("cn0_1_dbhz") or has("cn0_2_dbhz"),
        Panel("Fade", "dB", (Trace("fade_db", "Fade", "blue"),), 2): True,
        Panel("Vertical TEC change", "TECU", tec, 0.5, 2): True,
        Panel("Flare detector", "sigma", detector, 4): has("z_norm"),
    }
    if shows_link:
        esn0 = (
            Trace("esn0_db", "Modem", "orange", "dots"),
            Trace("needed_esn0_db", "Needed by the MCS", "green"),
            Trace("link_esn0_db", "Estimate", "blue"),
        )
        margins = (
            Trace("margin_ahead_db", f"In {horizon_s:g} s", "orange"),
            Trace("margin_db", "Now", "blue"),
        )
        names = tuple(zip(ladder.efficiency_bps_hz.tolist(), ladder.names, strict=True))
        mcs = (Trace("efficiency_bps_hz", "Commanded", "green"),)
        pilots, risk = (
            Trace("pilot_fraction", "Pilots", "green"),
            Trace("command_risk", "Risk", "blue"),
        )
        wanted |= {
            Panel("Link Es/N0", "dB", esn0, 4): has("link_esn0_db"),
            Panel("Margin of the MCS", "dB", margins, 2): not has("link_esn0_db"),
            Panel("MCS", "bps/Hz", mcs, 0.6, 2, names): True,
            Panel("Outage risk of the MCS", "", (risk,), 0.01, 4): True,
            Panel("Pilot fraction", "", (pilots,), 0.02, 3): spread("pilot_fraction") > 0.01,
            Panel("Added uplink power", "dB", (Trace("uplink_db", "Added", "green"),), 2): True,
        }
    panels = (
        replace(panel, traces=tuple(trace for trace in panel.traces if has(trace.name)))
        for panel, is_wanted in wanted.items()
        if is_wanted
    )
    return [panel for panel in panels if panel.traces]


def gap_s(times_s: np.ndarray) -> float:
    """Return the time difference above which two points are not joined by a line."""
    return _GAP_STEPS * float(np.median(np.diff(times_s))) if len(times_s) > 1 else 0.0


def trace_extremes(extremes: np.ndarray, trace: Trace) -> np.ndarray:
    """Return a trace's lowest and highest value in each time bin."""
    low, high = extremes[0, ROW[trace.name]], extremes[1, ROW[trace.top or trace.name]]
    # The plotted clear-sky level is the measured level plus the fade. Its minimum and maximum in a
    # time bin differ only by noise, so their midpoint is plotted instead.
    return np.array([(low + high) / 2] * 2 if trace.name == "clear_sky_db" else [low, high])


def _text(values: np.ndarray, kind: str) -> str:
    return base64.b64encode(values.astype(kind).tobytes()).decode()


def packed(values: np.ndarray) -> dict[str, Any]:
    """Encode a trace's minima and maxima as 16-bit codes. `unpack` in plot.js decodes them."""
    known = np.isfinite(values)
    offset = float(values[known].min())
    step = float(values[known].max() - offset) / (_UNKNOWN_CODE - 1) or 1.0
    low, high = np.where(known, np.rint((values - offset) / step), _UNKNOWN_CODE)
    highs = {} if np.array_equal(low, high) else {"high": _text(high, "<u2")}
    return {"offset": offset, "step": step, "low": _text(low, "<u2"), **highs}


def packed_panels(extremes: np.ndarray, panels: list[Panel]) -> dict[str, Any]:
    """Return the data that timeline.js draws."""
    times_s = extremes[0, ROW["time"]]
    described = [
        vars(panel)
        | {"traces": [vars(one) | packed(trace_extremes(extremes, one)) for one in panel.traces]}
        for panel in panels
    ]
    return {"times": _text(times_s, "<f8"), "gap_s": gap_s(times_s), "panels": described}

# SPDX-License-Identifier: GPL-3.0-or-later
"""Formats the text of the live page's tiles and equipment panels."""

import re
from typing import Any

from ..status.link_state import DOWN, REASONS
from ..status.spans import duration_text

Status = dict[str, Any]
Rows = dict[str, str | None]  # A row whose text is None is not shown.
UNKNOWN = "\N{EN DASH}"
_HEALTH = {
    "good": "Good",
    "ceiling": "At the top of its range",
    "floor": "At its noise floor",
    "frozen": "Frozen",
    "stale": "Silent",
    "unlocked": "No lock",
    "unproven": "Not yet trusted",
}


def _text(form: str, value: Any) -> str | None:
    return None if value is None else re.sub(r"^-(?=0\.0+ )", "", form.format(value))


def _bit_rate(status: Status, symbol_rate_hz: float | None) -> str:
    if status["efficiency_bps_hz"] is None:
        return ""
    if not symbol_rate_hz:
        return f"{status['efficiency_bps_hz']:.2f} bps/Hz"
    rate_bps = symbol_rate_hz * status["efficiency_bps_hz"] * (1 - status["pilot_fraction"])
    return f"{rate_bps / 1e6:.2f} Mbit/s" if rate_bps >= 1e6 else f"{rate_bps / 1e3:.0f} kbit/s"


def state_word(now: dict[str, Any]) -> str:
    status = now["status"]
    if now.get("is_hung") or status["state"] == "starting":
        return "Hung" if now.get("is_hung") else "Starting"
    return (
        "Between passes"
        if status["link_reason"] == "below_horizon"
        else status["link_state"].title()
    )


def tiles(now: dict[str, Any], day: dict[str, float]) -> list[tuple[str, str, str]]:
    """Return each tile's name, value and remark. `day` is the last 24 hours' availability."""
    status, watched_s = now["status"], day["watched_s"]
    reason = "" if now.get("is_hung") else REASONS[status["link_reason"] or "none"].words
    percent = f"{round(100 * day['available_s'] / watched_s, 2):g} %" if watched_s else UNKNOWN
    remarks = [f"Watched for {duration_text(watched_s)}"]
    if (down_s := watched_s - day["available_s"]) >= 0.5:
        remarks.append(f"down for {duration_text(down_s)}")
    if day["not_watched_s"] >= 0.5:
        remarks.append(f"not watched for {duration_text(day['not_watched_s'])}")
    risk = _text("Outage risk {:.2%}", status["command_risk"]) or ""
    rate = "" if status["link_state"] == DOWN else _bit_rate(status, now["symbol_rate_hz"])
    return [
        ("Link", state_word(now), reason[:1].upper() + reason[1:]),
        ("Commanded MCS", status["mcs"] or UNKNOWN, rate),
        ("Margin", _text("{:.1f} dB", now["margin_db"]) or UNKNOWN, risk),
        ("Available in 24 h", percent, ", ".join(remarks)),
    ]


def _receiver(status: Status, about: dict[str, Any]) -> Rows:
    if not about["has_level"]:
        return {"Satellites": _text("{}", status["satellites"]) or UNKNOWN}
    rows: Rows = {"Beacon": _HEALTH.get(status["beacon_health"], "Not detected yet")}
    for tone in range(1, len(about["tones_hz"]) + 1):
        name = f"Tone {tone}'s " if len(about["tones_hz"]) > 1 else ""
        rows[f"{name}C/N0"] = _text("{:.1f} dB-Hz", status[f"cn0_{tone}_dbhz"])
        rows[f"{name}offset".capitalize()] = _text("{:+.1f} Hz", status[f"freq_{tone}_hz"])
    rows["Level"] = _text("{:.1f} dB", status["level_db"])
    return rows | {"Gaps in the samples": str(status["gaps"]) if about["has_radio"] else None}


def _path(status: Status) -> Rows:
    rows = {
        name: _text("{:.1f} dB", status[key] and max(status[key], 0))
        for name, key in (("Fade", "fade_db"), ("Attenuation", "attenuation_db"))
    }
    rows["Link Es/N0"] = _text("{:.1f} dB", status["link_esn0_db"])
    rows["Change of TEC"] = _text("{:+.2f} TECU", status["dvtec_tecu"])
    if next_pass := status["next_pass"]:
        rows["Elevation"] = _text("{:.1f}\N{DEGREE SIGN}", status["elevation_deg"])
        rows["Pass"] = f"{next_pass['rise_utc'][11:16]} to {next_pass['set_utc'][11:16]} UTC"
        rows["Peak elevation"] = f"{next_pass['peak_deg']}\N{DEGREE SIGN}"
    return rows


def _modem(status: Status) -> Rows:
    no_report = "Not known" if status["state"] == "stalled" else "No report has come"
    blocked, frames = status["barred_mcs"], status["frames"]
    return {
        "Reports": _HEALTH.get(status["modem_health"], no_report),
        "Es/N0": _text("{:.1f} dB", status["modem_esn0_db"]),
        "Last report": _text("{:.0f} s ago", status["report_age_s"]),
        "Offset from the beacon's estimate": _text("{:+.1f} dB", status["link_offset_db"]),
        "Lost frames": f"{status['frame_errors']:.0f} of {frames:.0f}" if frames else None,
        "Blocked MCSs": f"{blocked[0]} and faster" if blocked else None,
    }


def _transmitter(status: Status) -> Rows:
    return {
        "State": (status["transmitter_state"] or "").capitalize() or None,
        "Reported MCS": status["transmitter_mcs"],
        "Added power": _text("{:.1f} dB", status["uplink_db"]),
    }


def equipment_panels(now: dict[str, Any]) -> dict[str, dict[str, str]]:
    """Return the rows of each panel, omitting empty panels."""
    status, about = now["status"], now["about"]
    receiver = (
        "Radio"
        if about["has_radio"]
        else "Beacon receiver"
        if about["has_level"]
        else "GNSS receiver"
    )
    panels = {
        receiver: _receiver(status, about),
        "Path": _path(status),
        "Modem": _modem(status) if about["has_modem"] else {},
        "Transmitter" if status["transmitter_state"] else "Uplink": _transmitter(status),
    }
    shown = {title: {k: v for k, v in rows.items() if v} for title, rows in panels.items()}
    return {} if now.get("is_hung") else {title: rows for title, rows in shown.items() if rows}

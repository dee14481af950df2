# SPDX-License-Identifier: GPL-3.0-or-later
"""A station's state in words."""

from typing import Any

from ..results.fade_statistics import NOTABLE_FADE_DB

SILENT_S = 5.0


def _sky(status: dict[str, Any]) -> str:
    fade_db, next_pass = status["fade_db"], status["next_pass"]
    if next_pass and (status["time_utc"] or "") < next_pass["rise_utc"]:
        return f"Waiting for the pass at {next_pass['rise_utc'][11:16]} UTC"
    if (status["cn0_1_dbhz"] is None and status["cn0_2_dbhz"] is None) or fade_db is None:
        return "Searching for the beacon"
    return f"A fade of {fade_db:.1f} dB" if fade_db >= NOTABLE_FADE_DB else "A clear sky"


def headline(status: dict[str, Any], age_s: float) -> tuple[str, str]:
    """Return a sentence, and whether things are good, in doubt or bad."""
    if age_s > SILENT_S:
        return f"The station has said nothing for {age_s:.0f} s.", "bad"
    if status["state"] == "starting":
        return "The station is starting.", "doubt"
    link = f"The link is at {status['mcs']}." if status["mcs"] else ""
    if status["state"] == "stalled":
        return f"No samples come from the radio. {link}", "bad"
    sky = _sky(status)
    calm = sky.startswith(("A clear", "Waiting")) and not status["alarm"]
    alarm = ", and TEC is rising" * bool(status["alarm"])
    return f"{sky}{alarm}. {link}", "good" if calm else "doubt"

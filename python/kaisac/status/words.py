# SPDX-License-Identifier: GPL-3.0-or-later
"""A status in words, for a station's page and for the Link Monitor."""

from typing import Any

from ..propagation.hindsight import NOTABLE_FADE_DB
from .link_state import DOWN, REASONS, UP

SILENT_S = 5.0


def _sky(status: dict[str, Any]) -> str:
    fade_db, alarm = status["fade_db"], ", and TEC has risen" * bool(status["alarm"])
    if (satellites := status.get("satellites")) is not None:
        return f"{satellites} satellites give TEC{alarm}. "
    if status["beacon_health"] not in ("good", "ceiling") or fade_db is None:
        heard = any(status[key] is not None for key in ("cn0_1_dbhz", "cn0_2_dbhz", "level_db"))
        return "The beacon's level cannot be used. " if heard else "Searching for the beacon. "
    if fade_db >= NOTABLE_FADE_DB:
        return f"A fade of {fade_db:.1f} dB{alarm}. "
    # Beside a link that fails, a clear sky would read as good news.
    return f"A clear sky{alarm}. " * (status["link_reason"] in (None, "ionosphere", "dry_run"))


def _rate(status: dict[str, Any]) -> str:
    """Say only of a confirmed MCS that the link has it."""
    mcs, reported = status["mcs"], status["transmitter_mcs"]
    if "dry_run" in status["warnings"]:
        return f"A dry run would command {mcs}"
    if reported or status["transmitter_state"] is None:
        return f"The link is at {reported or mcs}"
    return f"{mcs} is commanded"


def headline(status: dict[str, Any], age_s: float) -> tuple[str, str]:
    """Return a sentence, and whether things are good, in doubt or bad."""
    if age_s > SILENT_S:
        return f"The station has said nothing for {age_s:.0f} s.", "bad"
    if status["state"] == "starting":
        return "The station is starting.", "doubt"
    reason, mcs, next_pass = status["link_reason"], status["mcs"], status["next_pass"]
    if reason == "stalled":
        return f"No samples come from the radio. {mcs} is commanded.", "bad"
    if reason == "below_horizon" and next_pass:
        return f"Waiting for the pass at {next_pass['rise_utc'][11:16]} UTC.", "idle"
    if status["link_state"] == DOWN:
        return f"The link is down: {REASONS[reason].words}. {_sky(status)}".strip(), "bad"
    # The sky's own sentence already explains a fade and an alarm.
    explained = reason in (None, "fade", "dry_run") or (reason == "ionosphere" and status["alarm"])
    why = "" if explained else f": {REASONS[reason].words}"
    calm = status["link_state"] == UP and not status["alarm"]
    return f"{_sky(status)}{_rate(status)}{why}.", "good" if calm else "doubt"

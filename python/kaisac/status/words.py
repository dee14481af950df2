# SPDX-License-Identifier: GPL-3.0-or-later
"""Describes a status in sentences, for a station's web page and for the Link Monitor."""

import math
from typing import Any

from ..propagation.hindsight import NOTABLE_FADE_DB
from .alarms import ALARM_NAMES
from .link_state import DOWN, REASONS, UP

SILENT_S = 5.0
# How long the web page's banner keeps showing each severity after the cause has gone. "bad" means
# that the link is down, and "doubt" that it is degraded or that an alarm is on.
_HELD_S = {"bad": 3.0, "doubt": 10.0}


def alarm_words(status: dict[str, Any]) -> str:
    return f"The {ALARM_NAMES[status['alarm_kind']]} is on" if status["alarm"] else ""


def _weather(status: dict[str, Any]) -> str:
    if (satellites := status.get("satellites")) is not None:
        return f"{satellites} satellites give TEC"
    if status["beacon_health"] not in ("good", "ceiling") or status["fade_db"] is None:
        heard = any(status[key] is not None for key in ("cn0_1_dbhz", "cn0_2_dbhz", "level_db"))
        return "The beacon's level cannot be used" if heard else "Searching for the beacon"
    if status["fade_db"] >= NOTABLE_FADE_DB:
        return f"A fade of {status['fade_db']:.1f} dB"
    # "A clear sky" would sound reassuring next to an alarm or a failing link, so it is left out.
    is_calm = status["link_reason"] in (None, "dry_run") and not status["alarm"]
    return "A clear sky" if is_calm else ""


def _alarm_and_weather(status: dict[str, Any]) -> str:
    return "".join(f"{words}. " for words in (alarm_words(status), _weather(status)) if words)


def _rate(status: dict[str, Any]) -> str:
    """Describe the MCS. If a transmitter has not confirmed it, say only that it is commanded."""
    mcs, reported = status["mcs"], status["transmitter_mcs"]
    if "dry_run" in status["warnings"]:
        return f"A dry run would command {mcs}"
    if reported or status["transmitter_state"] is None:
        return f"The link is at {reported or mcs}"
    return f"{mcs} is commanded"


def headline(status: dict[str, Any], age_s: float) -> tuple[str, str]:
    """Return a sentence about the link, and its severity: "good", "doubt", "bad" or "idle"."""
    if age_s > SILENT_S:
        return f"The station has sent no status for {age_s:.0f} s.", "bad"
    if status["state"] == "starting":
        return "The station is starting.", "doubt"
    reason, mcs, next_pass = status["link_reason"], status["mcs"], status["next_pass"]
    if reason == "stalled":
        return f"No samples arrive from the radio. {mcs} is commanded.", "bad"
    if reason == "below_horizon" and next_pass:
        return f"Waiting for the pass at {next_pass['rise_utc'][11:16]} UTC.", "idle"
    if status["link_state"] == DOWN:
        return (
            f"The link is down: {REASONS[reason].words}. {_alarm_and_weather(status)}".strip(),
            "bad",
        )
    # Do not append the reason if the headline already mentions the fade, alarm or dry run.
    explained = reason in (None, "fade", "dry_run") or (reason == "ionosphere" and status["alarm"])
    why = "" if explained else f": {REASONS[reason].words}"
    calm = status["link_state"] == UP and not status["alarm"]
    return f"{_alarm_and_weather(status)}{_rate(status)}{why}.", "good" if calm else "doubt"


class Banner:
    """The status line at the top of the web page.

    It shows bad news at once, but good news only after a delay, so that it does not flicker.
    """

    def __init__(self) -> None:
        # The time at which each severity last applied.
        self._last_s = dict.fromkeys(_HELD_S, -math.inf)
        # Whether the link has been good at least once. Faults before that are a normal part of
        # start-up, so the banner drops them as soon as they end.
        self._has_been_good = False

    def update(self, status: dict[str, Any], now_s: float) -> tuple[str, str]:
        words, severity = headline(status, 0)
        self._has_been_good |= severity == "good"
        if severity in _HELD_S and self._has_been_good:
            self._last_s["doubt"] = self._last_s[severity] = now_s
        if severity != "bad" and self._holds("bad", now_s):
            return "The link was down a moment ago.", "bad"
        if severity == "good" and self._holds("doubt", now_s):
            return f"{words} The link has only just recovered.", "doubt"
        return words, severity

    def _holds(self, severity: str, now_s: float) -> bool:
        return abs(now_s - self._last_s[severity]) < _HELD_S[severity]

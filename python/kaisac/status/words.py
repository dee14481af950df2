# SPDX-License-Identifier: GPL-3.0-or-later
"""A status in words, for a station's page and for the Link Monitor."""

import math
from typing import Any

from ..propagation.hindsight import NOTABLE_FADE_DB
from .alarms import ALARM_NAMES
from .link_state import DOWN, REASONS, UP

SILENT_S = 5.0
_HELD_S = {"bad": 3.0, "doubt": 10.0}  # how long a mood outlasts its cause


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
    # Beside an alarm or a link that fails, a clear sky would read as good news.
    is_calm = status["link_reason"] in (None, "dry_run") and not status["alarm"]
    return "A clear sky" if is_calm else ""


def _sky(status: dict[str, Any]) -> str:
    return "".join(f"{words}. " for words in (alarm_words(status), _weather(status)) if words)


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


class Banner:
    """A headline whose mood worsens at once and improves only slowly, so that it never flickers."""

    def __init__(self) -> None:
        self._last_s = dict.fromkeys(_HELD_S, -math.inf)  # when each mood last held
        self._has_been_good = False  # The first search for the beacon is no trouble.

    def update(self, status: dict[str, Any], now_s: float) -> tuple[str, str]:
        words, mood = headline(status, 0)
        self._has_been_good |= mood == "good"
        if mood in _HELD_S and self._has_been_good:
            self._last_s["doubt"] = self._last_s[mood] = now_s
        if mood != "bad" and self._holds("bad", now_s):
            return "The link was down a moment ago.", "bad"
        if mood == "good" and self._holds("doubt", now_s):
            return f"{words} It has only just recovered.", "doubt"
        return words, mood

    def _holds(self, mood: str, now_s: float) -> bool:
        return abs(now_s - self._last_s[mood]) < _HELD_S[mood]

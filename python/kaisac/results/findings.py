# SPDX-License-Identifier: GPL-3.0-or-later
"""Accumulates a run's findings as the epochs arrive, in bounded memory."""

import math
import re
from collections import Counter
from typing import Any

import numpy as np

from ..control.ladders import Ladder
from ..epochs import ALERTED, COMMAND_REASONS, LOSS_REASONS, UNPLACED_SATELLITE, utc_text
from ..gnss.sensor import SETTLING_S
from ..problems import Notice
from ..propagation.hindsight import NOTABLE_FADE_DB
from ..settings import Settings, section
from ..status.alarms import alarm_kind
from ..status.spans import clock_text, duration_text
from ..status.watch import Watch

_MOST_LISTED_LOSSES = 1000
_STEP_DOWN = COMMAND_REASONS.index("step_down")
# The search for a flare's peak ends this long after the alarm. A longer search could mistake a
# drift of the background TEC for the peak.
_FLARE_PEAK_S = 900
_NOTABLE_OUTAGE_S = 5
# If the first alarm comes within this time of the run's start, the summary gives its elapsed time
# as well as its UTC time.
_SHORT_RUN_S = 3600
# A flare alert from X-ray data still confirms a TEC alarm this long after the alarm has ended,
# because X-ray files are some minutes late.
_LATEST_ALERT_S = 300
_LINK_PORTS = "reports", "transmitter"
_ALARM_NAMES = {
    "flare": "flare {}",
    "disturbance": "disturbance {}",
    "unknown": "{} of unknown kind",
}


def _known(value: float, digits: int) -> float | None:
    return round(float(value), digits) if math.isfinite(value) else None


def _when(time_s: float, time_utc: str | None) -> str:
    return f"{time_utc[:19]}Z" if time_utc else clock_text(time_s)


def with_outage(finding: str, availability: dict[str, float]) -> str:
    """Add the link's downtime to the summary sentence `finding`, replacing any earlier figure."""
    finding = re.sub(r"(, and|; the link) was down for [^,;]+\.$", ".", finding)
    if (down_s := availability["watched_s"] - availability["available_s"]) <= _NOTABLE_OUTAGE_S:
        return finding
    # The word "rested" occurs only in summaries that an earlier release stored.
    joint = ", and" if re.search("he link (stepped|rested|stayed)", finding) else "; the link"
    return f"{finding[:-1]}{joint} was down for {duration_text(down_s)}."


def _rise_text(peak_tecu: float) -> str:
    if not peak_tecu >= 0.005:
        return "its rise was too small to show in dVTEC"
    return f"dVTEC peaked at {peak_tecu:.{1 if peak_tecu >= 1 else 2}f} TECU"


class Findings:
    def __init__(self, settings: Settings, ladder: Ladder) -> None:
        self._settings, self._ladder = settings, ladder
        self._tones = range(1, len(settings.tones_hz) + 1)
        self.epochs = 0
        self._watch = Watch(settings, ladder)
        self.alarms: list[dict[str, Any]] = []
        self._losses: list[dict[str, Any]] = []
        self._sums: Counter[str] = Counter()
        self._first: dict[str, float] = {}
        self._last: dict[str, float] = {"alarm": 0}
        self._peak_dvtec_tecu = -math.inf
        self._flare_tecu = self._alarm_s = -math.inf
        self._lowest_rung = math.inf  # the lowest MCS index that a step down reached
        self._deepest_db, self._deepest_when = -math.inf, ""
        self._has_paths = False
        # Adding this to `time_s` gives the time of day in a log whose timestamps are not UTC.
        self.clock_shift_s = 0.0

    def expect_no_tone(self) -> None:
        """Declare that the input is a modem's log, which has no beacon."""
        self._tones, self._watch.ignored = range(0), {"no_tone"}

    def expect_paths(self) -> None:
        """Declare that the input is a GNSS receiver.

        The summary then describes the link only if the user gave link settings or modem reports.
        """
        self._has_paths = True

    @property
    def shows_link(self) -> bool:
        asked = self._settings.given & {*section("link"), *section("control"), *_LINK_PORTS}
        return not self._has_paths or bool(asked) or self._sums["reports"] > 0

    def add(self, epochs: np.ndarray) -> None:
        self._first = self._first or {
            name: epochs[name][0] for name in ("time_s", "utc_s", "epoch_s", "arc")
        }
        self.epochs += len(epochs)
        for tone in self._tones:
            cn0_dbhz = epochs[f"cn0_{tone}_dbhz"]
            self._sums[f"locked_{tone}"] += int(epochs[f"locked_{tone}"].sum())
            self._sums[f"cn0_{tone}"] += np.nansum(cn0_dbhz)
            self._sums[f"levels_{tone}"] += int(np.isfinite(cn0_dbhz).sum())
            self._sums[f"heard_{tone}"] += int(
                (np.isfinite(cn0_dbhz) | (np.isfinite(epochs["level_db"]) & (tone == 1))).sum()
            )
            self._add_losses(epochs, tone)
        self._sums["incoherent"] += int(epochs["incoherent"].sum())
        self._sums["watched"] += int(np.isfinite(epochs["z_norm"]).sum())
        self._peak_dvtec_tecu = np.fmax.reduce(epochs["dvtec_tecu"], initial=self._peak_dvtec_tecu)
        self._sums["reports"] += int(epochs["reports"].sum())
        self._sums["unplaced"] += int((epochs["satellite"] == UNPLACED_SATELLITE).sum())
        self._watch.add(epochs)
        self._add_alarms(epochs)
        self._confirm_alarms(epochs["time_s"][epochs["solar"] & ALERTED > 0])
        self._add_steps(epochs)
        self._last = {name: epochs[name][-1] for name in ("time_s", "alarm", "arc", "rung")}

    def _add_losses(self, epochs: np.ndarray, tone: int) -> None:
        for at in np.flatnonzero(epochs[f"loss_{tone}"]):
            reason = LOSS_REASONS[int(epochs[f"loss_{tone}"][at])]
            if len(self._losses) < _MOST_LISTED_LOSSES:
                time_s = _known(epochs["time_s"][at], 6)
                self._losses.append({"time_s": time_s, "tone": tone, "reason": reason})

    def _add_alarms(self, epochs: np.ndarray) -> None:
        alarm, time_s = epochs["alarm"], epochs["time_s"]
        alarms_s = np.maximum.accumulate(np.where(alarm > 0, time_s, self._alarm_s))
        in_flare, self._alarm_s = time_s - alarms_s < _FLARE_PEAK_S, alarms_s[-1]
        self._flare_tecu = np.fmax.reduce(epochs["dvtec_tecu"][in_flare], initial=self._flare_tecu)
        edges = np.flatnonzero(np.diff(alarm, prepend=0, append=0)).reshape(-1, 2)
        for first, end in edges:
            if first > 0 or not self._last["alarm"]:
                start = epochs[first]
                self.alarms.append(
                    {
                        "start_s": _known(start["time_s"], 6),
                        "start_utc": utc_text(start["utc_s"]),
                        "kind": alarm_kind(start, self._settings.site),
                    }
                )
            entry = self.alarms[-1]
            entry["end_s"] = _known(epochs["time_s"][end - 1], 6)
            earlier = entry.get("peak_dvtec_tecu") or -math.inf
            entry["peak_dvtec_tecu"] = _known(
                np.fmax.reduce(epochs["dvtec_tecu"][first:end], initial=earlier), 2
            )

    def _confirm_alarms(self, alerted_s: np.ndarray) -> None:
        for entry in self.alarms if alerted_s.size else ():
            near = (alerted_s >= entry["start_s"]) & (alerted_s <= entry["end_s"] + _LATEST_ALERT_S)
            if near.any() and entry["kind"] != "disturbance":
                entry.update(kind="flare", confirmed=True)

    def _add_steps(self, epochs: np.ndarray) -> None:
        self._sums["steps_down"] += int((epochs["command"] == _STEP_DOWN).sum())
        rungs = epochs["rung"]
        if (fell := rungs[np.diff(rungs, prepend=self._last.get("rung", 0)) < 0]).size:
            self._lowest_rung = min(self._lowest_rung, fell.min())
        self._sums["resting"] += int((rungs >= self._ladder.resting).sum())
        deepest = epochs[np.nan_to_num(epochs["fade_db"], nan=-np.inf).argmax()]
        if deepest["fade_db"] > self._deepest_db:
            self._deepest_db = deepest["fade_db"]
            self._deepest_when = _when(
                deepest["time_s"] + self.clock_shift_s, utc_text(deepest["utc_s"])
            )

    @property
    def found_signal(self) -> bool:
        return any(map(self._was_detected, self._tones)) or self._sums["reports"] > 0

    def _was_detected(self, tone: int) -> bool:
        return bool(self._sums[f"locked_{tone}"] or self._sums[f"heard_{tone}"])

    def _share(self, name: str) -> float:
        return self._sums[name] / max(self.epochs, 1)

    def notices(self) -> list[Notice]:
        return self._watch.notices()

    def _span_s(self) -> float:
        return (
            self._last["time_s"] - self._first["time_s"] + self._first["epoch_s"]
            if self.epochs
            else 0
        )

    def _ionosphere(self) -> str:
        if self.alarms:
            first = self.alarms[0]
            when = _when(first["start_s"] + self.clock_shift_s, first["start_utc"])
            if first["start_utc"] and first["start_s"] < _SHORT_RUN_S:
                when = f"{int(first['start_s'])} s ({when})"
            kinds = Counter(alarm["kind"] for alarm in self.alarms)
            named = " and ".join(
                f"{count} {_ALARM_NAMES[kind].format('alarms' if count > 1 else 'alarm')}"
                for kind, count in kinds.items()
            )
            if len(self.alarms) == 1:
                start = f"{'An' if 'unknown' in kinds else 'A'}{named[1:]} came"
            else:
                start = f"{named} came, the first"
            return f"{start} at {when} and {_rise_text(self._flare_tecu)}"
        if self._has_paths:
            return self._no_flare_on_paths()
        if not any(map(self._was_detected, self._tones)):
            return "The link was controlled by the modem's reports alone"
        if len(self._tones) == 1:
            return ""
        if self._share("incoherent") > 0.5 or self._peak_dvtec_tecu == -math.inf:
            return "The tones gave no TEC"
        if self._sums["unplaced"]:
            return "Flares could not be detected without the satellite's elevation"
        return (
            "No flare was seen"
            if self._sums["watched"]
            else "The input is too short to look for a flare"
        )

    def _no_flare_on_paths(self) -> str:
        if self._span_s() <= SETTLING_S and not self._sums["watched"]:
            return "The input is too short to look for a flare"
        if not self._sums["watched"]:
            return "There were too few steady paths to look for a flare"
        share = self._share("watched")
        when = (
            f" in the {share:.0%} of the time that had enough steady paths" if share < 0.5 else ""
        )
        return f"No flare was seen{when}, but only sudden flares are found"

    def _sentence(self, fade: dict[str, Any] | None) -> str:
        if not self.found_signal:
            return "No tone was found." if self._tones else "The log has no report."
        names = self._ladder.names
        if math.isfinite(self._lowest_rung):
            link = f"stepped down as far as {names[int(self._lowest_rung)]}"
        elif self._sums["resting"]:
            link = (
                f"stayed at {names[self._ladder.resting]} for {self._share('resting'):.0%} of "
                "the time"
            )
        else:
            link = f"stayed below its clear-sky MCS, {names[self._ladder.resting]}"
        conditions = [self._ionosphere()]
        if fade and fade["peak_db"] >= NOTABLE_FADE_DB:
            conditions.append(
                f"the deepest fade was {fade['peak_db']:.1f} dB, at {self._deepest_when}"
            )
        elif fade and not conditions[0]:
            conditions.append(f"no fade reached {NOTABLE_FADE_DB:g} dB")
        text = "; ".join(filter(None, [*conditions, f"the link {link}" if self.shows_link else ""]))
        return f"{text[0].upper()}{text[1:]}."

    def summary(self, fade: dict[str, Any] | None, passes: dict[str, Any]) -> dict[str, Any]:
        finding = self._sentence(fade)
        if self.found_signal and self.shows_link:
            finding = with_outage(finding, passes["availability"])
        return {
            "finding": finding,
            "epochs": self.epochs,
            "duration_s": _known(self._span_s(), 6),
            "start_utc": utc_text(self._first.get("utc_s", math.nan)),
            "arcs": int(self._last.get("arc", -1) - self._first.get("arc", 0)) + 1,
            "tones": [
                {
                    "tone_hz": self._settings.tones_hz[tone - 1],
                    "locked_fraction": round(self._share(f"locked_{tone}"), 5),
                    "level_fraction": round(self._share(f"heard_{tone}"), 5),
                    "mean_cn0_dbhz": _known(
                        self._sums[f"cn0_{tone}"] / (self._sums[f"levels_{tone}"] or math.nan), 2
                    ),
                }
                for tone in self._tones
            ],
            "peak_dvtec_tecu": _known(self._peak_dvtec_tecu, 2),
            "steps_down": self._sums["steps_down"],
            "reports": self._sums["reports"],
            "fade": fade,
            **passes,
            "alarms": self.alarms,
            "losses": self._losses,
        }

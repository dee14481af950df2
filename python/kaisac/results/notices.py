# SPDX-License-Identifier: GPL-3.0-or-later
"""Warnings that a run, a live station and the doctor share."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from ..control.ladders import Ladder
from ..epochs import WEAKEST_DBHZ
from ..problems import Notice
from ..settings.link import LADDERS, LadderSettings
from ..settings.signal import SignalSettings
from ..status.spans import Spans

NO_TONE_CURE = (
    "Check its frequency, the LNB's oscillator and the pointing. An LNB needs 13 or 18 V from a "
    "power injector; a radio's own bias tee gives 5 V at most."
)


def incoherent_notice(when: str = "now") -> Notice:
    message = (
        f"The tones give no TEC and no alarm {when}. Check that the LNB and both radio channels "
        "are locked to one reference, and that both tones come from one satellite; for a log, "
        "check --tones. Level and lock "
        "are not affected."
    )
    return Notice("incoherent", message)


def ladder_notices(settings: LadderSettings, ladder: Ladder, reported: bool) -> list[Notice]:
    paper, given = settings.ladder == "paper", "esn0_db" in settings.given
    notices = []
    if paper and given and not reported:
        message = "The paper's ladder has no Es/N0; choose one with --ladder."
        notices.append(Notice("esn0_ignored", message))
    if not given and paper == reported:
        message = (
            f"The clear-sky Es/N0 was taken as {settings.esn0_db:g} dB; give yours with --esn0."
        )
        notices.append(Notice("esn0_assumed", message))
    if ladder.limits_db[0] < settings.base_margin_db and not reported:
        message = (
            f"Even in a clear sky the link falls short of its most robust rung, {ladder.names[0]}."
        )
        notices.append(Notice("no_usable_rung", message))
    if settings.ladder not in LADDERS and ladder.dropped:
        message = (
            f"Another rung is as fast and needs no more than: {', '.join(ladder.dropped):.300}."
        )
        notices.append(Notice("rungs_dropped", message))
    return notices


def no_tone_notice(number: int, settings: SignalSettings) -> Notice:
    message = (
        f"Tone {number} ({settings.tones_hz[number - 1] / 1e6:.10g} MHz) was never found. "
        + NO_TONE_CURE
    )
    return Notice("no_tone", message)


def level_only_notice(number: int) -> Notice:
    message = (
        f"Tone {number} is too smeared or keyed for its phase to be held, so there is no TEC. Its "
        "level is the power in its band, and drives the link as usual."
    )
    return Notice("level_only", message)


def at_center_notice(number: int) -> Notice:
    message = (
        f"Tone {number} is at 0 Hz, where a radio leaks, and no other line was found. It drives "
        "the link only once it has faded, as the leak never does; tune a few kHz to one side."
    )
    return Notice("at_center", message)


def line_changed_notice(number: int) -> Notice:
    message = (
        f"Tone {number} is now a line that had been passed over, with a clear sky of its own. "
        "Check the spectrum; search_hz keeps other lines out."
    )
    return Notice("line_changed", message)


class SignalWatch:
    """Counts what is doubtful in the tones, until its notices are taken."""

    _LEAST_SHARE = 0.3  # of the epochs with a level; a carrier that is being found has fewer

    def __init__(self, tones: int) -> None:
        self._tones = range(1, tones + 1)
        self._counts: Counter[tuple[str, int]] = Counter()
        self._spans: defaultdict[tuple[str, int], Spans] = defaultdict(Spans)
        self._lines = dict.fromkeys(self._tones, 0.0)

    def _count(self, name: str, tone: int, epochs: np.ndarray, where: np.ndarray) -> None:
        self._counts[name, tone] += int(where.sum())
        if name != "heard":
            self._spans[name, tone].add(epochs, where)

    def add(self, epochs: np.ndarray) -> None:
        self._counts["epochs", 0] += len(epochs)
        self._count("incoherent", 0, epochs, epochs["incoherent"] > 0)
        for tone in self._tones:
            heard, locked = epochs[f"cn0_{tone}_dbhz"] >= WEAKEST_DBHZ, epochs[f"locked_{tone}"] > 0
            lines = epochs[f"line_{tone}"]
            changed = np.diff(lines, prepend=self._lines[tone]) != 0
            self._lines[tone] = lines[-1]
            for name, where in (
                ("heard", heard),
                ("unlocked", heard & ~locked),
                ("centred", locked & (np.abs(epochs[f"freq_{tone}_hz"]) < 1) & (lines > 0)),
                ("changed", changed & np.isfinite(epochs[f"line_fade_{tone}_db"]) & (lines > 0)),
            ):
                self._count(name, tone, epochs, where)

    def notices(self, timed: bool = True) -> list[Notice]:
        counts, found = self._counts, {}
        if share := counts["incoherent", 0] / max(counts["epochs", 0], 1):
            when = f"for {share:.0%} of the time" if timed else "now"
            found["incoherent", 0] = incoherent_notice(when)
        for tone in self._tones:
            least = self._LEAST_SHARE * counts["heard", tone]
            for name, notice, limit in (
                ("unlocked", level_only_notice, least),
                ("centred", at_center_notice, least),
                ("changed", line_changed_notice, 0),
            ):
                if counts[name, tone] > limit:
                    found[name, tone] = notice(tone)
        return [
            replace(notice, held=self._spans[key].entries()) if timed else notice
            for key, notice in found.items()
        ]

    def take_notices(self) -> list[Notice]:
        notices, self._counts = self.notices(timed=False), Counter()
        return notices

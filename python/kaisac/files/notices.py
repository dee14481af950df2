# SPDX-License-Identifier: GPL-3.0-or-later
"""Warnings that a run, a live station and the doctor share."""

from ..control.ladders import Ladder
from ..problems import Notice
from ..settings import LADDERS, Settings


def incoherent_notice(when: str = "now") -> Notice:
    message = (
        f"The tones give no TEC and no alarm {when}. Check that the LNB and both radio channels "
        "are locked to one reference, and that both tones come from one satellite; for a log, "
        "check --tones. Level and lock "
        "are not affected."
    )
    return Notice("incoherent", message)


def ladder_notices(settings: Settings, ladder: Ladder) -> list[Notice]:
    paper, given = settings.ladder == "paper", "esn0_db" in settings.given
    messages = {}
    if paper and given:
        messages["esn0_ignored"] = "The paper's ladder has no Es/N0; choose one with --ladder."
    if not (paper or given):
        messages["esn0_assumed"] = (
            f"The clear-sky Es/N0 was taken as {settings.esn0_db:g} dB; give yours with --esn0."
        )
    if ladder.limits_db[0] < settings.base_margin_db:
        messages["no_usable_rung"] = (
            f"Even in a clear sky the link falls short of its most robust rung, {ladder.names[0]}."
        )
    if settings.ladder not in LADDERS and ladder.dropped:
        messages["rungs_dropped"] = (
            f"Another rung is as fast and needs no more than: {', '.join(ladder.dropped):.300}."
        )
    return [Notice(code, message) for code, message in messages.items()]


def no_tone_notice(number: int, settings: Settings) -> Notice:
    message = (
        f"Tone {number} ({settings.tones_hz[number - 1] / 1e6:.10g} MHz) was never found. "
        "Check its frequency, the LNB's oscillator and the pointing."
    )
    return Notice("no_tone", message)

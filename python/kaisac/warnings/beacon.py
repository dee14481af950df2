# SPDX-License-Identifier: GPL-3.0-or-later
"""The warnings about the beacon's tones."""

from collections.abc import Callable, Iterator

import numpy as np

from ..epochs import LOSS_REASONS, WEAKEST_DBHZ
from .entry import CHOOSING_S, FALLBACK, LASTING_S, STARTING_S, Condition, Entry, PerEpoch

_GLITCH_S = 0.9  # The tracker takes this long to correct a wrong noise floor.
# Of the epochs that have a level. A carrier that is only being acquired stays under this share.
_LEAST_SHARE = 0.3

NO_TONE_ADVICE = (
    "Check its frequency, the LNB's oscillator and the pointing. An LNB needs 13 or 18 V from a "
    "power injector; a radio's own bias tee gives 5 V at most."
)
INCOHERENT_ADVICE = (
    "Check that the LNB and both radio channels are locked to one reference, and that both tones "
    "come from one satellite; for a log, check tones_hz (--tones)."
)


def _each_tone(condition: Callable[[int], Condition]) -> tuple[Condition, ...]:
    return condition(1), condition(2)


def _has_level(tone: int) -> PerEpoch:
    return lambda seen: seen[f"cn0_{tone}_dbhz"] >= WEAKEST_DBHZ


def _no_tone(tone: int) -> Condition:
    return Condition(
        "signal",
        lambda seen: seen.known(f"tone_{tone}_hz") & ~seen.heard(tone) & ~seen.hidden,
        f"Tone {tone} ({{last:.10g}} MHz) is not heard; heavy rain can hide it. {NO_TONE_ADVICE}",
        size=lambda seen: seen[f"tone_{tone}_hz"] / 1e6,
        least_s=STARTING_S,
        whole_run=True,
        unless_ever=lambda seen: seen.heard(tone),
    )


def _level_only(tone: int) -> Condition:
    return Condition(
        "signal",
        lambda seen: _has_level(tone)(seen) & (seen[f"locked_{tone}"] == 0),
        f"Tone {tone} is modulated or spread by phase noise, so its phase cannot be tracked and "
        "there is no TEC. Its level is the power in its band, and drives the link as usual.",
        least_share=_LEAST_SHARE,
        among=_has_level(tone),
    )


def _at_center(tone: int) -> Condition:
    return Condition(
        "signal",
        lambda seen: (
            (seen[f"locked_{tone}"] > 0)
            & (np.abs(seen[f"freq_{tone}_hz"]) < 1)
            & (seen["unproven"] & tone > 0)
        ),
        f"Tone {tone} is at 0 Hz with a constant phase, as a radio's DC offset is, so it does not "
        "drive the link until its phase turns or it fades. Tune a few kHz to one side, or if the "
        "samples have no DC offset, set trust_center.",
        least_share=_LEAST_SHARE,
        among=_has_level(tone),
    )


def _line_changed(tone: int) -> Condition:
    return Condition(
        "signal",
        lambda seen: (
            (seen.change(f"line_{tone}") != 0)
            & seen.known(f"line_fade_{tone}_db")
            & (seen[f"line_{tone}"] > 0)
        ),
        f"Tone {tone} is now a carrier that had been passed over, with a clear-sky level of its "
        "own. Check the spectrum; search_hz keeps other carriers out.",
    )


def _loss_reasons(epochs: np.ndarray) -> Iterator[str]:
    for name in ("loss_1", "loss_2"):
        yield from (LOSS_REASONS[int(reason)] for reason in epochs[name][epochs[name] > 0])


def _each_input(health: str, message: str) -> tuple[Condition, ...]:
    return (
        Condition(
            "link",
            lambda seen: seen.health("beacon", health),
            f"The beacon's level {message} {FALLBACK}",
            size=lambda seen: np.where(
                seen["level_kind"] > 0, seen["level_db"], seen["cn0_1_dbhz"]
            ),
        ),
        Condition(
            "link",
            lambda seen: seen.health("modem", health),
            f"The modem's Es/N0 {message} {FALLBACK}",
            size=lambda seen: seen["esn0_db"],
        ),
    )


# fmt: off
BEACON = (
    Entry(
        "no_tone",
        "A tone is not heard.",
        "Check the pointing, the polarisation, the LNB's power and `lo_hz`. Run `kaisac doctor`.",
        conditions=_each_tone(_no_tone)),
    Entry(
        "lock_lost",
        "A tone's phase or level was lost.",
        "Nothing is needed in a deep fade or at the end of a pass. If the cause is a gap in the "
        "samples, lower `sample_rate_hz`.",
        conditions=(
            Condition(
                "link",
                lambda seen: (
                    (seen["loss_1"] > 0) | (seen["loss_2"] > 0)
                    | (seen.health("beacon", "stale") & ~seen.hidden)),
                "The beacon's phase or level was lost{events}, for {seconds:.0f} s.",
                least_s=LASTING_S, events=_loss_reasons),)),
    Entry(
        "input_frozen",
        "The beacon's level or the modem's Es/N0 stands still, and is not used.",
        "Restart the receiver, the modem or its bridge.",
        conditions=_each_input(
            "frozen",
            "stood still at {last:.1f} dB for {seconds:.0f} s, and is not used until it moves.")),
    Entry(
        "level_floor",
        "The level lies on its receiver's floor, so the fade may be of any depth.",
        "Nothing is needed in heavy rain. A larger dish or a narrower receiver sees deeper fades.",
        conditions=_each_input(
            "floor",
            "lay on a floor near {mean:.1f} dB for {seconds:.0f} s, so the fade may be of any "
            "depth.")),
    Entry(
        "level_step",
        "The level jumped up, which was taken for a change of gain.",
        "Switch off any AGC. If the link really gained, start again; a station needs `--forget`.",
        conditions=(
            Condition(
                "link", lambda seen: seen["level_step_db"] > 0,
                "The beacon's level jumped up by {mean:.1f} dB, which weather does not do. For "
                "{seconds:.0f} s that was taken for a change of gain, and not of the link.",
                size=lambda seen: seen["level_step_db"], least_s=_GLITCH_S),)),
    Entry(
        "line_unused",
        "A strong carrier does not drive the link, because it is not shown to be the beacon.",
        "If it is the beacon, put its frequency in `tones_hz`, and narrow `search_hz`.",
        conditions=(
            Condition(
                "link", lambda seen: seen["unused_line_hz"] != 0,
                "For {seconds:.0f} s a strong carrier, {last:+.0f} Hz from the listed frequency, "
                "did not drive the link, since it is not shown to be the beacon. If it is the "
                "beacon, add that offset to tones_hz, and set search_hz to keep the other "
                "carriers out.",
                size=lambda seen: seen["unused_line_hz"], least_s=CHOOSING_S),)),
    Entry(
        "line_changed",
        "The tracker now follows a carrier that it had passed over.",
        "Check in the spectrum that this carrier is the beacon. `search_hz` keeps others out.",
        conditions=_each_tone(_line_changed)),
    Entry(
        "at_center",
        "The carrier is at 0 Hz with a constant phase, so it may be the radio's DC offset. It does "
        "not drive the link.",
        "Tune a few kHz to one side. If the samples have no DC offset, set `trust_center`.",
        conditions=_each_tone(_at_center)),
    Entry(
        "level_only",
        "The tone is modulated or spread by phase noise, so it has a level but no phase.",
        "Nothing is needed if only rain matters. TEC needs an LNB that is locked to a reference.",
        conditions=_each_tone(_level_only)),
    Entry(
        "incoherent",
        "The two tones drift apart, and give no TEC.",
        "Lock the LNB and both channels to one reference, and take both tones from one satellite.",
        conditions=(
            Condition(
                "signal", lambda seen: seen["incoherent"] > 0,
                "For {seconds:.0f} s the tones drifted apart, and gave no TEC and no alarm. "
                f"{INCOHERENT_ADVICE} Level and lock are not affected."),)),
)

# SPDX-License-Identifier: GPL-3.0-or-later
"""The warnings about the beacon's tones."""

from collections.abc import Callable, Iterator

import numpy as np

from ..epochs import LOSS_REASONS, WEAKEST_DBHZ
from .entry import ACQUISITION_S, FALLBACK, PERSISTENT_S, STARTING_S, Condition, Entry, PerEpoch

# A jump of the level must last this long before the warning `level_step` is given. A shorter jump
# may come from a wrong noise estimate, which the tracker corrects within this time.
_NOISE_SETTLING_S = 0.9
# The warnings `level_only` and `at_center` are given only if their conditions are true in more than
# this share of the epochs that have a level. The conditions are also briefly true while a carrier
# is being acquired, but stay below this share.
_LEAST_SHARE = 0.3

NO_TONE_ADVICE = (
    "Check the tone's frequency, the LNB's oscillator frequency and the dish's pointing. An LNB "
    "needs 13 or 18 V from a power injector; a radio's own bias tee gives 5 V at most."
)
INCOHERENT_ADVICE = (
    "Check that the LNB and both radio channels are locked to the same reference, and that both "
    "tones come from the same satellite. If the input is a log, check tones_hz (--tones)."
)


def _each_tone(condition: Callable[[int], Condition]) -> tuple[Condition, ...]:
    return condition(1), condition(2)


def _has_level(tone: int) -> PerEpoch:
    return lambda seen: seen[f"cn0_{tone}_dbhz"] >= WEAKEST_DBHZ


def _no_tone(tone: int) -> Condition:
    return Condition(
        "signal",
        lambda seen: seen.known(f"tone_{tone}_hz") & ~seen.heard(tone) & ~seen.hidden,
        f"Tone {tone} ({{last:.10g}} MHz) is not detected. Heavy rain can cause this. "
        f"{NO_TONE_ADVICE}",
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
        "there is no TEC. Its level is measured over its whole bandwidth, and is used for link "
        "adaptation as usual.",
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
        f"Tone {tone} is at 0 Hz with a constant phase, so it may be the radio's DC offset. It is "
        "not used for link adaptation until its phase changes or it fades. Tune a few kHz to one "
        "side, or set trust_center if the samples have no DC offset.",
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
        f"The tracker has moved tone {tone} to a carrier that it had rejected before. That carrier "
        "has its own clear-sky level. Check in the spectrum that it is the beacon, and set "
        "search_hz to exclude other carriers.",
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
        "A tone is not detected.",
        "Check the pointing, the polarisation, the LNB's power and `lo_hz`. Run `kaisac doctor`.",
        conditions=_each_tone(_no_tone)),
    Entry(
        "lock_lost",
        "The tracker lost a tone's phase or level.",
        "This is normal in a deep fade or at the end of a pass. If the cause is a gap in the "
        "samples, lower `sample_rate_hz`.",
        conditions=(
            Condition(
                "link",
                lambda seen: (
                    (seen["loss_1"] > 0) | (seen["loss_2"] > 0)
                    | (seen.health("beacon", "stale") & ~seen.hidden)),
                "The beacon's phase or level was lost{events}, for {seconds:.0f} s.",
                least_s=PERSISTENT_S, events=_loss_reasons),)),
    Entry(
        "input_frozen",
        "The beacon's level or the modem's Es/N0 has stopped changing, so that input is not used.",
        "Restart the beacon receiver, the modem, or the program that forwards the modem's reports.",
        conditions=_each_input(
            "frozen",
            "stayed constant at {last:.1f} dB for {seconds:.0f} s, and is not used until it "
            "changes.")),
    Entry(
        "level_floor",
        "The level is at the lower limit of the receiver's range, so the real fade may be deeper.",
        "This is normal in heavy rain. A larger dish, or a receiver with a narrower bandwidth, can "
        "measure deeper fades.",
        conditions=_each_input(
            "floor",
            "stayed at the lower limit of its range, near {mean:.1f} dB, for {seconds:.0f} s. The "
            "real fade may be deeper.")),
    Entry(
        "level_step",
        "The level jumped up. The jump is treated as a change in the receiver's gain.",
        "Switch off any AGC. If the link has really improved, restart the program. Restart a "
        "station with `--forget`.",
        conditions=(
            Condition(
                "link", lambda seen: seen["level_step_db"] > 0,
                "The beacon's level jumped up by {mean:.1f} dB, too fast for weather. For "
                "{seconds:.0f} s the jump was treated as a change in the receiver's gain, so the "
                "estimate of the link was not raised.",
                size=lambda seen: seen["level_step_db"], least_s=_NOISE_SETTLING_S),)),
    Entry(
        "line_unused",
        "A strong carrier is not used for link adaptation, because it has not been identified as "
        "the beacon.",
        "If it is the beacon, put its frequency in `tones_hz`, and narrow `search_hz`.",
        conditions=(
            Condition(
                "link", lambda seen: seen["unused_line_hz"] != 0,
                "For {seconds:.0f} s a strong carrier, {last:+.0f} Hz from the listed frequency, "
                "was not used because it has not been identified as the beacon. If it is the "
                "beacon, add that offset to tones_hz, and set search_hz to exclude the other "
                "carriers.",
                size=lambda seen: seen["unused_line_hz"], least_s=ACQUISITION_S),)),
    Entry(
        "line_changed",
        "The tracker has switched to a carrier that it had rejected before.",
        "Check in the spectrum that this carrier is the beacon. Set `search_hz` to exclude other "
        "carriers.",
        conditions=_each_tone(_line_changed)),
    Entry(
        "at_center",
        "The carrier is at 0 Hz with a constant phase, so it may be the radio's DC offset. It is "
        "not used for link adaptation.",
        "Tune a few kHz to one side. If the samples have no DC offset, set `trust_center`.",
        conditions=_each_tone(_at_center)),
    Entry(
        "level_only",
        "The tone is modulated or spread by phase noise. Its level is measured, but its phase "
        "cannot be tracked.",
        "If you measure only rain, you can ignore this. To measure TEC, use an LNB that is locked "
        "to a reference.",
        conditions=_each_tone(_level_only)),
    Entry(
        "incoherent",
        "The phases of the two tones drift apart, so TEC cannot be measured.",
        "Lock the LNB and both radio channels to the same reference, and take both tones from the "
        "same satellite.",
        conditions=(
            Condition(
                "signal", lambda seen: seen["incoherent"] > 0,
                "For {seconds:.0f} s the phases of the two tones drifted apart, so there was no "
                f"TEC and no flare detection. {INCOHERENT_ADVICE} Level and lock are not "
                "affected."),)),
)

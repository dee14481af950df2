# SPDX-License-Identifier: GPL-3.0-or-later
"""The warnings that an epoch gives about the link: what lowers its rate, or is unconfirmed."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .. import kaisac_python as native
from ..epochs import HEALTH

_DIFFERS_DB = 1.0  # about a rung
_LASTING_S = 30.0  # longer than a burst, or than a modem takes to lock again
_GLITCH_S = 0.9  # the tracker takes this long to mend a wrong noise floor
_CHOOSING_S = 5.0  # a new line is found and weighed in less
_ROBUST = "Without another healthy input, the most robust rate is commanded."

Test = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class LinkWarning:
    """Its message may name `seconds`, and its size as `last`, `mean` or a `rung`."""

    code: str
    holds: Test
    size: Test
    message: str
    least_s: float = 0.0  # a summary or a station tells of it once it has lasted so long


def _is(name: str, health: str) -> Test:
    return lambda epochs: epochs[f"{name}_health"] == HEALTH[health]


def _level(epochs: np.ndarray) -> np.ndarray:
    return np.where(epochs["level_kind"] > 0, epochs["level_db"], epochs["cn0_1_dbhz"])


def _field(name: str) -> Test:
    return lambda epochs: epochs[name]


def _of_input(name: str, title: str, reading: Test) -> list[LinkWarning]:
    return [
        LinkWarning(
            "input_frozen",
            _is(name, "frozen"),
            reading,
            f"{title} stood still at {{last:.1f}} dB for {{seconds:.0f}} s, and is not used until "
            f"it moves. {_ROBUST}",
        ),
        LinkWarning(
            "level_floor",
            _is(name, "floor"),
            reading,
            f"{title} lay on a floor near {{mean:.1f}} dB for {{seconds:.0f}} s, so the fade may "
            f"be of any depth. {_ROBUST}",
        ),
    ]


def _differs(sign: int, word: str) -> LinkWarning:
    return LinkWarning(
        "link_differs",
        lambda epochs: sign * epochs["link_offset_db"] > _DIFFERS_DB,
        lambda epochs: sign * epochs["link_offset_db"],
        f"The modem finds the link {{mean:.1f}} dB {word} than the beacon and an Es/N0 of "
        "{esn0_db:g} dB say. Its reports are followed. Either --esn0 is wrong, or the modem "
        f"reads too {'high' if sign > 0 else 'low'}: see whether it loses frames.",
        2 * _LASTING_S,
    )


LINK_WARNINGS = (
    *_of_input("beacon", "The beacon's level", _level),
    *_of_input("modem", "The modem's Es/N0", _field("esn0_db")),
    LinkWarning(
        "level_step",
        lambda epochs: epochs["level_step_db"] > 0,
        _field("level_step_db"),
        "The beacon's level jumped up by {mean:.1f} dB, which weather does not do. For "
        "{seconds:.0f} s that was taken for a change of gain, and not of the link.",
        _GLITCH_S,
    ),
    LinkWarning(
        "rung_fails",
        lambda epochs: epochs["barred_rung"] > 0,
        _field("barred_rung"),
        "The modem lost frames or lock at a rate that its Es/N0 should carry, so rungs were barred "
        "for {seconds:.0f} s, lately from {rung} up. If it stays so, raise base_margin_db.",
    ),
    LinkWarning(
        "link_down",
        _is("modem", "unlocked"),
        _field("rung"),
        "The modem had no lock for {seconds:.0f} s. The most robust rate is commanded until it "
        "reports lock again.",
    ),
    LinkWarning(
        "link_down",
        lambda epochs: (epochs["link_down"] == 1) & ~_is("modem", "unlocked")(epochs),
        _field("link_esn0_db"),
        "For {seconds:.0f} s the link, estimated at {mean:.1f} dB, could not "
        "carry even its most robust rate.",
    ),
    LinkWarning(
        "lock_lost",
        _is("beacon", "stale"),
        _field("rung"),
        f"The beacon had no level for {{seconds:.0f}} s. {_ROBUST}",
        _LASTING_S,
    ),
    LinkWarning(
        "line_unused",
        lambda epochs: epochs["unused_line_hz"] != 0,
        _field("unused_line_hz"),
        "For {seconds:.0f} s a strong line, {last:+.0f} Hz from the listed frequency, did not "
        "drive the link, since it is not shown to be the beacon; the spectrum gives its score. If "
        "it is the beacon, add that offset to tones_hz, and set search_hz to keep the other lines "
        "out.",
        _CHOOSING_S,
    ),
    LinkWarning(
        "reports_stopped",
        _is("modem", "stale"),
        _field("rung"),
        "The modem's reports stopped for {seconds:.0f} s; a beacon goes on with the last offset.",
        _LASTING_S,
    ),
    _differs(-1, "weaker"),
    _differs(1, "stronger"),
    LinkWarning(
        "above_clear_sky",
        lambda epochs: epochs["fade_db"] < -native.above_clear_sky_db,
        lambda epochs: -epochs["fade_db"],
        "The level was {mean:.1f} dB above its clear sky, so fades read too shallow. The run began "
        "in rain, or {clear_sky} is too low.",
        _LASTING_S,
    ),
    LinkWarning(
        "above_clear_sky",
        lambda epochs: epochs["above_clear_sky_db"] > 0,
        _field("above_clear_sky_db"),
        "The level has been {last:.0f} dB above {clear_sky}, so fades count from that higher "
        "level. Measure the clear sky again.",
        _CHOOSING_S,
    ),
)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Decides whether the link is up, degraded or down, and why.

The status message, the web page and the results all use this module, so that they agree.
"""

from dataclasses import dataclass

import numpy as np

from .. import kaisac_python as native
from ..control.ladders import Ladder
from ..epochs import HEALTH
from ..propagation.hindsight import NOTABLE_FADE_DB
from ..settings import Settings
from ..settings.signal import OrbitSettings

STATES = UP, DEGRADED, DOWN = "up", "degraded", "down"
CONFIRMED, UNCONFIRMED, DIFFERS, UNREACHABLE = "confirmed", "unconfirmed", "differs", "unreachable"
TRANSMITTER_STATES = CONFIRMED, UNCONFIRMED, DIFFERS, UNREACHABLE


@dataclass(frozen=True)
class Reason:
    state: str
    words: str  # a clause that can follow "The link is down:"
    # What to do about an outage. It is empty if a warning with the same code gives the advice.
    advice: str = ""


# The reasons are in order of priority. The first one that applies is reported.
REASONS = {
    "stalled": Reason(DOWN, "no samples arrive from the radio"),
    "stopped": Reason(DOWN, "the station has stopped"),
    "below_horizon": Reason(DOWN, "the satellite is below the horizon"),
    "transmitter_unreachable": Reason(
        DOWN,
        "the transmitter cannot be reached",
        "Check the transmitter's power, its network and its broker. "
        "`kaisac doctor` gives the cause.",
    ),
    "transmitter_differs": Reason(DOWN, "the transmitter is not set as commanded"),
    "no_lock": Reason(
        DOWN,
        "the modem has no lock",
        "In heavy rain, wait. Otherwise check the modem's tuning, and that the far end is "
        "transmitting.",
    ),
    "too_weak": Reason(
        DOWN,
        "the signal is too weak for the most robust MCS",
        "In heavy rain, wait. Otherwise check the dish's pointing, and that `esn0_db` is right.",
    ),
    "no_input": Reason(
        DOWN,
        "no healthy input shows that the link works",
        "Read the warnings from the same time. They say what is wrong with the beacon or the "
        "modem.",
    ),
    "frames_lost": Reason(
        DOWN,
        "the modem loses most of its frames",
        "Look for interference or a saturated amplifier, and check that the transmitter obeys the "
        "commands.",
    ),
    "rungs_barred": Reason(DEGRADED, "faster MCSs have lost frames or lock"),
    "input_unhealthy": Reason(DEGRADED, "an input is not healthy"),
    "fade": Reason(DEGRADED, "a fade reduces the data rate"),
    "ionosphere": Reason(DEGRADED, "a disturbed ionosphere reduces the data rate"),
    "dry_run": Reason(DEGRADED, "this is a dry run, so no command is sent"),
    "none": Reason(UP, ""),
}
REASON_CODES = list(REASONS)
# The ionosphere is given as the reason for a slow link if TEC adds more than this to the required
# margin. No alarm is needed, because TEC can stay high for half an hour after an alarm has ended.
_NOTABLE_TEC_MARGIN_DB = 0.3
IS_DOWN = np.array([reason.state == DOWN for reason in REASONS.values()])
_IS_UNHEALTHY = np.array([name not in ("none", "good", "ceiling") for name in HEALTH])


def outlet_reason(transmitter_state: str | None, dry_run: bool) -> str:
    """Return the reason why commands do not take effect on the transmitter, or "none".

    The result is a key of `REASONS`. Pass it to `LinkState.reasons` as the argument `other`.
    """
    if transmitter_state in (DIFFERS, UNREACHABLE):
        return f"transmitter_{transmitter_state}"
    return "dry_run" if dry_run else "none"


def under_mask(epochs: np.ndarray, settings: OrbitSettings) -> np.ndarray:
    return epochs["elevation_deg"] < (settings.elevation_mask_deg if settings.tle else -np.inf)


class LinkState:
    def __init__(self, settings: Settings, ladder: Ladder) -> None:
        self._settings, self._ladder = settings, ladder
        self._expects_modem = bool(settings.reports)

    def hidden(self, epochs: np.ndarray) -> np.ndarray:
        return under_mask(epochs, self._settings)

    def reasons(self, epochs: np.ndarray, other: str = "none") -> np.ndarray:
        """Return the reason for the link state in each epoch, as an index into `REASON_CODES`.

        `other` is an additional reason that applies to all the epochs.
        """
        margin_db, slow = epochs["margin_required_db"], epochs["rung"] < self._ladder.resting
        unhealthy = _IS_UNHEALTHY[epochs["beacon_health"]] | _IS_UNHEALTHY[epochs["modem_health"]]
        if self._expects_modem:  # A modem that has never reported has the health "none".
            unhealthy |= epochs["modem_health"] == HEALTH["none"]
        tec_margin_db = self._settings.margin_db_per_tecu * epochs["dvtec_tecu"]
        holds = {
            "below_horizon": self.hidden(epochs),
            "no_lock": epochs["modem_health"] == HEALTH["unlocked"],
            "too_weak": margin_db > self._ladder.limits_db[0],
            "no_input": np.isnan(margin_db) & ~(epochs["rung"] > 0),
            "frames_lost": epochs["link_down"] > 0,
            "rungs_barred": epochs["barred_rung"] > 0,
            "input_unhealthy": unhealthy | np.isnan(margin_db),
            "fade": slow & (epochs["fade_db"] >= NOTABLE_FADE_DB),
            "ionosphere": slow & ((epochs["alarm"] > 0) | (tec_margin_db > _NOTABLE_TEC_MARGIN_DB)),
        }
        found = np.full(len(epochs), REASON_CODES.index("none"))
        for code, where in reversed(holds.items()):
            found[where] = REASON_CODES.index(code)
        return np.minimum(found, REASON_CODES.index(other))

    def command_risk(self, epochs: np.ndarray) -> np.ndarray:
        native.command_risk(epochs, self._ladder.limits_db, risks := np.empty(len(epochs)))
        return risks

# SPDX-License-Identifier: GPL-3.0-or-later
"""Applies a policy to the epochs, and turns its decisions into commands."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from .. import kaisac_python as native
from ..epochs import COMMAND_REASONS, copy_epochs, last_true, utc_texts
from ..problems import Notice
from ..settings.link import ControlSettings
from ..warnings import warning
from .alerts import GATE_SHARE, stretches
from .ladders import Ladder, load_ladder
from .own_policy import OwnPolicy, PolicyInput
from .pilots import switched_pilot_offsets

Command = dict[str, Any]
COMMAND_KEYS = (
    *("mcs", "rung", "efficiency_bps_hz", "pilot_fraction", "uplink_db", "p_out", "reason"),
    *("valid_for_s", "time_s", "time_utc"),
)


def commands_in(epochs: np.ndarray, ladder: Ladder) -> list[Command]:
    """Return the commands sent in these epochs, with the keys of `commands.jsonl`."""
    sent = np.flatnonzero(epochs["command"])
    if not sent.size:
        return []
    names = (
        "time_s",
        "rung",
        "efficiency_bps_hz",
        "pilot_fraction",
        "p_out",
        "command",
        "valid_for_s",
    )
    rows = zip(
        *(epochs[name][sent].tolist() for name in names),
        utc_texts(epochs["utc_s"][sent]),
        strict=True,
    )
    commands = [
        {
            "time_s": round(time_s, 6),
            "time_utc": time_utc or None,
            "mcs": ladder.names[int(rung)],
            "rung": int(rung),
            "efficiency_bps_hz": efficiency,
            "pilot_fraction": pilot_fraction,
            "p_out": p_out if p_out >= 0 else None,
            "reason": COMMAND_REASONS[int(reason)],
            "valid_for_s": round(valid_for_s, 6),
        }
        for time_s, rung, efficiency, pilot_fraction, p_out, reason, valid_for_s, time_utc in rows
    ]
    for command, uplink_db in zip(commands, epochs["uplink_db"][sent].tolist(), strict=True):
        if not math.isnan(uplink_db):
            command["uplink_db"] = round(uplink_db, 2)
    return commands


def _is_own(policy: Any) -> bool:
    return callable(policy) or policy not in ("risk", "paper")


def _native_config(
    settings: ControlSettings, ladder: Ladder, extra_db: np.ndarray
) -> native.controller_config:
    offsets = switched_pilot_offsets(ladder)
    machine = native.rate_machine_config(
        limits_db=ladder.limits_db - extra_db,
        pilot_levels=ladder.pilot_fractions.shape[1],
        pilot_offsets=offsets or [0.0] * len(ladder.names),
        # A user's policy takes effect at once, without hysteresis or a hold-off time.
        hysteresis_db=0 if _is_own(settings.policy) else settings.hysteresis_db,
        dwell_s=0 if _is_own(settings.policy) else settings.dwell_s,
        loss_timeout_s=settings.loss_timeout_s,
        heartbeat_s=settings.heartbeat_s,
    )
    return native.controller_config(
        machine=machine,
        efficiency_bps_hz=ladder.efficiency_bps_hz,
        pilot_fractions=ladder.pilot_fractions,
        pilot_saturation_db=np.nan if offsets else settings.pilot_saturation_db,
        command_delay_s=settings.command_delay_s,
        uplink=native.uplink_config(settings.uplink_hz, settings.uplink_limit_db),
    )


def frequency_notices(settings: ControlSettings, live: bool = False) -> list[Notice]:
    """Warn if uplink power control is on but the user did not give the beacon's frequency."""
    if not settings.uplink_hz or "tones_hz" in settings.given:
        return []
    return [warning("assumed_frequency", "live" if live else "")]


class Controller:
    """Chooses the MCS and the pilots.

    A built-in policy computes the required margin in each epoch, and the controller chooses an MCS
    that still works at that margin. A user's policy names the MCS directly.

    With any policy, the controller falls back to a more robust MCS if it has no usable measurement,
    or if the modem reports lost frames.
    """

    def __init__(self, settings: ControlSettings) -> None:
        self.settings, self.ladder = settings, load_ladder(settings)
        self._paper_low = False
        self._own = OwnPolicy(settings.policy) if _is_own(settings.policy) else None
        # The transmitter's power back-off for each MCS. The values are relative: the MCS that the
        # modem is now receiving has a back-off of 0.
        self._extra_db = np.zeros(len(self.ladder.names))
        self._native = native.controller(_native_config(settings, self.ladder, self._extra_db))

    def configure(self, settings: ControlSettings) -> None:
        """Apply new settings. If the MCS table has changed, restart from the most robust MCS."""
        ladder, before = load_ladder(settings), self.ladder
        if (ladder.names, ladder.pilot_fractions.shape) == (
            before.names,
            before.pilot_fractions.shape,
        ):
            self._native.configure(_native_config(settings, ladder, self._extra_db))
        else:
            self._extra_db = np.zeros(len(ladder.names))
            self._native = native.controller(_native_config(settings, ladder, self._extra_db))
        self.settings, self.ladder = settings, ladder

    @property
    def frame_margin_db(self) -> float:
        """The extra margin that blocks an MCS after frame errors or a loss of lock."""
        return self._native.frame_margin_db

    def recall(self, frame_margin_db: float) -> None:
        self._native.frame_margin_db = max(frame_margin_db, 0)

    def notices(self) -> list[Notice]:
        """Return the warnings of the whole run."""
        count = self._native.stray_reports
        notices = [warning("stray_errors", count=count)] if count else []
        return notices + self.policy_notices()

    def policy_notices(self) -> list[Notice]:
        return self._own.notices() if self._own else []

    @property
    def holding(self) -> dict[str, bool]:
        """For each of the controller's warning codes, whether its cause is still present."""
        return {
            "stray_errors": self._native.stray,
            "policy_failed": bool(self._own and self._own.fails),
        }

    def set_back_off(self, extra_db: Sequence[float]) -> None:
        """Set the transmitter's power back-off for each MCS, in dB.

        The values are relative: the MCS that the modem is now receiving has a back-off of 0.
        """
        self._extra_db = np.array(extra_db)
        self._native.configure(_native_config(self.settings, self.ladder, self._extra_db))

    def process(self, epochs: np.ndarray) -> None:
        for part, alerted in stretches(epochs):
            gate = self.settings.gate * (GATE_SHARE if alerted else 1)
            if self._own:
                self._follow(self._own, epochs[part], gate)
            elif self.settings.policy == "paper":
                self._native.cover(epochs[part], self._paper(epochs[part], gate))
            else:
                self._native.cover_risk(epochs[part], -special.ndtri(gate))

    def _follow(self, own: OwnPolicy, epochs: np.ndarray, gate: float) -> None:
        """Run the user's policy in each epoch that has an estimate of the margin."""
        known, ladder = list(own.known(epochs)), self.ladder
        limits_db = tuple((ladder.limits_db - self._extra_db).tolist())

        def choose(row: int, rung: int, pilot_fraction: float) -> tuple[int, float]:
            now = PolicyInput(*known[row], rung, pilot_fraction, limits_db, ladder)  # type: ignore[call-arg]
            return own.ask(now, ladder)

        self._native.follow(epochs, -special.ndtri(gate), choose)

    def rungs(self, time_s: np.ndarray, needed_db: np.ndarray) -> np.ndarray:
        """Return the MCS number for each margin in `needed_db`. NaN there marks a lost input."""
        rungs = np.empty(len(time_s), np.int64)
        self._native.rungs(time_s, np.ascontiguousarray(needed_db, float), rungs)
        return rungs

    def give_up(self, last: np.ndarray) -> Command:
        """Return a command for the most robust MCS, for use when no epoch follows `last`."""
        self._native.give_up(last := copy_epochs(last))
        return commands_in(last, self.ladder)[0]

    def _clear_sky_or_lower_db(self, drop: np.ndarray) -> np.ndarray:
        """Return margins that select the clear-sky MCS, or one MCS lower where `drop` is set."""
        resting = self.ladder.resting
        limits_db = self.ladder.limits_db[[resting, max(resting - 1, 0)]]
        return limits_db[drop.astype(int)] - self.settings.hysteresis_db - 1e-9

    def _paper(self, epochs: np.ndarray, gate: float) -> np.ndarray:
        # The MCS is lowered when an alarm coincides with a risk above the threshold. It is raised
        # again only when that alarm ends.
        alarm = epochs["alarm"] > 0
        last_down = last_true(alarm & (epochs["p_out"] > gate))
        last_calm = last_true(~alarm)
        low = (last_down > last_calm) | (self._paper_low & (last_calm == 0))
        self._paper_low = bool(low[-1])
        return np.where(np.isnan(epochs["p_out"]), np.nan, self._clear_sky_or_lower_db(low))

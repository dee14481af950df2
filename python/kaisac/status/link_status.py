# SPDX-License-Identifier: GPL-3.0-or-later
"""The status message of a station or a flowgraph.

docs/reference/station.md describes its keys.
"""

import math
from typing import Any

import numpy as np

from ..control.controller import Command
from ..control.ladders import Ladder, load_ladder
from ..epochs import ALERTED, HEALTH, LOSS_REASONS, blank_epochs, copy_epochs, utc_text
from ..settings import Settings
from .alarms import alarm_kind
from .link_state import REASON_CODES, REASONS, LinkState, outlet_reason
from .pointing import PointingMeter

_HEALTH_NAMES = {number: name for name, number in HEALTH.items() if name != "none"}
_GAP = LOSS_REASONS.index("gap")
_OF_THE_EPOCH = (
    *("time_s", "locked_1", "locked_2", "freq_1_hz", "freq_2_hz", "cn0_1_dbhz", "cn0_2_dbhz"),
    *("elevation_deg", "dvtec_tecu", "dvtec_sigma_tecu", "z_norm", "alarm", "fade_db", "p_out"),
    *("link_esn0_db", "attenuation_db", "level_db", "link_offset_db"),
)
_OF_THE_COMMAND = ("mcs", "rung", "efficiency_bps_hz", "pilot_fraction", "uplink_db")


def known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def state_fields(reason: str) -> dict[str, str | None]:
    return {
        "link_state": REASONS[reason].state,
        "link_reason": None if reason == "none" else reason,
    }


class Status:
    def __init__(self, settings: Settings, ladder: Ladder) -> None:
        self.configure(settings, ladder)
        self.meter = PointingMeter(settings.epoch_s)
        self.last = blank_epochs(1)  # the newest epoch
        self._gaps = 0

    def configure(self, settings: Settings, ladder: Ladder) -> None:
        self.link_state = LinkState(settings, ladder)
        self._names, self._site = ladder.names, settings.site

    def add(self, epochs: np.ndarray) -> None:
        self._gaps += int(np.sum((epochs["loss_1"] == _GAP) | (epochs["loss_2"] == _GAP)))
        self.meter.add(epochs)
        self.last = copy_epochs(epochs[-1:])

    def fields(
        self,
        command: Command,
        others: dict[str, Any],
        warning_codes: list[str],
        *,
        stalled: bool,
        stopped: bool = False,
    ) -> dict[str, Any]:
        """Return the status message.

        `others` supplies the values that are in neither the epochs nor the command: the modem's
        latest report, the next pass, the number of GNSS satellites and the transmitter's state.
        """
        epoch = (newest := blank_epochs(1) if stalled else self.last)[0]
        if stopped or stalled:
            state = reason = "stopped" if stopped else "stalled"
        else:
            state = "starting" if math.isnan(epoch["time_s"]) else "running"
            outlet = outlet_reason(others.get("transmitter_state"), "dry_run" in warning_codes)
            reason = REASON_CODES[self.link_state.reasons(newest, outlet)[0]]
        report, barred = {} if stalled else others, int(epoch["barred_rung"])
        best = self.meter.best_dbhz
        return {
            "state": state,
            "time_utc": utc_text(epoch["utc_s"]),
            **{name: known(epoch[name]) for name in _OF_THE_EPOCH},
            **{name: command.get(name) for name in _OF_THE_COMMAND},
            "transmitter_state": others.get("transmitter_state"),
            "transmitter_mcs": others.get("transmitter_mcs"),
            **state_fields(reason),
            "command_risk": known(self.link_state.command_risk(newest)[0]),
            "beacon_health": "stale" if stalled else _HEALTH_NAMES.get(epoch["beacon_health"]),
            "modem_health": _HEALTH_NAMES.get(epoch["modem_health"]),
            "modem_locked": report.get("modem_locked"),
            "modem_esn0_db": report.get("modem_esn0_db"),
            "report_age_s": known(max(epoch["time_s"] - report.get("report_time_s", math.nan), 0)),
            "frames": others.get("frames", 0),
            "frame_errors": others.get("frame_errors", 0),
            "barred_mcs": list(self._names[barred:]) if barred else [],
            "best_cn0_dbhz": None if self.meter.of_level else best,
            "best_level_db": best if self.meter.of_level else None,
            "alarm_kind": alarm_kind(epoch, self._site) if epoch["alarm"] else None,
            "alert": bool(epoch["solar"] & ALERTED),
            "satellites": 0 if stalled and others.get("satellites") else others.get("satellites"),
            "next_pass": others.get("next_pass"),
            "gaps": self._gaps,
            "warnings": warning_codes,
        }


def status_keys() -> list[str]:
    settings = Settings.of({})
    return list(Status(settings, load_ladder(settings)).fields({}, {}, [], stalled=False))

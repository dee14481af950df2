# SPDX-License-Identifier: GPL-3.0-or-later
"""The part of a station's status that is about the link and the modem."""

import math
from typing import Any

import numpy as np

from ..control.ladders import Ladder
from ..epochs import HEALTH
from ..settings import Settings
from .link_state import REASON_CODES, REASONS, LinkState

_HEALTH_NAMES = {number: name for name, number in HEALTH.items() if name != "none"}


def known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def state_fields(reason: str) -> dict[str, str | None]:
    return {
        "link_state": REASONS[reason].state,
        "link_reason": None if reason == "none" else reason,
    }


class LinkStatus:
    def __init__(self, settings: Settings, ladder: Ladder) -> None:
        self.state, self._names = LinkState(settings, ladder), ladder.names
        self._report: dict[str, Any] = {}
        self._frames = self._frame_errors = 0

    def add_report(self, report: dict[str, Any]) -> None:
        """Take one as it is kept in reports.jsonl."""
        self._report, errors = report, int(report.get("frame_errors", 0))
        self._frames += int(report.get("frames", errors))
        self._frame_errors += errors

    def fields(self, last: np.ndarray, stalled: bool) -> dict[str, Any]:
        """`last` holds the newest epoch, or a blank one."""
        epoch, report = last[0], {} if stalled else self._report
        barred = int(epoch["barred_rung"])
        # A bound, such as ">15", is shown as its number.
        esn0_db = float(str(report.get("esn0_db", math.nan)).lstrip("<>"))
        return {
            **state_fields("stalled" if stalled else REASON_CODES[self.state.reasons(last)[0]]),
            "command_risk": known(self.state.command_risk(last)[0]),
            "beacon_health": "stale" if stalled else _HEALTH_NAMES.get(epoch["beacon_health"]),
            "modem_health": _HEALTH_NAMES.get(epoch["modem_health"]),
            "modem_locked": report.get("locked"),
            "modem_esn0_db": known(esn0_db),
            "report_age_s": known(max(epoch["time_s"] - report.get("arrived_s", math.nan), 0)),
            "link_offset_db": known(epoch["link_offset_db"]),
            "frames": self._frames,
            "frame_errors": self._frame_errors,
            "barred_mcs": self._names[barred:] if barred else [],
        }

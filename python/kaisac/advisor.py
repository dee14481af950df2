# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the link adaptation one step at a time, without a flowgraph."""

import math
import numbers
from collections.abc import Mapping
from typing import Any

from . import kaisac_python as native
from .control.chain import FROM_ESTIMATOR, Chain
from .control.controller import Command, commands_in, frequency_notices
from .epochs import LEVEL_KINDS, blank_epochs
from .problems import InputError
from .settings import make_settings, section
from .signature import takes_settings
from .status.watch import link_codes

_LARGEST_DB = 1000


def _number(name: str, value: Any, largest: float) -> float:
    if value is None:
        return math.nan
    is_number = isinstance(value, float | int | numbers.Real) and not isinstance(value, bool)
    if not is_number or largest < abs(value) < math.inf:
        raise InputError(f"{name} must be a number up to {largest:g}, not {value!r:.40}")
    return float(value) if math.isfinite(value) else math.nan


@takes_settings
class LinkAdvisor:
    """Chooses the MCS from a beacon's level, a modem's reports or both, as the blocks do.

    Pass each report to `report` as it arrives, and call `step` at regular intervals. If `epoch_s`
    is not given, the interval is learned from the times passed to `step`.
    """

    SETTINGS = (
        *("tones_hz", "epoch_s", *section("link"), "base_margin_db", "horizon_s"),
        *(name for name in section("fade") if name != "clear_sky_range_m"),
        *(name for name in section("control") if name != "stall_timeout_s"),
    )

    def __init__(self, **values: Any) -> None:
        self._settings = settings = make_settings(values, self.SETTINGS)
        if settings.policy == "paper":
            raise InputError("policy paper needs TEC, which a LinkAdvisor does not have")
        self._chain = Chain(settings, stages=FROM_ESTIMATOR)
        self._reports, self._ladder = self._chain.estimator.reports, self._chain.controller.ladder
        self._reports.live = True
        self._blank = blank_epochs(1)
        self._blank["tone_1_hz"], self._blank["epoch_s"] = settings.tones_hz[0], settings.epoch_s
        self._epochs = blank_epochs(1)
        self._now, self._bytes = self._epochs[0], self._epochs.view("u1").data
        self._blank_bytes = self._blank.view("u1").data
        self._interval = native.reading_interval(settings.epoch_s)
        self._time_s, self._field = math.nan, ""
        self._dropped = False
        self._command: Command = {}

    def report(self, report: Mapping[str, Any]) -> None:
        """Add a modem's report, which the next step uses. A malformed report causes a warning."""
        self._reports.add(report)

    def _take_level(self, cn0_dbhz: float, level_db: float) -> None:
        for field, value in (("cn0_1_dbhz", cn0_dbhz), ("level_db", level_db)):
            if math.isnan(value):
                continue
            if self._field not in ("", field):
                raise InputError("give cn0_dbhz in every step or level_db in every step, not both")
            self._field, self._now[field] = field, value
        if self._field == "level_db":
            self._now["level_kind"] = LEVEL_KINDS.index("level")

    def step(
        self, time_s: float, cn0_dbhz: float | None = None, level_db: float | None = None
    ) -> dict[str, Any]:
        """Take the beacon's C/N0 or its level, or neither, and return the command in force."""
        time_s = _number("time_s", time_s, 1e11)
        if math.isnan(time_s) or time_s <= self._time_s:
            raise InputError(
                f"time_s must grow with each step, but {time_s} follows {self._time_s}"
            )
        levels = (
            _number("cn0_dbhz", cn0_dbhz, _LARGEST_DB),
            _number("level_db", level_db, _LARGEST_DB),
        )
        self._bytes[:] = self._blank_bytes
        self._take_level(*levels)
        if "epoch_s" not in self._settings.given:
            self._interval.add(time_s)
            self._now["epoch_s"] = self._interval.usual_s
        self._now["time_s"] = self._time_s = time_s
        self._chain.process(self._epochs)
        self._dropped = self._reports.dropped_lately(time_s)
        if self._now["command"]:
            [self._command] = commands_in(self._epochs, self._ladder)
        return dict(self._command)

    @property
    def warnings(self) -> list[str]:
        """The codes of the warnings that are active now."""
        codes = link_codes(self._epochs, self._settings, self._ladder)
        if self._dropped:
            codes.add("reports_dropped")
        codes |= {code for code, holds in self._chain.controller.holding.items() if holds}
        codes |= {notice.code for notice in frequency_notices(self._settings)}
        return sorted(codes)

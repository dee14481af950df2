# SPDX-License-Identifier: GPL-3.0-or-later
"""Phase logs: a CSV row for each epoch."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..control.reports import ESN0_RANGE_DB
from ..epochs import WEAKEST_DBHZ, last_true, phase_epochs
from ..problems import InputError, Notice
from ..results.run_folder import SUMMARY
from ..settings import Settings, check_value
from ..text.table import Table
from .clock import TIME_COLUMNS, LogClock

_LARGEST_PHASE_RAD = 1e15
_OPTIONAL = {
    "elevation_deg": (-90, 90),
    "freq_1_hz": (-1e12, 1e12),
    "freq_2_hz": (-1e12, 1e12),
    "cn0_1_dbhz": (-50, 200),
    "cn0_2_dbhz": (-50, 200),
}


def is_phase_log(path: Path) -> bool:
    try:
        Table(path, ("phase_1_rad",), "a phase log")
    except InputError:
        return False
    return True


class PhaseLog:
    def __init__(self, path: Path, settings: Settings) -> None:
        self.path = path
        self._table = Table(path, TIME_COLUMNS, "a recording or a phase log")
        one_tone = "phase_2_rad" not in self._table and "cn0_2_dbhz" not in self._table
        has_level, has_phase = "cn0_1_dbhz" in self._table, "phase_1_rad" in self._table
        self.tones_hz = settings.tones_hz
        if "tones_hz" not in settings.given:
            own_hz = self._own_tones_hz(settings)
            self.tones_hz = own_hz[:1] if one_tone and has_level else own_hz
        self._phases = [f"phase_{number}_rad" for number in range(1, len(self.tones_hz) + 1)]
        self._level_only = has_level and not has_phase
        self._modem_only = "esn0_db" in self._table and not (has_level or has_phase)
        if self._modem_only:
            self.tones_hz, self._phases = self.tones_hz[:1], []
        elif not (has_level or has_phase):
            raise InputError(
                f"{path}: it has neither phase_1_rad nor cn0_1_dbhz; a log of other levels is for "
                "simulate --rain"
            )
        if doubt := self._table.near_miss(("elevation_deg", "cn0_1_dbhz", "cn0_2_dbhz")):
            self._table.notices["unused_column"] = Notice(
                "unused_column", f"In {path.name}, {doubt}"
            )
        for name in [] if self._level_only else self._phases:
            self._table.index(name)
        self._clock = LogClock(self._table)
        self.epoch_s = self._clock.step_s
        self.rows_read = 0

    def _own_tones_hz(self, settings: Settings) -> tuple[float, ...]:
        """Return the tones of the run that wrote this log, if its summary lies beside it."""
        summary = self.path.with_name(SUMMARY)
        if "mcs" not in self._table or not summary.is_file():
            return settings.tones_hz
        try:
            return check_value("tones_hz", json.loads(summary.read_bytes())["settings"]["tones_hz"])
        except (ValueError, LookupError, TypeError):
            raise InputError(
                f"{summary}: it does not say which tones were run; give --tones"
            ) from None

    def notices(self) -> list[Notice]:
        return list(self._table.notices.values())

    def batches(self) -> Iterator[np.ndarray]:
        """Yield an epoch for each row."""
        self._clock.start()
        last_arc = 0.0
        for rows in self._table.batches():
            time_s, utc_s = self._clock.times(rows)
            phases = [
                np.full(len(time_s), np.nan)
                if self._level_only
                else rows.bounded(name, -_LARGEST_PHASE_RAD, _LARGEST_PHASE_RAD)
                for name in self._phases
            ]
            epochs = phase_epochs(time_s, self.epoch_s, self.tones_hz[: len(phases)], phases)
            if "esn0_db" in self._table:
                epochs["esn0_db"] = rows.bounded("esn0_db", *ESN0_RANGE_DB)
                epochs["reports"] = np.isfinite(epochs["esn0_db"])
            epochs["utc_s"] = utc_s
            for name, limits in _OPTIONAL.items():
                if name in self._table and not ("_2_" in name and len(phases) == 1):
                    epochs[name] = rows.bounded(name, *limits)
            for number in range(1, 1 + len(phases)):
                epochs[f"locked_{number}"][epochs[f"cn0_{number}_dbhz"] >= WEAKEST_DBHZ] = 1
            if "arc" in self._table:
                arcs = np.concatenate([[last_arc], rows.numbers("arc")])
                arcs = arcs[last_true(~np.isnan(arcs[1:]))]
                epochs["arc"], last_arc = arcs, arcs[-1]
            self.rows_read += len(epochs)
            yield epochs

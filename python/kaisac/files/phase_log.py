# SPDX-License-Identifier: GPL-3.0-or-later
"""Phase logs: a CSV row for each epoch."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..epochs import phase_epochs
from ..problems import InputError, Notice
from ..text.table import Rows, Table

_SHORTEST_STEP_S, _LONGEST_STEP_S = 1e-3, 600.0
_LARGEST_PHASE_RAD = 1e15
_LARGEST_TIME_S = 1e11
_OPTIONAL = {
    "elevation_deg": (-90, 90),
    "freq_1_hz": (-1e12, 1e12),
    "freq_2_hz": (-1e12, 1e12),
    "cn0_1_dbhz": (-50, 200),
    "cn0_2_dbhz": (-50, 200),
}


def bounded(rows: Rows, name: str, low: float, high: float) -> np.ndarray:
    values = rows.numbers(name)
    if (outside := np.flatnonzero((values < low) | (values > high))).size:
        raise rows.error(
            outside[0], f"{name} is {values[outside[0]]:g}, outside {low:g} to {high:g}"
        )
    return values


class LogClock:
    """The time columns of a log with a steady step. Rows may be missing."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._zero_utc_s = self._last_s = np.nan
        first = next(table.batches(), None)
        if first is None or len(first.lines) < 2:
            raise InputError(f"{table.path}: a log needs at least two rows")
        steps_s = np.diff(self._times(first)[0])
        usual_s = np.median(steps_s)
        near_s = steps_s[np.abs(steps_s - usual_s) < usual_s / 2]
        self.step_s = float(f"{near_s.mean() if near_s.size else steps_s.min():.5g}")
        if not _SHORTEST_STEP_S <= self.step_s <= _LONGEST_STEP_S:
            raise InputError(
                f"{table.path}: its rows are {self.step_s:g} s apart, outside "
                f"{_SHORTEST_STEP_S:g} to {_LONGEST_STEP_S:g} s"
            )

    def _times(self, rows: Rows, last_s: float = np.nan) -> tuple[np.ndarray, np.ndarray]:
        table = self._table
        utc_s = rows.utc_s("time_utc") if "time_utc" in table else np.full(len(rows.lines), np.nan)
        time_s = (
            bounded(rows, "time_s", -_LARGEST_TIME_S, _LARGEST_TIME_S)
            if "time_s" in table
            else None
        )
        if time_s is None or np.isnan(time_s).all():
            self._zero_utc_s = utc_s[0] if np.isnan(self._zero_utc_s) else self._zero_utc_s
            time_s = (utc_s - self._zero_utc_s).round(6)
        if (blank := np.flatnonzero(np.isnan(time_s))).size:
            raise rows.error(blank[0], "the row has no time")
        steps_s = np.diff(time_s, prepend=last_s)
        if (back := np.flatnonzero(steps_s <= 0)).size:
            cause = (
                "runs backwards"
                if steps_s[back[0]]
                else "repeats; a spreadsheet may have cut its seconds"
            )
            raise rows.error(back[0], f"the time {cause}")
        return time_s, utc_s

    def start(self) -> None:
        self._last_s = np.nan

    def times(self, rows: Rows) -> tuple[np.ndarray, np.ndarray]:
        """Return time_s and utc_s of the next batch."""
        time_s, utc_s = self._times(rows, self._last_s)
        if (
            short := np.flatnonzero(np.diff(time_s, prepend=self._last_s) < 0.45 * self.step_s)
        ).size:
            raise rows.error(
                short[0], f"the rate is not steady: the usual step is {self.step_s:g} s"
            )
        self._last_s = time_s[-1]
        return time_s, utc_s


def is_phase_log(path: Path) -> bool:
    try:
        Table(path, ("phase_1_rad",), "a phase log")
    except InputError:
        return False
    return True


class PhaseLog:
    def __init__(self, path: Path, tones_hz: tuple[float, ...]) -> None:
        self.path = path
        self._table = Table(path, ("time_s", "time_utc"), "a recording or a phase log")
        self._tones_hz = tones_hz
        self._phases = [f"phase_{number}_rad" for number in range(1, len(tones_hz) + 1)]
        for name in self._phases:
            self._table.index(name)
        self._clock = LogClock(self._table)
        self.epoch_s = self._clock.step_s
        self.rows_read = 0

    def notices(self) -> list[Notice]:
        return list(self._table.notices.values())

    def batches(self) -> Iterator[np.ndarray]:
        """Yield an epoch for each row."""
        self._clock.start()
        last_arc = 0.0
        for rows in self._table.batches():
            time_s, utc_s = self._clock.times(rows)
            phases = [
                bounded(rows, name, -_LARGEST_PHASE_RAD, _LARGEST_PHASE_RAD)
                for name in self._phases
            ]
            epochs = phase_epochs(time_s, self.epoch_s, self._tones_hz, phases)
            epochs["utc_s"] = utc_s
            for name, limits in _OPTIONAL.items():
                if name in self._table and not ("_2_" in name and len(phases) == 1):
                    epochs[name] = bounded(rows, name, *limits)
            if "arc" in self._table:
                arcs = np.concatenate([[last_arc], rows.numbers("arc")])
                arcs = arcs[np.maximum.accumulate(np.arange(len(arcs)) * ~np.isnan(arcs))]
                epochs["arc"], last_arc = arcs[1:], arcs[-1]
            self.rows_read += len(epochs)
            yield epochs

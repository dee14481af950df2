# SPDX-License-Identifier: GPL-3.0-or-later
"""The time columns of a log."""

import numpy as np

from ..problems import InputError, Notice
from ..text.table import Rows, Table

_ELAPSED_S = {"time_s": 1, "minute_of_day": 60, "time_min": 60}
_DATES = ("time_utc", "timestamp", "datetime", "date_time", "utc")
TIME_COLUMNS = ("time_s", *_DATES, *_ELAPSED_S)
_SHORTEST_STEP_S, _LONGEST_STEP_S = 1e-3, 600.0
_LARGEST_TIME_S = 1e11
LONG_GAP_S = 3600  # as in the tracker, which lists no epochs in a longer one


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
        date, elapsed = (
            next((name for name in names if name in self._table), "")
            for names in (_DATES, _ELAPSED_S)
        )
        utc_s = rows.utc_s(date) if date else np.full(len(rows.lines), np.nan)
        time_s = np.full(len(rows.lines), np.nan)
        if elapsed:
            time_s[:] = (
                rows.bounded(elapsed, -_LARGEST_TIME_S, _LARGEST_TIME_S) * _ELAPSED_S[elapsed]
            )
        if np.isnan(time_s).all():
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
        steps_s = np.diff(time_s, prepend=self._last_s)
        if (short := np.flatnonzero(steps_s < 0.45 * self.step_s)).size:
            raise rows.error(
                short[0], f"the rate is not steady: the usual step is {self.step_s:g} s"
            )
        if (longest_s := np.nanmax(steps_s, initial=0)) > LONG_GAP_S:
            message = f"{self._table.path.name} has a gap of {longest_s / 3600:.4g} hours."
            self._table.notices["long_gap"] = Notice("long_gap", message)
        self._last_s = time_s[-1]
        return time_s, utc_s

# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads one file of a log as numeric columns, in the units that the epochs use."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..control.report import BOUNDS, unknown_lock_notice
from ..epochs import HEALTH
from ..problems import InputError, Notice
from ..settings.simulation import LogSettings
from ..text.cells import is_blank, says_lock
from ..text.decoding import printable
from ..text.headings import words_of
from ..text.table import NoHeader, Rows, Table
from ..warnings import warning
from .clock import Clock, names_a_time
from .columns import UNCLEAR, Column, choose_columns, column_of
from .fill_values import RANGES_DB, SURE_FILLS, Readings, seems_linear

Columns = dict[str, np.ndarray]

_LIMITS = {"phase": 1e15, "elevation": 90, "freq": 1e12, "arc": 1e15, "unproven": 3, "noise": 1000}
_RADIANS = {"rad": 1, "deg": math.pi / 180, "cycles": 2 * math.pi}
_BOUND = re.compile(r"^\s*[<>]=?")
_MOST_NAMED = 5
# A file is rejected if it has more than `_UNREADABLE_SHARE` unreadable lines per good row, or more
# than `_MOST_UNREADABLE` unreadable lines in one batch.
_UNREADABLE_SHARE, _MOST_UNREADABLE = 0.25, 100_000
_UNREAD, _STRENGTHS = "that could not be read", {"level_db", "esn0_db"}
_COLUMNS_EXAMPLE = "--set columns=date,time,level_dbm"
_NO_HEADER = (
    "not a recording or a log: no header row names a time. If it is a log without a header, name "
    f"its columns with the setting columns, as in {_COLUMNS_EXAMPLE}"
)
# If every attenuation in a log's first batch of rows is at least this many dB, the values are too
# large for a rain fade. The column is then read as a total path loss.
_DEEPEST_START_DB = 60


def select(batch: Columns, rows: np.ndarray | slice) -> Columns:
    return {name: values[rows] for name, values in batch.items()}


class Dropped:
    """Counts the rows and values that were dropped, by cause."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self._first: dict[str, str] = {}

    def add(self, cause: str, path: Path, lines: np.ndarray) -> None:
        if len(lines):
            self.counts[cause] += len(lines)
            self._first.setdefault(cause, f"line {lines[0]:.0f} of {path.name}")

    def notices(self) -> list[Notice]:
        causes = "; ".join(
            f"{count} {cause}, first in {self._first[cause]}"
            for cause, count in self.counts.items()
        )
        return [warning("rows_dropped", causes=causes)] if causes else []


def _is_timed(cells: list[str]) -> bool:
    has_value = any(re.fullmatch(r"[-+\d][-+\d:./TZ ]{2,}", cell.strip()) for cell in cells)
    return not has_value and any(map(names_a_time, cells))


def _is_header(cells: list[str]) -> bool:
    return _is_timed(cells) and any(map(column_of, cells))


def open_table(path: Path, columns: str = "") -> Table:
    if columns:
        headings = [
            one.strip() for one in re.split("[,;]" if re.search("[,;]", columns) else " +", columns)
        ]
        if not any(map(names_a_time, headings)):
            raise InputError(f"columns must name the time, as in {_COLUMNS_EXAMPLE}")
        return Table(path, lambda _: False, "", headings)
    try:
        return Table(path, _is_header, "")
    except NoHeader:
        # No heading names a known quantity, so accept any header with a time column. A row of
        # units, or the setting `level_column`, may still show which column holds the signal.
        return Table(path, _is_timed, _NO_HEADER)


def _tidy_level(cell: str) -> str:
    """Make a cell numeric. A bound such as `>16` becomes `16`.

    A word such as `LOS` becomes `inf`, which is later discarded as a missing measurement.
    """
    cell = _BOUND.sub("", cell)
    return cell if re.search(r"\d", cell) or is_blank(cell) else "inf"


class _Unreadable:
    """Collects the lines that could not be read.

    A few such lines are skipped. Many of them mean that the format is wrong, and raise an error.
    """

    def __init__(self) -> None:
        self._lines: set[int] = set()
        self._count, self._rows = 0, 0
        self._first: InputError | None = None

    def add(self, line: int, error: InputError) -> None:
        self._lines.add(line)
        self._first = self._first or error
        if len(self._lines) > _MOST_UNREADABLE:
            raise self._first

    def take(self, rows: np.ndarray) -> np.ndarray:
        """Return the numbers of the unreadable lines found since the last call.

        `rows` has the line numbers of all rows read since that call. Raise an error if the file so
        far has more than `_UNREADABLE_SHARE` unreadable lines per readable row.
        """
        lines, self._lines = np.array(sorted(self._lines), int), set()
        self._count += len(lines)
        self._rows += len(rows) - np.isin(lines, rows).sum()
        if self._first and self._count > _UNREADABLE_SHARE * self._rows:
            raise self._first
        return lines


class LogFile:
    def __init__(self, log: Path | Table, settings: LogSettings, fade_only: bool) -> None:
        self.table = log if isinstance(log, Table) else open_table(log, settings.columns)
        self.path = path = self.table.path
        unreadable = _Unreadable()
        first = next(self.table.batches(unreadable.add), None)
        if first is None:
            unreadable.take(np.empty(0))
            raise InputError(f"{path}: a log needs at least two rows")
        self.columns = choose_columns(self.table, first, settings.level_column, fade_only)
        if not self.columns.keys() & {"cn0_1_dbhz", "level_db", "esn0_db", "phase_1_rad"}:
            raise InputError(
                f"{path}: it has no phase, C/N0 or Es/N0, and {UNCLEAR} in dB or watts; none of "
                f"{', '.join(self.table.titles):.300} does"
            )
        self.clock = Clock(self.table, first)
        self._readings: dict[str, Readings] = {}
        self._deepest_db = 0.0
        self._unknown_lock_words: set[str] = set()
        self.counts_from_clear_sky = False
        if level := self.columns.get("level_db"):
            self._check_level(level, self._decibels(level, first, Dropped())[0])

    def _check_level(self, column: Column, level_db: np.ndarray) -> None:
        known_db = level_db[np.isfinite(level_db)]
        if column.kind == "fade":
            self.counts_from_clear_sky = not known_db.size or known_db.min() < _DEEPEST_START_DB
        elif not column.unit and seems_linear(known_db):
            raise InputError(f"{self.path}: '{column.title}' seems not to be in dB; name its unit")

    def _numbers(self, column: Column, rows: Rows) -> np.ndarray:
        if column.suffix:
            rows.rewrite(column.heading, lambda cell: cell.strip().removesuffix(column.suffix))
        return rows.numbers(column.heading, _tidy_level if column.kind in RANGES_DB else str)

    def _decibels(
        self, column: Column, rows: Rows, dropped: Dropped
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the values in dB, and a mask of the fill values."""
        readings = self._readings.setdefault(column.heading, Readings(column.kind))
        values_db, fill = readings.decibels(self._numbers(column, rows), column.unit)
        dropped.add("with a fill value", self.path, rows.lines[fill])
        return values_db, fill

    def _checked_sign(self, column: Column, fade_db: np.ndarray) -> np.ndarray:
        """Return the fade unchanged, or raise an error if its sign appears to be inverted."""
        if (known_db := fade_db[np.isfinite(fade_db)]).size:
            self._deepest_db = max(self._deepest_db, known_db.max())
            if -np.percentile(known_db, 1) > 2 * max(self._deepest_db, 1):
                raise InputError(
                    f"{self.path}: '{column.title}' goes below zero, but a fade must count upward"
                )
        return fade_db

    def _locks(self, column: Column, rows: Rows) -> np.ndarray:
        cells = rows.texts(column.heading)
        # In the rows between a modem's reports, a logger may write its no-value marker into both
        # the Es/N0 column and the lock column. That does not mean a loss of lock.
        if (esn0 := self.columns.get("esn0_db")) and any(map(is_blank, set(cells) - {""})):
            pairs = zip(cells, rows.texts(esn0.heading), strict=True)
            cells = ["" if is_blank(cell) and is_blank(value) else cell for cell, value in pairs]
        flags = {cell: says_lock(cell) for cell in set(cells)}
        odd = sorted(printable(cell.strip()[:20]) for cell, flag in flags.items() if flag is None)
        if odd and len(self._unknown_lock_words) < _MOST_NAMED:
            self._unknown_lock_words.update(odd[:_MOST_NAMED])
            self.table.notices["unknown_lock"] = unknown_lock_notice(
                f"'{column.title}' of {self.path.name}", self._unknown_lock_words
            )
        return np.array([bool(flags[cell]) for cell in cells], float)

    def _strength(self, name: str, rows: Rows, dropped: Dropped) -> Columns:
        """Return a column of levels or Es/N0 values, and the health of each reading.

        A cell such as `>16` marks a reading at a limit of the input's range.
        """
        column = self.columns[name]
        cells = [] if rows.is_plain(column.heading) else rows.texts(column.heading)
        health = np.zeros(len(rows.lines))
        if any(map("".join(cells).__contains__, BOUNDS)):
            flip = str.maketrans("<>", "><" if column.kind == "fade" else "<>")
            health[:] = [BOUNDS.get(cell.lstrip()[:1].translate(flip), 0) for cell in cells]
        values_db, fill = self._decibels(column, rows, dropped)
        if column.kind == "esn0":  # A modem reports a fill value when it is not locked.
            return {name: values_db, "modem_health": np.where(fill, HEALTH["unlocked"], health)}
        values_db = -self._checked_sign(column, values_db) if column.kind == "fade" else values_db
        return {name: values_db} | ({} if column.tone == 2 else {"beacon_health": health})

    def _apply_locks(self, batch: Columns, dropped: Dropped) -> None:
        """Blank the readings taken without lock, which are either a stale level or only noise."""
        levels = batch.keys() & {"level_db", "cn0_1_dbhz"}
        without_lock = np.zeros(len(batch["line"]), bool)
        for name in (name for name, column in self.columns.items() if column.kind == "lock"):
            without_lock |= (unlocked := batch[name] == 0)
            of_beacon = levels and words_of(self.columns[name].title) & {"beacon", "pll"}
            if "esn0_db" in batch and not of_beacon:
                batch["esn0_db"][unlocked] = np.nan
                batch["modem_health"][unlocked] = HEALTH["unlocked"]
            else:
                for level in levels:
                    batch[level][unlocked] = np.nan
        dropped.add("without lock", self.path, batch["line"][without_lock])

    def _read(self, column: Column, rows: Rows, dropped: Dropped) -> np.ndarray:
        if column.kind in ("lock", "locked"):
            return self._locks(column, rows)
        values = self._numbers(column, rows)
        if column.kind in ("phase", "elevation"):
            fill = np.isin(-values, SURE_FILLS)
            dropped.add("with a fill value", self.path, rows.lines[fill])
            scale = _RADIANS[column.unit] / _RADIANS["rad" if column.kind == "phase" else "deg"]
            values = np.where(fill, np.nan, values * scale)
        return rows.within(column.heading, values, -_LIMITS[column.kind], _LIMITS[column.kind])

    def batches(self, dropped: Dropped) -> Iterator[Columns]:
        """Yield batches of the chosen columns.

        Each batch also has the rows' line numbers (`line`), their elapsed time (`elapsed_s`) and
        their calendar time (`dated_s`).
        """
        self.clock.start()
        unreadable = _Unreadable()
        largest_db = dict.fromkeys(sorted(self.columns.keys() & _STRENGTHS), np.nan)
        for rows in self.table.batches(unreadable.add):
            batch = {"line": rows.lines}
            for name, column in self.columns.items():
                if column.kind in RANGES_DB:
                    batch |= self._strength(name, rows, dropped)
                else:
                    batch[name] = self._read(column, rows, dropped)
            batch["elapsed_s"], batch["dated_s"] = self.clock.read(rows)
            if (lines := unreadable.take(rows.lines)).size:
                dropped.add(_UNREAD, self.path, lines)
                batch = select(batch, ~np.isin(rows.lines, lines))
            for name, before_db in largest_db.items():
                largest_db[name] = np.fmax.reduce(np.abs(batch[name]), initial=before_db)
            self._apply_locks(batch, dropped)
            if len(batch["line"]):
                yield batch
        dropped.add(_UNREAD, self.path, unreadable.take(np.empty(0)))
        self._check_zeros([name for name, size_db in largest_db.items() if size_db == 0])

    def _check_zeros(self, names: list[str]) -> None:
        """Reject a column that is always 0. Some equipment writes 0 for unmeasured values."""
        if names and (column := self.columns[names[0]]).kind != "fade":
            raise InputError(
                f"{self.path}: '{column.title}' is 0 throughout, so it holds no measurement"
            )

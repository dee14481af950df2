# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds and reads the time columns of a log."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..problems import InputError
from ..text.cells import parse_number, parse_time_of_day_s, parse_utc_s
from ..text.headings import words_of
from ..text.table import Rows, Table

DAY_S = 86400
_UNITS_S = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600}
# The day number of 1970-01-01 in each system of counting days.
_DAY_ZEROS = {"mjd": 40587, "jd": 2440587.5, "spreadsheet": 25569}
_NAMES = frozenset({"time", "date", "utc", "mjd", "jd", "year", "month", "day", "doy"})
_KNOWN = _NAMES | {"of", "since", "start", "midnight", "1970", "iso", "8601", *_UNITS_S}
_FORMAT = re.compile(r"yy+\W?mm\W?dd|(dd\W?mm|mm\W?dd)\W?yy+|hh\W?mm(\W?ss(\.[sf]+)?)?", re.I)
_OFFSET = re.compile(r"(?:utc|gmt) ?([-+]\d\d?)(?::?(\d\d))?", re.I)
_ZONE = re.compile(r"local|lt|[cew]es?t|[ecmp][sd]t|[bijk]st|mes?z|ae[sd]t")
_UNIX_S = (3e8, 1e10)  # the range of plausible Unix times, which starts in 1979
_LARGEST_TIME_S = 1e11
_NAMED_DAY = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_.]?(0[1-9]|1[0-2])[-_.]?([0-3]\d)(?!\d)")


def names_a_time(title: str) -> bool:
    words = words_of(_FORMAT.sub("time", title))
    return bool(words & _NAMES) or bool(words and words <= _KNOWN and words & _UNITS_S.keys())


@dataclass(frozen=True)
class _Part:
    """A column that holds the time, or one part of it such as the date."""

    title: str
    heading: str
    words: frozenset[str]
    read: Callable[[Rows], np.ndarray]

    @property
    def is_local(self) -> bool:
        return any(map(_ZONE.fullmatch, self.words)) and not _OFFSET.search(self.title)

    @property
    def rank(self) -> tuple[bool, int, bool]:
        """A sort key that is lowest for the most suitable of several columns of the same kind."""
        return self.is_local, len(self.words - _KNOWN), "utc" not in self.words


def _scaled(heading: str, unit_s: float, zero: float, rows: Rows) -> np.ndarray:
    limit = _LARGEST_TIME_S / unit_s + zero
    return (rows.bounded(heading, -limit, limit) - zero) * unit_s


def _packed_time_s(heading: str, rows: Rows) -> np.ndarray:
    hhmmss = rows.bounded(heading, 0, 240000)
    return hhmmss // 10000 * 3600 + hhmmss // 100 % 100 * 60 + hhmmss % 100


def _numeric(
    heading: str, words: frozenset[str], first: float, step: float
) -> tuple[str, Callable[[Rows], np.ndarray]]:
    """Return the kind of time in a numeric column, and a function that reads the column.

    Examples of kinds are "stamp" for a date with a time, "of day" and "elapsed".
    """
    unit = next((name for name in _UNITS_S if name in words), "")
    for name in ("year", "month", "day", "doy"):
        if words - {"utc"} == {name}:
            return name, lambda rows: rows.bounded(heading, 1, 9999)
    days = next((name for name in _DAY_ZEROS if name in words), "")
    if not unit and 2e4 < first < 8e4 and ("date" in words or 0 < step < 1e-3):
        days = days or "spreadsheet"
    if days:
        return "stamp" if step else "date", partial(_scaled, heading, DAY_S, _DAY_ZEROS[days])
    # For a Unix time, the magnitude shows the unit more reliably than the heading does.
    by_size = not unit or re.search("epoch|unix|posix", heading)
    for name in ["s", "ms", "us", "ns"] if by_size else [unit]:
        if _UNIX_S[0] < first * _UNITS_S[name] < _UNIX_S[1] and "gps" not in words:
            return "stamp", partial(_scaled, heading, _UNITS_S[name], 0)
    kind = (
        unit
        if words - {"utc"} == {unit}
        else "of day"
        if words & {"day", "midnight"}
        else "elapsed"
    )
    return kind, partial(_scaled, heading, _UNITS_S[unit or "s"], 0)


def _classify(
    table: Table, heading: str, words: frozenset[str], cells: list[str]
) -> tuple[str, Callable[[Rows], np.ndarray]]:
    """Return the kind of time in these cells, and a function that reads it in seconds."""
    if re.fullmatch(r"\d\d?:\d\d[\d:.,]*[ a-z]*([-+][\d:]+)?", cells[0], re.I):
        return "of day", lambda rows: rows.each(heading, parse_time_of_day_s)
    if all(re.fullmatch(r"[012]\d[0-5]\d[0-5]\d([.,]\d+)?", cell) for cell in cells) and (
        "date" in table and words <= {"time", "utc"}
    ):
        return "of day", partial(_packed_time_s, heading)
    if not re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d(\d{6}(\.\d+)?)?", cells[0]):
        try:
            numbers = [parse_number(cell, "," if "," in cell else ".") for cell in cells]
            return _numeric(heading, words, numbers[0], np.ptp(numbers) / len(numbers))
        except ValueError:
            if not re.search(r"\d", cells[0]):
                return "words", lambda rows: np.full(len(rows.lines), np.nan)
    timed = any(re.search(r":|\d{8}[T_ ]?\d{6}", cell) for cell in cells)
    return "stamp" if timed else "date", lambda rows: rows.utc_s(heading)


class Clock:
    """Reads each row's elapsed time and calendar time. Either is NaN if the log lacks it."""

    def __init__(self, table: Table, first: Rows) -> None:
        self._table, self._last_of_day_s = table, np.nan
        found: dict[str, _Part] = {}
        for index, (title, heading) in enumerate(zip(table.titles, table.headings, strict=True)):
            if not names_a_time(title) or not (cells := first.examples(index)):
                continue
            if order := re.search(r"(dd\W?mm|mm\W?dd)\W?yy", title, re.I):
                table.day_first = order[1][0] in "dD"
            words = words_of(_FORMAT.sub("time", title))
            kind, read = _classify(table, heading, words, cells)
            part = _Part(title, heading, words, read)
            if kind not in found or part.rank < found[kind].rank:
                found[kind] = part
        self._choose(found)
        if not self.parts:
            raise InputError(f"{table.path}: no column holds the time of each row")

    def _choose(self, found: dict[str, _Part]) -> None:
        def some(*kinds: str) -> list[_Part]:
            return [found[kind] for kind in kinds if kind in found]

        of_day = some("of day") or (
            some("h", "min", "s", "ms") if len(some("h", "min")) == 2 else []
        )
        elapsed = some("elapsed", *_UNITS_S)[:1]
        calendar = max(some("year", "month", "day"), some("year", "doy"), key=len)
        if len(calendar) < 3 and len(calendar := some("year", "doy")) < 2:
            calendar = []
        self._stamp = some("stamp")
        self._date = [] if self._stamp else some("date") or calendar
        self._of_day = [] if self._stamp else of_day or (elapsed if self._date else [])
        # If a log has both full time stamps and an elapsed time, the stamps are normally the time
        # axis. The exception is an elapsed time headed `time_s`, as in gr-kaisac's own epochs.csv,
        # or with one of two similar headings.
        own = [part for part in elapsed if part.heading in ("time_s", "times", "time_min")]
        self._elapsed = own if self._stamp else [] if self._of_day else elapsed
        if self._date and not self._of_day:
            self._date = []
        self.parts = self._stamp + self._date + self._of_day + self._elapsed

        named = _NAMED_DAY.search(self._table.path.name)
        try:
            self._named_day_s = parse_utc_s("-".join(named.groups())) if named else np.nan
        except ValueError:
            self._named_day_s = np.nan
        dated = self._stamp + self._date + self._of_day
        offset = _OFFSET.search(" ".join(part.title for part in dated))
        self._offset_s = (
            parse_time_of_day_s(f"0:00{offset[1][0]}{offset[1][1:]:0>2}{offset[2] or ''}")
            if offset
            else 0
        )
        self.is_local = any(part.is_local for part in dated)
        self.has_date = bool(self._stamp or self._date or (self._of_day and self._named_day_s > 0))

    def _date_s(self, rows: Rows) -> np.ndarray:
        year, *rest = (part.read(rows) for part in self._date)
        if not rest:
            return year
        months = 12 * (year - 1970) + (rest[0] - 1 if len(rest) == 2 else 0)
        starts = np.nan_to_num(months).astype(int).astype("datetime64[M]").astype("datetime64[D]")
        return (starts.astype(int) + rest[-1] - 1 + 0 * months) * DAY_S

    def _through_midnight(self, of_day_s: np.ndarray) -> np.ndarray:
        """Unwrap the time of day, so that it keeps increasing after midnight."""
        known = np.isfinite(of_day_s)
        values_s = of_day_s[known]
        last_s = self._last_of_day_s
        steps_s = np.nan_to_num(np.diff(values_s, prepend=last_s % DAY_S))
        # A step back of more than half a day means that midnight has passed: add a day. A step
        # forward of almost 24 hours is an out-of-order row from before midnight: subtract a day.
        days = np.cumsum((steps_s < -DAY_S / 2).astype(int) - (steps_s > 0.99 * DAY_S))
        of_day_s[known] = values_s + DAY_S * (days + np.nan_to_num(last_s // DAY_S))
        self._last_of_day_s = of_day_s[known][-1] if known.any() else last_s
        return of_day_s

    def start(self) -> None:
        self._last_of_day_s = np.nan

    def read(self, rows: Rows) -> tuple[np.ndarray, np.ndarray]:
        """Return the elapsed time and the calendar time, in seconds.

        The calendar time counts from 1970, or from midnight if the date is unknown.
        """
        unknown = np.full(len(rows.lines), np.nan)
        elapsed_s = self._elapsed[0].read(rows) if self._elapsed else unknown
        if self._stamp:
            return elapsed_s, self._stamp[0].read(rows) + self._offset_s
        if not self._of_day:
            return elapsed_s, unknown
        of_day_s = np.sum([part.read(rows) for part in self._of_day], axis=0)
        if self._date:
            return elapsed_s, self._date_s(rows) + of_day_s + self._offset_s
        day_s = np.nan_to_num(self._named_day_s)
        return elapsed_s, day_s + self._through_midnight(of_day_s % DAY_S) + self._offset_s

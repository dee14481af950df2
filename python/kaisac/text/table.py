# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a CSV file a batch of rows at a time."""

import csv
import difflib
import itertools
import re
import warnings
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import IO

import numpy as np

from ..problems import InputError, Notice
from .cells import day_comes_first, decimal_mark, parse_number, parse_utc_s
from .decoding import open_text, printable, reading

_DELIMITERS = ",;\t|"
_HEADER_LINES = 500
_LONGEST_LINE = 100_000
_BATCH_ROWS = 8192
_ISO_TIME = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d[:.\d]*Z?")


def column_name(cell: str) -> str:
    """Make `Phase 1 (rad)` into `phase_1_rad`."""
    return "_".join(re.findall(r"[a-z0-9]+", cell.lower()))


class Table:
    """A table whose header is the first line that holds one of the `keys` among other columns."""

    def __init__(self, path: Path, keys: Collection[str], what: str) -> None:
        self.path = path
        self.notices: dict[str, Notice] = {}
        self.mark: str | None = None
        self.day_first: bool | None = None
        self._last_line = ""
        with reading(path), open_text(path) as file:
            self._find_header(file, keys, what)

    def _lines(self, file: IO[str]) -> Iterator[str]:
        while line := file.readline(_LONGEST_LINE):
            if len(line) == _LONGEST_LINE:
                raise InputError(f"{self.path}: a line is longer than {_LONGEST_LINE} characters")
            self._last_line = line
            yield line

    def _find_header(self, file: IO[str], keys: Collection[str], what: str) -> None:
        wanted = {key.replace("_", "") for key in keys}
        for number, line in enumerate(itertools.islice(self._lines(file), _HEADER_LINES), 1):
            for delimiter in _DELIMITERS:
                names = [column_name(cell) for cell in line.split(delimiter)]
                if len(names) > 1 and wanted & {name.replace("_", "") for name in names}:
                    cells = next(
                        csv.reader(
                            [line.replace("\0", "")], delimiter=delimiter, skipinitialspace=True
                        )
                    )
                    self.headings = [column_name(cell) for cell in cells]
                    self._names = [heading.replace("_", "") for heading in self.headings]
                    self.delimiter, self.header_line = delimiter, number
                    if wanted & set(self._names):
                        return
        raise InputError(
            f"{self.path}: not {what}: no header row with {' or '.join(list(keys)[:2])}"
        )

    def __contains__(self, name: str) -> bool:
        return name.replace("_", "") in self._names

    def near_miss(self, known: Collection[str]) -> str:
        """Say which unused heading seems meant for a known column that is missing, if any does."""
        missing = [name for name in known if name not in self]
        used = {name.replace("_", "") for name in known}
        for heading in (
            one for one in self.headings if len(one) > 2 and one.replace("_", "") not in used
        ):
            close = [name for name in missing if name.startswith(heading)]
            if close := close or difflib.get_close_matches(heading, missing, 1, 0.8):
                return f"the column {heading} is not used; is it {close[0]}?"
        return ""

    def index(self, name: str) -> int:
        count = self._names.count(key := name.replace("_", ""))
        if count != 1:
            raise InputError(
                f"{self.path}: the column {name} {'is doubled' if count else 'is missing'}"
            )
        return self._names.index(key)

    def batches(self) -> Iterator["Rows"]:
        width = len(self._names)
        with reading(self.path), open_text(self.path) as file:
            lines = itertools.islice(self._lines(file), self.header_line, None)
            reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
            rows: list[list[str]] = []
            numbers: list[int] = []
            try:
                for row in reader:
                    number = self.header_line + reader.line_num
                    if (len(row) != width or not row[0][:1].isdigit()) and not self._mend(
                        row, number
                    ):
                        continue
                    rows.append(row)
                    numbers.append(number)
                    if len(rows) == _BATCH_ROWS:
                        yield Rows(self, rows, numbers)
                        rows, numbers = [], []
            except csv.Error as error:
                number = self.header_line + reader.line_num
                raise InputError(f"{self.path}, line {number}: {error}") from None
            if rows:
                yield Rows(self, rows, numbers)

    def _mend(self, row: list[str], number: int) -> bool:
        """Fit a row to the header, and return whether it holds data."""
        width = len(self._names)
        if not "".join(row).strip(" \t\x1a\0") or row[0].lstrip().startswith("#"):
            return False
        if [column_name(cell).replace("_", "") for cell in row] == self._names:
            return False
        if number == self.header_line + 1 and not re.search(r"\d", "".join(row)):
            return False  # a row of units
        if "".join(row[width:]).strip():
            raise InputError(
                f"{self.path}, line {number}: {len(row)} cells under {width} headings; "
                "numbers with decimal commas need semicolons between them"
            )
        if any(self._names[len(row) :]) and not self._last_line.endswith("\n"):
            message = f"{self.path.name} ends in the middle of line {number}, which was left out."
            self.notices["cut_file"] = Notice("cut_file", message)
            return False
        row[:] = (row + [""] * width)[:width]
        return True


class Rows:
    """A batch of rows. Empty cells read as NaN."""

    def __init__(self, table: Table, rows: list[list[str]], lines: list[int]) -> None:
        self._table = table
        self._columns = list(zip(*rows, strict=True))
        self.lines = np.array(lines)

    def texts(self, name: str) -> tuple[str, ...]:
        return self._columns[self._table.index(name)]

    def error(self, row: int, cause: str) -> InputError:
        return InputError(f"{self._table.path}, line {self.lines[row]}: {cause}")

    def _each(self, name: str, parse: Callable[[str], float]) -> np.ndarray:
        values = np.empty(len(self.lines))
        for row, cell in enumerate(self.texts(name)):
            try:
                values[row] = parse(cell)
            except ValueError as error:
                raise self.error(row, f"{name} '{printable(cell):.40}' {error}") from None
        return values

    def _find_mark(self) -> str | None:
        numeric = re.compile(r"\s*[-+\N{MINUS SIGN}]?[\d.,]+([eE][-+]?\d+)?\s*")
        cells = (cell for column in self._columns for cell in column if numeric.fullmatch(cell))
        found = next(filter(None, map(decimal_mark, cells)), None)
        return found or (
            ","
            if self._table.delimiter == ";" and any("," in "".join(c) for c in self._columns)
            else None
        )

    def numbers(self, name: str) -> np.ndarray:
        table, cells = self._table, self.texts(name)
        table.mark = table.mark or self._find_mark()
        joined = "".join(cells)
        if "_" not in joined and not (table.mark == "," and "." in joined):
            plain = [cell.replace(",", ".") for cell in cells] if table.mark == "," else cells
            try:
                return np.array([cell or "nan" for cell in plain], float)
            except ValueError:
                pass
        if table.mark == ",":
            for row, cell in enumerate(cells):
                if cell.count(".") == 1 and "," not in cell and decimal_mark(cell) is None:
                    raise self.error(
                        row, f"{name} '{printable(cell):.40}' is ambiguous among decimal commas"
                    )
        return self._each(name, lambda cell: parse_number(cell, table.mark))

    def bounded(self, name: str, low: float, high: float) -> np.ndarray:
        values = self.numbers(name)
        if (outside := np.flatnonzero((values < low) | (values > high))).size:
            raise self.error(
                outside[0], f"{name} is {values[outside[0]]:g}, outside {low:g} to {high:g}"
            )
        return values

    def utc_s(self, name: str) -> np.ndarray:
        table, cells = self._table, self.texts(name)
        if all(map(_ISO_TIME.fullmatch, cells)):
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("error")
                    stamps = np.array([cell.rstrip("Z") for cell in cells], "datetime64[us]")
                return stamps.astype("int64") / 1e6
            except (ValueError, Warning):
                pass
        if table.day_first is None:
            orders = (order for order in map(day_comes_first, cells) if order is not None)
            table.day_first = next(orders, None)
        return self._each(name, lambda cell: parse_utc_s(cell, table.day_first))

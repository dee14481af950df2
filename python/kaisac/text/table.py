# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a CSV file or a similar text table in batches of rows."""

import csv
import difflib
import itertools
import re
import warnings
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import IO

import numpy as np

from .. import kaisac_python as native
from ..problems import InputError, Notice
from ..warnings import warning
from .cells import day_comes_first, decimal_mark, is_blank, parse_number, parse_utc_s
from .decoding import open_text, printable, reading
from .named_values import as_rows, names_in

_DELIMITERS = ",;\t|"
_HEADER_LINES = 500
LONGEST_LINE = 100_000
_CHUNK_CHARS, _LINES_IN_CELL = 1 << 19, 100
# Some programs omit a row's trailing empty cells, so a short row is not always damaged. It counts
# as partly written if its length is rare, which means found in less than this share of the rows.
_USUAL_SHARE = 0.02
_ISO_TIME = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d[:.\d]*Z?")
_DIGITS_AS_ZERO = str.maketrans("123456789", "0" * 9)
# A callback for a line that cannot be read. It receives the line number and the error, and either
# raises the error or returns to skip the line.
Skip = Callable[[int, InputError], None]


def column_name(cell: str) -> str:
    """Normalise a heading, so that `Phase 1 (rad)` becomes `phase_1_rad`."""
    return "_".join(re.findall(r"[a-z0-9]+", cell.lower()))


def _cells(line: str, delimiter: str) -> list[str]:
    rows = csv.reader([line.replace("\0", "")], delimiter=delimiter, skipinitialspace=True)
    return next(rows, []) if delimiter in line else []


def _headings(line: str, delimiter: str, below: str) -> list[str]:
    if delimiter == " ":
        return _cells(line.lstrip("# ").replace("\t", " ").rstrip(), delimiter)
    # The headings of tab-separated data may be aligned with spaces.
    if delimiter == "\t" and "\t" not in line.strip():
        for gap in (r" {2,}", " "):
            cells = re.split(gap, line.strip().lstrip("# "))
            if len(cells) == below.strip().count("\t") + 1:
                return cells
    return _cells(line, delimiter)


def holding(keys: Collection[str]) -> Callable[[list[str]], bool]:
    """Return a function that tests whether a header contains any of these columns."""
    wanted = {key.replace("_", "") for key in keys}
    return lambda cells: any(column_name(cell).replace("_", "") in wanted for cell in cells)


def refuse(_: int, error: InputError) -> None:
    raise error from None


class NoHeader(InputError):
    """The file is text, but it lacks the header that the caller expects."""


class Table:
    """A text table. Its header is the first line with several cells that passes `is_header`.

    If `headings` is given, it replaces the header. In a file of `name= value` pairs, the names are
    the headings. `missing` is the error message for a file without a header.
    """

    def __init__(
        self,
        path: Path,
        is_header: Callable[[list[str]], bool],
        missing: str,
        headings: Sequence[str] = (),
    ) -> None:
        self.path, self._is_header, self.is_file = path, is_header, True
        self.notices: dict[str, Notice] = {}
        self.mark: str | None = None  # the decimal mark, once it is known
        self.day_first: bool | None = None
        with reading(path), open_text(path) as file:
            lines = self._split_lines(self._chunk(file))[: _HEADER_LINES + 1]
        self._value_names = [] if headings else names_in(lines)
        if self._value_names and is_header(self._value_names):
            self._take_header(self._value_names, "\t", 0, "")
        elif headings:
            self._find_first_row(list(headings), lines)
        elif self._value_names or not self._find_header(lines):
            raise NoHeader(f"{path}: {missing}")

    def _find_first_row(self, headings: list[str], lines: list[str]) -> None:
        for marks in (_DELIMITERS, " "):
            for number, line in enumerate(lines):
                for mark in marks:
                    cells = _headings(line, " ", "") if mark == " " else _cells(line, mark)
                    fits = len(cells) >= len(headings) and not any(cells[len(headings) :])
                    if fits and re.match(r"\W*\d|[A-Za-z]{3}\W+\d", line):
                        self._take_header(headings, mark, number, "")
                        return
        raise InputError(
            f"{self.path}: columns names {len(headings)} columns, but no row has that many cells; "
            "name every column, and count a date and a time that a space separates as two"
        )

    def _find_header(self, lines: list[str]) -> bool:
        # Any line of prose contains spaces, so a space is tried as the delimiter only after all
        # others have failed.
        for delimiters in (_DELIMITERS, " "):
            for number, (line, below) in enumerate(itertools.pairwise([*lines, ""]), 1):
                # A heading may itself contain a comma. Delimiters that occur equally often in this
                # line and the next are therefore tried first.
                for mark in sorted(delimiters, key=lambda d: line.count(d) != below.count(d)):
                    cells = _headings(line, mark, below)
                    if sum(map(bool, cells)) > 1 and self._is_header(cells):
                        self._take_header(cells, mark, number, below)
                        return True
        return False

    def _take_header(self, cells: list[str], delimiter: str, number: int, next_line: str) -> None:
        self.delimiter, self.header_line = delimiter, number
        self.headings = [column_name(cell) for cell in cells]
        self._names = [heading.replace("_", "") for heading in self.headings]
        self._longest_title = max(cells, key=len).strip()
        units = [] if re.search(r"\d", next_line) else _cells(next_line, delimiter)
        self.titles = [
            " ".join(printable(f"{cell} {unit}").split())
            for cell, unit in zip(cells, itertools.chain(units, itertools.repeat("")), strict=False)
        ]

    def _chunk(self, file: IO[str]) -> str:
        """Read a block of whole lines, without ending inside a quoted cell that spans lines."""
        text = file.read(_CHUNK_CHARS) + file.readline(LONGEST_LINE)
        for _ in range(_LINES_IN_CELL if text.count('"') % 2 else 0):
            text += (line := file.readline(LONGEST_LINE))
            if line.count('"') % 2:
                break
        return text

    def _split_lines(self, text: str) -> list[str]:
        lines = text.removesuffix("\n").split("\n")
        if max(map(len, lines)) >= LONGEST_LINE:
            raise InputError(f"{self.path}: a line is longer than {LONGEST_LINE} characters")
        return lines

    def __contains__(self, name: str) -> bool:
        return name.replace("_", "") in self._names

    def near_miss(self, known: Collection[str]) -> str:
        """Return a hint if an unused heading resembles a known column that is missing, else ""."""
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
                f"{self.path}: the column {name} {'appears twice' if count else 'is missing'}"
            )
        return self._names.index(key)

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.path}, line {line}: {cause}")

    def batches(self, skip: Skip = refuse) -> Iterator["Rows"]:
        with reading(self.path), open_text(self.path) as file:
            for _ in range(self.header_line):
                file.readline(LONGEST_LINE)
            first = self.header_line + 1
            while text := self._chunk(file):
                text = as_rows(text, self._value_names) if self._value_names else text
                if rows := self._plain_rows(text, first, skip) or self._rows(text, first, skip):
                    yield rows
                first += text.count("\n") + (not text.endswith("\n"))

    def _plain_rows(self, text: str, first: int, skip: Skip) -> "Rows | None":
        """Parse a block in which every line is a complete data row, or else return None.

        This is many times faster than the `csv` module.
        """
        delimiter, width = self.delimiter, len(self._names)
        plain = native.plain_table(text.encode(errors="replace"), delimiter, width, LONGEST_LINE)  # type: ignore[arg-type]
        if not plain.rows or self._longest_title in text:
            return None

        def split() -> list[Sequence[str]]:
            cells = text.removesuffix("\n").replace("\n", delimiter).split(delimiter)
            return [cells[k::width] for k in range(width)]

        values = np.frombuffer(plain.values()).reshape(-1, width)
        numbers = {k: values[:, k] for k, numeric in enumerate(plain.numeric) if numeric}
        return Rows(self, split, first + np.arange(plain.rows), numbers, skip)

    def _without_stray_quotes(self, lines: list[str]) -> list[str]:
        """Replace unbalanced quotes, which would merge the following lines into one cell."""
        odd = [number for number, line in enumerate(lines) if line.count('"') % 2]
        while odd:
            first = odd.pop(0)
            if odd and odd[0] - first <= _LINES_IN_CELL:
                rows = list(
                    csv.reader(
                        lines[first : odd[0] + 1], delimiter=self.delimiter, skipinitialspace=True
                    )
                )
                if len(rows) == 1 and len(rows[0]) == len(self._names):
                    del odd[0]
                    continue
            lines[first] = lines[first].replace('"', "'")
        return lines

    def _rows(self, text: str, first: int, skip: Skip) -> "Rows | None":
        if not text.strip():
            return None
        lines = self._split_lines(text.replace("\0", ""))
        if self.delimiter == " ":
            lines = [line.strip().replace("\t", " ") for line in lines]
        ended = (f"{line}\n" for line in self._without_stray_quotes(lines))
        reader = csv.reader(ended, delimiter=self.delimiter, skipinitialspace=True)
        rows: dict[int, list[str]] = {}
        try:
            for row in reader:
                number = first - 1 + reader.line_num
                plain = len(row) == len(self._names) and row[0].lstrip("-")[:1].isdigit()
                cut = reader.line_num == len(lines) and not text.endswith("\n")
                if plain or (row and self._holds_data(row, number, cut, skip)):
                    rows[number] = row
        except csv.Error as error:
            raise self.error(first - 1 + reader.line_num, str(error)) from None
        self._fit(rows, skip)
        if not rows:
            return None
        return Rows(
            self, lambda: list(zip(*rows.values(), strict=True)), np.array([*rows]), {}, skip
        )

    def _holds_data(self, row: list[str], number: int, cut: bool, skip: Skip) -> bool:
        width = len(self._names)
        if not "".join(row).strip(" \t\x1a") or row[0].lstrip().startswith("#"):
            return False
        if [column_name(cell).replace("_", "") for cell in row] == self._names:
            return False
        if number == self.header_line + 1 and not re.search(r"\d", "".join(row)):
            return False  # This row gives the units.
        if skip is not refuse and len(row) == width and self._is_header(row):
            raise self.error(number, "the headings change; split the file there")
        if "".join(row[width:]).strip():
            cause = "numbers with decimal commas need semicolons between them"
            skip(number, self.error(number, f"{len(row)} cells under {width} headings; {cause}"))
            return False
        if any(self._names[len(row) :]) and cut:
            self.notices["cut_file"] = warning(
                "cut_file", "table", subject=self.path.name, line=number
            )
            return False
        return True

    def _fit(self, rows: dict[int, list[str]], skip: Skip) -> None:
        """Make every row as long as the header.

        Some programs omit a row's trailing empty cells, so short rows are padded. If few other rows
        have the same length, a short row is instead treated as partly written, and is passed to
        `skip`.
        """
        width = len(self._names)
        lengths = Counter(map(len, rows.values()))
        for number in [number for number, row in rows.items() if len(row) != width]:
            length = len(rows[number])
            is_rare = length == 1 or lengths[length] < _USUAL_SHARE * lengths.total()
            if skip is not refuse and is_rare and any(self._names[length:]):
                skip(number, self.error(number, f"{length} cells under {width} headings"))
                del rows[number]
            else:
                rows[number] = (rows[number] + [""] * width)[:width]


class Rows:
    """A batch of rows. Empty cells are read as NaN.

    `plain` holds the columns that have already been parsed, because they contain only simple
    numbers. The text is split into cells only when the caller needs more than those columns.
    """

    def __init__(
        self,
        table: Table,
        split: Callable[[], list[Sequence[str]]],
        lines: np.ndarray,
        plain: dict[int, np.ndarray],
        skip: Skip,
    ) -> None:
        self._table, self._split, self.lines, self._plain = table, split, lines, plain
        self._skip = skip

    @cached_property
    def _columns(self) -> list[Sequence[str]]:
        return self._split()

    def is_plain(self, name: str) -> bool:
        return self._table.index(name) in self._plain

    def texts(self, name: str) -> Sequence[str]:
        return self._columns[self._table.index(name)]

    def rewrite(self, name: str, change: Callable[[str], str]) -> None:
        self._plain.pop(self._table.index(name), None)
        self._columns[self._table.index(name)] = list(map(change, self.texts(name)))

    def examples(self, column: int) -> list[str]:
        """Return the first few non-empty cells of a column."""
        cells = (cell.strip() for cell in self._columns[column] if cell and not is_blank(cell))
        return list(itertools.islice(cells, 20))

    def error(self, row: int, cause: str) -> InputError:
        return self._table.error(self.lines[row], cause)

    def _reject(self, row: int, cause: str) -> float:
        self._skip(int(self.lines[row]), self.error(row, cause))
        return np.nan

    def each(self, name: str, parse: Callable[[str], float]) -> np.ndarray:
        values = np.empty(len(self.lines))
        for row, cell in enumerate(self.texts(name)):
            try:
                values[row] = parse(cell)
            except ValueError as error:
                values[row] = self._reject(row, f"{name} '{printable(cell):.40}' {error}")
        return values

    def decimal_mark(self) -> str | None:
        if not any("," in "".join(column) for column in self._columns):
            return "." if self._table.delimiter == "," else self._proven_mark()
        return self._proven_mark() or ("," if self._table.delimiter == ";" else None)

    def _proven_mark(self) -> str | None:
        numeric = re.compile(r"\s*[-+\N{MINUS SIGN}]?[\d.,]+([eE][-+]?\d+)?\s*")
        cells = (cell for column in self._columns for cell in column if numeric.fullmatch(cell))
        return next(filter(None, map(decimal_mark, cells)), None)

    def numbers(self, name: str, tidy: Callable[[str], str] = str) -> np.ndarray:
        """Parse a column as numbers.

        `tidy` is applied to each cell, unless all are plain numbers.
        """
        table = self._table
        table.mark = table.mark or self.decimal_mark()
        if table.mark != "," and self.is_plain(name):
            return self._plain[table.index(name)].copy()
        joined = "".join(cells := self.texts(name))
        if "_" not in joined and not (table.mark == "," and "." in joined):
            plain = [cell.replace(",", ".") for cell in cells] if table.mark == "," else cells
            try:
                filled = [cell or "nan" for cell in plain] if "" in plain else plain
                return np.fromiter(map(float, filled), float, len(cells))
            except ValueError:
                pass
        if table.mark == ",":
            for row, cell in enumerate(cells):
                if cell.count(".") == 1 and "," not in cell and decimal_mark(cell) is None:
                    self._reject(
                        row, f"{name} '{printable(cell):.40}' is ambiguous among decimal commas"
                    )
        return self.each(name, lambda cell: parse_number(tidy(cell), table.mark))

    def bounded(self, name: str, low: float, high: float) -> np.ndarray:
        return self.within(name, self.numbers(name), low, high)

    def within(self, name: str, values: np.ndarray, low: float, high: float) -> np.ndarray:
        for row in np.flatnonzero((values < low) | (values > high)):
            values[row] = self._reject(
                row, f"{name} is {values[row]:g}, outside {low:g} to {high:g}"
            )
        return values

    def utc_s(self, name: str) -> np.ndarray:
        table, cells = self._table, self.texts(name)
        forms = set("\n".join(cells).translate(_DIGITS_AS_ZERO).split("\n"))
        if all(map(_ISO_TIME.fullmatch, forms)):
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
        return self.each(name, lambda cell: parse_utc_s(cell, table.day_first))

# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads any time range of a station's epochs.csv without reading the whole file."""

import csv
import math
from contextlib import suppress
from pathlib import Path
from typing import IO

import numpy as np

from ..text.cells import parse_utc_s

_LONGEST_LINE = 4096
# The most lines to try when looking for a valid row. A power cut can damage several in sequence.
_TRIES = 20
Columns = dict[str, tuple[str, ...]]


class StoredEpochs:
    """Reads one epochs.csv. A missing file, or one without `time_utc`, is treated as empty."""

    def __init__(self, path: Path) -> None:
        self._path, self._header, self._start, self._size = path, [], 0, 0
        with suppress(OSError), path.open("rb") as file:
            header = file.readline(_LONGEST_LINE).decode(errors="replace").strip().split(",")
            if "time_utc" in header:
                self._header, self._start, self._size = header, file.tell(), path.stat().st_size

    def _utc_s(self, line: bytes) -> float:
        with suppress(ValueError, LookupError):
            if line.endswith(b"\n"):
                return parse_utc_s(line.split(b",")[self._header.index("time_utc")].decode())
        return math.nan

    def _row_from(self, file: IO[bytes], place: int) -> tuple[int, float]:
        """Return the offset and the time of the first complete row at or after byte `place`."""
        file.seek(place - 1)
        file.readline(_LONGEST_LINE)
        start = file.tell()
        times_s = (self._utc_s(file.readline(_LONGEST_LINE)) for _ in range(_TRIES))
        return start, next((one for one in times_s if not math.isnan(one)), math.inf)

    def span_s(self) -> list[float]:
        """Return the UTC times of the first and last rows, or an empty list if there are none."""
        if self._size <= self._start:
            return []
        with self._path.open("rb") as file:
            first_s = self._row_from(file, self._start)[1]
            file.seek(max(self._size - _LONGEST_LINE, self._start))
            last_s = np.fmax.reduce([self._utc_s(line) for line in file], initial=first_s)
        return [first_s, float(last_s)] if math.isfinite(first_s) else []

    def bytes_of(self, first_s: float, last_s: float) -> tuple[int, int]:
        """Return the byte offsets at which the rows of this time range begin and end."""
        if not (span_s := self.span_s()) or first_s > span_s[1] or last_s < span_s[0]:
            return 0, 0
        with self._path.open("rb") as file:

            def place_of(utc_s: float) -> int:
                low, high = self._start, self._size
                while low < high and span_s[0] < utc_s <= span_s[1]:
                    middle = (low + high) // 2
                    is_early = self._row_from(file, middle)[1] < utc_s
                    low, high = (middle + 1, high) if is_early else (low, middle)
                return self._size if utc_s > span_s[1] else self._row_from(file, low)[0]

            return place_of(first_s), place_of(last_s)

    def columns(self, start: int, end: int, samples: int = 0) -> Columns:
        """Return the cells in this byte range, by column.

        If `samples` is not 0, only that many evenly spaced rows are read.
        """
        with self._path.open("rb") as file:
            if samples:
                rows = {}
                for place in np.linspace(start, end, samples, endpoint=False, dtype=int).tolist():
                    file.seek(place - 1)
                    file.readline(_LONGEST_LINE)
                    rows[file.tell()] = file.readline(_LONGEST_LINE)
                data = b"".join(row for row in rows.values() if row.endswith(b"\n"))
            else:
                file.seek(start)
                data = file.read(end - start)
        lines = data.decode(errors="replace").replace("\0", "").split("\n")[:-1]
        whole = [row for row in csv.reader(lines) if len(row) == len(self._header)]
        return dict(zip(self._header, zip(*whole, strict=True), strict=False))

# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a station's stored days for a timeline of any length."""

import csv
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np

from ..control.ladders import Ladder
from ..logs.folders import EPOCHS
from ..text.decoding import file_stamp
from .record import LOG, LOG_END, Record, joined
from .stored_epochs import Columns, StoredEpochs
from .tables import text_cell
from .trends import NAMES, STORED, TRENDS, by_time, quantities, read_trends

# A time range that takes more bytes of epochs.csv than this is not read in full. This size holds
# half an hour at 10 Hz, and takes 0.2 s to read.
_MOST_BYTES = 3 << 20
_SAMPLES_PER_BIN = 2


def _quantities(columns: Columns, ladder: Ladder) -> np.ndarray:
    numbers = {
        name: np.array([cell or "nan" for cell in columns[name]], float)
        for name in columns.keys() & {*STORED, "margin_required_db"}
    }
    # An MCS name that a spreadsheet would treat as a formula is stored with a leading apostrophe.
    rungs = {next(csv.reader([text_cell(name)]))[0]: k for k, name in enumerate(ladder.names)}
    numbers["rung"] = np.array([rungs.get(name, np.nan) for name in columns["mcs"]], float)
    stamps = np.array([cell[:-1] or "NaT" for cell in columns["time_utc"]], "datetime64[ms]")
    return quantities(stamps.astype(float) / 1e3, numbers, ladder)[:, ~np.isnat(stamps)]


class History:
    """Caches each day's parsed event log until that day's files change."""

    def __init__(self, ladder: Ladder) -> None:
        self._ladder = ladder
        self._records: dict[Path, tuple[object, Record]] = {}

    def _record(self, folder: Path) -> Record:
        stamp = [file_stamp(folder / name) for name in (LOG, LOG_END, EPOCHS)]
        if self._records.get(folder, (None,))[0] != stamp:
            self._records[folder] = stamp, Record.of_day(folder)
        return self._records[folder][1]

    def record(self, folders: Iterable[Path]) -> Record:
        return joined(map(self._record, folders))

    def extremes(
        self, folders: Iterable[Path], first_s: float, last_s: float, bins: int
    ) -> tuple[np.ndarray, float]:
        """Return each plotted quantity's minimum and maximum per time bin, and the bin length.

        There are about `bins` bins. A short time range is returned epoch by epoch, with a bin
        length of 0. A long one is read from trends.bin, which stores minima and maxima. Days from
        release 1.2 or earlier lack that file, so a sample of their epochs is read instead.
        """
        bin_s, stretches = (last_s - first_s) / bins, []
        for folder in folders:
            if self._record(folder).seconds("running", first_s=first_s, last_s=last_s):
                with suppress(OSError):
                    stored = StoredEpochs(folder / EPOCHS)
                    stretches.append((folder, stored, *stored.bytes_of(first_s, last_s)))
        size = sum(end - start for *_, start, end in stretches)
        parts = [np.empty((2, len(NAMES), 0))]
        for folder, stored, start, end in stretches:
            with suppress(OSError, ValueError, LookupError, csv.Error):
                # Use the coarser trends.bin if the time range is too long to read in full. Also use
                # it if epochs.csv is empty, or was deleted to free disk space.
                if (size > _MOST_BYTES or not stored.span_s()) and (folder / TRENDS).exists():
                    parts.append(read_trends(folder / TRENDS, first_s, last_s, bin_s))
                elif end > start:
                    share = _SAMPLES_PER_BIN * bins * (end - start) // size + 2
                    samples = share if size > _MOST_BYTES else 0
                    values = _quantities(stored.columns(start, end, samples), self._ladder)
                    parts.append(np.array([values, values]))
        extremes = np.concatenate(parts, 2)
        extremes = extremes[:, :, np.argsort(extremes[0, 0], kind="stable")]
        if size <= _MOST_BYTES and extremes.shape[2] <= 2 * bins:
            return extremes, 0.0
        return by_time(extremes, bin_s), bin_s

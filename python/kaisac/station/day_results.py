# SPDX-License-Identifier: GPL-3.0-or-later
"""A station's results for one day.

They consist of the files that `kaisac run` writes, the event log, and the data for trend plots.
"""

import json
import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..control.ladders import Ladder
from ..logs.log import SUMMARY
from ..results.event_log import Line
from ..results.folder import append_whole
from ..results.outcome import with_record
from ..results.record import LOG, LOG_END, Record, joined, line_text, read_lines
from ..results.run_folder import Results, write_summary
from ..results.trends import TRENDS, TrendWriter
from ..settings import Settings
from .days import drop_cut_lines, latest_first, own_day_folders


class DayResults(Results):
    def __init__(
        self, folder: Path, settings: Settings, ladder: Ladder, inputs: Sequence[str]
    ) -> None:
        super().__init__(folder, settings, ladder, inputs, live=True)
        self._trends, self._stored_lines, self._ending_bytes = TrendWriter(), 0, 0

    def _keep_quantities(self, values: np.ndarray) -> None:
        super()._keep_quantities(values)
        if records := self._trends.add(values):
            self.append(TRENDS, records)

    def store_record(self) -> None:
        """Append the new lines to the event log, and rewrite the file `LOG_END`.

        That file holds the lines that would complete the log if the station were killed now.
        """
        if new := self.log.lines[self._stored_lines :]:
            self.append(LOG, "".join(map(line_text, new)))
            self._stored_lines += len(new)
        ending = "".join(map(line_text, self.log.closing_lines())).encode()
        if not ending:
            (self.folder / LOG_END).unlink(missing_ok=True)
            return
        # The file is overwritten with a single write, which a kill cannot leave half done. Unlike a
        # rename, this does not force a flush to disk.
        self._ending_bytes = max(self._ending_bytes, len(ending))
        descriptor = os.open(self.folder / LOG_END, os.O_WRONLY | os.O_CREAT, 0o666)
        try:
            os.write(descriptor, ending[:-1].ljust(self._ending_bytes - 1) + b"\n")
        finally:
            os.close(descriptor)

    def end(self, event: str, **fields: Any) -> None:
        self.log.close(event, **fields)
        self.store_record()
        self.append(TRENDS, self._trends.finish())


def _complete_after_kill(folder: Path) -> None:
    """Complete the event log of a station that was killed, and update the times in its summary.

    The log's missing last lines are taken from the file `LOG_END`.
    """
    ending = read_lines(folder / LOG_END)
    if not (ending and ending[-1]["event"] == "last_seen") or (folder / LOG).is_symlink():
        return
    with suppress(ValueError, LookupError, TypeError, FileNotFoundError):
        summary = json.loads((folder / SUMMARY).read_bytes())
        write_summary(folder, with_record(summary, joined([Record.of_day(folder)])))
    if read_lines(folder / LOG)[-1:] != ending[-1:]:
        with (folder / LOG).open("ab", buffering=0) as log:
            append_whole(log, (folder / LOG_END).read_bytes().rstrip() + b"\n")
    (folder / LOG_END).unlink()


def take_over(out: Path) -> Line:
    """Repair the last two days' files in case the station was killed.

    Return the fields for the next `start` event that say when and how the previous run ended.
    """
    runs = []
    for folder in latest_first(own_day_folders(out))[1::-1]:
        with suppress(OSError):
            drop_cut_lines(folder)
            _complete_after_kill(folder)
            runs += Record.of_day(folder).of_kind("running")
    if not runs:
        return {}
    return {
        "earlier_s": runs[-1].end_s,
        "earlier_end": runs[-1].fields["last"]["event"],
    }

# SPDX-License-Identifier: GPL-3.0-or-later
"""Manages a station's day folders, one for each UTC day."""

import contextlib
import fcntl
import os
import re
import threading
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..own_files import begins_as_ours
from ..problems import InputError
from ..results.folder import draft_of, unused_path
from ..results.propagation_tables import TABLE_FILES
from ..results.record import LOG

DAY_S = 86400
# A visit is one continuous period within a UTC day, given as (days since 1970, visit number). A day
# has more than one visit only if the clock is set back across midnight.
Visit = tuple[int, int]
_NAME = re.compile(r"(\d{4}-\d\d-\d\d)(?:-(\d+))?")
_LONGEST_LINE = 1 << 16


def day_folders(out: Path) -> list[Path]:
    """Return the existing day folders, oldest first."""
    found = ((_NAME.fullmatch(path.name), path) for path in out.glob("????-??-??*"))
    days = [(name[1], int(name[2] or 1), path) for name, path in found if name and path.is_dir()]
    return [path for *_, path in sorted(days)]


def own_day_folders(out: Path) -> list[Path]:
    """Return the day folders that may be modified.

    Symbolic links are excluded, because they may point to a user's own files.
    """
    return [path for path in day_folders(out) if not path.is_symlink()]


def _written_s(folder: Path) -> float:
    """Return when epochs were last written to a day folder.

    The folder's own modification time is only a fallback, because deleting an old recording changes
    it too.
    """
    epochs = folder / "epochs.csv"
    return (epochs if epochs.exists() else folder).stat().st_mtime


def latest_first(folders: list[Path]) -> list[Path]:
    """Sort folders by their last write, newest first.

    Their names are not used, because a wrong clock may have produced dates in the future.
    """
    return sorted(folders, key=_written_s)[::-1]


def drop_cut_lines(folder: Path) -> None:
    """Remove the partial lines and temporary files that a kill or a power cut left behind."""
    if not begins_as_ours(folder / "epochs.csv"):
        return  # This may be a user's own folder that is also named after a date.
    for name in ("summary.json", "state.json", "report.html", *TABLE_FILES):
        draft_of(folder / name).unlink(missing_ok=True)
    for name in ("epochs.csv", "commands.jsonl", "reports.jsonl", LOG):
        path = folder / name
        if path.is_file() and not path.is_symlink() and (size := path.stat().st_size):
            with path.open("rb") as file:
                file.seek(max(size - _LONGEST_LINE, 0))
                _, newline, cut = file.read().rpartition(b"\n")
            if cut and (newline or size == len(cut)):
                os.truncate(path, size - len(cut))


class DayCount:
    """Tracks the UTC day of a stream's timestamps. A day can recur if the clock is set back."""

    def __init__(self) -> None:
        self.today: Visit | None = None
        self._visits: Counter[int] = Counter()

    def visit(self, day: int) -> Visit:
        """Return (day, visit number) for data from `day`, without changing the current day.

        The visit number is 1, unless the clock was set back and the same day has begun again.
        """
        return self.today if self.today and day == self.today[0] else (day, self._visits[day] + 1)

    def enter(self, day: int) -> bool:
        """Make `day` the current day, and return whether the day has changed."""
        before, self.today = self.today, self.visit(day)
        self._visits[day] = self.today[1]
        return self.today != before


class DayFolders:
    """Creates a new folder each time that a day begins. An existing folder is never reused."""

    def __init__(self, out: Path) -> None:
        self.out, self._lock = out, threading.Lock()
        self._made: dict[Visit, Path] = {}

    def folder(self, visit: Visit) -> Path:
        with self._lock:
            if visit not in self._made:
                path = unused_path(self.out / str(np.datetime64(visit[0], "D")))
                path.mkdir(parents=True)
                self._made[visit] = path
            return self._made[visit]


@contextlib.contextmanager
def alone_in(out: Path) -> Iterator[None]:
    """Lock the results folder against other stations. The lock ends when the process does."""
    descriptor = os.open(out, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise InputError(f"{out}: another station writes there; choose another --out") from None
    except OSError:
        pass  # Some network file systems cannot lock a folder.
    try:
        yield
    finally:
        os.close(descriptor)

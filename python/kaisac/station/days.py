# SPDX-License-Identifier: GPL-3.0-or-later
"""A station's folder for each UTC day."""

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
Visit = tuple[int, int]  # a day since 1970, and how often it has begun
_NAME = re.compile(r"(\d{4}-\d\d-\d\d)(?:-(\d+))?")
_LONGEST_LINE = 1 << 16


def day_folders(out: Path) -> list[Path]:
    """Return those that are there, the oldest first."""
    found = ((_NAME.fullmatch(path.name), path) for path in out.glob("????-??-??*"))
    days = [(name[1], int(name[2] or 1), path) for name, path in found if name and path.is_dir()]
    return [path for *_, path in sorted(days)]


def own_day_folders(out: Path) -> list[Path]:
    """Return those in which files may be changed: a symbolic link may lead to a user's files."""
    return [path for path in day_folders(out) if not path.is_symlink()]


def _written_s(folder: Path) -> float:
    """The folder's own time will not do, since removing an old recording sets it too."""
    epochs = folder / "epochs.csv"
    return (epochs if epochs.exists() else folder).stat().st_mtime


def latest_first(folders: list[Path]) -> list[Path]:
    """By when they were last written to, since a clock that was wrong names later days."""
    return sorted(folders, key=_written_s)[::-1]


def drop_cut_lines(folder: Path) -> None:
    """A kill or a power cut can stop a write half way, or leave its draft."""
    if not begins_as_ours(folder / "epochs.csv"):
        return  # A user's own folder may be named after a day too.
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
    """Follows one stream's days. A clock that is set can bring a day again."""

    def __init__(self) -> None:
        self.today: Visit | None = None
        self._visits: Counter[int] = Counter()

    def visit(self, day: int) -> Visit:
        """Return the present visit to this day, or else the next."""
        return self.today if self.today and day == self.today[0] else (day, self._visits[day] + 1)

    def enter(self, day: int) -> bool:
        """Return whether it is a new day."""
        before, self.today = self.today, self.visit(day)
        self._visits[day] = self.today[1]
        return self.today != before


class DayFolders:
    """Makes a folder for each visit to a day. An earlier run's folder is never added to."""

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
    """Keep other stations out. The lock is on the folder itself, and ends with the process."""
    descriptor = os.open(out, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise InputError(f"{out}: another station writes there; choose another --out") from None
    except OSError:
        pass  # some network file systems lock no folder
    try:
        yield
    finally:
        os.close(descriptor)

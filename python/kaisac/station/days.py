# SPDX-License-Identifier: GPL-3.0-or-later
"""A station's folder for each UTC day."""

import os
import re
import threading
from pathlib import Path

import numpy as np

from ..results.folder import unused_path

DAY_S = 86400
_NAME = re.compile(r"(\d{4}-\d\d-\d\d)(?:-(\d+))?")
_LONGEST_LINE = 1 << 16


def day_folders(out: Path) -> list[Path]:
    """Return those that are there, the oldest first."""
    found = ((_NAME.fullmatch(path.name), path) for path in out.glob("????-??-??*"))
    days = [(name[1], int(name[2] or 1), path) for name, path in found if name and path.is_dir()]
    return [path for *_, path in sorted(days)]


def own_day_folders(out: Path) -> list[Path]:
    """Return those in which files may be changed: a link leads to somebody's own files."""
    return [path for path in day_folders(out) if not path.is_symlink()]


def drop_cut_lines(folder: Path) -> None:
    """A kill or a power cut can stop a write half way."""
    for path in (folder / "epochs.csv", folder / "commands.jsonl", folder / "reports.jsonl"):
        if path.is_file() and (size := path.stat().st_size):
            with path.open("rb") as file:
                file.seek(max(size - _LONGEST_LINE, 0))
                _, newline, cut = file.read().rpartition(b"\n")
            if cut and (newline or size == len(cut)):
                os.truncate(path, size - len(cut))


class DayFolders:
    """Makes each day's folder once. An earlier run's folder is never added to."""

    def __init__(self, out: Path) -> None:
        self.out, self._lock = out, threading.Lock()
        self.made: dict[int, Path] = {}

    def folder(self, day: int) -> Path:
        with self._lock:
            if day not in self.made:
                path = unused_path(self.out / str(np.datetime64(day, "D")))
                path.mkdir(parents=True)
                self.made[day] = path
            return self.made[day]

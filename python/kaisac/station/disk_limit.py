# SPDX-License-Identifier: GPL-3.0-or-later
"""Limits the total size of a station's recordings."""

import json
import re
import threading
from pathlib import Path

from ..recordings.sigmf_reader import DATA, META
from .days import own_day_folders

DESCRIPTION, DOPPLER = "Beacon, recorded live", ".doppler.csv"
_NAME = re.compile(r"tone[12](-[1-9]\d*)?")
# Each recorder divides its share of the disk space (`record_limit_gb`) into this many files, so
# that it can free space by deleting only the oldest file.
_PARTS = 10


def description_of(stem: Path) -> str:
    """Return the SigMF description of a recording.

    The description includes the recording's folder and name. Old recordings are deleted only if
    their description matches their location, so a copy that a user has made elsewhere is safe.
    """
    return f"{DESCRIPTION} as {stem.parent.name}/{stem.name}"


def _is_own(data: Path) -> bool:
    stem, meta = data.with_suffix(""), data.with_suffix(META)
    if not _NAME.fullmatch(stem.name) or data.is_symlink() or meta.is_symlink():
        return False
    try:
        description = json.loads(meta.read_bytes())["global"]["core:description"]
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return False
    # Also accept recordings from release 1.1, whose SigMF description did not include their path.
    return description in (description_of(stem), DESCRIPTION)


class DiskLimit:
    """Recordings are written in parts. The oldest parts are deleted to make room for new ones."""

    def __init__(self, out: Path, limit_bytes: float, recorders: int) -> None:
        self._out, self._lock = out, threading.Lock()
        self.part_bytes = limit_bytes / (_PARTS * recorders)
        self._finished_bytes = limit_bytes - recorders * self.part_bytes
        self._open: dict[str, Path] = {}

    def make_room(self, recorder: str, stem: Path) -> None:
        """Delete the oldest recordings to fit the size limit. Call this before opening a file."""
        with self._lock:
            self._open[recorder] = stem
            parts = [
                (path, found.st_size)
                for day in own_day_folders(self._out)
                for found, path in sorted(
                    ((path.stat(), path) for path in day.glob(f"tone[12]*{DATA}") if _is_own(path)),
                    key=lambda one: one[0].st_mtime_ns,
                )
                if path.with_suffix("") not in self._open.values()
            ]
            excess = sum(size for _, size in parts) - self._finished_bytes
            for path, size in parts:
                if excess <= 0:
                    break
                for suffix in (DATA, DOPPLER, META):
                    path.with_suffix(suffix).unlink(missing_ok=True)
                excess -= size

# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the logs in a folder."""

from collections.abc import Sequence
from pathlib import Path

from ..own_files import OwnFiles
from ..problems import InputError
from ..settings.simulation import LogSettings
from .log import log_kind

EPOCHS = "epochs.csv"
_SUFFIXES = {".csv", ".tsv", ".txt", ".log"}


def _logs_in(folder: Path, settings: LogSettings) -> list[Path]:
    """Return the logs in a folder, choosing the first of these kinds that is present.

    1. The epochs.csv files that `kaisac live` wrote, one in each day's subfolder.
    2. The user's own logs.
    3. The epochs.csv that `kaisac run` wrote.
    """
    days = list(folder.glob(f"????-??-??*/{EPOCHS}"))
    own = OwnFiles(folder)
    logs = [
        path
        for path in folder.glob("[!.]*")
        if path.is_file()
        and _SUFFIXES & {suffix.lower() for suffix in path.suffixes}
        and not (path.name in own.recorded or own.wrote(path.name))
    ]
    of_station = any("columns" not in OwnFiles(day.parent).summary for day in days)
    if (results := days or list(folder.glob(EPOCHS))) and (
        of_station or not any(log_kind(path, settings) for path in logs)
    ):
        logs = results
    # On a day without any samples, a station writes a file that contains only the header.
    logs = [path for path in logs if path.name != EPOCHS or _has_rows(path)]
    if not logs:
        raise InputError(f"{folder}: this folder holds no logs; name the recording or the log")
    return sorted(logs)


def _has_rows(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4096).count(b"\n") > 1


def log_paths(paths: Sequence[Path], settings: LogSettings) -> list[Path]:
    """Replace each folder in `paths` by the logs that it contains."""
    return [
        log for path in paths for log in (_logs_in(path, settings) if path.is_dir() else [path])
    ]

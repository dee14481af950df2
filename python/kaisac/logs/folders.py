# SPDX-License-Identifier: GPL-3.0-or-later
"""The logs in a folder."""

from collections.abc import Sequence
from pathlib import Path

from ..problems import InputError

EPOCHS = "epochs.csv"
_SUFFIXES = {".csv", ".tsv", ".txt", ".log"}


def _logs_in(folder: Path) -> list[Path]:
    logs = (
        list(folder.glob(f"????-??-??*/{EPOCHS}"))
        or list(folder.glob(EPOCHS))
        or [
            path
            for path in folder.glob("[!.]*")
            if path.is_file() and _SUFFIXES & {suffix.lower() for suffix in path.suffixes}
        ]
    )
    # A station that heard no sample leaves a day with a header alone.
    logs = [path for path in logs if path.name != EPOCHS or _has_rows(path)]
    if not logs:
        raise InputError(f"{folder}: this folder holds no logs; name the recording or the log")
    return sorted(logs)


def _has_rows(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4096).count(b"\n") > 1


def log_paths(paths: Sequence[Path]) -> list[Path]:
    """Replace each folder by its logs: a live station's days, a run's epochs, or text files."""
    return [log for path in paths for log in (_logs_in(path) if path.is_dir() else [path])]

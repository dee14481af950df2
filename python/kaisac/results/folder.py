# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes files in such a way that a crash or a full disk never leaves one half written."""

import itertools
import os
import tempfile
from io import FileIO
from pathlib import Path

from ..problems import InputError


def make_folder(folder: Path) -> None:
    """Create the folder if necessary, and check that it is writable."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except FileExistsError:
        raise InputError(f"{folder} is a file, and --out must be a folder") from None
    except OSError as error:
        raise InputError(f"{folder} cannot be written: {error.strerror}") from None


def draft_of(path: Path) -> Path:
    return path.with_name(f".{path.name}.part")


def replace_text(path: Path, text: str, durable: bool = False) -> None:
    """Replace a file atomically, so that it holds either the old or the new text after a crash.

    With `durable`, the same is true after a power cut.
    """
    draft = draft_of(path)
    try:
        with draft.open("w", encoding="utf-8", errors="replace") as file:
            file.write(text)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def append_whole(file: FileIO, data: bytes | memoryview) -> None:
    """Append all of `data`, or none of it if the disk is full.

    A partial row or sample would corrupt everything that is appended after it.
    """
    start, left = file.tell(), memoryview(data)
    try:
        while left:
            left = left[file.write(left) :]
    except OSError as error:
        file.truncate(start)
        file.seek(start)
        raise OSError(error.errno, error.strerror, file.name) from None


def unused_path(path: Path) -> Path:
    """Return the first of `path`, `path-2`, `path-3` and so on that does not exist."""
    numbered = (path.with_name(f"{path.name}-{number}") for number in itertools.count(2))
    return next(one for one in itertools.chain([path], numbered) if not os.path.lexists(one))

# SPDX-License-Identifier: GPL-3.0-or-later
"""Decompresses a file as a stream, and rejects a file that expands too much."""

import bz2
import gzip
import io
import lzma
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from ..problems import InputError

# A file may decompress to `LARGEST_RATIO` times its size, plus `_FREE_BYTES`. Logs and RINEX files
# compress by a factor of 3 to 40, whereas a file of blank lines compresses by 1000 or more.
LARGEST_RATIO, _FREE_BYTES = 200, 4_000_000
_MODULES: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
_UNIX_COMPRESS = b"\x1f\x9d"


def check_ratio(name: object, packed_bytes: int, unpacked_bytes: int) -> None:
    if unpacked_bytes > _FREE_BYTES + LARGEST_RATIO * packed_bytes:
        raise InputError(
            f"{name}: it unpacks to over {LARGEST_RATIO} times its size, which is the limit for a "
            "compressed file; if it really holds data, unpack it first"
        )


@contextmanager
def _uncompress(file: IO[bytes]) -> Iterator[Any]:
    """Decompress a `.Z` file with gzip.

    Python has no streaming reader for this format, and every Unix system has gzip.
    """
    pipe, none = subprocess.PIPE, subprocess.DEVNULL
    with subprocess.Popen(["gzip", "-dc"], stdin=file, stdout=pipe, stderr=none) as process:
        try:
            yield process.stdout
        finally:
            process.kill()


class _Unpacked(io.RawIOBase):
    """Decompresses a file, and stops a decompression bomb as soon as the output grows too large."""

    def __init__(self, path: Path, opener: Any) -> None:
        with ExitStack() as opened:
            self._file = opened.enter_context(path.open("rb", buffering=0))
            self._stream = opened.enter_context(opener(self._file))
            self._opened = opened.pop_all()
        self._path, self._given_bytes = path, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._stream.read1(min(len(buffer), _FREE_BYTES))
        self._given_bytes += len(data)
        check_ratio(self._path, self._file.tell(), self._given_bytes)
        buffer[: len(data)] = data
        return len(data)

    def close(self) -> None:
        if hasattr(self, "_opened"):
            self._opened.close()
        super().close()


def open_bytes(path: Path) -> io.BufferedReader:
    with path.open("rb") as file:
        start = file.read(6)
    if start.startswith(_UNIX_COMPRESS):
        return io.BufferedReader(_Unpacked(path, _uncompress))
    for mark, module in _MODULES.items():
        if start.startswith(mark):
            return io.BufferedReader(_Unpacked(path, module.open))
    return path.open("rb")

# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a receiver's file through its compressions, as far as it is whole."""

import codecs
import contextlib
import io
import itertools
import lzma
import subprocess
import threading
import zlib
from collections.abc import Generator, Iterator
from importlib import resources
from pathlib import Path
from typing import IO

from ..problems import optional_module
from ..text.decoding import marked_encoding, open_bytes, reading

_PART_BYTES, _LONGEST_LINE = 1 << 14, 1 << 12
_UNIX_COMPRESS, _HATANAKA = b"\x1f\x9d", b"COMPACT RINEX"


def head_of(parts: Iterator[bytes]) -> bytes:
    start = b""
    for part in parts:
        if len(start := start + part) >= _PART_BYTES:
            break
    return start


class Packed:
    """`cut` tells, once it has been read, that the file ended before its data did."""

    def __init__(self, path: Path) -> None:
        self.path, self.cut = path, False

    def _open(self) -> IO[bytes]:
        with self.path.open("rb") as file:
            if file.peek().startswith(_UNIX_COMPRESS):
                unpack = optional_module("ncompress", f"reading {self.path}", "hatanaka").decompress
                unpack(file, whole := io.BytesIO())
                return io.BytesIO(whole.getvalue())
        return open_bytes(self.path)

    def parts(self) -> Generator[bytes, None, None]:
        with reading(self.path):
            try:
                with self._open() as file:
                    yield from iter(lambda: file.read1(_PART_BYTES), b"")  # type: ignore[attr-defined]
            except (EOFError, ValueError, zlib.error, lzma.LZMAError):
                self.cut = True

    def text_parts(self) -> Iterator[bytes]:
        """Yield a byte for each character, also where an editor has added a byte-order mark."""
        parts = self.parts()
        first = next(parts, b"")
        whole = itertools.chain([first], parts)
        if encoding := marked_encoding(first):
            for text in codecs.iterdecode(whole, encoding, "replace"):
                yield text.encode("latin-1", "replace")
        else:
            yield from whole

    def _feed(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(BrokenPipeError), pipe:
            try:
                pipe.writelines(self.text_parts())
            except ValueError:  # what stopped the file from being read
                self.cut = True

    def _without_hatanaka(self) -> Iterator[bytes]:
        # The library's own call holds the whole file, and gives nothing of one that is cut.
        package = optional_module("hatanaka.bin", f"reading {self.path}")
        program = str(resources.files(package) / "crx2rnx")
        pipe, none = subprocess.PIPE, subprocess.DEVNULL
        with subprocess.Popen([program, "-"], stdin=pipe, stdout=pipe, stderr=none) as process:
            assert process.stdout
            feeder = threading.Thread(target=self._feed, args=[process.stdin], daemon=True)
            feeder.start()
            try:
                yield from iter(lambda: process.stdout.read(_PART_BYTES), b"")  # type: ignore[union-attr]
                self.cut |= process.wait() != 0
            finally:
                process.kill()
                feeder.join()

    def lines(self) -> Iterator[str]:
        """Yield each line that has its end."""
        rest = ""
        is_compact = _HATANAKA in head_of(self.text_parts())[:80]
        for part in self._without_hatanaka() if is_compact else self.text_parts():
            *whole, rest = (rest + part.decode("latin-1")).replace("\r", "").split("\n")
            rest = rest[:_LONGEST_LINE]
            yield from whole
        self.cut |= bool(rest.strip("\x1a "))

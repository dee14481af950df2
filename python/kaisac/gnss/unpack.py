# SPDX-License-Identifier: GPL-3.0-or-later
"""Decompresses a receiver's file, and reads as much of a truncated file as possible."""

import codecs
import contextlib
import itertools
import lzma
import subprocess
import threading
import zlib
from collections.abc import Generator, Iterator
from importlib import resources
from pathlib import Path
from typing import IO

from ..problems import InputError, optional_module
from ..text.compression import open_bytes
from ..text.decoding import marked_encoding, reading

_PART_BYTES, _LONGEST_LINE = 1 << 14, 1 << 12
_HATANAKA = b"COMPACT RINEX"


def head_of(parts: Iterator[bytes]) -> bytes:
    start = b""
    for part in parts:
        if len(start := start + part) >= _PART_BYTES:
            break
    return start


class Packed:
    """A file that may be compressed. After it has been read, `cut` says whether it is truncated."""

    def __init__(self, path: Path) -> None:
        self.path, self.cut = path, False

    def parts(self) -> Generator[bytes, None, None]:
        with reading(self.path):
            try:
                with open_bytes(self.path) as file:
                    yield from iter(lambda: file.read1(_PART_BYTES), b"")
            except (EOFError, zlib.error, lzma.LZMAError):
                self.cut = True

    def text_parts(self) -> Iterator[bytes]:
        """Yield the text with one byte per character, and with line feeds as line endings."""
        parts = self._single_byte_parts()
        start = head_of(parts)
        has_bare_returns = b"\n" not in start and b"\r" in start
        for part in itertools.chain([start], parts):
            yield part.replace(b"\r", b"\n") if has_bare_returns else part

    def _single_byte_parts(self) -> Iterator[bytes]:
        """Yield the file's bytes. Text with a byte-order mark, such as UTF-16, becomes Latin-1."""
        parts = self.parts()
        first = next(parts, b"")
        whole = itertools.chain([first], parts)
        if encoding := marked_encoding(first):
            for text in codecs.iterdecode(whole, encoding, "replace"):
                yield text.encode("latin-1", "replace")
        else:
            yield from whole

    def _feed(self, pipe: IO[bytes], errors: list[InputError]) -> None:
        with contextlib.suppress(BrokenPipeError), pipe:
            try:
                pipe.writelines(self.text_parts())
            except InputError as error:
                errors.append(error)

    def _without_hatanaka(self) -> Iterator[bytes]:
        # The hatanaka library's own function loads the whole file into memory, and returns nothing
        # for a truncated file. Its crx2rnx program is therefore run directly.
        package = optional_module("hatanaka.bin", f"reading {self.path}")
        program = str(resources.files(package) / "crx2rnx")
        pipe, none = subprocess.PIPE, subprocess.DEVNULL
        with subprocess.Popen([program, "-"], stdin=pipe, stdout=pipe, stderr=none) as process:
            assert process.stdout
            errors: list[InputError] = []
            feeder = threading.Thread(target=self._feed, args=[process.stdin, errors], daemon=True)
            feeder.start()
            try:
                yield from iter(lambda: process.stdout.read(_PART_BYTES), b"")  # type: ignore[union-attr]
                self.cut |= process.wait() != 0
            finally:
                process.kill()
                feeder.join()
        if errors:
            raise errors[0]

    def lines(self) -> Iterator[str]:
        """Yield the complete lines. A last line without a line feed marks the file as truncated."""
        rest = ""
        is_compact = _HATANAKA in head_of(self.text_parts())[:80]
        for part in self._without_hatanaka() if is_compact else self.text_parts():
            *whole, rest = (rest + part.decode("latin-1")).replace("\r", "").split("\n")
            rest = rest[:_LONGEST_LINE]
            yield from whole
        self.cut |= bool(rest.strip("\x1a "))

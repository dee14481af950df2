# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens files in any supported compression and text encoding."""

import codecs
import io
import itertools
import lzma
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from ..problems import InputError
from .compression import open_bytes

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_HEAD_BYTES, _PART_CHARS = 4096, 1 << 16
_WEB_PAGE = re.compile(
    rb"\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)?<(!doctype html|html|head|body)\b", re.I | re.S
)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Convert errors from reading a file into an `InputError` that names the file."""
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except EOFError:
        raise InputError(f"{path}: the compressed file is cut short; fetch it again") from None
    except (OSError, zlib.error, lzma.LZMAError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read: {cause}") from None


def check_head(path: Path, start: bytes) -> bytes:
    """Return `start`, a file's first bytes, or raise an error if they show that it has no data."""
    if not start:
        raise InputError(f"{path}: the file is empty")
    if _WEB_PAGE.match(start.removeprefix(codecs.BOM_UTF8)):
        raise InputError(f"{path}: this is a web page, not data; download the raw file")
    if start.startswith(b"version https://git-lfs"):
        raise InputError(f"{path}: this is a Git LFS pointer, not the data; run git lfs pull")
    return start


def file_stamp(path: Path) -> tuple[int, ...]:
    """Return a value that changes when a file is written or replaced, or () if it is missing."""
    try:
        return (found := path.stat()).st_mtime_ns, found.st_size, found.st_ino
    except OSError:
        return ()


def head(path: Path) -> bytes:
    """Return the first bytes of a file, decompressed."""
    with reading(path), open_bytes(path) as file:
        return check_head(path, file.read(_HEAD_BYTES))


def marked_encoding(start: bytes) -> str | None:
    """Return the encoding that a byte-order mark in `start` indicates, or None without a mark."""
    return next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)


def encoding_of(start: bytes) -> str | None:
    """Guess the encoding from a file's first bytes, or return None if they are not text."""
    encoding = marked_encoding(start)
    if encoding is None and b"\0" in start:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
        if max(start[1::2].count(0), start[::2].count(0)) < 0.4 * len(start):
            return None
    encoding = encoding or "utf-8-sig"
    return None if re.search(r"[\0-\x08\x0e-\x19]", start.decode(encoding, "ignore")) else encoding


def open_text(path: Path) -> IO[str]:
    """Open a text file.

    Bytes that are not valid in the file's encoding are read as surrogate characters, which
    `require_unicode` can reject later.
    """
    start = head(path)
    encoding = encoding_of(start)
    if encoding is None:
        advice = "; save it as CSV" if start.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")) else ""
        raise InputError(f"{path}: this is not a text file{advice}")
    return io.TextIOWrapper(open_bytes(path), encoding, "surrogateescape")


def read_text(path: Path, largest_chars: int) -> str:
    with reading(path), open_text(path) as file:
        # Read in parts, because a single read of `largest_chars` would allocate that much memory.
        parts = iter(lambda: file.read(_PART_CHARS), "")
        text = "".join(itertools.islice(parts, largest_chars // _PART_CHARS + 1))
    if len(text) > largest_chars:
        raise InputError(f"{path}: larger than the limit of {largest_chars / 1e6:g} MB")
    return text


def printable(text: str) -> str:
    """Replace each byte that could not be decoded with the replacement character."""
    return re.sub("[\ud800-\udfff]", "\N{REPLACEMENT CHARACTER}", text)


def require_unicode(text: str, where: str) -> str:
    """Return the text, or raise an error if it contains bytes that could not be decoded.

    Use this only where the exact spelling matters, as in an MCS name or a setting's value. Do not
    use it on a file's column titles or comments, where undecodable bytes are allowed.
    """
    if printable(text) != text:
        raise InputError(f"{where}: '{printable(text)}' is not UTF-8; save the file as UTF-8")
    return text

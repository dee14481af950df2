# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the inline or detached headers that GNU Radio's File Meta Sink writes.

The few fields that are needed are parsed directly from the bytes, because the PMT deserialiser does
not check the lengths in a damaged header.
"""

import math
import re
import struct
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from .recording import Capture, Recording

HEADER_SUFFIX = ".hdr"
_HEADER_BYTES, _LARGEST_HEADER_BYTES = 149, 1 << 24
_NUMBERS = {0x03: ">i", 0x04: ">d", 0x0B: ">Q", 0x0D: ">q"}
_TRUE = b"\0"
_TIME = re.compile(rb"\x0c\0\0\0\x02\x0b(.{8})\x04(.{8})", re.S)
_COMPONENTS = {0: "i1", 1: "<i2", 2: "<i4", 5: "<f4", 6: "<f8"}


def _after(header: bytes, key: str) -> bytes:
    return header.partition(b"\x07\x02" + struct.pack(">H", len(key)) + key.encode())[2]


def _number(header: bytes, key: str) -> Any:
    value = _after(header, key)
    form = _NUMBERS.get(value[0]) if value else None
    if not form or len(value) <= struct.calcsize(form):
        return None
    (number,) = struct.unpack_from(form, value, 1)
    return number if math.isfinite(number) else None


def _count(header: bytes, key: str) -> int:
    number = _number(header, key)
    if not isinstance(number, int) or number < 0:
        raise ValueError(f"a header is damaged: it lacks {key}")
    return number


def is_gr_header(start: bytes) -> bool:
    return start[:3] in (b"\x09\x07\x02", b"\x07\x07\x02")


def _describe(path: Path, data_path: Path, header: bytes) -> Recording:
    if _after(header, "cplx")[:1] != _TRUE:
        raise ValueError("its samples are real, and tracking needs complex I/Q")
    if (kind := _count(header, "type")) not in _COMPONENTS or not (
        _number(header, "rx_rate") or 0
    ) > 0:
        raise ValueError("its header is damaged: the sample type or rate is impossible")
    return Recording(
        path, data_path, _number(header, "rx_rate"), np.dtype(_COMPONENTS[kind]), [], []
    )


def _add_segment(recording: Recording, header: bytes, first: int) -> None:
    """Record a segment's time and centre frequency, unless it simply continues the last segment."""
    if _number(header, "rx_rate") != recording.sample_rate_hz:
        raise ValueError("its sample rate changes; split it there")
    stamp = _TIME.match(_after(header, "rx_time"))
    seconds, fraction = struct.unpack(">Qd", stamp[1] + stamp[2]) if stamp else (0, math.nan)
    if not (seconds < 1e11 and 0 <= fraction < 1e6):
        raise ValueError("a header is damaged: its rx_time is impossible")
    capture = Capture(first, _number(header, "rx_freq"), seconds + Fraction(fraction))
    if recording.captures:
        last, rate_hz = recording.captures[-1], Fraction(recording.sample_rate_hz)
        missing = ((capture.time_s or 0) - (last.time_s or 0)) * rate_hz - first + last.first_sample
        if abs(missing) < 0.5 and capture.center_hz == last.center_hz:
            return
        if first == last.first_sample:
            recording.captures.pop()
    recording.captures.append(capture)


def read_gr_metadata(path: Path, header_path: Path, data_path: Path) -> Recording:
    inline, end = header_path == data_path, data_path.stat().st_size
    recording, data_at, samples = None, 0, 0
    with header_path.open("rb") as file:
        while len(header := file.read(_HEADER_BYTES)) == _HEADER_BYTES:
            header_bytes, size = _count(header, "strt"), _count(header, "bytes")
            if not _HEADER_BYTES <= header_bytes <= _LARGEST_HEADER_BYTES:
                raise ValueError("a header is damaged: its length is impossible")
            header += file.read(header_bytes - _HEADER_BYTES)
            recording = recording or _describe(path, data_path, header)
            _add_segment(recording, header, samples)
            data_at = file.tell() if inline else data_at
            # If the flowgraph was killed, the size of its last segment is still 0.
            if not size and not is_gr_header(file.peek(3)):
                size = end - data_at
            recording.cut |= data_at + size > end
            size = min(size, end - data_at)
            recording.extents.append((data_at, size))
            data_at, samples = data_at + size, samples + size // recording.frame_bytes
            if inline:
                file.seek(data_at)
    if recording is None:
        raise ValueError("its first header is cut short")
    recording.cut |= data_at < end
    return recording

# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the layout of a WAV or RF64 recording.

Audio libraries are unsuitable for this. They read only the first of a KiwiSDR file's many data
chunks, accept a wrong length, and skip the chunk that holds the centre frequency.
"""

import re
import struct
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import IO

import numpy as np

from . import names
from .recording import CENTER_WRAP_HZ, INT24, Capture, Recording

MARKS = (b"RIFF", b"RF64", b"BW64")
_CHUNK_NAME = re.compile(rb"[A-Za-z][\w ]{3}|_PMX")
_LARGEST_NOTE_BYTES, _LONGEST_XML = 1 << 24, 1 << 15
_EXTENSIBLE, _UNKNOWN_SIZE = 0xFFFE, 0xFFFFFFFF
_COMPONENTS = {
    (1, 8): "u1",
    (1, 16): "<i2",
    (1, 24): INT24,
    (1, 32): "<i4",
    (3, 32): "<f4",
    (3, 64): "<f8",
}
_LONGEST_KIWI_GAP_S = 3600


def _chunk_at(file: IO[bytes], at: int, end: int) -> tuple[bytes, int] | None:
    """Return the name and size of the chunk at offset `at`, or None if no valid chunk is there."""
    file.seek(at)
    head = file.read(8)
    name, size = head[:4], int.from_bytes(head[4:], "little")
    fits = name == b"data" or size <= min(_LARGEST_NOTE_BYTES, end - at - 8 + 16)
    return (name, size) if len(head) == 8 and _CHUNK_NAME.fullmatch(name) and fits else None


def _chunks(file: IO[bytes], end: int, faults: set[str]) -> Iterator[tuple[bytes, int, int]]:
    """Yield each chunk's name, offset and size, and add any warning codes to `faults`."""
    at, long_size = 12, 0
    while chunk := _chunk_at(file, at, end):
        (name, size), at = chunk, at + 8
        if name == b"ds64":
            long_size = int.from_bytes(file.read(16)[8:], "little")
        if name == b"data":
            size = long_size if size == _UNKNOWN_SIZE else size
            if at + size > end:
                faults.add("cut_file")
                size = end - at
            elif end - at - size > 8 and not _chunk_at(file, at + size + size % 2, end):
                faults.add("wrong_length")
                size = end - at
        yield name, at, size
        at += size + size % 2


def _format(note: bytes) -> tuple[np.dtype, int, int]:
    if len(note) < 16:
        raise ValueError("its header is cut short or damaged: it has no format chunk")
    code, channels, rate_hz, _, _, bits = struct.unpack_from("<HHIIHH", note)
    code = int.from_bytes(note[24:26], "little") if code == _EXTENSIBLE else code
    if (code, bits) not in _COMPONENTS:
        raise ValueError(
            f"its samples are not plain integers or floats (format {code}, {bits} bits)"
        )
    if channels != 1 and (not channels or channels % 2):
        raise ValueError(f"it has {channels} channels, and tracking needs one, or pairs of I and Q")
    return np.dtype(_COMPONENTS[code, bits]), channels, rate_hz


def _first_capture(name: str, auxi: bytes) -> tuple[Capture, bool]:
    """Return the centre frequency and the start time of a WAV recording, as a `Capture`.

    The second result is true if the frequency comes only from a 32-bit field, and so may be too low
    by a multiple of 4.29 GHz.

    The values come from the file name and from `auxi`, the WAV chunk in which SDR programs store
    metadata. That chunk holds two Windows time stamps and a 32-bit centre frequency, or XML if SDR
    Console wrote it. SDRangel writes local time in those time stamps, so a time in the file name
    takes precedence over them.
    """
    center_hz, time_s = names.center_in(name), names.time_in(name)
    xml = dict(
        re.findall(rb'(\w{1,30})="(\d{1,12})(?:\.\d*)?"', auxi[:_LONGEST_XML].replace(b"\0", b""))
    )
    if b"RadioCenterFreq" in xml:
        stated_s = Fraction(int(xml.get(b"UTCSeconds", 0)))
        return Capture(0, float(xml[b"RadioCenterFreq"]), stated_s or time_s), False
    if len(auxi) >= 36:
        year, month, _, *rest = struct.unpack_from("<7H", auxi)
        start_s, stated_hz = names.utc_s(year, month, *rest), int.from_bytes(auxi[32:36], "little")
        time_s = time_s or start_s
        if start_s and stated_hz:
            if center_hz is None:
                return Capture(0, float(stated_hz), time_s), True
            whole_hz = stated_hz + CENTER_WRAP_HZ * round((center_hz - stated_hz) / CENTER_WRAP_HZ)
            if center_hz < CENTER_WRAP_HZ or abs(whole_hz - center_hz) <= 1e3:
                center_hz = float(whole_hz)
    return Capture(0, center_hz, time_s), False


def _add_kiwi_gaps(recording: Recording, stamps_s: list[float]) -> None:
    """Find the gaps in a KiwiSDR recording, and add a `Capture` with the time after each gap.

    `stamps_s` has the GPS time of each data chunk. The first chunk's time is stale, and all times
    are 0 if the KiwiSDR had no GPS fix.
    """
    rate_hz, first = recording.sample_rate_hz, recording.captures[0]
    counts = np.array([length // recording.frame_bytes for _, length in recording.extents])
    missing = np.rint(np.diff(stamps_s) * rate_hz - counts[:-1])
    gaps = (missing > counts[:-1] / 2) & (missing < _LONGEST_KIWI_GAP_S * rate_hz)
    starts, lost = np.cumsum(counts).tolist(), 0
    for at in np.flatnonzero(gaps & (np.array(stamps_s[:-1]) > 0)):
        if at:
            first = recording.captures[0] = replace(first, time_s=first.time_s or Fraction(0))
            lost += int(missing[at])
            time_s = (first.time_s or 0) + (starts[at] + lost) / Fraction(rate_hz)
            recording.captures.append(Capture(starts[at], first.center_hz, time_s))


def read_wav(path: Path) -> Recording:
    notes: dict[bytes, bytes] = {}
    faults: set[str] = set()
    extents, stamps_s = [], []
    with path.open("rb") as file:
        if file.read(12)[8:] != b"WAVE":
            raise ValueError("its header is cut short, or it is a RIFF file other than WAV")
        for name, at, size in _chunks(file, path.stat().st_size, faults):
            file.seek(at)
            if name == b"data":
                extents.append((at, size))
            elif name == b"kiwi":
                seconds, nanoseconds = struct.unpack("<2xII", file.read(10).ljust(10, b"\0"))
                stamps_s.append(seconds + nanoseconds / 1e9)
            elif name in (b"fmt ", b"auxi"):
                notes[name] = file.read(size)
    component, channels, rate_hz = _format(notes.get(b"fmt ", b""))
    capture, center_wraps = _first_capture(path.name, notes.get(b"auxi", b""))
    components = min(channels, 2)
    recording = Recording(
        path, path, rate_hz, component, extents, [capture], channels // components, components
    )
    if rate_hz and len(stamps_s) >= len(extents) > 2:
        _add_kiwi_gaps(recording, stamps_s[: len(extents)])
    if "wrong_length" in faults:
        recording.warn("wrong_length")
    recording.cut, recording.center_wraps = "cut_file" in faults, center_wraps
    return recording

# SPDX-License-Identifier: GPL-3.0-or-later
"""Decodes u-blox messages: RXM-RAWX for the phases, and NAV-SAT and NAV-PVT for the geometry."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..problems import optional_module
from .rows import GPS_ORIGIN_S, WEEK_S, Row
from .signals import Phase, reading_of
from .unpack import Packed

_SYNC = b"\xb5\x62"
_RAWX, _SAT, _PVT = (_SYNC + kind for kind in (b"\x02\x15", b"\x01\x35", b"\x01\x07"))
_FRAMING = 8  # the bytes of a message's header and checksum
# For each message type: the size of its fixed part, the size of each repeated block, and the offset
# of the byte that gives the number of blocks.
_LAYOUTS = {_RAWX: (16, 32, 11), _SAT: (8, 12, 5), _PVT: (92, 0, 0)}
_SYSTEMS = {0: "G", 2: "E", 3: "C", 5: "J"}
# The RINEX signal code for each u-blox `sigId`.
_CODES = {
    "G": {0: "1C", 3: "2L", 4: "2S", 6: "5I", 7: "5Q"},
    "E": {0: "1C", 1: "1B", 3: "5I", 4: "5Q", 5: "7I", 6: "7Q", 8: "6B", 9: "6C"},
    "C": {
        0: "2I",
        1: "2I",
        2: "7I",
        3: "7I",
        4: "6I",
        10: "6I",
        5: "1P",
        6: "1D",
        7: "5P",
        8: "5D",
    },
    "J": {0: "1C", 4: "2S", 5: "2L", 8: "5I", 9: "5Q", 12: "1E"},
}
_FIXES = (3, 4, 5)  # the values of `fixType` for a 3D fix, or a time-only fix at a known site
_LOOKS_LAST_S = 120  # The elevations and azimuths from NAV-SAT expire after this time.


def holds_ubx(start: bytes) -> bool:
    """Return whether these bytes contain a UBX message followed by another UBX or NMEA message."""
    for found in re.finditer(rb"\xb5\x62[\x01\x02\x0a\x0d].(..)", start, re.S):
        end = found.start() + _FRAMING + int.from_bytes(found[1], "little")
        if start[end : end + 2] in (_SYNC, b"$G"):
            return True
    return False


def _groups(message: Any, count: int, *names: str) -> Iterator[list[Any]]:
    for k in range(1, count + 1):
        system, number, *values = (
            getattr(message, f"{n}_{k:02d}") for n in ("gnssId", "svId", *names)
        )
        if system in _SYSTEMS:
            yield [f"{_SYSTEMS[system]}{number:02d}", *values]


class UbxDecoder:
    """Decodes a byte stream that may be split anywhere.

    `damaged` counts the RXM-RAWX messages with a wrong length or checksum.
    """

    def __init__(self, source: str) -> None:
        self._library = optional_module("pyubx2", f"reading {source}")
        self._bytes, self.damaged = b"", 0
        self._locks: dict[tuple[str, str], tuple[int, int]] = {}
        self._looks_deg: dict[str, tuple[float, float]] = {}
        self._site: tuple[float, ...] = ()
        self._gps_s = self._looked_s = math.nan

    @property
    def in_message(self) -> bool:
        return self._bytes[:4] in _LAYOUTS

    def _messages(self) -> Iterator[Any]:
        """Yield the complete messages in the buffer.

        After an invalid message only one byte is skipped, because a valid message may begin inside
        a truncated one.
        """
        while (at := self._bytes.find(_SYNC)) >= 0:
            data = self._bytes = self._bytes[at:]
            if len(data) < _FRAMING + 12:
                return
            if layout := _LAYOUTS.get(data[:4]):
                size = int.from_bytes(data[4:6], "little")
                if size == layout[0] + layout[1] * data[6 + layout[2]]:
                    if len(data) < (end := size + _FRAMING):
                        return
                    if self._library.isvalid_checksum(data[:end]):
                        self._bytes = data[end:]
                        yield self._library.UBXReader.parse(data[:end], validate=0)
                        continue
                self.damaged += data[:4] == _RAWX
            self._bytes = data[1:]
        self._bytes = self._bytes[-1:]

    def _row(self, message: Any) -> Row:
        phases: dict[str, dict[str, Phase]] = defaultdict(dict)
        before, self._locks = self._locks, {}
        names = "sigId", "cpMes", "cpValid", "locktime", "subHalfCyc"
        for name, signal, cycles, valid, lock_ms, half in _groups(message, message.numMeas, *names):
            if valid and 0 < abs(cycles) < 1e10 and (code := _CODES[name[0]].get(signal)):
                self._locks[name, code] = lock_ms, half
                last_ms, last_half = before.get((name, code), (0, half))
                phases[name][code] = Phase(
                    cycles, not lock_ms or lock_ms < last_ms or half != last_half
                )
        self._gps_s = GPS_ORIGIN_S + message.week * WEEK_S + message.rcvTow
        if math.isnan(self._looked_s):
            self._looked_s = self._gps_s
        looks_deg = self._looks_deg if self._gps_s - self._looked_s < _LOOKS_LAST_S else {}
        readings = {name: reading_of(name[0], some) for name, some in phases.items()}
        return Row(
            self._gps_s, {n: one for n, one in readings.items() if one}, looks_deg, self._site
        )

    def add(self, data: bytes) -> Iterator[Row]:
        self._bytes += data
        for message in self._messages():
            if message.identity == "NAV-SAT":
                looks = _groups(message, message.numSvs, "elev", "azim", "orbitSource")
                self._looks_deg = {
                    name: (up, around)
                    for name, up, around, known in looks
                    if known and abs(up) <= 90
                }
                self._looked_s = self._gps_s
            elif message.identity == "NAV-PVT":
                if message.fixType in _FIXES and abs(message.lat) <= 90 and abs(message.lon) <= 180:
                    self._site = (
                        round(message.lat, 4),
                        round(message.lon, 4),
                        round(message.height / 1e3, 0),
                    )
            elif message.week and 0 <= message.rcvTow <= WEEK_S:
                yield self._row(message)


class UbxLog:
    def __init__(self, path: Path) -> None:
        self.path, self.file, self.damaged = path, Packed(path), 0

    def rows(self) -> Iterator[Row]:
        decoder = UbxDecoder(str(self.path))
        for part in self.file.parts():
            yield from decoder.add(part)
        self.damaged += decoder.damaged
        self.file.cut |= decoder.in_message

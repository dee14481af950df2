# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads observation files in RINEX versions 2, 3 and 4."""

import calendar
import itertools
import math
import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from ..problems import InputError
from ..sensing.geometry import EARTH_RADIUS_M, site_at
from .rows import BEIDOU_BEHIND_GPS_S, Row, leap_seconds
from .signals import SYSTEMS, Phase, reading_of
from .unpack import Packed

# Each observation takes `_FIELD` characters. The first `_NUMBER` of them hold its value, and the
# next one is the loss-of-lock flag.
_FIELD, _NUMBER = 16, 14
# In this module, `old` in a name refers to RINEX version 2.
_OLD_FIELDS_A_LINE, _OLD_NAMES_A_LINE = 5, 12
_OLD_EPOCH = re.compile(r"(( [ \d]\d){5}[ \d]{3}\.[ \d]{7}| {26})  [0-6][ \d]{2}\d")
# RINEX's epoch flag is 1 after a power failure, and 6 for a list of cycle slips. The values 2 to 5
# mark events, which header lines may follow.
_POWER_FAILED, _SLIP_LIST = 1, 6
_MOST_HEADER_LINES = 5000
# The receiver's position in the header is used only if it is within this height of the Earth's
# surface. This rejects the position (0, 0, 0), which stands for "unknown".
_GROUND_M = 30e3


def calendar_s(text: str) -> float:
    """Convert a year, month, day, hour, minute and second to seconds since 1970."""
    *whole, second = text.split()
    year, month, day, hour, minute = map(int, whole)
    year += 0 if year > 99 else 1900 if year >= 80 else 2000
    if not (0 <= float(second) <= 61 and 1980 <= year < 2200):
        raise ValueError(text)
    return calendar.timegm(datetime(year, month, day, hour, minute).timetuple()) + float(second)


def header_lines(path: Path, lines: Iterator[str]) -> list[str]:
    header: list[str] = []
    for line in itertools.islice(lines, _MOST_HEADER_LINES):
        if line[60:].startswith("END OF HEADER"):
            return header
        header.append(line)
    raise InputError(f"{path}: its RINEX header has no end; the file is cut short or damaged")


def version_of(path: Path, header: list[str]) -> float:
    found = re.match(r"\s*([2-4](\.\d+)?)\s", header[0]) if header else None
    if not found:
        raise InputError(f"{path}: only versions 2, 3 and 4 of RINEX can be read")
    return float(found[1])


def satellite_name(text: str) -> str:
    return f"{text[0].strip() or 'G'}{int(text[1:3]):02d}"


class Observations:
    """A RINEX observation file. `damaged` counts the epochs that could not be read."""

    def __init__(self, path: Path) -> None:
        self.path, self.file, self.damaged = path, Packed(path), 0
        self._time_system = "GPS"

    def _read_header(self, header: list[str]) -> None:
        system = ""
        for line in header:
            label = line[60:].strip()
            if label in ("# / TYPES OF OBSERV", "SYS / # / OBS TYPES"):
                if line[:6].strip():
                    system = line[0] if self._version >= 3 else ""
                    self._types[system] = []
                self._types[system] += line[6:60].split()
            elif label == "SYS / SCALE FACTOR":
                if line[0].strip():
                    system, factor = line[0], int(line[2:6])
                for name in line[10:60].split() or self._types[system]:
                    self._factors[system, name] = factor or 1
            elif label == "APPROX POSITION XYZ" and len(position := line[:60].split()) == 3:
                xyz_m = [float(text) for text in position]
                on_ground = abs(math.hypot(*xyz_m) - EARTH_RADIUS_M) < _GROUND_M
                self._site = site_at(*xyz_m) if on_ground else ()
            elif label == "TIME OF FIRST OBS":
                self._time_system = line[48:51].strip() or self._time_system
        self._phases = {
            system: self._phase_fields(system, self._types.get(system) or self._types.get("", []))
            for system in SYSTEMS
        }

    def _phase_fields(self, system: str, types: list[str]) -> list[tuple[str, int, int]]:
        """Return the signal code, the column and the scale factor of each phase observation."""

        def code(name: str) -> str:
            # RINEX 3.02 gives BeiDou's B1I signal the band number 1. Other versions use 2.
            return (
                f"2{name[2:]}" if (system, self._version, name[1]) == ("C", 3.02, "1") else name[1:]
            )

        return [
            (code(name), k * _FIELD, self._factors.get((system, name), 1))
            for k, name in enumerate(types)
            if name[0] == "L" and name[1:]
        ]

    def _row(self, time_text: str, flag: int, records: list[tuple[str, str]]) -> Row:
        time_s = calendar_s(time_text)
        behind_s = {"BDT": BEIDOU_BEHIND_GPS_S, "GLO": leap_seconds(time_s)}
        row = Row(time_s + behind_s.get(self._time_system, 0), {}, site=self._site)
        for name, text in records:
            phases = {}
            for code, at, factor in self._phases.get(name[0], ()):
                if (number := text[at : at + _NUMBER]).strip() and (cycles := float(number)):
                    if number[-4:-3] != "." or not abs(cycles) < 1e10:
                        raise ValueError(number)
                    lost = text[at + _NUMBER : at + _NUMBER + 1] in ("1", "3", "5", "7")
                    phases[code] = Phase(cycles / factor, lost or flag == _POWER_FAILED)
            if phases and (reading := reading_of(name[0], phases)):
                row.readings[name] = reading
        return row

    def _starts_epoch(self, line: str) -> bool:
        return line.startswith(">") if self._version >= 3 else bool(_OLD_EPOCH.match(line))

    def _old_records(self, first: str, count: int, body: list[str]) -> list[tuple[str, str]]:
        more = max(count - 1, 0) // _OLD_NAMES_A_LINE
        each = -(-len(self._types[""]) // _OLD_FIELDS_A_LINE)
        if len(body) < more + count * each or any(map(str.strip, body[more + count * each :])):
            raise ValueError(first)
        names = "".join(line[32:68].ljust(36) for line in [first, *body[:more]])
        padded = [line[:80].ljust(80) for line in body[more:]]
        return [
            (satellite_name(names[3 * k :]), "".join(padded[k * each : (k + 1) * each]))
            for k in range(count)
        ]

    def _epoch(self, first: str, body: list[str], is_last: bool) -> Row | None:
        at = 31 if self._version >= 3 else 28
        flag, count = int(first[at]), int(first[at + 1 : at + 4])
        if _POWER_FAILED < flag < _SLIP_LIST:
            self._read_header(body)
        if flag > _POWER_FAILED:
            return None
        if self._version < 3:
            return self._row(first[:26], flag, self._old_records(first, count, body))
        # Some phones write a wrong satellite count, so a mismatch alone is not an error. A
        # satellite that appears twice shows that the next epoch's first line was lost.
        records = [(satellite_name(line), line[3:]) for line in body if line.strip()]
        if len(records) != count and (is_last or len(dict(records)) < len(records)):
            raise ValueError(first)
        return self._row(first[1:29], flag, records)

    def _start(self, lines: Iterator[str]) -> None:
        header = header_lines(self.path, lines)
        self._version, self._site = version_of(self.path, header), ()
        self._time_system = {"C": "BDT", "R": "GLO"}.get(header[0][40:41], "GPS")
        self._types: dict[str, list[str]] = {}
        self._factors: dict[tuple[str, str], int] = {}
        try:
            self._read_header(header)
        except (ValueError, LookupError):
            raise InputError(f"{self.path}: its RINEX header is damaged") from None

    def rows(self) -> Iterator[Row]:
        self._start(lines := self.file.lines())
        self.damaged, whole = 0, True
        block: list[str] = []
        for line in itertools.chain(lines, [None]):
            if line is not None and not self._starts_epoch(line):
                if block and len(block) < _MOST_HEADER_LINES:
                    block.append(line)
                continue
            self.damaged += not whole
            try:
                row, whole = self._epoch(block[0], block[1:], line is None) if block else None, True
            except (ValueError, LookupError):
                row, whole = None, False
            block = [line or ""]
            if row:
                yield row
        self.file.cut |= not whole

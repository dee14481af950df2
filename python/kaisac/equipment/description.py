# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads equipment files, which map a device's values to MQTT topics or SNMP objects.

The format is described in docs/reference/equipment.md.
"""

import math
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..logs.columns import WATTS
from ..problems import InputError
from ..settings.part import unknown_name
from ..settings_file import read_toml

FORMAT_VERSION = 1
SHIPPED = Path(__file__).with_name("files")
Scalar = str | int | float
_SCALAR, _NUMBER, _NEEDED = (str, int, float), (int, float), object()
_WORDS: dict[Any, str] = {
    str: "text",
    list: "a list",
    dict: "a table",
    _NUMBER: "a number",
    _SCALAR: "a number or text",
}
LEVEL_UNITS = ("db", "dbm", "dbw", *WATTS)
# A transmitter may round the power that it reports, so the value read back may differ by this much,
# in the transmitter's own units.
_POWER_TOLERANCE = 0.3
_OID = re.compile(r"\.?([012](?:\.\d+)+)")


@dataclass(frozen=True)
class Reading:
    """One value that is read from a device."""

    read: str  # an MQTT topic or an OID
    key: str = ""  # the key in a JSON message, with dots for nested objects
    scale: float = 1.0
    offset: float = 0.0
    unmeasured: tuple[Scalar, ...] = ()  # the values that mean "not measured"
    values: tuple[Scalar, ...] = ()  # the values that mean "locked" or "on the air"
    # How to read a frame count: "total" is a running counter, and "flag" is 0 or 1 for a single
    # frame.
    counts: str = "total"
    unit: str = ""  # a level's unit, in lower case


@dataclass(frozen=True)
class Input:
    """Describes how to read a beacon receiver or a modem.

    `value` says where to read the beacon's level or the modem's Es/N0. Each time that value
    arrives, the station takes one level reading or one modem report.
    """

    value: Reading
    kind: str = "level"
    every_s: float = 0.25  # the SNMP polling interval
    lock: Reading | None = None
    mcs: tuple[Reading, ...] = ()
    mcs_names: dict[str, Scalar] = field(default_factory=dict)
    frames: Reading | None = None
    frame_errors: Reading | None = None

    def names(self) -> list[str]:
        """Return the topics or OIDs to read.

        The level or Es/N0 comes last, because its arrival triggers a report that also uses the
        other values.
        """
        others = (self.lock, *self.mcs, self.frames, self.frame_errors)
        return [
            *{one.read: 0 for one in others if one and one.read != self.value.read},
            self.value.read,
        ]


@dataclass(frozen=True)
class Control:
    """One setting that is written to a transmitter."""

    write: str  # an MQTT topic or an OID
    read: str = ""  # where the setting is read back; empty if it cannot be
    type: str = ""  # the SNMP data type
    tolerance: float = 0.0  # how far the value read back may differ from the value written


@dataclass(frozen=True)
class Power:
    control: Control
    scale: float  # dB per unit of the written value
    step_db: float
    highest_db: float


@dataclass(frozen=True)
class Queue:
    """Describes a transmitter's frame queue. A queued frame keeps the MCS it was queued with."""

    read: str
    frame_symbols: float
    symbol_rates: tuple[Reading, ...]  # where to read the symbol rate, in order of preference


@dataclass(frozen=True)
class Output:
    """Describes a transmitter. If only its power is controlled, `parts` and `rungs` are empty."""

    # The settings that together select an MCS, such as modulation and code rate.
    parts: tuple[Control, ...]
    rungs: dict[str, tuple[Scalar, ...]]  # for each MCS, the value of each of `parts`
    fixed: dict[Control, Scalar]  # settings that the station holds at a constant value
    pilots: tuple[Control, Scalar, Scalar] | None  # the control, its "off" value and its "on" value
    power: Power | None
    # Conditions that must hold for the transmitter to be on the air. The station reads them, but
    # never sets them.
    needs: tuple[Reading, ...]
    queue: Queue | None

    def watched(self) -> list[str]:
        """Return the topics or OIDs that are read but never written."""
        of_queue = [Reading(self.queue.read), *self.queue.symbol_rates] if self.queue else []
        return [one.read for one in (*self.needs, *of_queue)]


def checked_unit(unit: str, where: str) -> str:
    if unit.lower() not in ("", *LEVEL_UNITS):
        raise InputError(f"{where} must be dB, dBm, dBW, W, mW, uW, nW or pW, not '{unit:.20}'")
    return unit.lower()


def checked_name(name: str, snmp: bool, where: str) -> str:
    if snmp and not (match := _OID.fullmatch(name)):
        raise InputError(
            f"{where} must be an OID in numbers, such as 1.3.6.1.4.1.9.0, not '{name:.60}'"
        )
    if not snmp and (not name or re.search(r"[+#\0]", name)):
        raise InputError(f"{where} must be one topic, without + or #, not '{name:.60}'")
    return match[1] if snmp and match else name


class _Table:
    """A TOML table that validates each key as it is read. `finish` rejects all unread keys."""

    def __init__(self, entries: dict[str, Any], place: str, snmp: bool, path: str) -> None:
        self._entries, self._place, self._snmp, self._path = entries, place, snmp, path
        self._asked: set[str] = set()
        self._tables: list[_Table] = []

    def names(self) -> list[str]:
        return list(self._entries)

    def take(self, key: str, kind: Any, default: Any = _NEEDED, among: tuple[str, ...] = ()) -> Any:
        self._asked.add(key)
        if key not in self._entries:
            if default is _NEEDED:
                raise InputError(f"{self._place}{key} is missing")
            return default
        value = self._entries[key]
        odd = isinstance(value, bool) or (isinstance(value, float) and not math.isfinite(value))
        if odd or not isinstance(value, kind) or (among and value not in among):
            wanted = " or ".join(among) or _WORDS[kind]
            raise InputError(f"{self._place}{key} must be {wanted}, not {value!r:.40}")
        return value

    def number(self, key: str, default: Any, low: float, high: float) -> float:
        if not low <= (value := self.take(key, _NUMBER, default)) <= high:
            raise InputError(f"{self._place}{key} must be from {low:g} to {high:g}")
        return float(value)

    def scale(self) -> float:
        if not (scale := self.number("scale", 1, -1e6, 1e6)):
            raise InputError(f"{self._place}scale must not be 0")
        return scale

    def scalars(self, key: str, default: Any = ()) -> tuple[Scalar, ...]:
        values = self.take(key, list, default)
        if not all(isinstance(value, _SCALAR) for value in values):
            raise InputError(f"{self._place}{key} must hold numbers or text")
        return tuple(values)

    def name(self, key: str, default: Any = _NEEDED) -> str:
        if (name := self.take(key, str, default)) is default:
            return name
        if "{path}" in name and not self._path:
            raise InputError(f"{self._place}{key} needs a path at the end of the address")
        return checked_name(name.replace("{path}", self._path), self._snmp, self._place + key)

    def _child(self, entries: Any, key: str) -> "_Table":
        if not isinstance(entries, dict):
            raise InputError(f"{self._place}{key} must hold tables")
        self._tables.append(_Table(entries, f"{self._place}{key}.", self._snmp, self._path))
        return self._tables[-1]

    def table(self, key: str) -> "_Table":
        return self._child(self.take(key, dict), key)

    def optional(self, key: str) -> "_Table | None":
        self._asked.add(key)
        return self.table(key) if key in self._entries else None

    def tables(self, key: str) -> list["_Table"]:
        return [self._child(entries, key) for entries in self.take(key, list, [])]

    def finish(self) -> None:
        for key in self._entries.keys() - self._asked:
            raise InputError(
                unknown_name(self._place + key, [self._place + k for k in self._asked])
            )
        for table in self._tables:
            table.finish()


def _reading(table: _Table, **more: Any) -> Reading:
    return Reading(table.name("read"), table.take("key", str, ""), **more)


def _measured(table: _Table, unit: str = "") -> Reading:
    offset, unmeasured = table.number("offset", 0, -1e3, 1e3), table.scalars("unmeasured")
    return _reading(table, scale=table.scale(), offset=offset, unmeasured=unmeasured, unit=unit)


def _count(table: _Table | None) -> Reading | None:
    if not table:
        return None
    return _reading(table, counts=table.take("counts", str, "total", ("total", "flag")))


def _input(table: _Table, of_modem: bool) -> Input:
    lock, every_s = table.optional("lock"), table.number("every_s", Input.every_s, 0.05, 60)
    locks = _reading(lock, values=lock.scalars("values", _NEEDED)) if lock else None
    if not of_modem:
        kind = table.take("kind", str, "level", ("level", "cn0"))
        level = table.table("level")
        unit = checked_unit(level.take("unit", str, ""), "receiver.level.unit")
        return Input(_measured(level, unit), kind, every_s, locks)
    names = table.optional("rungs")
    return Input(
        _measured(table.table("esn0")),
        every_s=every_s,
        lock=locks,
        mcs=tuple(map(_reading, table.tables("mcs"))),
        mcs_names={name: names.take(name, _SCALAR) for name in names.names()} if names else {},
        frames=_count(table.optional("frames")),
        frame_errors=_count(table.optional("frame_errors")),
    )


def _control(table: _Table, snmp: bool) -> Control:
    write = table.name("write")
    kind = table.take("type", str, "", ("integer", "unsigned", "text")) if snmp else ""
    return Control(write, table.name("read", write if snmp else ""), kind)


def _power(table: _Table, snmp: bool) -> Power:
    control, scale = replace(_control(table, snmp), tolerance=_POWER_TOLERANCE), table.scale()
    whole = snmp and control.type != "text"
    step_db = table.number("step_db", abs(scale) if whole else 0.1, 1e-6, 10)
    if whole and abs(math.remainder(step_db / scale, 1)) > 1e-6:
        raise InputError("transmitter.power.step_db must be a whole multiple of its scale")
    return Power(control, scale, step_db, table.number("highest_db", _NEEDED, -200, 100))


def _rungs(table: _Table, parts: int) -> dict[str, tuple[Scalar, ...]]:
    rungs = {}
    for name in table.names():
        rungs[name] = table.scalars(name) if parts != 1 else (table.take(name, _SCALAR),)
        if len(rungs[name]) != parts:
            raise InputError(f"the MCS '{name}' needs a value for each of transmitter.rate")
    if not rungs or len(set(rungs.values())) < len(rungs):
        raise InputError(
            "transmitter.rungs needs at least one MCS, and no two with the same values"
        )
    return rungs


def _queue(table: _Table) -> Queue:
    rates = tuple(
        Reading(one.name("read"), scale=one.scale()) for one in table.tables("symbol_rate")
    )
    if not rates:
        raise InputError("transmitter.queue.symbol_rate is missing")
    return Queue(table.name("read"), table.number("frame_symbols", _NEEDED, 1, 1e7), rates)


def _output(table: _Table, snmp: bool) -> Output:
    parts = tuple(_control(part, snmp) for part in table.tables("rate"))
    listed = table.table("rungs") if parts else table.optional("rungs")
    if not parts and (listed or "power" not in table.names()):
        raise InputError("transmitter needs a rate with its rungs, a power, or both")
    rungs = _rungs(listed, len(parts)) if listed else {}
    fixed = {_control(one, snmp): one.take("value", _SCALAR) for one in table.tables("fixed")}
    needs = tuple(
        Reading(one.name("read"), values=one.scalars("values", _NEEDED))
        for one in table.tables("needs")
    )
    pilots = power = queue = None
    if own := table.optional("pilots"):
        pilots = _control(own, snmp), own.take("off", _SCALAR), own.take("on", _SCALAR)
    if own := table.optional("power"):
        power = _power(own, snmp)
    if own := table.optional("queue"):
        queue = _queue(own)
    return Output(parts, rungs, fixed, pilots, power, needs, queue)


def read_description(path: Path, section: str, snmp: bool, address_path: str) -> Any:
    """Return an Input for a `receiver` or `modem` section, and an Output for a `transmitter`."""

    def interpret(document: dict[str, Any]) -> Input | Output:
        root = _Table(document, "", snmp, address_path)
        if root.take("format_version", _NUMBER, FORMAT_VERSION) != FORMAT_VERSION:
            raise InputError(f"this gr-kaisac reads only format_version {FORMAT_VERSION}")
        for other in ("receiver", "modem", "transmitter"):
            root.take(other, dict, None)
        table = root.table(section)
        found = (
            _output(table, snmp) if section == "transmitter" else _input(table, section == "modem")
        )
        root.finish()
        return found

    return read_toml(path, interpret)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds a station's equipment from its settings. No connection is opened before `start`."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..control.controller import Controller
from ..control.ladder_file import read_ladder
from ..control.ladders import load_ladder, plain_name
from ..epochs import blank_epochs
from ..problems import InputError, Notice
from ..settings import Settings
from ..warnings import warning
from .address import Address
from .commands import DescribedCommands, JsonCommands
from .connection import Feed
from .decoders import JsonReports, LevelDecoder, LongMynd, LongMyndTopics, ReportDecoder
from .description import (
    SHIPPED,
    Input,
    Output,
    Reading,
    checked_name,
    checked_unit,
    read_description,
)
from .mqtt import MqttPort
from .ports import FifoPort, Message, Port, UdpPort
from .rate_messages import RateMessages, shared_rungs, with_known_names
from .read_back import ReadBack
from .snmp import SnmpPort
from .transmitter import Transmitter

_GENERAL = ("mqtt", "mqtts", "snmp")
_LONGMYND = re.compile(r"longmynd[:+-](.*)", re.I | re.S)
_READ_BACK_S = 1.0


def _described(address: Address, file: str | Path, section: str) -> Any:
    return read_description(Path(file), section, address.scheme == "snmp", address.path)


def _named_in(address: Address) -> str:
    """Return the MQTT topic or the OID at the end of an address."""
    if not address.path:
        what = "an OID" if address.scheme == "snmp" else "a topic"
        raise InputError(
            f"{address.setting}: give {address.setting}_file, or end the address with {what}"
        )
    return checked_name(address.path, address.scheme == "snmp", f"{address.setting}'s path")


def _port(address: Address, about: Input) -> Port:
    if address.scheme == "snmp":
        return SnmpPort(address, about.names(), about.every_s, writes=False)
    return UdpPort(address) if address.scheme == "udp" else MqttPort(address, about.names())


def beacon_receiver(settings: Settings, give: Callable[[float], None]) -> tuple[Feed, str]:
    """Return the beacon receiver's feed, and the kind of value that it gives: `level` or `cn0`."""
    address = Address.of("device", settings.device, ("udp", *_GENERAL), "kind", "unit")
    if settings.device_file:
        about = _described(address, settings.device_file, "receiver")
    else:
        about = Input(Reading("" if address.scheme == "udp" else _named_in(address)))
    if address.scheme == "udp":  # A datagram has no topic or OID.
        lock = about.lock and replace(about.lock, read="")
        about = replace(about, value=replace(about.value, read=""), lock=lock)
    if (kind := address.options.get("kind", about.kind)) not in ("level", "cn0"):
        raise InputError("device: kind must be level or cn0")
    unit = checked_unit(address.options.get("unit", about.value.unit), "device: unit")
    decoder = LevelDecoder(replace(about, kind=kind, value=replace(about.value, unit=unit)))
    return Feed("The beacon receiver", _port(address, about), decoder, give), kind


def _longmynd(rest: str, give: Callable[[Any], None]) -> Feed:
    port: Port
    if not rest or re.match("//[^/]", rest):
        raise InputError(
            "reports: write longmynd:FIFO, longmynd:udp://HOST:PORT or longmynd:mqtt://HOST:PORT"
        )
    if "://" not in rest:
        port = FifoPort(Path(rest.removeprefix("//")).expanduser())
    elif (address := Address.of("reports", rest, ("udp", "mqtt", "mqtts"))).scheme == "udp":
        port = UdpPort(address)
    else:
        return Feed("LongMynd", MqttPort(address, LongMyndTopics.TOPICS), LongMyndTopics(), give)
    return Feed("LongMynd", port, LongMynd(), give)


def modem(settings: Settings, give: Callable[[Any], None]) -> Feed | None:
    """Return the modem's feed, or None if reports come over ZeroMQ or are not configured."""
    if match := _LONGMYND.fullmatch(settings.reports):
        return _longmynd(match[1], give)
    if not settings.reports_file and settings.reports.partition(":")[0].lower() not in _GENERAL:
        return None
    address = Address.of("reports", settings.reports, _GENERAL)
    if settings.reports_file:
        about = _described(address, settings.reports_file, "modem")
    else:
        about = Input(Reading(_named_in(address)))
    whole = not settings.reports_file and address.scheme != "snmp"
    return Feed(
        "The modem", _port(address, about), JsonReports() if whole else ReportDecoder(about), give
    )


def _output(settings: Settings) -> tuple[Address, Output | None]:
    address = Address.of("transmitter", settings.transmitter, ("pluto", *_GENERAL))
    if address.scheme == "pluto" and not address.path:
        raise InputError("transmitter: end it with the Pluto's call sign: pluto://HOST:PORT/CALL")
    if address.scheme == "snmp" and not settings.transmitter_file:
        raise InputError("transmitter: an snmp:// address needs transmitter_file")
    file = settings.transmitter_file or (address.scheme == "pluto" and SHIPPED / "pluto.toml")
    address = replace(address, path=address.path.rstrip("/"))
    if not file:
        return address, None
    output = _described(address, file, "transmitter")
    try:
        return address, with_known_names(output, settings.ladder)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def with_transmitters_rungs(settings: Settings) -> Settings:
    """Return settings whose MCS table is limited to the MCSs that the transmitter supports."""
    if not settings.transmitter or not (output := _output(settings)[1]) or not output.rungs:
        return settings
    ladder, names = load_ladder(settings), read_ladder(settings.ladder)[0]
    allowed = [name for name in names if name in (*ladder.names, *ladder.dropped)]
    if not (shared := shared_rungs(output, allowed)):
        raise InputError(
            f"transmitter: its MCSs, such as {next(iter(output.rungs))}, are not in the ladder "
            f"'{Path(settings.ladder).name}'; choose another ladder, such as dvbs2"
        )
    if len(shared) == len(allowed):
        return settings
    return settings.changed(rungs=", ".join(map(plain_name, shared)))


def _power_notices(settings: Settings, output: Output) -> list[Notice]:
    power, clear_db = output.power, settings.transmitter_power_db
    if clear_db and (not power or clear_db[0] > power.highest_db):
        limit = f"takes at most {power.highest_db:g}" if power else "has no power in its file"
        raise InputError(f"transmitter_power_db is {clear_db[0]:g}, but the transmitter {limit}")
    if not output.rungs and not (clear_db and settings.uplink_hz):
        raise InputError(
            f"{settings.transmitter_file}: the transmitter has only a power, so give uplink_hz and "
            "transmitter_power_db"
        )
    if not settings.uplink_hz:
        return []
    if not (power and clear_db):
        cause = "transmitter_power_db is not set" if power else "its file has no power"
        return [warning("power_limited", "no_power", cause=cause)]
    if (room_db := power.highest_db - clear_db[0]) < settings.uplink_limit_db:
        return [warning("power_limited", "little_room", room_db=room_db)]
    return []


def transmitter(
    settings: Settings, show: Callable[[list[Message]], None] | None = None
) -> Transmitter | None:
    """Return the transmitter, if any. It must support every MCS in the table of `settings`."""
    if not settings.transmitter:
        return None
    (address, output), last = _output(settings), blank_epochs(1)
    last["time_s"], last["epoch_s"] = 0, settings.epoch_s
    robust = Controller(settings).give_up(last)
    standing = _power_notices(settings, output) if output else []
    commands: DescribedCommands | JsonCommands
    if output:
        try:
            # An SNMP request sets all its objects at once (RFC 3416).
            atomic = address.scheme == "snmp"
            rates = RateMessages(output, settings.ladder, atomic) if output.rungs else None
        except InputError as error:
            raise InputError(f"{settings.transmitter_file}: {error}") from None
        commands = DescribedCommands(output, rates, next(iter(settings.transmitter_power_db), None))
    else:
        commands = JsonCommands(_named_in(address), robust)
    reads = list({c.read: 0 for group in commands.groups(robust) for c, _ in group if c.read})
    names = list(dict.fromkeys([*reads, *(output.watched() if output else [])]))
    port: Port
    if address.scheme == "snmp":
        port = SnmpPort(address, names, _READ_BACK_S, writes=True)
    else:
        port = MqttPort(address, names, None if show else commands.last_will)
    return Transmitter(port, commands, robust, ReadBack(output, reads, port), standing, show)

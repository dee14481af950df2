# SPDX-License-Identifier: GPL-3.0-or-later
"""The part of `kaisac doctor` that checks a station's equipment, without changing its settings."""

import time
from contextlib import ExitStack
from typing import Any

import click

from kaisac_install import Check

from ..control.controller import frequency_notices
from ..control.ladders import load_ladder
from ..control.reports import ReportInbox
from ..epochs import blank_epochs
from ..equipment.connection import Connection
from ..equipment.plan import beacon_receiver, with_transmitters_rungs
from ..equipment.transmitter import Transmitter
from ..settings import Settings
from ..station.equipment import Equipment

_LISTEN_S, _POLL_S = 8.0, 0.2
_SILENT = "check the address, and that the device is running and sends to that address"


def _check(connection: Connection) -> Check:
    subject, _, place = connection.title.removeprefix("The ").partition(" at ")
    faults = " ".join(notice.message for notice in connection.notices())
    finding = connection.finding()
    fix = faults or ("" if finding else _SILENT)
    return Check(subject[0].upper() + subject[1:], f"{place}: {finding or 'nothing was read'}", fix)


def _commands_check(transmitter: Transmitter) -> list[Check]:
    if not transmitter.finding():
        return []
    if (taken := transmitter.would_take_commands()) is None:
        protocol = transmitter.port.blind or "its protocol"
        return [
            Check(
                "Commands",
                f"not tested, because {protocol} cannot test a command without sending it",
            )
        ]
    if taken:
        return [Check("Commands", "the broker accepts them")]
    return [
        Check(
            "Commands",
            "the broker refuses them",
            "allow this user to publish to the command topics",
        )
    ]


def equipment_checks(settings: Settings) -> list[Check]:
    if not (settings.reports or settings.transmitter or settings.driver == "levels"):
        return []
    settings = with_transmitters_rungs(settings)
    inbox = ReportInbox(ladder := load_ladder(settings))
    reports: list[dict[str, Any]] = []
    inbox.live, epoch, start_s = True, blank_epochs(1), time.monotonic()
    inbox.listeners.append(reports.append)
    with ExitStack() as ending:
        receivers = (
            [beacon_receiver(settings, lambda _: None)[0]] if settings.driver == "levels" else []
        )
        equipment = Equipment(settings, inbox, show=lambda _: None)
        ending.callback(equipment.close)
        connections = [*receivers, *equipment.connections]
        click.echo(f"Listening to the equipment for up to {_LISTEN_S:g} s...", err=True)
        for receiver in receivers:
            ending.callback(receiver.close)
            receiver.start()
        equipment.start()
        while (time_s := time.monotonic() - start_s) < _LISTEN_S and not (
            all(one.finding() for one in connections) and (reports or not settings.reports)
        ):
            time.sleep(_POLL_S)
            epoch["time_s"], epoch["utc_s"], epoch["epoch_s"] = time_s, time.time(), _POLL_S
            inbox.lay_on(epoch)
        checks = list(map(_check, connections))
    if equipment.transmitter:
        checks += _commands_check(equipment.transmitter)
    if settings.transmitter and (notices := frequency_notices(settings, live=True)):
        checks.append(Check("Uplink", notices[0].code, notices[0].message))
    checks += [Check("Reports", notice.code, notice.message) for notice in inbox.notices()]
    if settings.reports:
        last = reports[-1] if reports else {}
        finding = f"an Es/N0 of {last['esn0_db']} dB" if last.get("locked") else "no lock"
        fix = "" if last.get("locked") else "check the modem's tuning" if last else _SILENT
        checks.append(
            Check(
                "Reports", f"the last report shows {finding}" if last else "no report arrived", fix
            )
        )
    if settings.transmitter:
        names = ladder.names
        checks.append(Check("MCS table", f"{len(names)} MCSs, from {names[0]} to {names[-1]}"))
    return checks

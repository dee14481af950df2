# SPDX-License-Identifier: GPL-3.0-or-later
"""The command `kaisac live`, which tracks a beacon and adapts a link in real time."""

import math
import signal
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from ..equipment.plan import with_transmitters_rungs
from ..equipment.ports import Message
from ..problems import Notice
from ..radio.plan import plan_channels
from ..results.folder import make_folder
from ..settings import GEOMETRY
from ..station.alerts import alert_source
from ..station.days import alone_in
from ..station.publisher import Publisher
from ..station.station import Station
from ..station.systemd import notify
from ..web.page import Page, web_address
from .main import FAILED
from .options import Command, setting_options, settings_from
from .run import LINK_SETTINGS
from .status import StatusDisplay

_POLL_S, _SHOWN_EVERY_S, _STATUS_EVERY_S = 0.05, 0.2, 1.0
_OTHER_ENDINGS = (signal.SIGHUP, signal.SIGQUIT, signal.SIGUSR1, signal.SIGUSR2, signal.SIGXCPU)


def _catch_signals() -> list[int]:
    """Install signal handlers, and return the list to which they append each signal.

    A list is used because setting a `threading.Event` in a handler could deadlock.
    """
    caught: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, *_OTHER_ENDINGS):
        # nohup makes the process ignore SIGHUP, and that must not be undone.
        if number not in _OTHER_ENDINGS or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda which, _: caught.append(which))
    return caught


def _watch(
    station: Station,
    publisher: Publisher,
    page: Page,
    display: StatusDisplay,
    signals: list[int],
    duration_s: float,
    notices: Callable[[], list[Notice]],
) -> None:
    start_s = time.monotonic()
    due_s, shown_s, heard_s = 0.0, 0.0, start_s
    while True:
        time.sleep(_POLL_S)
        if signals or station.time_s >= duration_s:
            return
        if (now_s := time.monotonic()) > due_s:
            due_s = now_s + _STATUS_EVERY_S
            display.warn(station.check(notices()))
            publisher.send("status", status := station.status())
            page.show_spectra(station.views, station.utc_s)
            notify(f"WATCHDOG=1\nSTATUS={status['state']}")
            if status["state"] != "stalled":
                heard_s = now_s
            elif (
                0 < station.settings.longest_stall_s < now_s - heard_s
                or now_s - start_s > duration_s
            ):
                raise click.ClickException("the radio sends no samples")
        if now_s > shown_s + _SHOWN_EVERY_S:
            shown_s, status = now_s, station.status()
            display.show(status, station.meter.text())
            page.show(status, station.holding_faults(), station.page_fields())
            station.mark_time()


@click.command(cls=Command)
@click.option(
    "--out",
    type=Path,
    required=True,
    metavar="DIR",
    help="The folder for the results. Each day gets a subfolder.",
)
@click.option(
    "--duration", type=click.FloatRange(0, min_open=True), metavar="S", help="Stop after this long."
)
@click.option(
    "--forget",
    is_flag=True,
    help="Ignore the saved state: learn the clear-sky level, the link's Es/N0 and the spurs again.",
)
@click.option("--dry-run", is_flag=True, help="Print the commands instead of sending them.")
@setting_options(
    "web", "record", "publish", "reports", "transmitter", "alerts", *GEOMETRY, *LINK_SETTINGS
)
def live(out: Path, duration: float | None, forget: bool, dry_run: bool, **options: Any) -> None:
    """Run a live station.

    The station tracks the beacon, sends MCS commands and its status, serves a web page and stores
    its results. --config names the station file; docs/how-to/station.md explains how to write one.
    """
    settings = with_transmitters_rungs(settings_from(**options))
    plan_channels(settings)
    address = web_address(settings.web)
    make_folder(out)
    signals = _catch_signals()
    with ExitStack() as ending:
        ending.enter_context(alone_in(out))
        publisher = Publisher(settings.publish)
        ending.callback(publisher.close)

        def show(messages: list[Message]) -> None:
            told = ", ".join(f"{control.write} {value}" for control, value in messages)
            display.say(f"Would send {told}")

        station = Station(settings, out, publisher, forget, show if dry_run else None)
        page = Page(address, out, station.settings, station.ladder)
        ending.callback(page.close)
        display: StatusDisplay = StatusDisplay(len(station.settings.tones_hz), page.url)
        ending.callback(station.equipment.close)
        if alerts := alert_source(settings.alerts, station.front.chain.estimator.alerts):
            ending.callback(alerts.close)
        display.say(f"{station.front.description()}.")
        if station.recalled:
            display.say(
                "The station starts from the clear-sky level, the link's Es/N0 and the spurs that "
                "it saved in its last run."
            )
        if page.url:
            display.say(f"The web page is at {page.url}")
        station.start()
        ending.push(lambda _, error, __: display.warn(station.stop(str(error or ""))))
        ending.callback(display.close)
        ending.callback(notify, "STOPPING=1")
        notify("READY=1")

        def notices() -> list[Notice]:
            return page.notices() + (alerts.notices(station.utc_s) if alerts else [])

        _watch(station, publisher, page, display, signals, duration or math.inf, notices)
    display.say(f"Stopped. The results are in {out}.")
    if not station.left_safe:
        raise SystemExit(FAILED)

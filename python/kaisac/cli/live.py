# SPDX-License-Identifier: GPL-3.0-or-later
"""kaisac live"""

import math
import signal
import threading
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from ..problems import Notice
from ..radio.plan import plan_channels
from ..results.folder import prepare_folder
from ..results.notices import ladder_notices
from ..station.publisher import Publisher
from ..station.station import Station
from ..station.subscriber import ReportSubscriber
from .options import GEOMETRY, Command, setting_options, settings_from
from .run import LINK_SETTINGS, warning_text
from .status import StatusDisplay

_POLL_S, _STATUS_EVERY_S = 0.05, 1.0
_OTHER_ENDINGS = (signal.SIGHUP, signal.SIGQUIT, signal.SIGUSR1, signal.SIGUSR2, signal.SIGXCPU)


def _stop_on_signals() -> threading.Event:
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, *_OTHER_ENDINGS):
        # Under nohup a hang-up is ignored, and must stay so.
        if number not in _OTHER_ENDINGS or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda *_: stop.set())
    return stop


@click.command(cls=Command)
@click.option("--out", type=Path, required=True, metavar="DIR", help="Gets a folder for each day.")
@click.option(
    "--duration", type=click.FloatRange(0, min_open=True), metavar="S", help="Stop after this long."
)
@setting_options("record", "publish", "reports", *GEOMETRY, *LINK_SETTINGS)
def live(out: Path, duration: float | None, **options: Any) -> None:
    """Run a station: its radio in; commands, status and results out.

    --config is the station file; docs/station.md says how to write one.
    """
    settings = settings_from(**options)
    plan_channels(settings)
    prepare_folder(out, (), overwrite=False)
    stop = _stop_on_signals()
    with ExitStack() as ending:
        publisher = Publisher(settings.publish)
        ending.callback(publisher.close)
        station = Station(settings, out, publisher)
        if settings.reports:
            ending.callback(ReportSubscriber(settings.reports, station.reports).close)
        display = StatusDisplay(len(settings.tones_hz))

        def warn(notices: list[Notice]) -> None:
            for notice in notices:
                display.say(warning_text(notice.code, notice.message), warning=True)

        tuned = " and ".join(f"{hz / 1e6:.6f}" for hz in station.settings.centers_hz)
        display.say(f"Tuned to {tuned} MHz at {station.settings.sample_rate_hz:.10g} S/s.")
        warn(ladder_notices(settings, station.ladder, bool(settings.reports)))
        station.start()
        ending.callback(lambda: warn(station.stop()))
        ending.callback(display.close)
        due_s = 0.0
        start_s = heard_s = time.monotonic()
        while not stop.is_set() and not (duration and station.time_s >= duration):
            if time.monotonic() > due_s:
                due_s = time.monotonic() + _STATUS_EVERY_S
                warn(station.check())
                display.show(status := station.publish_status())
                now_s = time.monotonic()
                if status["state"] != "stalled":
                    heard_s = now_s
                elif 0 < settings.longest_stall_s < now_s - heard_s or now_s - start_s > (
                    duration or math.inf
                ):
                    raise click.ClickException("the radio sends no samples")
            time.sleep(_POLL_S)
    display.say(f"Stopped. The results are in {out}.")

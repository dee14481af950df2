# SPDX-License-Identifier: GPL-3.0-or-later
"""The command `kaisac point`, which shows the beacon's level while a dish is being pointed."""

import contextlib
import sys
import time
from typing import Any

import click

from ..live_inputs.drivers import live_input_for
from ..problems import InputError
from ..status.pointing import PointingMeter
from .options import Command, setting_options, settings_from
from .run import warn

_SHOWN_EVERY_S = 0.2


@click.command(cls=Command)
@click.option(
    "--duration", type=float, default=float("inf"), metavar="S", help="Stop after this long."
)
@setting_options()
def point(duration: float, **options: Any) -> None:
    """Show the beacon's current level and its highest level so far, for pointing a dish.

    --config names the station file. No commands are sent and nothing is stored. Press Ctrl-C to
    stop.
    """
    settings = settings_from(**options)
    meter, told = PointingMeter(settings.epoch_s), set()
    if settings.driver == "gnss":
        raise InputError(
            'driver "gnss" gives no level for pointing a dish; use kaisac doctor to list the '
            "satellites"
        )
    front = live_input_for(settings, meter.add)
    click.echo(f"{front.description()}.")
    front.start()
    end_s = time.monotonic() + duration
    try:
        with contextlib.suppress(KeyboardInterrupt):
            while time.monotonic() < end_s:
                time.sleep(_SHOWN_EVERY_S)
                front.raise_failure()
                for fault in front.faults():
                    if fault.code not in told:
                        told.add(fault.code)
                        warn(fault.code, fault.message)
                if front.commander.stalled:
                    meter.now_dbhz = None
                click.echo(meter.text() + ("\r" if sys.stdout.isatty() else "\n"), nl=False)
    finally:
        front.stop()
    click.echo()

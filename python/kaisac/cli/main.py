# SPDX-License-Identifier: GPL-3.0-or-later
"""The `kaisac` command: its subcommands, and its exit statuses."""

import gc
import importlib
import sys

import click
from gnuradio import gr

from ..problems import InputError
from ..text.decoding import printable
from ..version import __version__

# Each subcommand is a module of this package. The summaries are kept here so that --help does not
# have to import those modules.
_COMMANDS = {
    "demo": "Simulate a solar flare, process the signal, and plot the results.",
    "run": "Process recordings, logs or GNSS files.",
    "simulate": "Write a simulated recording and its true values.",
    "link": "Count a DVB-S2 link's lost frames in a simulated channel.",
    "receive": "Receive DVB-S2 from a recording or a radio.",
    "live": "Run a live station.",
    "point": "Show the beacon's level, for pointing a dish.",
    "doctor": "Check the installation, a station or a recording.",
    "report": "Report a station's availability and attenuation by month.",
    "companion": "Open GNU Radio Companion with the Ka ISAC blocks.",
    "calibrate": "Calibrate the flare detector on a quiet ionosphere.",
    "replay": "Compare all policies on a real solar flare.",
    "study": "Repeat the paper's experiments, and compare policies in rain.",
}
FAILED, BAD_INPUT = 1, 2


class _Commands(click.Group):
    """Imports a subcommand only when it is used."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        if name not in _COMMANDS:
            return None
        # Pause the garbage collector, which would take a fifth of the import time and free nothing.
        gc.disable()
        try:
            return getattr(importlib.import_module(f".{name}", __package__), name)
        finally:
            gc.enable()

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="gr-kaisac")
def kaisac() -> None:
    """Measure rain and the ionosphere on a satellite beacon, and adapt a link's MCS to them."""


def main(arguments: list[str] | None = None) -> None:
    # A block's error is printed below, so GNU Radio's logger must not print it too.
    gr.logging().set_default_level(gr.log_levels.critical)
    try:
        kaisac.main(arguments, "kaisac")
    except InputError as error:
        click.echo(f"Error: {printable(str(error))}", err=True)
        sys.exit(BAD_INPUT)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        click.echo(f"Error: {where}{error.strerror or error}", err=True)
        sys.exit(FAILED)

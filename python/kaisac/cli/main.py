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

# Each is a module of this package. Their summaries stand here so that --help imports none.
_COMMANDS = {
    "demo": "Simulate a flare, run it, and plot the results.",
    "run": "Run recordings or logs.",
    "simulate": "Write a simulated recording and its truth.",
    "link": "Count a DVB-S2 link's lost frames in a simulated sky.",
    "receive": "Receive DVB-S2 from a recording or a radio.",
    "live": "Run a station.",
    "point": "Show the beacon's level, for pointing a dish.",
    "doctor": "Check the install, a radio or a recording.",
    "report": "Give a station's availability and attenuation, month by month.",
    "companion": "Open GNU Radio Companion with these blocks.",
    "calibrate": "Freeze the detector on a quiet input.",
    "replay": "Run a real flare under every policy.",
    "study": "Run the paper's experiments, and rain.",
}
FAILED, BAD_INPUT = 1, 2


class _Commands(click.Group):
    """Imports a subcommand only when it is used."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        if name not in _COMMANDS:
            return None
        gc.disable()  # imports leave no garbage, and looking for some takes a fifth of their time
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
    """Beacon tones in; the ionosphere, outage risk and link commands out."""


def main(arguments: list[str] | None = None) -> None:
    # A block's error is reported once, below, and not also by GNU Radio's logger.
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

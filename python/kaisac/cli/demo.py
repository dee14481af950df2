# SPDX-License-Identifier: GPL-3.0-or-later
"""The command `kaisac demo`, which simulates a solar flare, processes it and plots the results."""

from pathlib import Path

import click

from ..api.simulation import SIMULATION_FILES, Simulation
from ..results.folder import unused_path
from ..results.run_folder import new_run_results
from ..settings import make_settings
from .run import finish, open_run, write_run


@click.command()
@click.option(
    "--out", type=Path, metavar="DIR", help="The folder for the results.  [default: a new folder]"
)
@click.option("--overwrite", is_flag=True, help="Replace earlier results.")
def demo(out: Path | None, overwrite: bool) -> None:
    """Simulate a solar flare, process the signal, and plot the results."""
    out = out or unused_path(Path("kaisac-demo"))
    # The simulation starts at 12:00 UTC, which is noon at longitude 0. The alarm therefore occurs
    # in daylight, and is reported as a flare.
    settings = make_settings({"site": (0, 0, 0)})
    with new_run_results(out.resolve(), overwrite, (), SIMULATION_FILES) as new:
        click.echo(
            f"Simulating {settings.duration_s:g} s of two Ka-band tones, with a flare of "
            f"{settings.flare_tecu:g} TECU at {settings.flare_onset_s:g} s."
        )
        summary = write_run(open_run(Simulation(settings)._write(new.folder), settings), new)
    finish(summary, new)

# SPDX-License-Identifier: GPL-3.0-or-later
"""kaisac demo"""

import itertools
from pathlib import Path

import click

from ..files.folder import prepare_folder
from ..files.results import RESULT_FILES
from ..settings import make_settings
from ..simulation.sky import Sky
from .run import run_files
from .simulate import SIMULATION_FILES, write_simulation


def _unused_folder() -> Path:
    names = itertools.chain(["kaisac-demo"], (f"kaisac-demo-{n}" for n in itertools.count(2)))
    return next(path for path in map(Path, names) if not path.exists())


@click.command()
@click.option("--out", type=Path, metavar="DIR", help="The folder to write.  [default: a new one]")
@click.option("--overwrite", is_flag=True, help="Replace earlier results.")
def demo(out: Path | None, overwrite: bool) -> None:
    """Simulate a flare, run it, and write its report."""
    out = out or _unused_folder()
    settings = make_settings({})
    prepare_folder(out, (*RESULT_FILES, *SIMULATION_FILES), overwrite)
    click.echo(
        f"Simulating {settings.duration_s:g} s of two Ka-band tones, with a flare of "
        f"{settings.flare_tecu:g} TECU at {settings.flare_onset_s:g} s."
    )
    run_files(write_simulation(Sky(settings), out, overwrite), settings, out.resolve(), overwrite)

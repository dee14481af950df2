# SPDX-License-Identifier: GPL-3.0-or-later
"""The command `kaisac simulate`, which writes a simulated recording and its true values."""

import shlex
from pathlib import Path
from typing import Any

import click
from tqdm import tqdm

from ..api.simulation import TRUTH, Simulation
from ..settings import GEOMETRY, Settings
from .options import (
    FLAGS,
    Command,
    at_option,
    output_options,
    setting_options,
    settings_from,
)
from .run import warn


def _run_line(paths: list[Path], settings: Settings, out: Path) -> str:
    words = ["kaisac", "run", *map(str, paths)]
    for name, value in settings.chosen(("tones_hz", *GEOMETRY)).items():
        if name != "elevation_deg" or not settings.tle:
            words += [FLAGS[name][0], *map(str, value if isinstance(value, tuple) else [value])]
    return shlex.join([*words, "--out", str(out / "results")])


@click.command(cls=Command)
@output_options
@click.option(
    "--xrs", type=Path, metavar="FILE", help="Derive the flare from this file of GOES X-ray flux."
)
@at_option
@setting_options(
    "duration_s",
    "flare_tecu",
    "rain",
    "cn0_dbhz",
    "seed",
    "tones_hz",
    "sample_rate_hz",
    "centers_hz",
    *GEOMETRY,
)
def simulate(out: Path, overwrite: bool, xrs: Path | None, at: str | None, **options: Any) -> None:
    """Write simulated SigMF recordings of the tones, and their true values in truth.csv."""
    settings = settings_from(**options)
    simulation = Simulation(settings, xrs, at)
    total = round(settings.duration_s * settings.sample_rate_hz)
    with tqdm(total=total, unit="S", unit_scale=True, disable=None, leave=False) as bar:
        paths = simulation._save(out, overwrite, bar.update)
    for one in simulation.warnings:
        warn(one["code"], one["message"])
    click.echo(f"Wrote {out / TRUTH} and the recordings. Process them with:")
    click.echo(_run_line(paths, settings, out))

# SPDX-License-Identifier: GPL-3.0-or-later
"""The command `kaisac run`, which processes recordings, logs or GNSS files."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from ..equipment.plan import with_transmitters_rungs
from ..inputs.kinds import open_source
from ..inputs.run import Run
from ..pages.run_page import write_run_page
from ..results.new_results import NewResults
from ..results.run_folder import RESULTS_PAGE, new_run_results
from ..settings import GEOMETRY, Settings
from ..text.decoding import printable
from .main import FAILED
from .options import Command, output_options, setting_options, settings_from

INPUT_SETTINGS = (
    "tones_hz",
    *GEOMETRY,
    "inverted",
    "lo_hz",
    "sample_format",
    "sample_rate_hz",
    "centers_hz",
)
LINK_SETTINGS = ("ladder", "esn0_db", "command_delay_s", "policy", "preset", "calibration")


def warning_text(code: str, message: str) -> str:
    return printable(f"Warning ({code}): {message}")


def warn(code: str, message: str) -> None:
    click.echo(warning_text(code, message), err=True)


def tell(summary: dict[str, Any], report: Path) -> None:
    """Print a run's main result, the lock statistics of each tone, and the warnings."""
    click.echo(summary["finding"])
    if columns := summary.get("columns"):
        taken = ", ".join(f"'{title}' as {meaning}" for title, meaning in columns.items())
        click.echo(f"Read {taken}.")
    for number, tone in enumerate(summary.get("tones", []), 1):
        level = f" at {tone['mean_cn0_dbhz']:.1f} dB-Hz" if tone["mean_cn0_dbhz"] else ""
        locked, heard = tone["locked_fraction"], tone["level_fraction"]
        how = f"level measured for {heard:.1%} and " if heard > locked + 0.01 else ""
        click.echo(
            f"Tone {number}: {how}locked for {locked:.1%} of {summary['duration_s']:.6g} s{level}."
        )
    for warning in summary["warnings"]:
        warn(warning["code"], warning["message"])
    click.echo(printable(f"Report: {report}"))


def finish(summary: dict[str, Any], new: NewResults) -> None:
    """Print a run's results, and exit with an error status if the run failed."""
    tell(summary, new.folder / RESULTS_PAGE)
    if new.earlier_kept:
        click.echo("The run did not succeed, so the earlier results were not replaced.", err=True)
    if new.failed:
        sys.exit(FAILED)


def open_run(paths: Sequence[Path], settings: Settings) -> Run:
    source = open_source(paths, settings)
    source.shows_progress = True
    return Run(source, settings)


def write_run(run: Run, new: NewResults) -> dict[str, Any]:
    summary = run.fill(results := run.results_in(new.folder))
    write_run_page(results, summary)
    new.failed = run.interrupted or not results.findings.found_signal
    return summary


@click.command(cls=Command)
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=Path)
@output_options
@click.option(
    "--reports",
    "report_file",
    type=Path,
    metavar="FILE",
    help="A file of modem reports, as JSON lines or CSV.",
)
@setting_options(*INPUT_SETTINGS, *LINK_SETTINGS, "alerts")
def run(
    inputs: tuple[Path, ...], out: Path, overwrite: bool, report_file: Path | None, **options: Any
) -> None:
    """Process recordings, logs or GNSS files, and write and plot the results.

    INPUT can be one recording for each tone, or one recording that contains both tones. A recording
    may be split into several files.

    INPUT can also be logs from a beacon receiver or a modem, as files or as a folder.

    A GNSS receiver's RINEX or UBX files may be in a folder or a ZIP archive. You can add orbit
    files and GOES X-ray flux to them.
    """
    settings = with_transmitters_rungs(settings_from(recorded=True, **options))
    opened = open_run(inputs, settings)
    opened.add_reports_and_alerts(report_file)
    with new_run_results(out, overwrite, opened.files, opened.source.more_results) as new:
        summary = write_run(opened, new)
    finish(summary, new)

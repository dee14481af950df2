# SPDX-License-Identifier: GPL-3.0-or-later
"""kaisac run"""

import itertools
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from ..equipment.plan import with_transmitters_rungs
from ..gnss.files import GnssFiles
from ..logs.log import Log
from ..logs.report_file import REPORTS, read_reports
from ..pages.timeline import write_run_page
from ..problems import InputError
from ..recordings.inputs import open_inputs
from ..results.folder import prepare_folder
from ..results.run_folder import RESULT_FILES, RESULTS_PAGE, Results
from ..settings import Settings
from ..text.decoding import printable
from ..xrays.alerts import alerts_utc_s
from ..xrays.reader import XraySeries, read_xrays
from .flowgraph import FileFlowgraph
from .main import FAILED
from .options import GEOMETRY, Command, output_options, setting_options, settings_from

INPUT_SETTINGS = (
    "tones_hz",
    *GEOMETRY,
    "inverted",
    "lo_hz",
    "sample_format",
    "sample_rate_hz",
    "centers_hz",
)
LINK_SETTINGS = ("ladder", "esn0_db", "command_delay_s", "policy", "calibration")


def warning_text(code: str, message: str) -> str:
    return printable(f"Warning ({code}): {message}")


def warn(code: str, message: str) -> None:
    click.echo(warning_text(code, message), err=True)


def tell(summary: dict[str, Any], report: Path) -> None:
    """Print the finding in a few lines."""
    click.echo(summary["finding"])
    if columns := summary.get("columns"):
        taken = ", ".join(f"'{title}' as {meaning}" for title, meaning in columns.items())
        click.echo(f"Read {taken}.")
    for number, tone in enumerate(summary.get("tones", []), 1):
        level = f" at {tone['mean_cn0_dbhz']:.1f} dB-Hz" if tone["mean_cn0_dbhz"] else ""
        locked, heard = tone["locked_fraction"], tone["level_fraction"]
        how = f"a level for {heard:.1%} and " if heard > locked + 0.01 else ""
        click.echo(
            f"Tone {number}: {how}locked for {locked:.1%} of {summary['duration_s']:.6g} s{level}."
        )
    for warning in summary["warnings"]:
        warn(warning["code"], warning["message"])
    click.echo(printable(f"Report: {report}"))


def _xrays_beside(path: Path) -> XraySeries:
    try:
        return read_xrays(path)
    except InputError as error:
        raise InputError(f"{error} (beside GNSS files, only X-ray flux can be named)") from None


def run_files(
    paths: Sequence[Path],
    settings: Settings,
    out: Path,
    overwrite: bool,
    reports: Path | None = None,
) -> None:
    source = open_inputs(paths, settings)
    flowgraph = FileFlowgraph(source, settings)
    logs = source.paths if isinstance(source, Log) else []
    kept = [log.with_name(REPORTS) for log in logs if log not in paths]
    if files := [reports] if reports else list(filter(Path.is_file, kept)):
        flowgraph.reports.read_from(itertools.chain(*map(read_reports, files)))
    gnss = source if isinstance(source, GnssFiles) else None
    xrays = [_xrays_beside(path) for path in gnss.others] if gnss else []
    if "://" in settings.alerts:
        raise InputError("alerts: an address is for a live station; give a run an X-ray file")
    if settings.alerts:
        xrays.append(read_xrays(Path(settings.alerts)))
        flowgraph.alerts.schedule(alerts_utc_s(xrays[-1]))
    prepare_folder(out, RESULT_FILES, overwrite, [*paths, *logs, *files])
    results = Results(
        out, flowgraph.settings, flowgraph.ladder, [printable(path.name) for path in paths]
    )
    if isinstance(source, Log) and source.modem_only:
        results.findings.expect_no_tone()
    if gnss:
        gnss.sensor.listeners.append(results.add_paths)
    try:
        notices = flowgraph.run(results.add)
    except InputError:
        # Half a result could be taken for a whole one, and would block the corrected run.
        prepare_folder(out, RESULT_FILES, overwrite=True)
        raise
    results.views = flowgraph.views()
    results.xrays = xrays
    notices += [notice for series in xrays for notice in series.notices]
    summary = results.summarise(notices, **(source.summary() if isinstance(source, Log) else {}))
    write_run_page(results, summary)
    tell(summary, out / RESULTS_PAGE)
    if not results.findings.found_signal or flowgraph.interrupted:
        sys.exit(FAILED)


@click.command(cls=Command)
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=Path)
@output_options
@click.option(
    "--reports",
    "report_file",
    type=Path,
    metavar="FILE",
    help="A modem's reports: JSON lines or CSV.",
)
@setting_options(*INPUT_SETTINGS, *LINK_SETTINGS, "alerts")
def run(
    inputs: tuple[Path, ...], out: Path, overwrite: bool, report_file: Path | None, **options: Any
) -> None:
    """Run recordings, logs or GNSS files, and write and plot the results.

    INPUT is one recording for each tone, one that holds both, or logs of a beacon or a modem.
    A recording may come in parts, and logs as any number of files or a folder of them.
    A GNSS receiver's RINEX or UBX files may come with navigation files and GOES X-ray flux.
    """
    settings = with_transmitters_rungs(settings_from(recorded=True, **options))
    run_files(inputs, settings, out, overwrite, report_file)

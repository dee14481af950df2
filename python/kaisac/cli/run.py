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
from ..inputs.file_run import FileFlowgraph
from ..logs.log import Log
from ..logs.report_file import REPORTS, read_reports
from ..pages.timeline import write_run_page
from ..problems import InputError
from ..recordings.samples import open_inputs
from ..results.new_results import NewResults
from ..results.run_folder import RESULTS_PAGE, Results, new_run_results
from ..results.satellites import SATELLITES
from ..settings import Settings
from ..text.decoding import printable
from ..xrays.alerts import alerts_utc_s
from ..xrays.reader import XraySeries, read_xrays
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


def finish(summary: dict[str, Any], new: NewResults) -> None:
    """Print the finding, and end with the status of a failure if it was one."""
    tell(summary, new.folder / RESULTS_PAGE)
    if new.earlier_kept:
        click.echo("The run did not succeed, so the earlier results were not replaced.", err=True)
    if new.failed:
        sys.exit(FAILED)


def _xrays_beside(path: Path) -> XraySeries:
    try:
        return read_xrays(path)
    except InputError as error:
        raise InputError(f"{error} (beside GNSS files, only X-ray flux can be named)") from None


class FileRun:
    """Opening the inputs refuses what is wrong with them, before any result is written."""

    def __init__(
        self, paths: Sequence[Path], settings: Settings, reports: Path | None = None
    ) -> None:
        self._paths, self._source = paths, (source := open_inputs(paths, settings))
        self._flowgraph = flowgraph = FileFlowgraph(source, settings)
        logs = source.paths if isinstance(source, Log) else []
        kept = [log.with_name(REPORTS) for log in logs if log not in paths]
        if files := [reports] if reports else list(filter(Path.is_file, kept)):
            flowgraph.reports.read_from(itertools.chain(*map(read_reports, files)))
        self._gnss = gnss = source if isinstance(source, GnssFiles) else None
        self._xrays = [_xrays_beside(path) for path in gnss.others] if gnss else []
        if "://" in settings.alerts:
            raise InputError("alerts: an address is for a live station; give a run an X-ray file")
        if settings.alerts:
            self._xrays.append(read_xrays(Path(settings.alerts)))
            flowgraph.alerts.schedule(alerts_utc_s(self._xrays[-1]))
        self.files = [*paths, *logs, *files, *settings.files()]
        self.more_results = [SATELLITES] if gnss else []

    def write(self, new: NewResults) -> dict[str, Any]:
        """Run the inputs, write the results, and return their summary."""
        source, flowgraph = self._source, self._flowgraph
        names = [printable(path.name) for path in self._paths]
        results = Results(new.folder, flowgraph.settings, flowgraph.ladder, names)
        if isinstance(source, Log) and source.modem_only:
            results.findings.expect_no_tone()
        if self._gnss:
            self._gnss.sensor.listeners.append(results.add_paths)
        notices = flowgraph.run(results.add)
        results.views = flowgraph.views()
        results.xrays = self._xrays
        notices += [notice for series in self._xrays for notice in series.notices]
        summary = results.summarise(
            notices, **(source.summary() if isinstance(source, Log) else {})
        )
        write_run_page(results, summary)
        new.failed = not results.findings.found_signal or flowgraph.interrupted
        return summary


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
    opened = FileRun(inputs, settings, report_file)
    with new_run_results(out, overwrite, opened.files, opened.more_results) as new:
        summary = opened.write(new)
    finish(summary, new)

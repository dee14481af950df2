# SPDX-License-Identifier: GPL-3.0-or-later
"""kaisac study"""

from pathlib import Path
from typing import Any

import click

from ..files.folder import prepare_folder, replace_text
from ..files.results import REPORT, SUMMARY, write_summary
from ..files.tables import csv_text
from ..report.page import write_page
from ..report.study import flare_sections
from ..study.events import synthetic_events
from ..study.flare_study import flare_study
from ..study.sources import study_events
from ..study.trial import check_for_trials
from ..study.workers import workers
from ..text.decoding import printable
from .options import Command, output_options, setting_options, settings_from
from .run import tell

_TABLES = (
    "claims",
    "policies",
    "delays",
    "flares",
    "bootstrap",
    "ensemble",
    "high_pass",
    "horizon",
)
_SYNTHETIC_FLARES = 8


@click.command(cls=Command)
@click.argument("files", metavar="[XRS_FILE]...", nargs=-1, type=Path)
@output_options
@setting_options("flare_tecu", "command_delay_s", "seed")
def study(files: tuple[Path, ...], out: Path, overwrite: bool, **options: Any) -> None:
    """Reproduce the paper's evaluation, and score it fairly too.

    It uses each flare of class M and above in the files or folders, or with none, synthetic ones.
    """
    settings = settings_from(**options)
    check_for_trials(settings)
    events, notices = (
        study_events(files, settings)
        if files
        else (synthetic_events(_SYNTHETIC_FLARES, [settings.seed]), [])
    )
    prepare_folder(out, (REPORT, SUMMARY, *(f"{name}.csv" for name in _TABLES)), overwrite, files)
    with workers() as run:
        flares = flare_study(events, settings, run)

    for name, table in flares.tables.items():
        replace_text(out / f"{name}.csv", csv_text(table.rows))
    inputs = [printable(path.name) for path in files] or ["synthetic flares"]
    summary = write_summary(
        out, settings, inputs, notices, finding=flares.sentence(), risk=flares.headline()
    )
    write_page(out / REPORT, summary, flare_sections(flares))
    tell(summary, out / REPORT)

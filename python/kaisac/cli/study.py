# SPDX-License-Identifier: GPL-3.0-or-later
"""kaisac study"""

from pathlib import Path
from typing import Any

import click

from ..control.ladders import load_ladder
from ..logs.log import log_kind
from ..pages.page import write_page
from ..problems import InputError
from ..results.folder import replace_text
from ..results.new_results import NewResults
from ..results.run_folder import RESULTS_PAGE, SUMMARY, write_summary
from ..results.tables import csv_text
from ..simulation.level_log import read_level_log
from ..study.events import synthetic_events
from ..study.flare_study import flare_study
from ..study.pages.study import flare_sections, rain_section, table_section
from ..study.rain_study import rain_study
from ..study.sources import files_in, study_events
from ..study.trial import check_for_trials
from ..study.uplink_study import uplink_study
from ..study.workers import workers
from ..text.decoding import printable
from .options import Command, output_options, setting_options, settings_from
from .run import tell

_TABLES = (
    "claims",
    "policies",
    "delays",
    "reports",
    "alerts",
    "flares",
    "bootstrap",
    "ensemble",
    "high_pass",
    "horizon",
    "rain",
    "uplink",
)
_SYNTHETIC_FLARES = 8


@click.command(cls=Command)
@click.argument("paths", metavar="[FILE]...", nargs=-1, type=Path)
@output_options
@click.option("--only", type=click.Choice(["flares", "rain"]), help="Leave the other part out.")
@setting_options("flare_tecu", "ladder", "esn0_db", "command_delay_s", "seed")
def study(
    paths: tuple[Path, ...], out: Path, overwrite: bool, only: str | None, **options: Any
) -> None:
    """Reproduce the paper's evaluation, score it fairly, and compare policies in rain.

    A FILE or folder holds X-ray flux, phase logs or level logs. Each flare of class M and above
    is used, or with none, synthetic ones. The ladder applies to the rain.
    """
    settings, files = settings_from(**options), files_in(paths)
    load_ladder(settings)
    for_flares = settings.changed(ladder=None, esn0_db=None)
    if only != "rain":
        check_for_trials(for_flares)
    logs = [file for file in files if log_kind(file, settings) == "level"]
    events, notices = study_events([file for file in files if file not in logs], for_flares)
    notices += [one for log in logs for one in read_level_log(log, settings)[2]]
    if paths and not events and not logs:
        names = ", ".join(map(str, paths))
        raise InputError(f"{names}: no whole flare of class M or above, and no level log")
    written = (RESULTS_PAGE, SUMMARY, *(f"{name}.csv" for name in _TABLES))
    with NewResults(out, written, overwrite, [*files, *settings.files()]) as new:
        tables, sections, sentences, found = {}, [], [], {}
        with workers() as run:
            if only != "rain":
                events = events or synthetic_events(_SYNTHETIC_FLARES, [settings.seed])
                flares = flare_study(events, for_flares, run)
                tables, sections, sentences = (
                    dict(flares.tables),
                    flare_sections(flares),
                    [flares.sentence()],
                )
                found["risk"] = flares.headline()
            if only != "flares":
                rain = rain_study(logs, settings, run)
                tables["rain"], found["rain_settings"] = rain.table, rain.settings.values()
                tables["uplink"] = uplink_study(rain.settings, run)
                sections += [rain_section(rain), table_section(tables["uplink"])]
                sentences.append(rain.sentence())

        for name, table in tables.items():
            replace_text(new.folder / f"{name}.csv", csv_text(table.rows))
        inputs = [printable(path.name) for path in paths] or ["synthetic events"]
        summary = write_summary(
            new.folder, settings, inputs, notices, finding=" ".join(sentences), **found
        )
        write_page(new.folder / RESULTS_PAGE, summary, sections)
    tell(summary, out / RESULTS_PAGE)

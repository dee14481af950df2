# SPDX-License-Identifier: GPL-3.0-or-later
"""The command `kaisac study`, which repeats the paper's experiments and compares policies."""

from pathlib import Path
from typing import Any

import click

from ..pages.page import write_page
from ..results.folder import replace_text
from ..results.new_results import NewResults
from ..results.outcome import summary_of
from ..results.run_folder import RESULTS_PAGE, SUMMARY, write_summary
from ..results.tables import csv_text
from ..study.flare_study import flare_study
from ..study.pages.figures import figure_files, write_figures
from ..study.pages.study import FIGURES, flare_sections, rain_sections, table_section
from ..study.policies import own_contenders
from ..study.rain_study import rain_study
from ..study.sources import StudyInputs
from ..study.uplink_study import uplink_study
from ..study.workers import workers
from ..text.decoding import printable
from .options import Command, output_options, setting_options, settings_from
from .run import tell

_TABLES = (
    *("claims", "comparison", "policies", "delays", "reports", "alerts", "flares", "bootstrap"),
    *("ensemble", "high_pass", "horizon", "mcs", "parameters", "cost"),
    *("rain", "rain_comparison", "uplink"),
)
_FILES = (RESULTS_PAGE, SUMMARY, *(f"{name}.csv" for name in _TABLES), *figure_files(FIGURES))


@click.command(cls=Command)
@click.argument("paths", metavar="[FILE]...", nargs=-1, type=Path)
@output_options
@click.option(
    "--only", type=click.Choice(["flares", "rain"]), help="Run only this part of the study."
)
@click.option(
    "--policy",
    "policies",
    multiple=True,
    metavar="FILE.py:NAME",
    help="Also score your own policy. This flag can be repeated.",
)
@setting_options("flare_tecu", "ladder", "esn0_db", "command_delay_s", "seed")
def study(
    paths: tuple[Path, ...],
    out: Path,
    overwrite: bool,
    only: str | None,
    policies: tuple[str, ...],
    **options: Any,
) -> None:
    """Compare MCS policies during solar flares, as the paper does, and in rain.

    During flares, each policy is scored twice. The paper's method computes the block error rate
    from an estimate of the link's margin. "Fair scoring" computes it from the margin that the
    simulated link really has, and includes the command delay.

    Each FILE is X-ray flux, a phase log, a level log, or a folder of such files. Every flare of
    class M or above is used. If you give no FILE, or only level logs, synthetic flares are used.
    --ladder applies only to the rain study.
    """
    inputs = StudyInputs(paths, settings_from(**options), only)
    settings, notices, own = inputs.settings, inputs.notices, own_contenders(policies) + inputs.own
    tables, sections, sentences, found = {}, [], [], {}
    with NewResults(out, _FILES, overwrite, [*inputs.files, *settings.files()]) as new:
        with workers() as run:
            if only != "rain":
                flares = flare_study(inputs.events, inputs.for_flares, run, own)
                tables, found["risk"] = dict(flares.tables), flares.headline()
                sections += flare_sections(flares)
                sentences.append(flares.sentence())
                notices += flares.notices
            if only != "flares":
                rain = rain_study(inputs.logs, settings, run, own)
                tables["rain"], tables["rain_comparison"] = rain.table, rain.paired
                tables["uplink"] = uplink_study(rain.settings, run)
                found["rain_settings"] = rain.settings.values()
                sections += [*rain_sections(rain), table_section(tables["uplink"])]
                sentences.append(rain.sentence())
                notices += rain.notices
        for name, table in tables.items():
            replace_text(new.folder / f"{name}.csv", csv_text(table.rows))
        names = [printable(path.name) for path in paths] or ["synthetic events"]
        summary = summary_of(settings, names, notices, finding=" ".join(sentences), **found)
        write_summary(new.folder, summary)
        write_figures(new.folder, sections)
        write_page(new.folder / RESULTS_PAGE, summary, sections)
    tell(summary, out / RESULTS_PAGE)

# SPDX-License-Identifier: GPL-3.0-or-later
"""The command `kaisac report`, which gives a station's monthly availability and attenuation."""

from pathlib import Path
from typing import Any

import click
from tqdm import tqdm

from ..logs.log import SUMMARY
from ..pages.months import finding, months_page, notices
from ..problems import InputError
from ..propagation.itu import prediction_for
from ..results.folder import replace_text
from ..results.months import Months
from ..results.new_results import NewResults
from ..results.old_days import OldDays
from ..results.propagation_tables import TABLE_FILES, write_tables
from ..results.run_folder import RESULTS_PAGE
from ..results.tables import csv_text
from ..station.days import day_folders
from ..text.decoding import printable
from .options import Command, output_options, setting_options, settings_from
from .run import warn

TABLE, OLD_DAYS = "months.csv", "old_days"
_PATH_SETTINGS = ("site", "tones_hz", "elevation_deg")


@click.command(cls=Command)
@click.argument("station", type=Path, metavar="RESULTS")
@output_options
@setting_options(*_PATH_SETTINGS)
def report(station: Path, out: Path, overwrite: bool, **options: Any) -> None:
    """Report a station's availability and attenuation statistics for each month.

    RESULTS is the folder that kaisac live writes. The station may still be running. The site, the
    tone and the elevation are used for the ITU-R predictions. They default to the values of the
    most recent day.
    """
    path = settings_from(**options).chosen(_PATH_SETTINGS)
    folders = day_folders(station)
    if not any((folder / SUMMARY).is_file() for folder in folders):
        raise InputError(
            f"{station}: this folder contains no daily results, such as 2026-03-20/summary.json"
        )
    if any(out.resolve() == folder.resolve() for folder in folders):
        raise InputError(f"{out} is one of the station's daily folders; choose another --out")
    with NewResults(out, (RESULTS_PAGE, TABLE, *TABLE_FILES), overwrite) as new:
        with tqdm(folders, unit=" days", disable=None, leave=False) as days:
            months = Months(days, OldDays(out / OLD_DAYS).rework)
        if not months.days:
            raise InputError(f"{station}: none of the daily folders has a readable {SUMMARY}")
        replaced = {"tle": None, "satellite": None} if "elevation_deg" in path else {}
        itu = prediction_for(months.settings.changed(**path, **replaced), months.statistics)
        replace_text(new.folder / TABLE, csv_text(months.rows()))
        write_tables(new.folder, months.statistics, itu)
        replace_text(
            new.folder / RESULTS_PAGE, months_page(months, printable(station.resolve().name), itu)
        )
    click.echo(finding(months))
    for notice in notices(months, itu):
        warn(notice.code, notice.message)
    click.echo(printable(f"Report: {out / RESULTS_PAGE}"))

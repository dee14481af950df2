# SPDX-License-Identifier: GPL-3.0-or-later
"""kaisac report"""

from pathlib import Path

import click

from ..problems import InputError
from ..report.months import finding, months_page
from ..results.folder import prepare_folder, replace_text
from ..results.months import Months
from ..results.run_folder import REPORT
from ..results.tables import csv_text
from ..station.days import day_folders
from ..text.decoding import printable
from .options import output_options
from .run import warn

TABLE = "months.csv"


@click.command()
@click.argument("station", type=Path, metavar="RESULTS")
@output_options
def report(station: Path, out: Path, overwrite: bool) -> None:
    """Give a station's availability and fade exceedance, month by month.

    RESULTS is the folder that kaisac live writes. The station may be running.
    """
    months = Months(day_folders(station))
    if not months.days:
        raise InputError(f"{station}: it holds no day's results, such as 2026-03-20/summary.json")
    prepare_folder(out, (REPORT, TABLE), overwrite)
    replace_text(out / TABLE, csv_text([one.row() for one in (*months.months, months.whole)]))
    replace_text(out / REPORT, months_page(months, printable(station.resolve().name)))
    click.echo(finding(months))
    for notice in months.notices:
        warn(notice.code, notice.message)
    click.echo(printable(f"Report: {out / REPORT}"))

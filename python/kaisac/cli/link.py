# SPDX-License-Identifier: GPL-3.0-or-later
"""The command `kaisac link`, which counts a DVB-S2 link's lost frames in a simulated channel."""

from pathlib import Path
from typing import Any

import click
from tqdm import tqdm

from .. import kaisac_python as native
from ..control.ladder_file import read_ladder
from ..logs.report_file import REPORTS
from ..pages.run_page import write_run_page
from ..problems import InputError
from ..reception.files import FRAMES
from ..results.folder import replace_text
from ..results.run_folder import Results, new_run_results
from ..results.tables import csv_text
from ..settings import GEOMETRY, Settings
from ..simulation.coded_link import Frame
from ..study.link_trial import OURS, POLICIES, LinkTrial
from ..study.pages.link import link_section
from .options import Command, output_options, setting_options, settings_from
from .run import finish

ONE_RUNG = "rung.csv"
# By default the simulated channel has one rain shower. If the user gives any of these settings,
# that shower is left out.
_SCENARIO_SETTINGS = {"rain", "rain_climate", "tle", "fade_depth_db", "link_offset_db"}
# The default shower's fade is `_SHOWER_DB` deep. A short run gets a shallower fade, of
# `_SHOWER_DB_S` dB for each second of the run.
_SHOWER_DB, _SHOWER_DB_S = 15.0, 0.05


def _with_a_shower(settings: Settings) -> Settings:
    duration_s = settings.duration_s
    shower = {
        "fade_depth_db": min(_SHOWER_DB, _SHOWER_DB_S * duration_s),
        "fade_time_s": duration_s / 2,
        "fade_width_s": min(settings.fade_width_s, max(duration_s / 4, 1)),
    }
    return settings.changed(**shower | settings.chosen(shower))


def _single_mcs_table(name: str) -> str:
    """Return the CSV text of an MCS table that has only this MODCOD, always with pilots."""
    names, columns = read_ladder("dvbs2")
    if not (modcod := native.modcod_named(name.encode(errors="replace"))):
        raise InputError(f"--mcs '{name}' is not one of {', '.join(names)}")
    row = {key: columns[key][modcod - 1] for key in ("efficiency_bps_hz", "threshold_db")}
    pilots = dict.fromkeys(("least_pilots", "most_pilots"), columns["most_pilots"][modcod - 1])
    return csv_text([{"mcs": names[modcod - 1], **row, **pilots}])


def _frame_rows(frames: list[Frame]) -> str:
    return "time_s,mcs,pilots,esn0_db,ok,measured_esn0_db\n" + "".join(
        f"{one.time_s:.6f},{one.mcs},{one.pilots:d},{one.esn0_db:.3f},{one.ok:d},"
        + f"{one.measured_esn0_db:.3f}\n".replace("nan", "")
        for one in frames
    )


def _finding(figures: dict[str, Any]) -> str:
    text = (
        f"From {figures['from_s']:g} s, {figures['lost']} of {figures['frames']} frames were lost"
    )
    if best_bps_hz := figures["clairvoyant_bps_hz"]:
        text += (
            f", and the throughput was {figures['throughput_bps_hz'] / best_bps_hz:.1%} of the "
            "ideal policy's"
        )
    return f"{text}."


@click.command(cls=Command)
@output_options
@click.option(
    "--mcs", metavar="NAME", help="Use only this MODCOD, with pilots, such as '8PSK 3/5'."
)
@setting_options(
    "symbol_rate_hz",
    "esn0_db",
    "rain",
    "duration_s",
    "seed",
    "command_delay_s",
    "ladder",
    *GEOMETRY,
)
def link(out: Path, overwrite: bool, mcs: str | None, **options: Any) -> None:
    """Run a DVB-S2 link through a simulated channel, and count its lost frames.

    The MODCOD is chosen from a simulated beacon and from the decoder's reports. By default, the
    channel has one rain shower of up to 15 dB. The shower is left out if you give your own rain, an
    orbit, an Es/N0 offset (the setting link_offset_db) or --mcs.
    """
    settings = settings_from(**options)
    own = {"ladder": "dvbs2", "flare_tecu": 0}
    settings = settings.changed(**own | settings.chosen(own))
    if not (mcs or settings.given & _SCENARIO_SETTINGS):
        settings = _with_a_shower(settings)
    single_mcs = _single_mcs_table(mcs) if mcs is not None else ""
    with new_run_results(out, overwrite, settings.files(), (REPORTS, FRAMES, ONE_RUNG)) as new:
        if single_mcs:
            replace_text(new.folder / ONE_RUNG, single_mcs)
            trial = LinkTrial(settings.changed(ladder=new.folder / ONE_RUNG), [OURS])
            settings = settings.changed(ladder=out / ONE_RUNG)
        else:
            trial = LinkTrial(settings, POLICIES)
        results = Results(new.folder, settings, trial.ladder, ["a simulated link"])
        trial.ours.listeners.append(results.add)
        trial.ours.reports.listeners.append(lambda report: results.add_reports([report]))
        with tqdm(
            total=settings.duration_s, unit="s", unit_scale=True, disable=None, leave=False
        ) as bar:
            frames = trial.run(lambda time_s: bar.update(time_s - bar.n))
        replace_text(new.folder / FRAMES, _frame_rows(frames[OURS]))
        figures = {policy: trial.figures(own) for policy, own in frames.items()}
        summary = results.summarise(trial.notices(), finding=_finding(figures[OURS]), link=figures)
        write_run_page(results, summary, link_section(trial, frames, figures))
        new.failed = trial.interrupted
    finish(summary, new)

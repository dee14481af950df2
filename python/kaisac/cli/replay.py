# SPDX-License-Identifier: GPL-3.0-or-later
"""The command `kaisac replay`, which compares all policies on a real solar flare."""

from pathlib import Path
from typing import Any

import click

from ..control.chain import BATCH_EPOCHS
from ..pages.page import write_page
from ..results.run_folder import RESULTS_PAGE, Results, new_run_results
from ..settings import Settings
from ..study.pages.figures import figure_files, write_figures
from ..study.pages.replay import FIGURE, replay_sections
from ..study.policies import POLICIES
from ..study.scoring import FAIR, PAPERS
from ..study.sources import list_events, pick_event
from ..study.trial import ONSET_S, Trial, check_for_trials
from ..study.tuning import tuned_acms
from ..text.decoding import printable
from .options import Command, at_option, setting_options, settings_from
from .run import tell, warn


def _list(path: Path, settings: Settings) -> None:
    events, notices = list_events(path, settings)
    click.echo(
        "Peak (UTC)            Class  Flux (W/m2)  Rise (min)  dVTEC (TECU)"
        if events
        else "The file contains no complete flare."
    )
    for about in (event.summary() for event in events):
        flux = f"{about['peak_flux_w_m2']:.3e}" if about["peak_flux_w_m2"] else ""
        when = (about["peak_time_utc"] or "")[:19]
        click.echo(
            f"{when:20}  {about['goes_class'] or '':5}  {flux:11}  "
            f"{about['rise_s'] / 60:10.0f}  {about['peak_dvtec_tecu']:12.2f}"
        )
    for notice in notices:
        warn(notice.code, notice.message)


def _sentence(
    trial: Trial, alarms: list[dict[str, Any]], policies: dict[str, dict[str, float]]
) -> str:
    event, names = trial.event, trial.ladder.names
    after_s = next((one["start_s"] - ONSET_S for one in alarms if one["end_s"] > ONSET_S), None)
    alarm = (
        "there was no alarm"
        if after_s is None
        else f"the alarm came {abs(after_s):.0f} s {'before' if after_s < 0 else 'after'} its onset"
    )
    ours, fixed = (policies[name] for name in ("risk", "no-adapt"))
    text = (
        f"The {event.name} raised TEC by {event.peak_tecu:.2g} TECU, and {alarm}. "
        "With the policy risk, the worst minute's BLER was "
        f"{ours['worst_60s_bler']:.2f} and goodput {ours['goodput_bps_hz']:.2f} bps/Hz, against "
        f"{fixed['worst_60s_bler']:.2f} and {fixed['goodput_bps_hz']:.2f} with no adaptation."
    )
    if not event.peak_tecu:
        text += " It was night at the site."
    if trial.true_margin_db.max() > trial.ladder.limits_db[0]:
        text += (
            f" At the flare's peak, even {names[0]} does not work; --peak-dvtec 3 scales the flare "
            "to the range of the MCS table."
        )
    return text


@click.command(cls=Command)
@click.argument("file", metavar="XRS_FILE", type=Path)
@click.option("--out", type=Path, metavar="DIR", help="The folder for the results.")
@click.option("--overwrite", is_flag=True, help="Replace earlier results.")
@click.option("--list", "only_list", is_flag=True, help="List the flares, and write nothing.")
@at_option
@setting_options(
    "flare_tecu", "site", "elevation_deg", "cn0_dbhz", "command_delay_s", "seed", "tones_hz"
)
def replay(
    file: Path, out: Path | None, overwrite: bool, only_list: bool, at: str | None, **options: Any
) -> None:
    """Replay a real solar flare on a simulated link, and compare all policies.

    XRS_FILE is a file of GOES X-ray flux. It can also be a phase log; --tones must then give the
    frequencies of that log.
    """
    settings = settings_from(**options)
    if only_list:
        _list(file, settings)
        return
    if out is None:
        raise click.UsageError("Missing option '--out'.")
    event, notices = pick_event(file, at, settings)
    settings = settings if event.flare else settings.changed(tones_hz=None)
    check_for_trials(settings)
    with new_run_results(out, overwrite, [file, *settings.files()], figure_files([FIGURE])) as new:
        trial = Trial(event, settings)
        (tuned,) = tuned_acms(settings, Settings.flare_tecu, [settings.command_delay_s])
        fair, papers = (
            {policy: trial.score(policy, scoring, tuned=tuned).figures() for policy in POLICIES}
            for scoring in (FAIR, PAPERS)
        )
        results = Results(new.folder, trial.settings, trial.ladder, [printable(file.name)])
        for start in range(0, len(trial.ours), BATCH_EPOCHS):
            results.add(trial.ours[start : start + BATCH_EPOCHS])
        summary = results.summarise(
            notices,
            finding=printable(_sentence(trial, results.findings.alarms, fair)),
            flare=event.summary() | {"onset_s": ONSET_S},
            scoring=FAIR,
            policies=fair,
            policies_paper_scoring=papers,
        )
        write_figures(new.folder, sections := replay_sections(trial, tuned, summary))
        write_page(new.folder / RESULTS_PAGE, summary, sections)
    tell(summary | {"tones": []}, out / RESULTS_PAGE)

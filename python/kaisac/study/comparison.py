# SPDX-License-Identifier: GPL-3.0-or-later
"""Scores every policy on every flare, in two ways that docs/explanation/paper.md describes.

"Fair scoring" computes the BLER from the link's true margin, and delays each command. "Paper
scoring" is the method of the paper that gr-kaisac implements. It uses the estimated margin, and
credits the policies `adapt-1` and `adapt-1+2` with an extra 0.35 dB during a flare.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..problems import Notice
from ..settings import Settings
from .events import Event
from .paired import Figures, flare_table
from .policies import Contender, Reactive
from .result_table import ResultTable, Row
from .scoring import FAIR, FIXED_PILOTS, PAPERS, SHARED_PILOTS
from .statistics import RESAMPLES, block_bootstrap
from .trial import ONSET_S, Trial
from .tuning import candidate_acms, tuned_acms
from .workers import Mapper

DELAYS_S = (0.1, 0.3, 1.0, 3.0, 10.0)
FAST_RISE_S = 900.0  # A flare counts as fast if its X-ray flux rises within this time.
_FIGURES = ("goodput_bps_hz", "bler", "worst_60s_bler")
SCORINGS = (
    "Fair scoring uses the true margin, and each command takes effect {delay:g} s late. Paper "
    "scoring uses the paper's estimate of the margin, and grants adapt-1 and adapt-1+2 an extra "
    "0.35 dB at no cost while they adapt."
)


def _alarm_after_s(epochs: np.ndarray) -> float:
    alarms_s = epochs["time_s"][epochs["alarm"] > 0] - ONSET_S
    return float(alarms_s[0]) if alarms_s.size else np.nan


def _crest(trial: Trial) -> Row:
    """Return the gains of the paper's policy over a fixed MCS, in BLER and in goodput.

    As in the paper, they cover the minute in which the forecast of the required margin peaks.
    """
    fixed, adapted = (trial.score(policy, PAPERS) for policy in ("no-adapt", "adapt-1+2"))
    middle, half = np.argmax(trial.papers["forecast_db"][trial.scored]), fixed.minute_epochs // 2
    minute = slice(max(middle - half, 0), middle + half + 1)
    return {
        "paper_crest_bler_cut": 1 - adapted.bler[minute].mean() / fixed.bler[minute].mean(),
        "paper_crest_goodput_gain": (adapted.goodput_bps_hz - fixed.goodput_bps_hz)[minute].mean(),
    }


def _in_band(trial: Trial, epochs: np.ndarray) -> float:
    """Return how often the 95 % interval holds the true dVTEC, from 60 s before onset to peak."""
    part = (epochs["time_s"] > ONSET_S - 60) & (epochs["time_s"] < ONSET_S + trial.event.peak_s)
    error_tecu = np.abs(epochs["dvtec_tecu"] - trial.truth.dvtec_tecu)
    return float(np.mean((error_tecu < 1.96 * epochs["dvtec_sigma_tecu"])[part]))


@dataclass
class FlareScores:
    table: ResultTable
    first: Trial  # the simulation of the first flare in the list, which the plots show
    tuned: Reactive
    notices: list[Notice]


def _fair_figures(
    event: Event, settings: Settings, number: int, own: Sequence[Contender], tuned: Reactive
) -> tuple[Figures, list[Notice]]:
    trial = Trial(event, settings, number, own)
    figures = {name: trial.score(name, tuned=tuned).figures() for name in trial.contenders}
    return figures, trial.notices


def score_flares(
    events: Sequence[Event], settings: Settings, own: Sequence[Contender], run: Mapper
) -> FlareScores:
    """Score the built-in policies and the user's policies on each flare.

    Each MCS command takes effect after `command_delay_s`, and is judged against the true required
    margin. The caller must have scaled each flare to a peak of `settings.flare_tecu`.
    """
    (tuned,) = tuned_acms(settings, settings.flare_tecu, [settings.command_delay_s])
    cases = [(event, settings, number, own, tuned) for number, event in enumerate(events)]
    figures, notices = zip(*run("Scores", _fair_figures, cases), strict=True)
    first = Trial(events[0], settings, 0, own)
    once = {notice.identity: notice for some in notices for notice in some}
    return FlareScores(flare_table(figures, first, tuned), first, tuned, list(once.values()))


def _compare(
    event: Event, settings: Settings, number: int, acms: list[Reactive], own: Sequence[Contender]
) -> tuple[Row, list[Row], list[Row], np.ndarray]:
    trial = Trial(event, settings, number, own)
    policies = [
        {"scoring": scoring, "pilots": pilots, "policy": policy}
        | trial.score(policy, scoring, pilots, acms[0]).figures()
        for scoring, pilots, policy in itertools.product(
            (FAIR, PAPERS), (FIXED_PILOTS, SHARED_PILOTS), trial.contenders
        )
    ]
    fixed, ours, bound, both = (
        trial.score(name).figures() for name in ("no-adapt", "risk", "clairvoyant", "risk+reports")
    )
    about = {
        "flare": event.name,
        "rise_min": event.rise_s / 60,
        "alarm_after_s": _alarm_after_s(trial.ours),
        "worst_60s_bler_cut": 1 - ours["worst_60s_bler"] / fixed["worst_60s_bler"],
        "goodput_over_clairvoyant": ours["goodput_bps_hz"] / bound["goodput_bps_hz"],
        "cut_with_reports": 1 - both["worst_60s_bler"] / fixed["worst_60s_bler"],
        "in_band": _in_band(trial, trial.ours),
        "paper_alarm_after_s": _alarm_after_s(trial.papers),
        "paper_in_band": _in_band(trial, trial.papers),
        "paper_sigma_tecu": np.median(trial.papers["dvtec_sigma_tecu"][trial.scored]),
    } | _crest(trial)
    delays = []
    for delay_s, acm in zip(DELAYS_S, acms[1:], strict=True):
        risk, other = (
            trial.fair_score(rungs, delay_s).figures()
            for rungs in (trial.rungs("risk"), trial.reactive(acm))
        )
        delays.append({name: risk[name] - other[name] for name in _FIGURES})
    scores = [trial.score("risk+reports")] + [
        trial.fair_score(trial.reactive(acm), settings.command_delay_s)
        for acm in candidate_acms(trial.ladder.needed_db)
    ]
    rivals = np.array([(one.goodput_bps_hz.mean(), one.worst_minute_bler) for one in scores])
    return about, policies, delays, rivals


def _at_equal_goodput(rivals: np.ndarray) -> tuple[float, float, float]:
    """Compare the policy `risk+reports` with reactive ACMs that reach the same goodput.

    The results are that policy's goodput, its BLER in the worst minute, and the lowest worst-minute
    BLER that an ACM achieves at that goodput. `rivals` holds the goodput and the worst-minute BLER
    for each flare and policy. Its first policy is `risk+reports`, and the others are the ACMs.
    """
    (goodput, ours), acms = rivals.mean(axis=0)[0], rivals.mean(axis=0)[1:]
    acms = acms[np.argsort(-acms[:, 0])]
    lowest_bler = np.interp(-goodput, -acms[:, 0], np.minimum.accumulate(acms[:, 1]))
    return goodput, ours, float(lowest_bler)


def _report_row(flares: Sequence[Row], rivals: np.ndarray, seed: int) -> Row:
    goodput, ours, theirs = _at_equal_goodput(rivals)
    draws = np.random.default_rng(seed).integers(len(rivals), size=(RESAMPLES, len(rivals)))
    differences = [np.subtract(*_at_equal_goodput(rivals[draw])[1:]) for draw in draws]
    low, high = np.percentile(differences, [2.5, 97.5])
    return {
        "flares": len(flares),
        "cut_by_80_percent": sum(row["cut_with_reports"] >= 0.8 for row in flares),
        "goodput_bps_hz": goodput,
        "worst_60s_bler": ours,
        "acm_worst_60s_bler": theirs,
        "difference_low": low,
        "difference_high": high,
    }


def _delay_rows(differences: list[list[Row]], acms: list[Reactive], seed: int) -> list[Row]:
    rows, random = [], np.random.default_rng(seed)
    for k, (delay_s, acm) in enumerate(zip(DELAYS_S, acms, strict=True)):
        row: Row = {
            "delay_s": delay_s,
            "acm_enter_db": acm.enter_db,
            "acm_smoothing_s": acm.smoothing_s,
        }
        for name, column in (("worst_60s_bler", "worst_60s_bler"), ("goodput_bps_hz", "goodput")):
            found = block_bootstrap(np.array([flare[k][name] for flare in differences]), 1, random)
            row |= {
                f"{column}_difference": found.mean,
                f"{column}_low": found.low,
                f"{column}_high": found.high,
            }
        rows.append(row)
    return rows


def compare(
    events: list[Event], settings: Settings, own: Sequence[Contender], run: Mapper
) -> dict[str, ResultTable]:
    acms = tuned_acms(settings, settings.flare_tecu, (settings.command_delay_s, *DELAYS_S))
    cases = [(event, settings, number, acms, own) for number, event in enumerate(events)]
    flares, policies, delays, rivals = zip(*run("Policies", _compare, cases), strict=True)
    means = [
        rows[0] | {name: np.mean([row[name] for row in rows]) for name in _FIGURES}
        for rows in zip(*policies, strict=True)
    ]
    fast = [
        rows for rows, event in zip(delays, events, strict=True) if event.rise_s <= FAST_RISE_S
    ] or list(delays)
    return {
        "policies": ResultTable(
            "Every policy",
            f"The values are means over {len(events)} flares, each scaled to a peak of "
            f"{settings.flare_tecu:g} TECU. "
            + SCORINGS.format(delay=settings.command_delay_s)
            + " The pilot fraction is either fixed at 0.26, or shared, which means that all "
            "policies follow the paper's pilot rule.",
            means,
        ),
        "delays": ResultTable(
            "The policy risk compared with a tuned reactive ACM",
            "Each difference is the result of the policy risk minus that of the ACM, under fair "
            f"scoring. Low and high are the limits of the 95 % interval over {len(fast)} flares. "
            "Only the flares that rise within 15 minutes are used, unless there are none. The "
            "ACM receives a modem's reports, and risk does not. The ACM is tuned for each delay "
            "on other flares.",
            _delay_rows(fast, acms[1:], settings.seed),
        ),
        "reports": ResultTable(
            "The policy risk with a modem's reports",
            "The values are means over all flares, under fair scoring. The ACM receives the same "
            "reports as the policy risk. It was tuned afterwards for the lowest worst-minute "
            "BLER at the same goodput. The 95 % interval is for the worst-minute BLER of risk "
            "minus that of the ACM.",
            [_report_row(flares, np.array(rivals), settings.seed)],
        ),
        "flares": ResultTable(
            "Each flare",
            "Columns that begin with 'paper' describe the paper's detector and filter, and "
            "adapt-1+2 under paper scoring. The other results are for the policy risk under fair "
            "scoring. Alarm times are measured from the X-ray onset.",
            list(flares),
        ),
    }

# SPDX-License-Identifier: GPL-3.0-or-later
"""Compares the policy `risk` with conventional modems in rain, at equal outage."""

import itertools
import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..problems import Notice
from ..settings import Settings
from .modems import Modem
from .paired import Figures, rain_table
from .policies import BUILT_IN, Contender
from .rain_trial import SPELL_S, RainTrial, measured_spell, synthetic_spells
from .result_table import ResultTable, Row
from .workers import Mapper

GATES = (1e-3, 1e-2)
MODEMS = [
    Modem(smoothing_s, window_s, hysteresis_db)
    for smoothing_s in (0.1, 0.5)
    for window_s, hysteresis_db in ((0, 0.1), (0, 0.3), (1, 0), (3, 0))
] + [
    Modem(smoothing_s, window_s, hysteresis_db, uses_reports=True)
    for smoothing_s in (0.25, 0.75)
    for window_s, hysteresis_db in ((0, 0.2), (0, 0.5), (1, 0), (3, 0))
]
# gr-kaisac's two policies: `risk` uses only the beacon, and `risk+reports` also uses Es/N0 reports.
POLICIES = [one.name for one in BUILT_IN if one.policy == "risk"]
# For each policy, the indices in `MODEMS` of the conventional modems that have the same input.
_RIVALS = [
    np.flatnonzero([modem.uses_reports == with_reports for modem in MODEMS])
    for with_reports in (False, True)
]
_MARGINS_DB = np.array([0, 0.1, 0.2, 0.3, 0.45, 0.7, 1.0, 1.5, 2.5, 5.0])
_ESN0_DB = 18.0
_TUNING_SPELLS, _TUNING, _SCORING = 6, 1, 2
_RESAMPLES = 500
# The indices into the result of `RainTrial.sums`.
SECONDS, OUT, BITS, BEST_BITS, NO_RUNG, CHANGES = range(6)

Tuned = list[tuple[Modem, float]]


@dataclass
class RainStudy:
    settings: Settings
    table: ResultTable
    # The conventional modems' results in "synthetic" and in "measured" rain. Each array is indexed
    # as [modem, margin, quantity], where the quantities are outage time, delivered bits and so on.
    curves: dict[str, np.ndarray]
    paired: ResultTable
    # The results of the user's policies, keyed by "synthetic" or "measured" rain.
    own: dict[str, dict[str, dict[str, float]]]
    notices: list[Notice]

    def sentence(self) -> str:
        row = self.table.rows[0]
        return (
            f"In {row['hours']:.0f} hours of {row['rain']} rain, with a risk threshold of "
            f"{row['gate']:.1%}, the policy risk achieved {row['throughput']:.1%} of the ideal "
            f"policy's throughput. Its link was in outage for {row['outage']:.3%} of the time in "
            f"which some MCS would have worked, and was unavailable for {row['unavailable']:.2%} "
            "of the total time."
        )


def _spell(
    settings: Settings, gates: Sequence[float], tuned: Tuned, own: Sequence[Contender]
) -> tuple[list[np.ndarray], list[Notice]]:
    """Simulate one period of rain, and return the results and the warnings.

    A result is a vector of outage time, delivered bits and so on (see `RainTrial.sums`). There are
    four arrays of results, which cover:
    - gr-kaisac's policies, at each risk threshold;
    - the conventional modems in `MODEMS`, at each margin in `_MARGINS_DB`;
    - the (modem, margin) pairs in `tuned`;
    - the user's policies.
    """
    trial = RainTrial(settings, gates, own)
    sums = [
        np.array([trial.sums(rungs) for rungs in (*trial.risk, *trial.risk_with_reports)]),
        np.array([[trial.sums(r) for r in trial.modem(modem, _MARGINS_DB)] for modem in MODEMS]),
        np.array([trial.sums(*trial.modem(modem, np.array([db]))) for modem, db in tuned]),
        np.array([trial.sums(rungs) for rungs in trial.own]),
    ]
    return sums, trial.notices


def _at_outage(curve: np.ndarray, out_s: float) -> tuple[float, float]:
    """Return (fixed margin, delivered bits) at which a conventional modem has `out_s` of outage.

    Both are interpolated from `curve`, which has the modem's totals at each of `_MARGINS_DB`.
    """
    safety, wanted = (-np.log(seconds + 0.1) for seconds in (curve[:, OUT], out_s))
    _, first = np.unique(np.maximum.accumulate(safety), return_index=True)
    margin_db = float(np.interp(wanted, safety[first], _MARGINS_DB[first]))
    return margin_db, float(np.interp(margin_db, _MARGINS_DB, curve[:, BITS]))


def _tune(risk: np.ndarray, curves: np.ndarray) -> Tuned:
    """Tune conventional modems to the same outage time as gr-kaisac. Return (modem, margin) pairs.

    Each row of `risk` has the results (`RainTrial.sums`) of one gr-kaisac policy at one risk
    threshold. `curves` has the same results for each modem and margin.

    Two modems are chosen per row. The first adds its margin to the current fade. The second adds
    its margin to the deepest recent fade. Each is the one of its kind that delivers the most bits.
    """
    tuned = []
    for k, rule in itertools.product(range(len(risk)), ("fixed-margin", "window-minimum")):
        sums, family = risk[k], f"{rule}-reports" if k >= len(risk) / 2 else rule
        found = [
            (m, *_at_outage(c, sums[OUT]))
            for m, c in zip(MODEMS, curves, strict=True)
            if m.family == family
        ]
        tuned.append(max(found, key=lambda one: one[2])[:2])
    return tuned


def _figures(risk: np.ndarray, curves: np.ndarray) -> dict[str, float]:
    rival_bits = max(_at_outage(curve, risk[OUT])[1] for curve in curves)
    return _rates(risk) | {"gain_at_equal_outage": risk[BITS] / rival_bits - 1}


def _rates(sums: np.ndarray) -> dict[str, float]:
    return {
        "outage": sums[OUT] / sums[SECONDS],
        "unavailable": (sums[OUT] + sums[NO_RUNG]) / (sums[SECONDS] + sums[NO_RUNG]),
        "throughput": sums[BITS] / sums[BEST_BITS],
        "changes_per_minute": 60 * sums[CHANGES] / sums[SECONDS],
    }


def _rows(rain: str, spells: list[np.ndarray], gates: Sequence[float], tuned: Tuned) -> list[Row]:
    risk, every_curve, modems, _ = spells
    draws = np.random.default_rng(0).integers(len(risk), size=(_RESAMPLES, len(risk)))
    rows = []
    for k, (policy, gate) in enumerate(itertools.product(POLICIES, gates)):
        curves = every_curve[:, _RIVALS[POLICIES.index(policy)]]
        about = {"rain": rain, "hours": risk[:, k, SECONDS].sum() / 3600, "gate": gate}
        resampled = [_figures(risk[draw, k].sum(0), curves[draw].sum(0)) for draw in draws]
        ours = (
            about
            | {"policy": policy, "margin_db": np.nan}
            | _figures(risk[:, k].sum(0), curves.sum(0))
        )
        for name in ("outage", "gain_at_equal_outage"):
            low, high = np.percentile([one[name] for one in resampled], [2.5, 97.5])
            ours |= (
                {f"{name}_low": low, f"{name}_high": high}
                if len(risk) > 1
                else dict.fromkeys((f"{name}_low", f"{name}_high"), np.nan)
            )
        rows.append(ours)
        for at in (2 * k, 2 * k + 1):
            theirs = {"policy": tuned[at][0].family, "margin_db": tuned[at][1]} | _rates(
                modems[:, at].sum(0)
            )
            rows.append(dict.fromkeys(ours, np.nan) | about | theirs)
    return rows


def _each_spell(
    spells: list[np.ndarray], gates: Sequence[float], tuned: Tuned, own: Sequence[Contender]
) -> list[Figures]:
    """Return each policy's outage, throughput and rate of MCS changes in each period of rain.

    Only the first risk threshold in `gates` is used. `spells` has four arrays of results, with one
    row per period: for gr-kaisac, for all modems, for the tuned modems and for the user's policies.
    """
    risk, _, modems, users = spells
    # The array `risk` has one column per gr-kaisac policy and risk threshold. `firsts` selects each
    # policy's column for the first threshold. Two conventional modems were tuned to match each
    # column k, and their results are in columns 2k and 2k + 1 of `modems`.
    firsts = [0, len(gates)]
    sums = {name: risk[:, k] for name, k in zip(POLICIES, firsts, strict=True)}
    sums |= {tuned[at][0].family: modems[:, at] for k in firsts for at in (2 * k, 2 * k + 1)}
    sums |= {one.name: users[:, k] for k, one in enumerate(own)}
    wanted = ("outage", "throughput", "changes_per_minute")
    return [
        {name: {key: _rates(one[spell])[key] for key in wanted} for name, one in sums.items()}
        for spell in np.flatnonzero(risk[:, 0, SECONDS])
    ]


def rain_study(
    logs: Sequence[Path],
    settings: Settings,
    run: Mapper,
    own: Sequence[Contender] = (),
    synthetic: bool = True,
) -> RainStudy:
    """Run the rain study.

    If `synthetic` is false, only the logs are scored. In either case, the conventional modems that
    serve as references have their margins optimised on separate synthetic rain.
    """
    settings = settings.changed(
        tones_hz=settings.tones_hz[0], flare_tecu=0, policy=None, preset=None, calibration=None
    )
    if settings.ladder == "paper":
        settings = settings.changed(ladder="dvbs2")
    if "esn0_db" not in settings.given:
        settings = settings.changed(esn0_db=_ESN0_DB)
    gates = (settings.gate,) if "gate" in settings.given else GATES

    notices: dict[Hashable, Notice] = {}

    def score(title: str, spells: list[Settings], tuned: Tuned) -> list[np.ndarray]:
        results = run(
            title, _spell, [(spell, gates, tuned, own if tuned else ()) for spell in spells]
        )
        notices.update({notice.identity: notice for _, some in results for notice in some})
        return [np.array(part) for part in zip(*(sums for sums, _ in results), strict=True)]

    risk, curves, *_ = score(
        "Tuning modems", synthetic_spells(settings, _TUNING_SPELLS, _TUNING), []
    )
    tuned = _tune(risk.sum(0), curves.sum(0))
    # Simulate one extra period of rain, so that the scored time still reaches `rain_hours`. The
    # first minute of each period is not scored, nor are fades too deep for any MCS.
    count = math.ceil(settings.rain_hours * 3600 / SPELL_S) + 1
    kinds = {
        "synthetic": synthetic_spells(settings, count, _SCORING) if synthetic else [],
        "measured": [measured_spell(settings, path, k) for k, path in enumerate(logs)],
    }
    scored = {
        kind: score(f"Rain, {kind}", spells, tuned) for kind, spells in kinds.items() if spells
    }
    text = (
        f"The link has one beacon, the MCS table {Path(settings.ladder).name} and a clear-sky "
        f"Es/N0 of {settings.esn0_db:g} dB. Commands take effect {settings.command_delay_s:g} s "
        "late. Throughput is a share of the ideal policy's. The listed modems were tuned on "
        "separate synthetic rain, to match the outage of the policy risk in that rain. The gain "
        "at equal outage compares risk with the best modem when that modem is tuned afterwards "
        "to exactly the same outage. Low and high are the limits of a 95 % interval. The policy "
        "risk+reports also receives a modem's report every 0.25 s, with a delay of 0.25 s and "
        "0.25 dB of noise. It is compared with modems that receive the same reports."
    )
    rows = [row for kind, spells in scored.items() for row in _rows(kind, spells, gates, tuned)]
    last = list(scored)[-1]  # the measured rain if there is any, and otherwise the synthetic rain
    return RainStudy(
        settings,
        ResultTable("Rain", text, rows),
        {kind: spells[1].sum(0) for kind, spells in scored.items()},
        rain_table(_each_spell(scored[last], gates, tuned, own), last, gates[0], settings.seed),
        {
            kind: {one.name: _rates(spells[3][:, k].sum(0)) for k, one in enumerate(own)}
            for kind, spells in scored.items()
        },
        list(notices.values()),
    )

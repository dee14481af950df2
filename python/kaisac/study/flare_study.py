# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs all parts of the flare study."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..control.chain import Chain
from ..problems import Notice
from ..settings import Settings
from ..simulation.sky import Sky
from .alerts import alert_table
from .calibrator import UNREACHED_THRESHOLD
from .claims import Tables, claims
from .comparison import FAST_RISE_S, compare, score_flares
from .events import Event
from .policies import Contender, Reactive
from .reproduction import bler_fit, bootstrap, paper_tables, sweeps
from .statistics import Estimate
from .trial import Trial, paper_settings
from .workers import Mapper

PAPER_THRESHOLD = 2.685
_NOISE_WINDOWS = 500
_NOISE_SEED = 79


@dataclass
class FlareStudy:
    tables: Tables
    trials: list[Trial]  # the simulations to plot: the first flare, and the second if there is one
    tuned: Reactive
    histograms: dict[str, Estimate]
    bler_fit: tuple[np.ndarray, np.ndarray, tuple[float, float]]
    notices: list[Notice]

    def headline(self) -> dict[str, float]:
        rows = self.tables["flares"].rows
        fast = [row for row in rows if row["rise_min"] * 60 <= FAST_RISE_S] or rows
        cuts, goodputs = (
            [row[name] for row in fast]
            for name in ("worst_60s_bler_cut", "goodput_over_clairvoyant")
        )
        return {
            "flares": len(fast),
            "median_worst_60s_bler_cut": float(np.median(cuts)),
            "least_worst_60s_bler_cut": float(min(cuts)),
            "cut_by_80_percent": int(np.sum(np.array(cuts) >= 0.8)),
            "mean_goodput_over_clairvoyant": float(np.mean(goodputs)),
            "least_goodput_over_clairvoyant": float(min(goodputs)),
        }

    def sentence(self) -> str:
        found, verdicts = self.headline(), [row["held"] for row in self.tables["claims"].rows]
        return (
            f"Under fair scoring on {found['flares']} flare(s), the policy risk reduced the worst "
            f"minute's BLER by a median of {found['median_worst_60s_bler_cut']:.0%}, and achieved "
            f"{found['mean_goodput_over_clairvoyant']:.1%} of the ideal policy's goodput. Of the "
            f"paper's {len(verdicts)} claims, {verdicts.count('yes')} held."
        )


def _on_noise(settings: Settings) -> tuple[float, float]:
    """Run the paper's chain on noise alone.

    Return the share of windows that exceed the paper's threshold, and the CPU time per epoch.
    """
    quiet = paper_settings(settings).changed(
        flare_tecu=0,
        duration_s=(_NOISE_WINDOWS + 1) * settings.window_s,
        threshold=UNREACHED_THRESHOLD,
    )
    sky, chain, random = (
        Sky(quiet),
        Chain(quiet),
        np.random.default_rng([settings.seed, _NOISE_SEED]),
    )
    size, crossed, spent_s = round(settings.window_s / settings.epoch_s), 0, 0.0
    for window in range(_NOISE_WINDOWS + 1):
        epochs = sky.tracked(sky.truth(sky.epoch_times_s(window * size, size)), random)
        start_s = time.process_time()
        chain.process(epochs)
        spent_s += time.process_time() - start_s
        crossed += bool(window and (epochs["z_norm"] > PAPER_THRESHOLD).any())
    return crossed / _NOISE_WINDOWS, spent_s / (size * (_NOISE_WINDOWS + 1))


def flare_study(
    events: list[Event], settings: Settings, run: Mapper, own: Sequence[Contender] = ()
) -> FlareStudy:
    """Run the study on flares that are already scaled to the study's peak TEC.

    The first flare is used for the plots and the bootstrap.
    """
    scores = score_flares(events, settings, own, run)
    tables = compare(events, settings, own, run) | {"comparison": scores.table}
    tables["alerts"] = alert_table(events, settings, run)
    trials = [scores.first, *(Trial(event, settings, 1) for event in events[1:2])]
    tables["bootstrap"], histograms = bootstrap(trials[0])
    tables |= sweeps(events, settings, run)
    false_alarms, epoch_cost_s = _on_noise(settings)
    tables["claims"] = claims(tables, false_alarms)
    tables |= paper_tables(paper_settings(settings), epoch_cost_s)
    return FlareStudy(tables, trials, scores.tuned, histograms, bler_fit(trials[0]), scores.notices)

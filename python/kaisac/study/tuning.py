# SPDX-License-Identifier: GPL-3.0-or-later
"""Optimises the reference policy `Reactive`, on synthetic flares that serve only this purpose."""

from collections.abc import Sequence

import numpy as np

from ..settings import Settings
from .events import synthetic_events
from .policies import Reactive
from .trial import Trial

GOODPUT_ALLOWANCE = 0.02
_EVENTS = 4
_TUNING_SEED = 78
_SMOOTHINGS_S = (1.0, 5.0)
# The reference policy switches to a slower MCS when its spare margin falls to `Reactive.enter_db`.
# The values tried are these offsets plus `needed_db`, the spare margin at the target BLER.
_ENTER_STEPS_DB = np.arange(-1, 0.85, 0.1)


def candidate_acms(needed_db: float) -> list[Reactive]:
    return [
        Reactive(s, round(needed_db + step_db, 2))
        for s in _SMOOTHINGS_S
        for step_db in _ENTER_STEPS_DB
    ]


def tuned_acms(settings: Settings, peak_tecu: float, delays_s: Sequence[float]) -> list[Reactive]:
    """For each command delay, return the best parameters from `candidate_acms`.

    The best parameters give the lowest BLER in the worst minute. They must also meet the same
    requirement as `risk`: a goodput within 2 % of the ideal policy's.
    """
    events = synthetic_events(_EVENTS, [settings.seed, _TUNING_SEED])
    trials = [
        Trial(event.scaled(peak_tecu), settings, -k % 2**31) for k, event in enumerate(events, 1)
    ]
    least_goodput = (1 - GOODPUT_ALLOWANCE) * np.mean(
        [t.score("clairvoyant").goodput_bps_hz.mean() for t in trials]
    )
    acms = candidate_acms(trials[0].ladder.needed_db)
    figures = np.zeros((len(delays_s), len(acms), 2))
    for trial in trials:
        for k, acm in enumerate(acms):
            rungs = trial.reactive(acm)
            scores = [trial.fair_score(rungs, delay_s) for delay_s in delays_s]
            figures[:, k] += [
                (s.goodput_bps_hz.mean() / len(trials), s.worst_minute_bler) for s in scores
            ]
    # Of the candidates that meet the goodput requirement, choose the one with the lowest
    # worst-minute BLER. If several tie, or none meets the requirement, the highest goodput decides.
    return [
        acms[np.lexsort((-goodput, np.where(goodput >= least_goodput, worst.round(3), np.inf)))[0]]
        for goodput, worst in figures.transpose(0, 2, 1)
    ]

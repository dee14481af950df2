# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures how much the policy `risk` gains from X-ray flare alerts that arrive minutes late."""

import numpy as np

from ..settings import Settings
from .events import Event
from .result_table import ResultTable, Row
from .statistics import block_bootstrap
from .trial import Trial
from .workers import Mapper

_LATE_S = (60.0, 180.0)


def _figures(event: Event, settings: Settings, number: int) -> list[dict[str, float]]:
    trial = Trial(event, settings, number)
    rungs = [trial.rungs("risk"), *map(trial.alerted, _LATE_S)]
    return [trial.fair_score(one, settings.command_delay_s).figures() for one in rungs]


def alert_table(events: list[Event], settings: Settings, run: Mapper) -> ResultTable:
    cases = [(event, settings, number) for number, event in enumerate(events)]
    flares, random = list(run("Alerts", _figures, cases)), np.random.default_rng(settings.seed)
    rows = []
    for k, late_s in enumerate(_LATE_S, 1):
        row: Row = {"late_s": late_s}
        for name, column in (("worst_60s_bler", "worst_60s_bler"), ("goodput_bps_hz", "goodput")):
            without, alerted = (np.array([flare[n][name] for flare in flares]) for n in (0, k))
            found = block_bootstrap(alerted - without, 1, random)
            row |= {
                f"{column}_without": without.mean(),
                f"{column}_difference": found.mean,
                f"{column}_low": found.low,
                f"{column}_high": found.high,
            }
        rows.append(row)
    text = (
        "Each difference is the result of the policy risk with alerts minus its result without "
        "them, under fair scoring. Low and high are the limits of the 95 % interval over "
        f"{len(events)} flares. The first column is the delay from the X-ray onset to the first "
        "alert. There are no false alerts."
    )
    return ResultTable("The policy risk with flare alerts", text, rows)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Compares each policy with `risk` on the same flares or rain, with paired bootstrap intervals."""

from collections.abc import Sequence

import numpy as np

from .policies import Reactive
from .result_table import ResultTable, Row
from .statistics import block_bootstrap, suited_block
from .trial import Trial

REFERENCE = "risk"
Figures = dict[str, dict[str, float]]  # keyed by policy, and then by the name of the result


def paired_rows(trials: Sequence[Figures], seed: int) -> list[Row]:
    """Return each policy's mean results, and their differences from `risk` with 95 % intervals.

    The intervals come from resampling the trials, so a single trial gives no interval.
    """
    rows = []
    for policy, figures in trials[0].items():
        row: Row = {"policy": policy}
        row |= {name: float(np.mean([one[policy][name] for one in trials])) for name in figures}
        for name in figures:
            differences = np.array([one[policy][name] - one[REFERENCE][name] for one in trials])
            found = block_bootstrap(differences, 1, np.random.default_rng(seed))
            low, high = (found.low, found.high) if len(trials) > 1 else (np.nan, np.nan)
            row[f"{name}_difference"] = float(found.mean)
            row[f"{name}_low"], row[f"{name}_high"] = float(low), float(high)
        rows.append(row)
    return rows


def _within_one_flare(row: Row, trial: Trial, tuned: Reactive) -> Row:
    """Add confidence intervals for a study of a single flare, by a block bootstrap over time.

    The worst minute's BLER gets no confidence interval.
    """
    own, reference = (trial.score(name, tuned=tuned) for name in (row["policy"], REFERENCE))
    for name in ("goodput_bps_hz", "bler"):
        differences = getattr(own, name) - getattr(reference, name)
        random = np.random.default_rng(trial.settings.seed)
        found = block_bootstrap(differences, suited_block(differences), random)
        row = row | {f"{name}_low": float(found.low), f"{name}_high": float(found.high)}
    return row


def flare_table(flares: Sequence[Figures], first: Trial, tuned: Reactive) -> ResultTable:
    rows = paired_rows(flares, first.settings.seed)
    if len(flares) == 1:
        rows = [_within_one_flare(row, first, tuned) for row in rows]
    kind = "synthetic flare(s)" if first.event.name.startswith("synthetic") else "flare(s)"
    text = (
        f"The values are means over {len(flares)} {kind}, under fair scoring and with a fixed "
        "pilot fraction. Each difference is the policy's result minus that of the policy risk, "
        "on the same flares and noise. Low and high are the limits of its 95 % interval."
    )
    if first.settings.preset == "paper":
        text += " Because the preset is paper, risk and your policies use the paper's estimates."
    return ResultTable("Each policy compared with the policy risk", text, rows)


def rain_table(spells: Sequence[Figures], kind: str, gate: float, seed: int) -> ResultTable:
    text = (
        f"The values are means over {len(spells)} period(s) of {kind} rain, with a risk threshold "
        f"of {gate:g}. Each difference is the policy's result minus that of the policy risk in "
        "the same rain. Low and high are the limits of its 95 % interval."
    )
    return ResultTable(
        "Each policy compared with the policy risk in rain", text, paired_rows(spells, seed)
    )

# SPDX-License-Identifier: GPL-3.0-or-later
"""Computes the BLER and the goodput of a series of MCS choices."""

from dataclasses import dataclass

import numpy as np

from ..control.ladders import Ladder

FAIR, PAPERS = "fair", "paper"
FIXED_PILOTS, SHARED_PILOTS = "fixed", "shared"

# The pilot fraction that the paper's results imply. Since
#   goodput = efficiency * (1 - pilots) * (1 - BLER),
# the gain in goodput divided by the drop in BLER equals efficiency * (1 - pilots). In the paper,
# that ratio is 3.70 bps/Hz and the efficiency is 5 bps/Hz, so pilots = 1 - 3.70 / 5.
PAPER_PILOT_FRACTION = 0.26
# The paper credits its policies with this much free margin (its delta_m), which lowers their BLER.
# The credit applies while a flare alarm is on and the outage risk exceeds the risk threshold.
PAPER_BONUS_DB = 0.35


def delayed(values: np.ndarray, delay_s: float, epoch_s: float) -> np.ndarray:
    """Delay a series with one value per epoch by `delay_s`, but by at least one epoch."""
    late = min(max(1, round(delay_s / epoch_s)), len(values))
    return np.concatenate([np.full(late, values[0]), values[: len(values) - late]])


def moving_mean(values: np.ndarray, count: int) -> np.ndarray:
    """Return the mean of the last `count` values at each index, using fewer at the start."""
    sums, count = np.cumsum(values), max(1, count)
    sums[count:] = sums[count:] - sums[:-count]
    return sums / np.minimum(np.arange(1, len(values) + 1), count)


@dataclass(frozen=True)
class Score:
    bler: np.ndarray
    goodput_bps_hz: np.ndarray
    minute_epochs: int

    @classmethod
    def of(
        cls,
        ladder: Ladder,
        rungs: np.ndarray,
        required_db: np.ndarray,
        pilots: np.ndarray | float,
        epoch_s: float,
    ) -> "Score":
        bler = ladder.bler(rungs, required_db)
        return cls(
            bler,
            (1 - pilots) * (1 - bler) * ladder.efficiency_bps_hz[rungs],
            max(1, round(60 / epoch_s)),
        )

    @property
    def worst_minute_bler(self) -> float:
        return float(moving_mean(self.bler, self.minute_epochs)[self.minute_epochs - 1 :].max())

    def figures(self) -> dict[str, float]:
        return {
            "goodput_bps_hz": float(self.goodput_bps_hz.mean()),
            "bler": float(self.bler.mean()),
            "worst_60s_bler": self.worst_minute_bler,
        }

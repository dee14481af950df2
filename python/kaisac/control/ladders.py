# SPDX-License-Identifier: GPL-3.0-or-later
"""The rates that a link can use, and the margin that each can give."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..settings import Settings

_PAPER_RUNGS = {"MCS-3": 4.0, "MCS-4": 5.0, "MCS-5": 6.4}
_PAPER_BPS_HZ_PER_DB = 0.2
PAPER_SLOPE_PER_DB = 1.01
PAPER_PIVOT_DB = 0.72


def logistic_bler(margin_db: np.ndarray, slope_per_db: float, pivot_db: float) -> np.ndarray:
    return special.expit(-slope_per_db * (margin_db - pivot_db))


@dataclass(frozen=True)
class Ladder:
    """Rungs from the most robust to the fastest."""

    names: tuple[str, ...]
    efficiency_bps_hz: np.ndarray
    available_db: np.ndarray
    limits_db: np.ndarray  # the largest required margin at which each meets the target BLER
    pilot_fractions: np.ndarray  # for each rung, from the fewest pilots to the most
    resting: int  # the best rung in quiet times

    @property
    def needed_db(self) -> float:
        """The effective margin at which the resting rung meets the target BLER."""
        return float(self.available_db[self.resting] - self.limits_db[self.resting])

    def best_rungs(self, required_db: np.ndarray) -> np.ndarray:
        """Return the fastest rung that covers each margin, or the most robust."""
        return np.maximum(np.searchsorted(-self.limits_db, -required_db, "right") - 1, 0)

    def bler(self, rung: np.ndarray, required_db: np.ndarray) -> np.ndarray:
        margin_db = self.available_db[rung] - required_db
        return logistic_bler(margin_db, PAPER_SLOPE_PER_DB, PAPER_PIVOT_DB)


def load_ladder(settings: Settings) -> Ladder:
    efficiency = np.array(list(_PAPER_RUNGS.values()))
    available_db = (efficiency[-1] - efficiency) / _PAPER_BPS_HZ_PER_DB
    needed_db = PAPER_PIVOT_DB - special.logit(settings.target_bler) / PAPER_SLOPE_PER_DB
    limits_db = available_db - needed_db
    least, most = settings.pilot_range
    pilots = np.linspace(least, most, round((most - least) / settings.pilot_step) + 1).round(6)
    resting = max(0, int(np.sum(limits_db >= settings.base_margin_db)) - 1)
    pilot_fractions = np.tile(pilots, (len(efficiency), 1))
    return Ladder(
        tuple(_PAPER_RUNGS), efficiency, available_db, limits_db, pilot_fractions, resting
    )

# SPDX-License-Identifier: GPL-3.0-or-later
"""The rates that a link can use, and the margin that each can give."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import special

from ..problems import InputError
from ..settings.link import LadderSettings
from .ladder_file import read_ladder

PAPER_SLOPE_PER_DB = 1.01  # the paper's fit of its block error rate
PAPER_PIVOT_DB = 0.72


def logistic_bler(margin_db: np.ndarray, slope_per_db: float, pivot_db: float) -> np.ndarray:
    return special.expit(-slope_per_db * (margin_db - pivot_db))


@dataclass(frozen=True)
class Ladder:
    """Rungs from the most robust to the fastest."""

    names: tuple[str, ...]
    efficiency_bps_hz: np.ndarray
    limits_db: np.ndarray  # the largest required margin at which each meets the target BLER
    pilot_fractions: np.ndarray  # for each rung, from the fewest pilots to the most
    dropped: tuple[str, ...]  # those that another rung beats
    resting: int  # the best rung in quiet times
    needed_db: float  # the effective margin at which the paper's curve meets the target BLER
    thresholds_db: dict[str, float]  # the Es/N0 that each needs, the dropped ones too
    allowed_error_share: float  # at a threshold: none, unless the ladder gives its curves

    @property
    def available_db(self) -> np.ndarray:
        return self.limits_db + self.needed_db

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Each MCS's number, by its `plain_name`."""
        return {plain_name(name): number for number, name in enumerate(self.names)}

    def best_rungs(self, required_db: np.ndarray) -> np.ndarray:
        """Return the fastest rung that covers each margin, or the most robust."""
        return np.maximum(np.searchsorted(-self.limits_db, -required_db, "right") - 1, 0)

    def bler(self, rung: np.ndarray, required_db: np.ndarray) -> np.ndarray:
        margin_db = self.available_db[rung] - required_db
        return logistic_bler(margin_db, PAPER_SLOPE_PER_DB, PAPER_PIVOT_DB)


def _unbeaten(efficiency: np.ndarray, thresholds_db: np.ndarray) -> np.ndarray:
    """Return the rungs that are faster than all that need no more, the most robust first."""
    order = np.lexsort((-efficiency, thresholds_db))
    return order[np.diff(np.maximum.accumulate(efficiency[order]), prepend=0) > 0]


@lru_cache(maxsize=1024)  # Each report names its MCS.
def plain_name(name: str) -> str:
    """Return a rung's name as it is compared."""
    return re.sub(r"[\s_,;]", "", name.upper())


def _allowed(names: tuple[str, ...], settings: LadderSettings) -> np.ndarray:
    own = list(map(plain_name, names))
    wanted = {plain_name(name): name.strip() for name in re.split("[,;]", settings.rungs)}
    wanted.pop("", None)
    if unknown := [name for plain, name in wanted.items() if plain not in own]:
        raise InputError(f"rungs: the ladder has no '{unknown[0]:.60}'")
    return np.flatnonzero([not wanted or plain in wanted for plain in own])


def load_ladder(settings: LadderSettings) -> Ladder:
    names, columns = read_ladder(settings.ladder)
    target = settings.target_bler
    # A threshold that comes with the width of its curve is the one for a BLER of 10 %.
    thresholds_db = (
        columns["threshold_db"]
        + np.nan_to_num(columns["sigma_db"] * (special.ndtri(0.1) - special.ndtri(target)))
        + np.nan_to_num((special.logit(0.1) - special.logit(target)) / columns["slope_per_db"])
    )
    allowed = _allowed(names, settings)
    kept = allowed[_unbeaten(columns["efficiency_bps_hz"][allowed], thresholds_db[allowed])]
    # The paper's thresholds count from the link's own Es/N0 in quiet times.
    paper = settings.ladder == "paper"
    limits_db = (0 if paper else settings.esn0_db) - thresholds_db[kept]
    raised_db = settings.base_margin_db + paper * settings.esn0_db
    has_curves = not np.isnan([columns["sigma_db"], columns["slope_per_db"]]).all()
    least, most, levels = (
        np.nan_to_num(columns[name][kept])
        for name in ("least_pilots", "most_pilots", "pilot_levels")
    )
    if paper:
        least[:], most[:] = settings.pilot_range
        levels[:] = round((most[0] - least[0]) / settings.pilot_step) + 1
    most = np.maximum(least, most)
    count = int(levels.max()) or 1 + bool((most > least).any())
    return Ladder(
        tuple(names[rung] for rung in kept),
        columns["efficiency_bps_hz"][kept],
        limits_db,
        np.linspace(least, most, count, axis=1).round(6),
        dropped=tuple(names[rung] for rung in allowed if rung not in kept),
        resting=max(0, int(np.sum(limits_db >= settings.base_margin_db)) - 1),
        needed_db=PAPER_PIVOT_DB - special.logit(target) / PAPER_SLOPE_PER_DB,
        thresholds_db=dict(zip(names, (thresholds_db + raised_db).tolist(), strict=True)),
        allowed_error_share=target if has_curves else 0.0,
    )

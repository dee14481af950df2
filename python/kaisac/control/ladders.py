# SPDX-License-Identifier: GPL-3.0-or-later
"""The MCS table: the MCSs that a link can use, and the margin that each provides."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import special

from ..problems import InputError
from ..settings.link import LadderSettings
from .ladder_file import read_ladder

# The paper fits its block error rate with a logistic curve of this slope and midpoint.
PAPER_SLOPE_PER_DB = 1.01
PAPER_PIVOT_DB = 0.72


def logistic_bler(margin_db: np.ndarray, slope_per_db: float, pivot_db: float) -> np.ndarray:
    return special.expit(-slope_per_db * (margin_db - pivot_db))


@dataclass(frozen=True)
class Ladder:
    """An MCS table, ordered from the most robust MCS to the fastest."""

    names: tuple[str, ...]
    efficiency_bps_hz: np.ndarray
    # How far the Es/N0 may fall below its clear-sky value before each MCS misses the target BLER.
    limits_db: np.ndarray
    pilot_fractions: np.ndarray  # One row per MCS, with its pilot fractions in ascending order.
    # The MCSs that were left out because another is at least as fast and at least as robust.
    dropped: tuple[str, ...]
    resting: int  # The index of the fastest MCS that works with no rain and a quiet ionosphere.
    # The spare margin at which the paper's BLER curve gives the target BLER. An MCS's spare margin
    # is the margin that it provides (`available_db`) minus the required margin.
    needed_db: float
    # The Es/N0 that each MCS in the file needs, including the MCSs that are not in `names`.
    thresholds_db: dict[str, float]
    # The fraction of frames that may be lost at an MCS's threshold. It is 0 unless the table gives
    # BLER curves.
    allowed_error_share: float

    @property
    def available_db(self) -> np.ndarray:
        return self.limits_db + self.needed_db

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Map each MCS's name, as `plain_name` normalises it, to its index in `names`."""
        return {plain_name(name): number for number, name in enumerate(self.names)}

    def best_rungs(self, required_db: np.ndarray) -> np.ndarray:
        """For each required margin, return the index of the fastest usable MCS, or 0 if none."""
        return np.maximum(np.searchsorted(-self.limits_db, -required_db, "right") - 1, 0)

    def bler(self, rung: np.ndarray, required_db: np.ndarray) -> np.ndarray:
        margin_db = self.available_db[rung] - required_db
        return logistic_bler(margin_db, PAPER_SLOPE_PER_DB, PAPER_PIVOT_DB)


def _undominated(efficiency: np.ndarray, thresholds_db: np.ndarray) -> np.ndarray:
    """Return the MCSs that are faster than every MCS with a lower or equal threshold.

    The result is a list of indices, with the most robust MCS first.
    """
    order = np.lexsort((-efficiency, thresholds_db))
    return order[np.diff(np.maximum.accumulate(efficiency[order]), prepend=0) > 0]


@lru_cache(maxsize=1024)  # This is called for every modem report.
def plain_name(name: str) -> str:
    """Return an MCS's name in the form used for comparisons: upper case, without separators."""
    return re.sub(r"[\s_,;]", "", name.upper())


def _allowed(names: tuple[str, ...], settings: LadderSettings) -> np.ndarray:
    own = list(map(plain_name, names))
    wanted = {plain_name(name): name.strip() for name in re.split("[,;]", settings.rungs)}
    wanted.pop("", None)
    if unknown := [name for plain, name in wanted.items() if plain not in own]:
        raise InputError(f"rungs: the MCS table has no '{unknown[0]:.60}'")
    return np.flatnonzero([not wanted or plain in wanted for plain in own])


def load_ladder(settings: LadderSettings) -> Ladder:
    names, columns = read_ladder(settings.ladder)
    target = settings.target_bler
    # An MCS with a BLER curve (`sigma_db` or `slope_per_db`) has its `threshold_db` specified at a
    # BLER of 10 %. Move that threshold along the curve to the target BLER.
    thresholds_db = (
        columns["threshold_db"]
        + np.nan_to_num(columns["sigma_db"] * (special.ndtri(0.1) - special.ndtri(target)))
        + np.nan_to_num((special.logit(0.1) - special.logit(target)) / columns["slope_per_db"])
    )
    allowed = _allowed(names, settings)
    kept = allowed[_undominated(columns["efficiency_bps_hz"][allowed], thresholds_db[allowed])]
    # The paper's table gives thresholds relative to the clear-sky Es/N0, `settings.esn0_db`. Other
    # tables give absolute thresholds. `limits_db` must be relative in both cases, whereas the
    # thresholds that are returned must be absolute, so `raised_db` is added to them.
    paper = settings.ladder == "paper"
    limits_db = (0 if paper else settings.esn0_db) - thresholds_db[kept]
    raised_db = settings.base_margin_db + (settings.esn0_db if paper else 0)
    has_curves = not np.isnan([columns["sigma_db"], columns["slope_per_db"]]).all()
    least, most, levels = (
        np.nan_to_num(columns[name][kept])
        for name in ("least_pilots", "most_pilots", "pilot_levels")
    )
    if paper:
        least[:], most[:] = settings.pilot_range
        levels[:] = round((most[0] - least[0]) / settings.pilot_step) + 1
    most = np.maximum(least, most)
    count = int(levels.max()) or (2 if (most > least).any() else 1)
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

# SPDX-License-Identifier: GPL-3.0-or-later
"""Combines the TEC increments of all satellite paths into one vertical TEC above the receiver."""

import numpy as np

from .paths import MASK_DEG, Paths
from .trailing import Trailing, rows_in

# A path's weight grows from the elevation mask up to this elevation, so that rising and setting
# satellites enter and leave the mean gradually.
_FULL_WEIGHT_DEG = 45.0
# The weight of a path with an unknown elevation. It is small because the satellite's motion cannot
# be corrected for, and looks like a change of TEC.
_NO_ELEVATION_WEIGHT = 0.01
_LEVEL_S = 1800.0  # the window over which the absolute vertical TEC is estimated


class VerticalTec:
    """Tracks vertical TEC by summing its increments, averaged over all satellite paths.

    A satellite's motion also changes the slant TEC, S = M V, where M is the mapping factor and V is
    the vertical TEC. An increment is dS = M dV + V dM. The motion's term, V dM, is removed with a
    least-squares estimate of V.
    """

    def __init__(self, step_s: float) -> None:
        self._mapping_before, self._level = Trailing(1, 1), Trailing(rows_in(_LEVEL_S, step_s), 1)
        self._tecu = 0.0

    def tecu(self, paths: Paths) -> np.ndarray:
        """Return the change in vertical TEC since the start of the run, at each time in `paths`.

        The value is NaN at times when no satellite is usable.
        """
        slant_rate = 1 - self._mapping_before.oldest(paths.mapping) / paths.mapping
        share = (paths.elevation_deg - MASK_DEG) / (_FULL_WEIGHT_DEG - MASK_DEG)
        weights = np.nan_to_num(np.clip(share, 0.1, 1) ** 2, nan=_NO_ELEVATION_WEIGHT)
        weights = np.where(np.isnan(paths.step_tecu + slant_rate), 0, weights)
        total = weights.sum(axis=1, keepdims=True)
        weights /= np.where(total > 0, total, np.nan)

        def mean(table: np.ndarray) -> np.ndarray:
            return (weights * np.nan_to_num(table)).sum(axis=1, keepdims=True)

        steps_tecu = paths.step_tecu / paths.mapping
        apart = slant_rate - mean(slant_rate)
        products = self._level.sums(np.hstack([mean(apart * steps_tecu), mean(apart**2)]))[0]
        level_tecu = np.maximum(products[:, :1], 0) / (products[:, 1:] + 1e-12)
        step_tecu = (mean(steps_tecu) - level_tecu * mean(slant_rate))[:, 0]
        tecu = self._tecu + np.nancumsum(step_tecu)
        self._tecu = tecu[-1]
        return np.where(np.isnan(step_tecu), np.nan, tecu)

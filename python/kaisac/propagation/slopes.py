# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the fade slope, which is the rate of change of the attenuation, at each depth."""

import numpy as np

from .hindsight import Series

SLOPES_DB_S = np.array([0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1])
_DEEPEST_DB = 100


class Slopes:
    """Statistics of the fade slope. Row k of each array covers the depths from k to k + 1 dB."""

    def __init__(self) -> None:
        self.counts, self._squares = np.zeros(_DEEPEST_DB, int), np.zeros(_DEEPEST_DB)
        # The numbers of deepening and of recovering slopes that exceed each value of SLOPES_DB_S.
        self.deepening, self.easing = np.zeros((2, _DEEPEST_DB, len(SLOPES_DB_S)), int)

    def add(self, series: Series) -> None:
        depth_db, slope_db_s = series.slopes()
        rows = np.clip(depth_db, 0, _DEEPEST_DB - 1).astype(int)
        self.counts += np.bincount(rows, minlength=_DEEPEST_DB)
        self._squares += np.bincount(rows, slope_db_s**2, _DEEPEST_DB)
        for k, limit_db_s in enumerate(SLOPES_DB_S):
            self.deepening[:, k] += np.bincount(
                rows[slope_db_s > limit_db_s], minlength=_DEEPEST_DB
            )
            self.easing[:, k] += np.bincount(rows[slope_db_s < -limit_db_s], minlength=_DEEPEST_DB)

    def rms_db_s(self, row: int) -> float:
        return float(np.sqrt(self._squares[row] / self.counts[row]))

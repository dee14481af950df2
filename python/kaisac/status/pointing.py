# SPDX-License-Identifier: GPL-3.0-or-later
"""The level now and the best so far, for pointing a dish."""

import math
from collections import deque

import numpy as np

_MEAN_S = 0.3  # quick enough to follow a hand, and at 40 dB-Hz steady to 0.1 dB
_BAR_COLUMNS, _BAR_DB = 30, 15.0


class PointingMeter:
    def __init__(self, epoch_s: float) -> None:
        self._recent: deque[float] = deque(maxlen=max(1, round(_MEAN_S / epoch_s)))
        self.now_dbhz: float | None = None
        self.best_dbhz: float | None = None
        self.of_level = False  # a beacon receiver's, in its own dB

    def add(self, epochs: np.ndarray) -> None:
        self.of_level = bool(epochs["level_kind"][-1])
        name = "level_db" if self.of_level else "cn0_1_dbhz"
        self._recent.extend(epochs[name][-(self._recent.maxlen or 1) :].tolist())
        mean_dbhz = sum(self._recent) / len(self._recent)
        self.now_dbhz = mean_dbhz if math.isfinite(mean_dbhz) else None
        if self.now_dbhz is not None:
            self.best_dbhz = mean_dbhz if self.best_dbhz is None else max(mean_dbhz, self.best_dbhz)

    def text(self) -> str:
        """The bar is full at the best level, and empty 15 dB under it."""
        now, best = self.now_dbhz, self.best_dbhz
        share = 0.0 if now is None or best is None else max(1 - (best - now) / _BAR_DB, 0)
        levels = ("  --" if dbhz is None else f"{dbhz:4.1f}" for dbhz in (now, best))
        bar = ("#" * round(share * _BAR_COLUMNS)).ljust(_BAR_COLUMNS, ".")
        return "Pointing [{}] now {}, best {} {}".format(
            bar, *levels, "dB" if self.of_level else "dB-Hz"
        )

# SPDX-License-Identifier: GPL-3.0-or-later
"""The current level and the highest level so far, for pointing a dish."""

import math
from collections import deque

import numpy as np

# This averaging time is short enough to follow a dish that is moved by hand. At 40 dB-Hz it leaves
# about 0.1 dB of noise.
_MEAN_S = 0.3
_BAR_COLUMNS, _BAR_DB = 30, 15.0


class PointingMeter:
    def __init__(self, epoch_s: float) -> None:
        self._recent: deque[float] = deque(maxlen=max(1, round(_MEAN_S / epoch_s)))
        self.now_dbhz: float | None = None
        self.best_dbhz: float | None = None
        self.of_level = False  # true if the input is a level in dB instead of a C/N0

    def add(self, epochs: np.ndarray) -> None:
        self.of_level = bool(epochs["level_kind"][-1])
        name = "level_db" if self.of_level else "cn0_1_dbhz"
        self._recent.extend(epochs[name][-(self._recent.maxlen or 1) :].tolist())
        mean_dbhz = sum(self._recent) / len(self._recent)
        self.now_dbhz = mean_dbhz if math.isfinite(mean_dbhz) else None
        if self.now_dbhz is not None:
            self.best_dbhz = mean_dbhz if self.best_dbhz is None else max(mean_dbhz, self.best_dbhz)

    def text(self) -> str:
        """Return a bar graph that is full at the highest level and empty 15 dB below it."""
        now, best = self.now_dbhz, self.best_dbhz
        share = 0.0 if now is None or best is None else max(1 - (best - now) / _BAR_DB, 0)
        levels = ("  --" if dbhz is None else f"{dbhz:4.1f}" for dbhz in (now, best))
        bar = ("#" * round(share * _BAR_COLUMNS)).ljust(_BAR_COLUMNS, ".")
        return "Pointing [{}] now {}, best {} {}".format(
            bar, *levels, "dB" if self.of_level else "dB-Hz"
        )

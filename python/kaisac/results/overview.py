# SPDX-License-Identifier: GPL-3.0-or-later
"""A run thinned for plotting, with every peak kept."""

import numpy as np

from ..status.link_state import LinkState

_STORED = (
    *("time_s", "cn0_1_dbhz", "cn0_2_dbhz", "locked_1", "locked_2", "fade_db"),
    *("dvtec_tecu", "dvtec_sigma_tecu", "z_norm", "z_threshold", "alarm"),
    *("margin_required_db", "forecast_db", "rung", "pilot_fraction"),
    *("esn0_db", "link_esn0_db", "level_db", "utc_s"),
)
_FIELDS = (*_STORED, "command_risk", "down")
_MOST_BINS = 4096


def _merge(lows: np.ndarray, highs: np.ndarray, size: int) -> np.ndarray:
    """Join each `size` columns. Axis 0 of the result holds the lowest and the highest value."""
    starts = np.arange(0, lows.shape[1], size)
    return np.array([np.fmin.reduceat(lows, starts, 1), np.fmax.reduceat(highs, starts, 1)])


class Overview:
    """The lowest and highest value of each field in bins that double as the run grows."""

    def __init__(self, state: LinkState) -> None:
        self._state = state
        self._bins = np.empty((2, len(_FIELDS), 0))
        self._bin_epochs = 1
        self._epochs = 0

    def add(self, epochs: np.ndarray) -> None:
        derived = self._state.command_risk(epochs), self._state.down(epochs)
        values = np.array([*(epochs[name] for name in _STORED), *derived])
        if room := -self._epochs % self._bin_epochs:
            last = np.hstack([self._bins[..., -1].T, values[:, :room]])
            self._bins[..., -1:] = _merge(last, last, room + 2)
        new = _merge(values[:, room:], values[:, room:], self._bin_epochs)
        self._bins = np.concatenate([self._bins, new], 2)
        self._epochs += len(epochs)
        while self._bins.shape[2] > _MOST_BINS:
            self._bins = _merge(self._bins[0], self._bins[1], 2)
            self._bin_epochs *= 2

    def low(self, name: str) -> np.ndarray:
        return self._bins[0, _FIELDS.index(name)]

    def high(self, name: str) -> np.ndarray:
        return self._bins[1, _FIELDS.index(name)]

    def trace(self, name: str) -> np.ndarray:
        """Return a line that goes through both extremes of every bin."""
        low, high = self.low(name), self.high(name)
        falling = np.diff(low, append=low[-1:]) < 0
        return np.stack([np.where(falling, high, low), np.where(falling, low, high)], 1).ravel()

# SPDX-License-Identifier: GPL-3.0-or-later
"""How many pilots a link needs."""

import numpy as np
from scipy import special

from ..settings.link import ControlSettings
from .ladders import Ladder

# The ring that tells the phase best: its points, their power over the mean, and their share.
_RINGS = {
    "QPSK": (4, 1.0, 1.0),
    "8PSK": (8, 1.0, 1.0),
    "16APSK": (12, 1.28, 0.75),
    "32APSK": (16, 1.6, 0.5),
}
# With M points, a loop whose error is sigma slips about 40 exp(-2 / (M sigma)^2) times in a frame.
# This value of M sigma gives 1e-8, which leaves room for a receiver that is not ideal.
_SAFE_ERROR_RAD = 0.3
_ALWAYS = 1e3  # levels, so that no phase noise is low enough


def pilotless_noise_deg(name: str, esn0_db: float) -> float:
    """Return the phase noise, per symbol, that the data alone can follow; 0 if it is not known."""
    ring = next((ring for key, ring in _RINGS.items() if name.upper().startswith(key)), None)
    if not ring:
        return 0.0
    points, power, share = ring
    snr = power * 10 ** (esn0_db / 10)
    # The mean of cos(M phase) in noise, and from it the Fisher information of a symbol.
    orders = (points + np.array([-1, 1])) / 2
    coherence = np.sqrt(np.pi * snr) / 2 * special.ive(orders, snr / 2).sum()
    information = share * min(2 * (points * coherence) ** 2, 2 * snr)
    # A loop follows a random walk of variance q with an error of (q / information)^(1/4).
    return float(np.degrees(np.sqrt(information) * (_SAFE_ERROR_RAD / points) ** 2))


class PilotLaw:
    """Gives a level of pilots for each epoch, to which each rung adds its offset.

    Pilots that can be switched off are there for the phase. Any others follow the margin.
    """

    def __init__(self, settings: ControlSettings, ladder: Ladder) -> None:
        self._saturation_db = settings.pilot_saturation_db
        self.levels = ladder.pilot_fractions.shape[1]
        self._switched = self.levels == 2 and not ladder.pilot_fractions[:, 0].any()
        self.offsets = np.zeros(len(ladder.names))
        if self._switched:
            limits_deg = [pilotless_noise_deg(n, ladder.thresholds_db[n]) for n in ladder.names]
            self.offsets = 0.5 - np.log2(np.maximum(limits_deg, 2**-_ALWAYS))

    def wanted(self, epochs: np.ndarray) -> np.ndarray:
        if self._switched:
            noise_deg = epochs["phase_noise_deg"]
            return np.log2(noise_deg, where=noise_deg > 0, out=np.full(len(epochs), _ALWAYS))
        required_db = np.maximum(epochs["margin_required_db"], 0)
        return required_db / (required_db + self._saturation_db) * (self.levels - 1)

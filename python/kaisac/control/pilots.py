# SPDX-License-Identifier: GPL-3.0-or-later
"""How many pilots a link needs."""

import numpy as np
from scipy import special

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


def switched_pilot_offsets(ladder: Ladder) -> list[float]:
    """Return what each rung adds to the log2 of the phase noise, to give its level of pilots.

    Pilots that can be switched off are there for the phase. Any others follow the margin, and
    have no offsets.
    """
    if ladder.pilot_fractions.shape[1] != 2 or ladder.pilot_fractions[:, 0].any():
        return []
    limits_deg = [pilotless_noise_deg(name, ladder.thresholds_db[name]) for name in ladder.names]
    return (0.5 - np.log2(np.maximum(limits_deg, 2**-_ALWAYS))).tolist()

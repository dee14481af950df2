# SPDX-License-Identifier: GPL-3.0-or-later
"""Decides how much phase noise each MCS can tolerate before it needs pilots."""

import numpy as np
from scipy import special

from .ladders import Ladder

# For each modulation, the ring of constellation points that gives the best phase estimate. The
# values are the ring's number of points, its power relative to the mean, and its fraction of all
# points.
_RINGS = {
    "QPSK": (4, 1.0, 1.0),
    "8PSK": (8, 1.0, 1.0),
    "16APSK": (12, 1.28, 0.75),
    "32APSK": (16, 1.6, 0.5),
}
# With M points on the ring, a loop with an rms phase error sigma has about 40 exp(-2 / (M sigma)^2)
# cycle slips per frame. Keeping M sigma below this value gives 1e-8 slips per frame, which leaves
# room for a receiver that is not ideal.
_SAFE_ERROR_RAD = 0.3
_ALWAYS = 1e3  # An offset of this many pilot levels keeps the pilots on at any phase noise.


def pilotless_noise_deg(name: str, esn0_db: float) -> float:
    """Return the largest phase noise per symbol that needs no pilots, or 0 if it is unknown."""
    ring = next((ring for key, ring in _RINGS.items() if name.upper().startswith(key)), None)
    if not ring:
        return 0.0
    points, power, share = ring
    snr = power * 10 ** (esn0_db / 10)
    # The mean of cos(M phase) in noise gives the Fisher information of one symbol.
    orders = (points + np.array([-1, 1])) / 2
    coherence = np.sqrt(np.pi * snr) / 2 * special.ive(orders, snr / 2).sum()
    information = share * min(2 * (points * coherence) ** 2, 2 * snr)
    # A loop tracks a random walk of variance q with an rms error of (q / information)^(1/4).
    return float(np.degrees(np.sqrt(information) * (_SAFE_ERROR_RAD / points) ** 2))


def switched_pilot_offsets(ladder: Ladder) -> list[float]:
    """Return each MCS's offset, which is added to log2(phase noise) to give its pilot level.

    The pilot level is 0 for off and 1 for on. This applies only to MCS tables whose pilots are
    either on or off, since those pilots serve for phase tracking. In other tables the pilots follow
    the required margin, and the result is empty.
    """
    if ladder.pilot_fractions.shape[1] != 2 or ladder.pilot_fractions[:, 0].any():
        return []
    limits_deg = [pilotless_noise_deg(name, ladder.thresholds_db[name]) for name in ladder.names]
    return (0.5 - np.log2(np.maximum(limits_deg, 2**-_ALWAYS))).tolist()

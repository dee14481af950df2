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
# The limit on M sigma, where sigma is the receiver's rms phase error and M the number of points on
# the constellation ring in `_RINGS`. Cycle slips per frame are about 40 exp(-2 / (M sigma)^2),
# which is 1e-8 at this limit. That leaves room for a receiver that is not ideal.
_SAFE_ERROR_RAD = 0.3
# The largest offset that `switched_pilot_offsets` gives. It keeps an MCS's pilots always on.
_ALWAYS = 1e3


def pilotless_noise_deg(name: str, esn0_db: float) -> float:
    """Return the most phase noise, in degrees per symbol, that an MCS tolerates without pilots.

    Return 0 if the MCS's modulation is not in `_RINGS`.
    """
    ring = next((ring for key, ring in _RINGS.items() if name.upper().startswith(key)), None)
    if not ring:
        return 0.0
    points, power, share = ring
    snr = power * 10 ** (esn0_db / 10)
    # `coherence` is the mean of cos(points * phase error) for a symbol in Gaussian noise, which has
    # a closed form in Bessel functions. `information` is one symbol's Fisher information about the
    # phase, limited to that of a known symbol.
    orders = (points + np.array([-1, 1])) / 2
    coherence = np.sqrt(np.pi * snr) / 2 * special.ive(orders, snr / 2).sum()
    information = share * min(2 * (points * coherence) ** 2, 2 * snr)
    # With a phase noise of s rad per symbol, a steady-state Kalman filter has a phase error
    # variance of s / sqrt(information). Return the s at which the rms error reaches its limit.
    return float(np.degrees(np.sqrt(information) * (_SAFE_ERROR_RAD / points) ** 2))


def switched_pilot_offsets(ladder: Ladder) -> list[float]:
    """Return, for each MCS, an offset that sets the phase noise at which pilots are switched on.

    The controller adds the offset to log2(phase noise in degrees), and limits the sum to between 0
    (pilots off) and 1 (pilots on). The sum is 0.5 at the most phase noise that the MCS tolerates.

    The list is empty unless the MCS table's pilots are simply on or off. In other tables, the
    required margin sets the pilot fraction.
    """
    if ladder.pilot_fractions.shape[1] != 2 or ladder.pilot_fractions[:, 0].any():
        return []
    limits_deg = [pilotless_noise_deg(name, ladder.thresholds_db[name]) for name in ladder.names]
    return (0.5 - np.log2(np.maximum(limits_deg, 2**-_ALWAYS))).tolist()

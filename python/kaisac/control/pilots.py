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
# This limit keeps cycle slips rare without pilots. It applies to x = M * (rms phase error), where M
# is the number of points in the ring (see `_RINGS`). The assumed model is 40 * exp(-2 / x^2) slips
# per frame. That gives 1e-8 at this limit, which leaves room for an imperfect receiver.
_SAFE_ERROR_RAD = 0.3
# The pilot offset of an MCS that always needs pilots is about this large. It stands in for
# infinity, which `switched_pilot_offsets` would otherwise get from -log2(0).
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
    # Multiplying a symbol's phase by `points` (M) removes the modulation. `coherence` is the mean
    # of cos(M * phase error) in Gaussian noise, written with Bessel functions.
    # `information` is the Fisher information about the phase, per symbol. A data symbol cannot give
    # more than a pilot symbol, which gives 2 * snr.
    orders = (points + np.array([-1, 1])) / 2
    coherence = np.sqrt(np.pi * snr) / 2 * special.ive(orders, snr / 2).sum()
    information = share * min(2 * (points * coherence) ** 2, 2 * snr)
    # A Kalman filter tracks a phase noise of s rad per symbol with an error variance of
    # s / sqrt(Fisher information). Solve for the s at which the rms error is the largest safe one,
    # `_SAFE_ERROR_RAD / points`.
    return float(np.degrees(np.sqrt(information) * (_SAFE_ERROR_RAD / points) ** 2))


def switched_pilot_offsets(ladder: Ladder) -> list[float]:
    """Return, for each MCS, the offset that the controller uses to switch pilots on and off.

    The controller computes log2(phase noise in degrees) + offset. It switches pilots on when this
    sum rises above 0.6, and off when the sum falls below 0.4. The offset is chosen so that the sum
    is 0.5 at the most phase noise that the MCS tolerates without pilots.

    The list is empty if the MCS table does not have simple on/off pilots. The required margin then
    sets the pilot fraction.
    """
    if ladder.pilot_fractions.shape[1] != 2 or ladder.pilot_fractions[:, 0].any():
        return []
    limits_deg = [pilotless_noise_deg(name, ladder.thresholds_db[name]) for name in ladder.names]
    return (0.5 - np.log2(np.maximum(limits_deg, 2**-_ALWAYS))).tolist()

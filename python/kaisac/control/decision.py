# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses between the beacon's and the modem's forecast of the margin, with no stored state."""

import numpy as np

# This layout mirrors `margin_bounds` in lib/link/cross_check.h: the beacon's forecast, then the
# modem's. Each forecast has a mean and a variance for three instants (now, half way to the forecast
# horizon, and at the horizon), followed by the `tail` parameter.
BOUNDS = np.dtype([("forecasts", float, (2, 7)), ("least_db", float)])
FORECAST_BYTES = np.dtype((np.void, BOUNDS["forecasts"].itemsize // 2))
_MEANS, _VARIANCES, _HORIZON = slice(0, 6, 2), slice(1, 6, 2), 4
# The two forecasts are compared by their mean plus this many standard deviations. That corresponds
# roughly to the usual risk threshold with any MCS table but the paper's.
_SIGMAS = 3.0


def decide(bounds: np.ndarray) -> np.ndarray:
    """Return each epoch's forecast of the required margin, or NaN where nothing is known.

    The beacon and the modem each give a margin that is safe on its own, so the smaller is chosen.
    The result is then raised to `least_db`, a lower bound that applies when the modem is unlocked
    or at the bottom of its range. Losing an input can only make the result larger or unknown.
    """
    forecasts, least_db = bounds["forecasts"], bounds["least_db"]
    enough_db = forecasts[..., _HORIZON] + _SIGMAS * np.sqrt(forecasts[..., _HORIZON + 1])
    by_modem = np.fmin(enough_db[:, 0], enough_db[:, 1]) != enough_db[:, 0]
    margins = np.where(by_modem[:, None], forecasts[:, 1], forecasts[:, 0])
    if np.count_nonzero(bad := least_db > -np.inf):
        means_db = np.fmax(margins[bad, _MEANS], least_db[bad, None])
        margins[bad, _MEANS] = np.where(np.isinf(means_db), np.nan, means_db)
        margins[bad, _VARIANCES] = np.nan_to_num(margins[bad, _VARIANCES])
    return margins

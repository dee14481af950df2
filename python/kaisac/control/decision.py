# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses between the beacon's and the modem's forecast of the margin, with no stored state."""

import numpy as np

# This layout mirrors `margin_bounds` in lib/link/cross_check.h: the beacon's forecast, then the
# modem's. Each forecast has a mean and a variance for three instants (now, half way to the forecast
# horizon, and at the horizon), followed by the `tail` parameter.
BOUNDS = np.dtype([("forecasts", float, (2, 7)), ("least_db", float)])
FORECAST_BYTES = np.dtype((np.void, BOUNDS["forecasts"].itemsize // 2))
_MEANS, _VARIANCES, _HORIZON = slice(0, 6, 2), slice(1, 6, 2), 4
# The forecasts are compared at this many sigmas, which is about the usual risk threshold with MCS
# tables other than the paper's.
_SIGMAS = 3.0


def decide(bounds: np.ndarray) -> np.ndarray:
    """Return each epoch's forecast of the required margin, or NaN where nothing is known.

    Each usable input gives a margin that is sufficient, so the smaller of the two is chosen. The
    result is then raised to `least_db`, the minimum that the modem's health requires. Removing an
    input's forecast can therefore only make the result larger or unknown.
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

# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses between the beacon's and the modem's forecast of the margin, with no stored state."""

import numpy as np

# This layout mirrors `margin_bounds` in lib/link/cross_check.h. `forecasts` has two forecasts of
# the required margin: row 0 from the beacon, and row 1 from the modem. The columns are:
# - 0 to 5: a (mean, variance) pair for now, for half the forecast horizon, and for the horizon.
# - 6: a measure of how heavy-tailed the forecast's errors are.
# `least_db` is a lower bound on the required margin.
BOUNDS = np.dtype([("forecasts", float, (2, 7)), ("least_db", float)])
FORECAST_BYTES = np.dtype((np.void, BOUNDS["forecasts"].itemsize // 2))
_MEANS, _VARIANCES, _HORIZON = slice(0, 6, 2), slice(1, 6, 2), 4
# To choose between two forecasts, `decide` compares their means plus this many standard deviations.
# That corresponds to an outage risk of about 0.1 %, the default risk threshold for DVB-S2.
_SIGMAS = 3.0


def decide(bounds: np.ndarray) -> np.ndarray:
    """Return each epoch's forecast of the required margin, or NaN where nothing is known.

    The beacon and the modem each give a forecast. Each forecast allows for its own uncertainty, so
    it is safe to use the smaller one, which permits a faster MCS. If only one exists, it is used.

    The result is at least `bounds["least_db"]`. That limit is normally -infinity. It rules out
    every MCS if the modem is unlocked, or reports the lowest Es/N0 that it can measure.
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

# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses between the beacon's and the modem's forecast of the margin, with no stored state."""

import numpy as np

# This layout mirrors `margin_bounds` in lib/link/cross_check.h. `forecasts` holds the beacon's
# forecast of the margin, then the modem's. Each is a mean and a variance for three instants (now,
# half way to the forecast horizon, and at the horizon), then a measure of how heavy-tailed its
# errors are. `least_db` is a lower bound on the margin.
BOUNDS = np.dtype([("forecasts", float, (2, 7)), ("least_db", float)])
FORECAST_BYTES = np.dtype((np.void, BOUNDS["forecasts"].itemsize // 2))
_MEANS, _VARIANCES, _HORIZON = slice(0, 6, 2), slice(1, 6, 2), 4
# The beacon's and the modem's forecasts are compared by their mean plus this many standard
# deviations. That is a risk of about 0.1 %, the default `gate` except with the paper's MCS table.
_SIGMAS = 3.0


def decide(bounds: np.ndarray) -> np.ndarray:
    """Return each epoch's forecast of the required margin, or NaN where nothing is known.

    The beacon and the modem each give a forecast. Either is sufficient to protect the link, so the
    smaller is chosen. If one of them is missing, the result can only be larger or unknown.

    The result is at least `least_db`. That bound is set when the modem is unlocked, or reports the
    lowest Es/N0 that it can measure.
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

# SPDX-License-Identifier: GPL-3.0-or-later
"""The choice between the inputs. It has no state, and knows only their bounds."""

import numpy as np

# `margin_bounds` in lib/link/cross_check.h. The beacon's forecast comes first. Each has the
# margin's mean and variance now, half way to the horizon and at it, and then its tail's weight.
BOUNDS = np.dtype([("forecasts", float, (2, 7)), ("least_db", float)])
FORECAST_BYTES = np.dtype((np.void, BOUNDS["forecasts"].itemsize // 2))
_MEANS, _VARIANCES, _HORIZON = slice(0, 6, 2), slice(1, 6, 2), 4
_SIGMAS = 3.0  # This is about the usual risk threshold of a real link.


def decide(bounds: np.ndarray) -> np.ndarray:
    """Return each epoch's forecast of the required margin, which is NaN where nothing is known.

    It is the smaller of the margins that the inputs show to be enough, but no less than a bad
    verdict requires. Taking an input's forecast away can therefore only make it larger or unknown.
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

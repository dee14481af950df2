# SPDX-License-Identifier: GPL-3.0-or-later
"""When X-ray flux gives an alert, from past samples alone."""

import numpy as np

from .reader import LEAST_RISE, MINUTE_S, XraySeries

_LEAST_W_M2 = 1e-5  # class M1; weaker flares hardly move TEC
_BEFORE_S = 900


def alerts_utc_s(series: XraySeries) -> np.ndarray:
    """Return the end of each minute in which a strong flux still rose."""
    utc_s, flux = series.minutes()
    firsts = np.searchsorted(utc_s, utc_s - _BEFORE_S)
    rising = np.flatnonzero((flux >= _LEAST_W_M2) & (np.diff(flux, prepend=np.inf) > 0))
    risen = [k for k in rising if flux[k] >= LEAST_RISE * flux[firsts[k] : k + 1].min()]
    return utc_s[risen] + MINUTE_S

# SPDX-License-Identifier: GPL-3.0-or-later
"""Derives flare alerts from X-ray flux, using only past samples."""

import numpy as np

from .reader import LEAST_RISE, MINUTE_S, XraySeries

_LEAST_W_M2 = 1e-5  # This is class M1. Weaker flares hardly change TEC.
_BEFORE_S = 900  # A rise is measured from the lowest flux within this time.


def alerts_utc_s(series: XraySeries) -> np.ndarray:
    """Return the end time of each minute in which the flux was strong and still rising."""
    utc_s, flux = series.minutes()
    firsts = np.searchsorted(utc_s, utc_s - _BEFORE_S)
    rising = np.flatnonzero((flux >= _LEAST_W_M2) & (np.diff(flux, prepend=np.inf) > 0))
    risen = [k for k in rising if flux[k] >= LEAST_RISE * flux[firsts[k] : k + 1].min()]
    return utc_s[risen] + MINUTE_S

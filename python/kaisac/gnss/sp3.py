# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads precise satellite orbits in the SP3 format, versions a to d."""

import math
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from .rinex import calendar_s, satellite_name
from .signals import SYSTEMS
from .unpack import Packed

# Positions are interpolated by a polynomial through this many points. With the usual 15 minutes
# between points, it is accurate to metres.
_POINTS = 8
# Positions are extrapolated this far, because a daily file ends one interval before midnight.
_FURTHEST_S = 1800
_RADII_M = 2e7, 5e7  # the range of valid orbit radii; a missing position is written as zeros


def read_sp3(paths: Sequence[Path]) -> dict[str, np.ndarray]:
    """Return each satellite's rows of GPS time and Earth-fixed position, sorted by time.

    All files are assumed to use GPS time. Another time scale would shift a satellite by less than
    0.2 degrees.
    """
    found: dict[str, dict[float, list[float]]] = defaultdict(dict)
    for path in paths:
        gps_s = math.nan
        for line in Packed(path).lines():
            try:
                if line.startswith("*"):
                    # If the time cannot be parsed, it stays NaN and the positions after it are
                    # skipped.
                    gps_s = math.nan
                    gps_s = calendar_s(line[1:])
                elif line.startswith("P") and (name := satellite_name(line[1:4]))[0] in SYSTEMS:
                    xyz_m = [1e3 * float(line[at : at + 14]) for at in (4, 18, 32)]
                    if gps_s > 0 and _RADII_M[0] < math.hypot(*xyz_m) < _RADII_M[1]:
                        found[name][gps_s] = xyz_m
            except (ValueError, LookupError):
                continue  # Skip a damaged line. `interpolated_m` bridges the gap later.
    return {
        name: np.array([(gps_s, *rows[gps_s]) for gps_s in sorted(rows)])
        for name, rows in found.items()
        if len(rows) >= _POINTS
    }


def interpolated_m(rows: np.ndarray, gps_s: np.ndarray) -> np.ndarray:
    """Return positions by Lagrange interpolation, or NaN at times that are far from any row."""
    first = np.clip(np.searchsorted(rows[:, 0], gps_s) - _POINTS // 2, 0, len(rows) - _POINTS)
    near = rows[first[:, None] + np.arange(_POINTS)]
    ahead_s = near[..., 0] - gps_s[:, None]
    weights = np.ones_like(ahead_s)
    for k in range(_POINTS):
        others_s = np.delete(ahead_s, k, axis=1)
        weights[:, k] = np.prod(others_s / (others_s - ahead_s[:, [k]]), axis=1)
    weights[np.abs(ahead_s).min(axis=1) > _FURTHEST_S] = np.nan
    return np.einsum("tk,tkx->tx", weights, near[..., 1:])

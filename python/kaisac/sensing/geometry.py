# SPDX-License-Identifier: GPL-3.0-or-later
"""The thin-shell ionosphere."""

import numpy as np

EARTH_RADIUS_M = 6_371e3


def mapping_factor(elevation_deg: np.ndarray, shell_height_m: float) -> np.ndarray:
    """Return slant TEC over vertical TEC."""
    sine = np.cos(np.radians(elevation_deg)) * (EARTH_RADIUS_M / (EARTH_RADIUS_M + shell_height_m))
    return 1 / np.sqrt(1 - sine**2)

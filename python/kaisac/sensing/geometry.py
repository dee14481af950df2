# SPDX-License-Identifier: GPL-3.0-or-later
"""The thin-shell ionosphere, and the Sun over it."""

import numpy as np

EARTH_RADIUS_M = 6_371e3
MOVING_M_S = 300  # a change of range rate that no fixed path and no LNB drift gives


def mapping_factor(elevation_deg: np.ndarray, shell_height_m: float) -> np.ndarray:
    """Return slant TEC over vertical TEC."""
    sine = np.cos(np.radians(elevation_deg)) * (EARTH_RADIUS_M / (EARTH_RADIUS_M + shell_height_m))
    return 1 / np.sqrt(1 - sine**2)


def solar_zenith_deg(utc_s: np.ndarray, latitude_deg: float, longitude_deg: float) -> np.ndarray:
    """Return it to about 0.1 degree, from the Sun's mean elements."""
    days = utc_s / 86400 - 10957.5
    anomaly = np.radians(357.53 + 0.98560028 * days)
    longitude = np.radians(280.46 + 0.98564736 * days + 1.915 * np.sin(anomaly))
    tilt, latitude = np.radians(23.44), np.radians(latitude_deg)
    sidereal = np.radians(280.46 + 360.98564737 * days + longitude_deg)
    equator = np.cos(sidereal) * np.cos(longitude) + np.sin(sidereal) * np.sin(longitude) * np.cos(
        tilt
    )
    height = np.cos(latitude) * equator + np.sin(latitude) * np.sin(longitude) * np.sin(tilt)
    return np.degrees(np.arccos(np.clip(height, -1, 1)))

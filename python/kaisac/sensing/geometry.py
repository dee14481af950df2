# SPDX-License-Identifier: GPL-3.0-or-later
"""Computes a site's coordinates, the thin-shell mapping factor and the Sun's zenith angle."""

from collections.abc import Sequence

import numpy as np

EARTH_RADIUS_M = 6_371e3
# The satellite counts as moving if its range rate, measured from the Doppler shift, varies by more
# than this during a run. A geostationary satellite or an LNB's drift shifts the frequency less.
MOVING_M_S = 300
_WGS84_RADIUS_M, _WGS84_ECCENTRICITY2 = 6378137.0, 6.69437999014e-3
_SUNSET_DEG = 90.83  # the zenith angle of the Sun's centre at sunset, including refraction


def _normal_m(latitude_rad: float) -> float:
    return _WGS84_RADIUS_M / np.sqrt(1 - _WGS84_ECCENTRICITY2 * np.sin(latitude_rad) ** 2)


def site_frame(site: Sequence[float]) -> tuple[np.ndarray, np.ndarray]:
    """Return a site's Earth-fixed position, and a matrix whose rows point east, north and up."""
    latitude, longitude = np.radians(site[:2])
    across = np.cos(latitude)
    up = np.array([across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)])
    east = np.array([-np.sin(longitude), np.cos(longitude), 0])
    position_m = up * (_normal_m(latitude) + site[2])
    position_m[2] -= _WGS84_ECCENTRICITY2 * _normal_m(latitude) * np.sin(latitude)
    return position_m, np.array([east, np.cross(up, east), up])


def site_at(x_m: float, y_m: float, z_m: float) -> tuple[float, ...]:
    """Return the latitude, longitude and height of an Earth-fixed position near the ground."""
    across_m = np.hypot(x_m, y_m)
    latitude = np.arctan2(z_m, across_m * (1 - _WGS84_ECCENTRICITY2))
    height_m = across_m * np.cos(latitude) + z_m * np.sin(latitude)
    height_m -= _WGS84_RADIUS_M**2 / _normal_m(latitude)
    degrees = np.degrees([latitude, np.arctan2(y_m, x_m)]).round(4)
    return *degrees.tolist(), round(float(height_m), 0)


def mapping_factor(elevation_deg: np.ndarray, shell_height_m: float) -> np.ndarray:
    """Return the ratio of slant TEC to vertical TEC."""
    sine = np.cos(np.radians(elevation_deg)) * (EARTH_RADIUS_M / (EARTH_RADIUS_M + shell_height_m))
    return 1 / np.sqrt(1 - sine**2)


def solar_zenith_deg(utc_s: np.ndarray, latitude_deg: float, longitude_deg: float) -> np.ndarray:
    """Return the Sun's zenith angle from its mean orbital elements, to about 0.1 degree."""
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


def is_sunlit(utc_s: np.ndarray, site: Sequence[float]) -> np.ndarray:
    return solar_zenith_deg(utc_s, *site[:2]) < _SUNSET_DEG

# SPDX-License-Identifier: GPL-3.0-or-later
"""Computes ITU-R's predictions: P.618 for attenuation, and P.1623 for fade durations and slopes."""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from ..problems import InputError, Notice, optional_module
from ..settings import Settings
from ..warnings import warning
from .statistics import Statistics

_STATIONARY_SWING_DEG = 10  # An inclined geostationary orbit varies in elevation by less than this.
_CIRCULAR_TILT_DEG = 45.0
# The frequencies in GHz and the elevations in degrees for which each method is recommended.
_RANGES = {
    "P.618's depth": ((4, 55), (5, 90)),
    "P.1623's durations": ((10, 50), (5, 60)),
    "P.1623's slopes": ((10, 30), (10, 50)),
}
# P.1623's climate parameter for the fade slope, at its average for Europe and the United States.
_SLOPE_CLIMATE = 0.01


def annual_percent(worst_month_percent: np.ndarray) -> np.ndarray:
    """Convert a percentage of the worst month to one of the year, with P.841's global constants."""
    return 0.30 * worst_month_percent**1.15


def slope_sigma_db_s(attenuation_db: float, cutoff_hz: float, interval_s: float) -> float:
    smoothing_s = (cutoff_hz**-2.3 + (2 * interval_s) ** 2.3) ** (1 / 2.3)
    return _SLOPE_CLIMATE * np.sqrt(2 * np.pi**2 / smoothing_s) * attenuation_db


def steeper_share(slope_db_s: np.ndarray, attenuation_db: float, span_s: float) -> np.ndarray:
    """Return the share of time in which a fade deepens faster than each value of `slope_db_s`.

    The attenuation is averaged over `span_s`. The distribution is symmetric, so the same share
    applies to a fade that recovers.
    """
    ratio = slope_db_s / slope_sigma_db_s(attenuation_db, 0.445 / span_s, span_s)
    return 0.5 - (ratio / (1 + ratio**2) + np.arctan(ratio)) / np.pi


@dataclass(frozen=True)
class Prediction:
    site: tuple[float, ...]
    frequency_hz: float
    elevation_deg: float
    # P.618's maps take 250 MB of memory, so a live station does not load them.
    with_maps: bool = True

    def __str__(self) -> str:
        return (
            f"{self.site[0]:g} N, {self.site[1]:g} E, {self.frequency_hz / 1e9:g} GHz and an "
            f"elevation of {self.elevation_deg:.0f} degrees"
        )

    def notices(self) -> list[Notice]:
        """Return a warning if an ITU-R model is not recommended for this frequency or elevation."""
        outside = [
            f"{name} ({ghz[0]} to {ghz[1]} GHz, {deg[0]} to {deg[1]} degrees)"
            for name, (ghz, deg) in _RANGES.items()
            if not (
                ghz[0] <= self.frequency_hz / 1e9 <= ghz[1]
                and deg[0] <= self.elevation_deg <= deg[1]
            )
        ]
        return (
            [warning("outside_itu_range", path=self, methods=", ".join(outside))] if outside else []
        )

    def _rain_db(self, percents: np.ndarray, tilt_deg: float) -> np.ndarray:
        latitude, longitude, height_m = self.site
        path = latitude, (longitude + 180) % 360 - 180, self.frequency_hz / 1e9, self.elevation_deg
        itur = optional_module("itur", "P.618")
        with warnings.catch_warnings():
            # itur warns about a site above the rain height, for which the result is 0.
            warnings.simplefilter("ignore")
            return itur.rain_attenuation(*path, hs=height_m / 1000, p=percents, tau=tilt_deg).value

    @cached_property
    def lack(self) -> str:
        """The note to show on the results page if P.618's prediction is missing, or else ""."""
        if not self.with_maps:
            return "kaisac report also draws P.618"
        try:
            self._rain_db(np.array([0.01]), _CIRCULAR_TILT_DEG)
        except InputError as error:
            return str(error)
        except RuntimeError as error:  # From release 0.5, itur downloads its maps on first use.
            return f"itur could not load the maps for P.618 ({error!s:.200})"
        return ""

    def rain_db(self, percents: np.ndarray, tilt_deg: float = _CIRCULAR_TILT_DEG) -> np.ndarray:
        """Return the attenuation exceeded for each percentage of a year.

        The result is NaN outside the 0.001 to 5 % for which P.618 is valid.
        """
        depths_db, valid = np.full(len(percents), np.nan), (percents >= 0.001) & (percents <= 5)
        if valid.any() and not self.lack:
            depths_db[valid] = self._rain_db(percents[valid], tilt_deg)
        return depths_db

    def longer_share(self, length_s: np.ndarray, threshold_db: float) -> np.ndarray:
        """Of the fades that last at least 1 s, return the share that outlast each length."""
        ghz = self.frequency_hz / 1e9
        if not 10 <= ghz <= 50:
            return np.full(len(length_s), np.nan)
        mean_s = 80 * self.elevation_deg**-0.4 * ghz**1.4 * threshold_db**-0.39
        sigma = 1.85 * ghz**-0.05 * threshold_db**-0.027
        exponent = 0.055 * ghz**0.65 * threshold_db**-0.003
        # The durations of short fades follow a power law, and those of long fades are lognormal.
        knee_s = mean_s * np.exp(
            (0.885 * exponent - 0.814) * sigma**2
            + (-1.05 * exponent**2 + 2.23 * exponent - 1.61) * sigma
            - 0.39
        )
        long, at_knee = (
            special.ndtr(np.log(mean_s / s) / sigma - sigma) for s in (length_s, knee_s)
        )
        return np.where(length_s <= knee_s, length_s**-exponent, knee_s**-exponent * long / at_knee)


def prediction_for(
    settings: Settings, statistics: Statistics, with_maps: bool = True
) -> Prediction | None:
    """Return ITU-R's rain predictions for the site, the tone and the satellite's elevation.

    The result is None without a site, for a moving satellite, or outside 1 to 55 GHz.
    """
    lowest_deg, highest_deg = statistics.lowest_deg, statistics.highest_deg
    if lowest_deg > highest_deg or ("elevation_deg" in settings.given and not settings.tle):
        lowest_deg = highest_deg = settings.elevation_deg
    frequency_hz = settings.tones_hz[0]
    if (
        settings.site
        and 0 < lowest_deg > highest_deg - _STATIONARY_SWING_DEG
        and 1e9 <= frequency_hz <= 55e9
    ):
        elevation_deg = float(lowest_deg + highest_deg) / 2
        return Prediction(settings.site, frequency_hz, elevation_deg, with_maps)
    return None

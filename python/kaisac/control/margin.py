# SPDX-License-Identifier: GPL-3.0-or-later
"""The margin that the ionosphere requires, now and at the forecast horizon."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..settings.link import MarginSettings

# The forecast assumes that a flare's rise levels off with this time constant. This value and
# `_ROUGHNESS` were tuned on simulated flares, so that forecast risks match the observed rates.
_RISE_S = 80.0
# The Kalman filter's variance of the TEC rate is multiplied by this in forecasts, because a flare
# changes more smoothly than the random walk that the filter assumes.
_ROUGHNESS = 0.6


def required_margin_db(
    settings: MarginSettings, dvtec_tecu: np.ndarray, rate_tecu_s: np.ndarray
) -> np.ndarray:
    """Return the required margin for dVTEC (vertical TEC above its background) and its rate."""
    level_db = settings.margin_db_per_tecu * np.maximum(dvtec_tecu, 0)
    return settings.base_margin_db + level_db + settings.margin_db_per_tecu_s * np.abs(rate_tecu_s)


@dataclass(frozen=True)
class Margin:
    """A normal distribution of the required margin."""

    mean_db: np.ndarray
    variance_db2: np.ndarray

    def chance_above(self, limit_db: float) -> np.ndarray:
        return special.ndtr((self.mean_db - limit_db) / np.sqrt(self.variance_db2 + 1e-18))


def _positive_part(mean: np.ndarray, variance: np.ndarray) -> tuple[np.ndarray, ...]:
    """For a normal variable x, return the mean of max(x, 0), P(x > 0) and the density at 0."""
    per_sigma = 1 / np.sqrt(variance + 1e-30)
    z = mean * per_sigma
    chance = special.ndtr(z)
    density = np.exp(np.maximum(-0.5 * z * z, -32)) * (per_sigma / np.sqrt(2 * np.pi))
    return mean * chance + variance * density, chance, density


class TecBelief:
    """The estimates of dVTEC and its rate, with their covariance, for a sequence of epochs."""

    def __init__(
        self, settings: MarginSettings, epochs: np.ndarray, uncertainty: np.ndarray
    ) -> None:
        self._settings = settings
        self._dvtec = epochs["dvtec_tecu"].copy()
        self._rate = epochs["dvtec_rate_tecu_s"].copy()
        self._uncertainty = [
            uncertainty[name].copy() for name in ("level", "cross", "rate", "rate_noise")
        ]
        gain_rad_tecu = settings.link_rad_tecu * epochs["mapping"]
        self._penalty_per_tecu2 = 10 ** (settings.operating_snr_db / 10) * gain_rad_tecu**2

    def _ahead(self, ahead_s: float, roughness: float = 1.0) -> tuple[np.ndarray, ...]:
        level, *rough = self._uncertainty
        cross, rate, noise = (roughness * one for one in rough)
        growth = noise * ahead_s
        level = level + ahead_s * (2 * cross + ahead_s * (rate + growth / 3))
        cross = cross + ahead_s * (rate + growth / 2)
        return self._dvtec + ahead_s * self._rate, level, cross, rate + growth

    def _penalty_db(self, level_tecu2: np.ndarray) -> np.ndarray:
        return 10 / np.log(10) * np.log(1 + self._penalty_per_tecu2 * level_tecu2)

    def linearised(self, ahead_s: float) -> Margin:
        """Return the margin by the paper's method, which linearises it at the mean estimate."""
        dvtec, level, cross, rate = self._ahead(ahead_s)
        by_level = self._settings.margin_db_per_tecu * (dvtec > 0)
        by_rate = np.copysign(self._settings.margin_db_per_tecu_s, self._rate)
        mean_db = required_margin_db(self._settings, dvtec, self._rate) + self._penalty_db(level)
        return Margin(
            mean_db, by_level * (by_level * level + 2 * by_rate * cross) + by_rate**2 * rate
        )

    def moments(self, ahead_s: float) -> Margin:
        """Return a normal approximation to the required margin, `ahead_s` seconds ahead.

        Unlike `linearised`, this allows for the non-linear terms in `required_margin_db`. It
        computes the mean and the variance, and then shifts the mean to correct for skew.
        """
        dvtec, level, cross, rate = self._ahead(ahead_s, _ROUGHNESS)
        slowed = -np.expm1(-ahead_s / _RISE_S)
        rising = np.maximum(self._rate, 0)
        dvtec -= rising * (ahead_s - _RISE_S * slowed)
        rate_tecu_s = self._rate - rising * slowed
        k1, k2 = self._settings.margin_db_per_tecu, self._settings.margin_db_per_tecu_s
        rise, raised, _ = _positive_part(dvtec, level)
        climb, climbing, at_rest = _positive_part(rate_tecu_s, rate)
        speed = 2 * climb - rate_tecu_s
        mean_db = self._settings.base_margin_db + k1 * rise + k2 * speed + self._penalty_db(level)
        variance_db2 = (
            k1**2 * ((dvtec - rise) * rise + level * raised)
            + k2**2 * (rate_tecu_s**2 + rate - speed**2)
            + 2 * k1 * k2 * raised * (2 * climbing - 1) * cross
        )
        variance_db2 = np.maximum(variance_db2, 1e-18)
        # The margin's distribution is skewed, because the margin depends on |TEC rate|. The normal
        # approximation is therefore centred on the median, which fits better than the mean.
        # `skew_db` is the approximate distance from the median up to the mean. It is the usual
        # (third central moment) / (6 * variance), simplified for this margin.
        skew_db = k2 * at_rest * (k1 * raised * cross) ** 2 / variance_db2
        return Margin(mean_db - skew_db, variance_db2)

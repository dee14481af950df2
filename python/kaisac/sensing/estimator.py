# SPDX-License-Identifier: GPL-3.0-or-later
"""Configures the Kalman filter that estimates dVTEC (see lib/ionosphere/tec_estimator.cc)."""

import copy
from typing import Any

import numpy as np

from .. import kaisac_python as native
from ..settings.sensing import FilterSettings

UNCERTAINTY = np.dtype([(name, float) for name in ("level", "cross", "rate", "rate_noise")])

# The filter runs five models in parallel, and this is each one's process noise for the rate of
# dVTEC, in (TECU/s)^2/s. The slowest model describes a quiet ionosphere, and the fastest describes
# the rise of the largest flares.
_RATE_NOISE = (1e-10, 5e-9, 2.5e-7, 1e-5, 3e-4)
# The five models' probabilities when the filter starts.
_START_WEIGHTS = (0.5, 0.49, 0.01, 1e-4, 1e-6)
# The five models' probabilities when a flare alarm is raised.
_ALARM_WEIGHTS = (0.0, 0.1, 0.3, 0.5, 0.1)
# The five models are numbered from 0 (slowest, with the least process noise) to 4 (fastest). These
# are the mean times until a switch to the next slower model: 1 to 0, 2 to 1, and so on.
_TO_SLOWER_S = (600.0, 200.0, 100.0, 40.0)
# The mean times until a switch to the next faster model: 0 to 1, 1 to 2, and so on.
_TO_FASTER_S = (3000.0, 3000.0, 1000.0, 300.0)
_SUDDEN_S = 1e6  # the mean time until a jump up by two or more models, such as from 0 to 3


def _switch_rates_hz() -> np.ndarray:
    sudden = np.triu(np.full((len(_RATE_NOISE),) * 2, 1 / _SUDDEN_S), 2)
    return sudden + np.diag(1 / np.array(_TO_FASTER_S), 1) + np.diag(1 / np.array(_TO_SLOWER_S), -1)


def _adaptive(settings: FilterSettings) -> Any:
    return native.estimator_config(
        rate_noise_tecu2_s3=_RATE_NOISE,
        switch_rates_hz=_switch_rates_hz(),
        start_weights=np.array(_START_WEIGHTS) / sum(_START_WEIGHTS),
        alarm_weights=_ALARM_WEIGHTS,
        level_noise_tecu2_s=0.0,
        bias_noise_rad2_s=0.0,
        drift_noise_rad2_s3=0.0,
        vtec0_tecu=settings.vtec0_tecu,
        vtec0_sigma_tecu=settings.vtec0_sigma_tecu,
        background_s=settings.background_s,
        longest_hold_s=settings.longest_hold_s,
    )


def _paper(settings: FilterSettings) -> Any:
    level, rate, bias, drift = np.square(settings.process_noise)
    return native.estimator_config(
        rate_noise_tecu2_s3=[rate],
        switch_rates_hz=[[0.0]],
        start_weights=[1.0],
        alarm_weights=[1.0],
        level_noise_tecu2_s=level,
        bias_noise_rad2_s=bias,
        drift_noise_rad2_s3=drift,
        vtec0_tecu=settings.vtec0_tecu,
        vtec0_sigma_tecu=0.0,
        background_s=0.0,
        longest_hold_s=0.0,
    )


class TecEstimator:
    """Estimates dVTEC with its rate and sigma, and the normalised innovation squared (NIS)."""

    def __init__(self, settings: FilterSettings) -> None:
        design = _paper if settings.filter == "paper" else _adaptive
        self._filter = native.tec_estimator(design(settings))

    def primed_copy(self) -> "TecEstimator":
        """Return a copy of the filter that continues from this state but expects a flare."""
        primed = copy.copy(self)
        primed._filter = self._filter.primed_copy()
        return primed

    def process(self, epochs: np.ndarray) -> np.ndarray:
        """Write the estimates of dVTEC and its rate into `epochs`, and return their uncertainty.

        For each epoch, the result has the two variances, the covariance, and the rate's process
        noise. The forecast needs these values.
        """
        uncertainty = np.empty(len(epochs), UNCERTAINTY)
        self._filter.process(epochs, uncertainty)
        return uncertainty

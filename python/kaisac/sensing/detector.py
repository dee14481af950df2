# SPDX-License-Identifier: GPL-3.0-or-later
"""Designs the flare detector's filters and threshold. The filters run in lib/ionosphere."""

import bisect
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from .. import kaisac_python as native
from ..epochs import UNPLACED_SATELLITE
from ..settings.sensing import DetectorSettings
from .calibration import Calibration, check_held, load_calibration

# The rise times that the filters are matched to. Measured flares rise in one to three minutes, and
# the slowest filter covers the longer ones.
_ONSETS_S = (20.0, 60.0, 180.0)
_BINS_PER_ONSET = 20
# A flare's TEC rise is measured against the trend in the data just before it, here called the
# baseline. This is the baseline's length, in multiples of the rise time.
_BASELINE_ONSETS = 5
# The shortest baseline with which the detector works, also in multiples of the rise time.
_LEAST_BASELINE_ONSETS = 2
# The baseline also needs at least this many time bins.
_LEAST_BASELINE_BINS = 4

# Even a quiet ionosphere's TEC varies, and this looks like noise to the detector. Until that noise
# has been measured, its standard deviation is assumed to be this value for a rise time of 60 s. The
# value is scaled for the other rise times.
_PRIOR_WANDER_TECU = 0.05
# A safety factor on the quiet ionosphere's variation, which has heavier tails than a Gaussian.
_WANDER_SAFETY = 2.0
# A lower limit on the noise (standard deviation) that the detector assumes for a TEC rise. With the
# default threshold, a rise must then reach 0.18 TECU to raise an alarm. Ionospheric waves on a
# quiet night stay below 0.18 TECU, and a significant flare is detected only seconds later than
# without this limit.
_LEAST_SIGMA_TECU = 0.04
# The threshold is designed for this fraction of the requested false-alarm rate, because the noise
# is only an estimate. `./dev bench false-alarms` checks the resulting rate.
_DESIGN_FRACTION = 0.75

# The paper does not specify its matched filter's template. Ours is sampled every `_PAPER_BIN_S`,
# and has the rise and decay times of a typical flare.
_PAPER_BIN_S = 1.0
_PAPER_RISE_S, _PAPER_DECAY_S = 60.0, 600.0


@dataclass(frozen=True)
class Statistic:
    """Describes a filter's output for white noise: its sample interval and lag-one correlation."""

    step_s: float
    correlation: float

    @classmethod
    def of(cls, step_s: float, weights: np.ndarray) -> "Statistic":
        return cls(step_s, float(weights[1:] @ weights[:-1] / (weights @ weights)))

    def upcrossings_hz(self, threshold: float) -> float:
        """Return the rate at which the output crosses the threshold upwards."""
        slope = np.sqrt((1 - self.correlation) / (1 + self.correlation))
        return float(2 * special.owens_t(threshold, slope) / self.step_s)


def threshold_for(statistics: list[Statistic], false_alarm_rate: float, window_s: float) -> float:
    """Return the threshold that gives about `false_alarm_rate` false alarms per window.

    A crossing by any one filter is a false alarm, so the filters' crossing rates are summed. The
    sum is kept slightly below the requested rate, because the noise is only an estimate.
    """

    def high_enough(millionths: int) -> bool:
        crossings = window_s * sum(one.upcrossings_hz(millionths / 1e6) for one in statistics)
        return crossings <= _DESIGN_FRACTION * false_alarm_rate

    # Use `bisect` and not scipy.optimize, which takes longer to import than a short input takes to
    # process.
    return bisect.bisect_left(range(12_000_000), True, 1_000_000, key=high_enough) / 1e6


def _adaptive(settings: DetectorSettings, epoch_s: float) -> tuple[Any, list[Statistic]]:
    sizes = set()
    for onset_s in _ONSETS_S:
        epochs_per_bin = max(1, round(onset_s / _BINS_PER_ONSET / epoch_s))
        sizes.add((epochs_per_bin, max(1, round(onset_s / (epochs_per_bin * epoch_s)))))
    fits, statistics = [], []
    for epochs_per_bin, bins in sorted(sizes):
        bin_s = epochs_per_bin * epoch_s
        shape = (np.arange(1, bins + 1) / bins) ** 2
        fits.append(
            native.onset_fit_config(
                epochs_per_bin=epochs_per_bin,
                baseline_bins=_BASELINE_ONSETS * bins,
                least_baseline_bins=max(_LEAST_BASELINE_ONSETS * bins, _LEAST_BASELINE_BINS),
                shape=shape,
                vtec0_tecu=settings.vtec0_tecu,
                vtec0_sigma_tecu=settings.vtec0_sigma_tecu,
                prior_wander_tecu=_PRIOR_WANDER_TECU * (bins * bin_s / 60) ** 1.5,
                wander_safety=_WANDER_SAFETY,
                least_sigma_tecu=_LEAST_SIGMA_TECU,
            )
        )
        whole = np.concatenate([np.zeros(_BASELINE_ONSETS * bins), shape])
        index = np.arange(whole.size)
        line = np.polyval(np.polyfit(index, whole, 1), index)
        statistics.append(Statistic.of(bin_s, whole - line))
    return native.onset_bank(fits), statistics


def _paper(
    settings: DetectorSettings, epoch_s: float, noise_scale: float
) -> tuple[Any, list[Statistic]]:
    epochs_per_bin = max(1, round(_PAPER_BIN_S / epoch_s))
    bin_s = epochs_per_bin * epoch_s
    age_s = np.arange(max(3, round(settings.window_s / bin_s))) * bin_s
    shape = -np.expm1(-age_s / _PAPER_RISE_S) * np.exp(-age_s / _PAPER_DECAY_S)
    shape -= shape.mean()
    shape /= np.linalg.norm(shape)

    pole = settings.high_pass_s / (settings.high_pass_s + bin_s)
    step_response = pole ** np.arange(1, round(8 * settings.high_pass_s / bin_s) + 2)
    weights = np.convolve(shape[::-1], np.diff(step_response, prepend=0))
    config = native.template_config(
        epochs_per_bin,
        pole,
        shape,
        noise_scale * float(np.linalg.norm(weights)),
        settings.vtec0_tecu,
    )
    return native.template_detector(config), [Statistic.of(bin_s, weights)]


class OnsetDetector:
    """Detects flares, and writes each epoch's `z_norm` (the detector's output) and `alarm`.

    Its matched filters are designed when the first epoch arrives, using that epoch's `epoch_s`.
    """

    def __init__(self, settings: DetectorSettings, calibration: Calibration | None = None) -> None:
        self.settings = settings
        self._calibration = calibration or load_calibration(settings)
        self._applied: DetectorSettings | None = None
        self._filters: Any = None
        self._statistics: list[Statistic] = []

    def configure(self, settings: DetectorSettings) -> None:
        self.settings = settings

    def _design(self, epoch_s: float) -> None:
        settings, noise_scale = self.settings, 1.0
        if self._calibration:
            held = {
                "epoch_s": epoch_s,
                "window_s": settings.window_s,
                "high_pass_s": settings.high_pass_s,
            }
            check_held(self._calibration, settings.calibration, **held)
            noise_scale = self._calibration.detectors["paper"].noise_scale
        if settings.detector == "paper":
            self._filters, self._statistics = _paper(settings, epoch_s, noise_scale)
        else:
            self._filters, self._statistics = _adaptive(settings, epoch_s)

    def _threshold(self, settings: DetectorSettings) -> float:
        if settings.threshold:
            return settings.threshold
        if self._calibration:
            return self._calibration.detectors[settings.detector].threshold(
                settings.false_alarm_rate
            )
        return threshold_for(self._statistics, settings.false_alarm_rate, settings.window_s)

    def process(self, epochs: np.ndarray) -> None:
        if self._filters is None:
            self._design(float(epochs["epoch_s"][0]))
        if (settings := self.settings) is not self._applied:
            self._filters.latch.threshold = self._threshold(settings)
            self._filters.latch.hysteresis = settings.threshold_hysteresis
            self._applied = settings
        self._filters.process(epochs)
        # If the satellite moves and its elevation is unknown, its motion would look like a flare.
        if (no_elevation := epochs["satellite"] == UNPLACED_SATELLITE).any():
            epochs["z_norm"][no_elevation], epochs["alarm"][no_elevation] = np.nan, 0

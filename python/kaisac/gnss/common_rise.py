# SPDX-License-Identifier: GPL-3.0-or-later
"""Detects a flare as a rise of TEC on the paths to all satellites at once.

docs/explanation/gnss.md describes the method.
"""

import numpy as np

from .paths import Paths
from .trailing import Trailing, rows_in

# By default, an alarm is raised when the satellites' mean TEC rise exceeds this many standard
# errors.
THRESHOLD = 5.5
LEAST_PATHS = 4
_RISES_S, _BASELINE_S = (30.0, 60.0, 120.0), 120.0
_NOISE_S = 1200.0  # the window over which each path's noise is measured
# A flare only raises TEC, so any fall in the satellites' mean TEC is noise. The standard error of
# that mean's rise is therefore given a lower limit: the deepest fall in the last `_FALLS_S`
# seconds, divided by `_FALL_SIGMAS`.
_FALLS_S, _FALL_SIGMAS = 1200.0, 3.0
# A newly seen satellite's path is assumed to be noisy: its TEC change over one minute is given a
# standard deviation of `_PRIOR_TECU`. This guess initially weighs as much as `_PRIOR_S` of data.
_PRIOR_S, _PRIOR_TECU = 60.0, 0.15
# The lower limit on the variance of the weighted residuals. That variance is normally about 1, but
# it can be far smaller when a few paths agree by chance.
_LEAST_VARIANCE = 0.25
_LEAST_SIGMA_TECU = 0.01  # the least noise assumed in a path's TEC change over one minute
# A phase jump inside the receiver looks like a TEC rise on all paths. Only rises below this size
# are tested for that cause, because larger jumps have already been removed as cycle slips.
_LARGEST_RECEIVER_STEP_TECU = 0.5


def _receiver_step_advantage(
    rise_tecu: np.ndarray, weights: np.ndarray, mapping: np.ndarray
) -> np.ndarray:
    """Return how much better a receiver's phase step explains the TEC rises than a flare does.

    A flare adds the same vertical TEC to all paths, whereas a phase step in the receiver adds the
    same slant TEC. Both models are fitted to the rises. The result is the difference between their
    sums of squared residuals, divided by the residual variance of the better fit.
    """

    def misfit(shape: np.ndarray) -> np.ndarray:
        explained = (weights * shape * rise_tecu).sum(axis=1) ** 2
        norm = np.maximum((weights * shape**2).sum(axis=1), np.finfo(float).tiny)
        return (weights * rise_tecu**2).sum(axis=1) - explained / norm

    as_flare, as_step = misfit(np.ones_like(mapping)), misfit(1 / mapping)
    variance = np.minimum(as_flare, as_step) / np.maximum(np.count_nonzero(weights, axis=1) - 1, 1)
    return (as_flare - as_step) / np.maximum(variance, _LEAST_VARIANCE)


class _Rise:
    """Detects a rise of TEC that is common to all paths and lasts `span_s`.

    Each path's rise is measured against its linear trend over the preceding two minutes.
    """

    def __init__(self, span_s: float, step_s: float) -> None:
        rows = rows_in(span_s, step_s)
        self.span_s, self._prior_rows = rows * step_s, _PRIOR_S / step_s
        self._recent, self._before = Trailing(rows), Trailing(rows_in(_BASELINE_S, step_s), rows)
        self._noise = Trailing(rows_in(_NOISE_S, step_s), rows)
        self._falls = Trailing(rows_in(_FALLS_S, step_s))

    def _weights(self, rise_tecu: np.ndarray) -> np.ndarray:
        """Return the inverse variance of each path's rise, or 0 where the rise is unknown."""
        sums_tecu2, counts = self._noise.sums(rise_tecu**2)
        scale = self.span_s / 60
        prior = self._prior_rows / (1 + counts / self._prior_rows)
        variance_tecu2 = (sums_tecu2 + prior * _PRIOR_TECU**2 * scale) / (counts + prior)
        return np.where(np.isnan(rise_tecu), 0, 1 / (variance_tecu2 + _LEAST_SIGMA_TECU**2 * scale))

    def z(self, step_tecu: np.ndarray, mapping: np.ndarray) -> np.ndarray:
        """Return the paths' weighted mean rise in units of its standard error."""
        rate_tecu = self._recent.means(step_tecu, 0.75) - self._before.means(step_tecu, 0.5)
        weights = self._weights(rise_tecu := self._recent.count * rate_tecu)
        rise_tecu, paths = np.nan_to_num(rise_tecu), np.count_nonzero(weights, axis=1)
        by_receiver = _receiver_step_advantage(rise_tecu, weights, mapping)
        # The path with the most significant rise is left out, so that no single path can raise an
        # alarm.
        strongest = np.where(weights > 0, weights * rise_tecu, -np.inf).argmax(axis=1)
        weights[np.arange(len(weights)), strongest] = 0
        total = np.where(paths >= LEAST_PATHS, weights.sum(axis=1), np.nan)
        mean_tecu = (weights * rise_tecu).sum(axis=1) / total
        scatter = (weights * (rise_tecu - mean_tecu[:, None]) ** 2).sum(axis=1)
        sigma_tecu = np.sqrt(np.maximum(scatter / np.maximum(paths - 2, 1), 1) / total)
        # The receiver's own noise also affects every path. Unlike a flare, it causes falls as well
        # as rises, so the deepest recent fall sets a lower limit on the standard error.
        fall_tecu = self._falls.highest(-mean_tecu[:, None])[:, 0]
        penalty = 1 + np.maximum(by_receiver, 0) * (mean_tecu < _LARGEST_RECEIVER_STEP_TECU)
        return mean_tecu / np.fmax(sigma_tecu, fall_tecu / _FALL_SIGMAS) / penalty


class CommonRise:
    """Tests for a TEC rise on all paths, at several time scales, and gives the highest z-score."""

    def __init__(self, step_s: float) -> None:
        rows = {rows_in(span_s, step_s) for span_s in _RISES_S}
        self._rises = [_Rise(count * step_s, step_s) for count in sorted(rows)]
        self.reach_s = self._rises[-1].span_s

    def z_norm(self, paths: Paths) -> np.ndarray:
        vertical_tecu = paths.step_tecu / paths.mapping
        return np.fmax.reduce([rise.z(vertical_tecu, paths.mapping) for rise in self._rises])

# SPDX-License-Identifier: GPL-3.0-or-later
"""Computes confidence intervals and significance tests for paired differences."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, signal, special, stats

RESAMPLES = 2000
PAPER_BLOCK_S = 12.0
# A bootstrap block is this many correlation times long. `./dev bench coverage` checks how often the
# resulting intervals contain the true mean.
_CORRELATION_TIMES_PER_BLOCK = 6
_LEAST_BLOCKS = 4


@dataclass(frozen=True)
class Estimate:
    mean: float
    low: float  # `low` and `high` are the limits of the 95 % interval.
    high: float
    p_value: float  # for the null hypothesis that the mean is 0
    cohens_d: float
    resampled: np.ndarray

    def text(self, digits: int = 4) -> str:
        return f"{self.mean:+.{digits}f} [{self.low:+.{digits}f}, {self.high:+.{digits}f}]"


def correlation_epochs(values: np.ndarray) -> float:
    """Return the integrated correlation time, in epochs.

    This is the sum of the autocorrelation over positive and negative lags, up to its first zero.
    """
    centred = values - values.mean()
    products = signal.correlate(centred, centred, method="fft")[len(values) - 1 :]
    if not products[0] > 0:
        return 1.0
    return float(2 * products[: np.argmax(products <= 0)].sum() / products[0] - 1)


def suited_block(values: np.ndarray) -> int:
    """Return a bootstrap block length that matches the correlation time of the values."""
    wanted = _CORRELATION_TIMES_PER_BLOCK * correlation_epochs(values)
    return max(1, int(min(wanted, len(values) / _LEAST_BLOCKS)))


def block_bootstrap(
    values: np.ndarray, block: int, random: np.random.Generator, widen: bool = True
) -> Estimate:
    """Estimate the mean with a moving-block bootstrap. Use a `block` of 1 for independent values.

    With few blocks, the bootstrap underestimates the scatter. `widen` corrects for that with
    Student's t factor. The paper's percentile interval has no such correction.
    """
    block = max(1, min(block, len(values) // 2))
    count, sums = len(values) // block, np.concatenate([[0], np.cumsum(values)])
    means = (sums[block:] - sums[:-block]) / block
    resampled = np.array(
        [means[random.integers(len(means), size=count)].mean() for _ in range(RESAMPLES)]
    )
    if widen and count > 1:
        stretch = (
            stats.t.ppf(0.975, count - 1) / stats.norm.ppf(0.975) * np.sqrt(count / (count - 1))
        )
        resampled = values.mean() + stretch * (resampled - means.mean())
    rarer = min(np.sum(resampled <= 0), np.sum(resampled >= 0))
    spread = means[::block].std(ddof=1) if count > 1 else 0.0
    low, high = np.percentile(resampled, [2.5, 97.5])
    p_value = min(1.0, 2 * (int(rarer) + 1) / (RESAMPLES + 1))
    return Estimate(
        values.mean(), low, high, p_value, values.mean() / spread if spread else np.nan, resampled
    )


def holm(p_values: list[float]) -> list[float]:
    """Return the p-values with Holm's correction for multiple comparisons."""
    order = np.argsort(p_values)
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(
        np.array(p_values)[order] * np.arange(len(order), 0, -1)
    )
    return np.minimum(corrected, 1).tolist()


def fit_logistic(margin_db: np.ndarray, error_rate: np.ndarray) -> tuple[float, float]:
    """Return the maximum-likelihood slope and midpoint of a falling logistic curve."""

    def cost(guess: np.ndarray) -> float:
        odds = guess[1] - guess[0] * margin_db
        return -np.mean(
            error_rate * special.log_expit(odds) + (1 - error_rate) * special.log_expit(-odds)
        )

    slope, offset = optimize.minimize(cost, np.array([1.0, 0.0])).x
    return float(slope), float(offset / slope)

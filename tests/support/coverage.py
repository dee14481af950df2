# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks how often the bootstrap's confidence interval contains a known mean."""

import numpy as np
from gnuradio.kaisac.study.statistics import block_bootstrap, suited_block
from scipy import signal


def covered(seed, correlation_epochs, count, block=None):
    """Return whether the interval contains 0, the true mean of a simulated AR(1) series."""
    random, pole = np.random.default_rng(seed), np.exp(-1 / correlation_epochs)
    values = signal.lfilter([1], [1, -pole], random.standard_normal(2 * count))[count:]
    found = block_bootstrap(values, block or suited_block(values), random, widen=not block)
    return found.low <= 0 <= found.high

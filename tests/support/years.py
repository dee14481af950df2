# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulates years of rain by ITU-R P.1853, and compares the measured statistics with theory.

The simulated beacon receiver has a gain that drifts over each day.
"""

import numpy as np
from gnuradio import kaisac
from gnuradio.kaisac.control.risk import RiskEstimator
from gnuradio.kaisac.propagation.seconds import Seconds
from gnuradio.kaisac.propagation.statistics import Statistics
from gnuradio.kaisac.settings import make_settings
from scipy import signal, special

# Rain in Milan at 20 GHz. The attenuation in dB is exp(M + SIGMA X) - OFFSET_DB, where X is a
# Gauss-Markov process with the correlation time 1 / BETA_HZ.
M, SIGMA, OFFSET_DB, BETA_HZ = -3.665, 1.764, 0.318, 2e-4
START_UTC_S, YEAR_S = 1_767_225_600, 365.25 * 86400  # The start is 2026-01-01.


def statistics_of(batches, step_s, **values):
    """Return the propagation statistics of a beacon log, given as batches of (times, levels)."""
    settings = make_settings(values)
    estimator, seconds = RiskEstimator(settings), Seconds(settings)

    def reduced():
        for time_s, level_db in batches:
            epochs = kaisac.blank_epochs(len(time_s))
            epochs["time_s"], epochs["utc_s"] = time_s, START_UTC_S + time_s
            epochs["epoch_s"], epochs["level_db"], epochs["level_kind"] = step_s, level_db, 1
            estimator.process(epochs)
            yield seconds.add(epochs)
        yield seconds.finish()

    return Statistics(part for part in reduced() if len(part))


def levels(years, step_s, seed, rows=20_000):
    random, pole, state = np.random.default_rng(seed), np.exp(-BETA_HZ * step_s), [0.0]
    total = round(years * YEAR_S / step_s)
    for first in range(0, total, rows):
        time_s = step_s * np.arange(first, min(first + rows, total))
        drive = np.sqrt(1 - pole**2) * random.standard_normal(len(time_s))
        x, state = signal.lfilter([1], [1, -pole], drive, zi=state)
        dry_db = 0.6 * np.cos(2 * np.pi * time_s / 86400) + 0.02 * random.standard_normal(len(x))
        yield time_s, dry_db - np.maximum(np.exp(M + SIGMA * x) - OFFSET_DB, 0)


def found_and_theory(years, step_s, seed):
    """Return a dictionary from each statistic's name to its measured and theoretical values."""
    found = statistics_of(levels(years, step_s, seed), step_s)
    pole, figures = np.exp(-BETA_HZ * step_s), {}
    for percent in (1, 0.1, 0.01):
        figures[f"Attenuation exceeded for {percent:g} % of the time (dB)"] = (
            found.curves()[-1].exceeded_db(percent, step_s),
            np.exp(M - SIGMA * special.ndtri(percent / 100)) - OFFSET_DB,
        )
    for one in (one for one in found.durations.thresholds if one.threshold_db in (3, 10)):
        level = (np.log(one.threshold_db + OFFSET_DB) - M) / SIGMA
        # This is the probability that one sample of the Gauss-Markov process is below `level` and
        # the next sample is above it.
        crossing = 2 * special.owens_t(level, np.sqrt((1 - pole) / (1 + pole)))
        figures[f"Mean duration of fades deeper than {one.threshold_db} dB (s)"] = (
            one.fades.total_s / one.fades.lasting[0],
            step_s * special.ndtr(-level) / crossing,
        )
        figures[f"Mean time between fades deeper than {one.threshold_db} dB (hours)"] = (
            one.intervals.total_s / one.intervals.lasting[0] / 3600,
            step_s * special.ndtr(level) / crossing / 3600,
        )
    for row in (3, 10):
        figures[f"Fade slope at a depth of {row + 0.5} dB (dB/s rms)"] = (
            found.slopes.rms_db_s(row),
            SIGMA * (row + 0.5 + OFFSET_DB) * np.sqrt(2 * (1 - pole)) / step_s,
        )
    return figures


def long_fade_db(phase, seed):
    """Return the peak depth that is reported for a fade that lasts six hours and reaches 2 dB.

    `phase` shifts the receiver's daily gain variation, as a fraction of a day.
    """
    time_s = np.arange(0, 86400, 10.0)
    rain_db = np.interp(time_s / 3600, [8, 9, 13, 14], [0, 2, 2, 0])
    dry_db = 0.6 * np.cos(2 * np.pi * (time_s / 86400 + phase))
    noise_db = 0.01 * np.random.default_rng(seed).standard_normal(len(time_s))
    [event] = statistics_of([(time_s, dry_db - rain_db + noise_db)], 10).events.rows
    return event["peak_db"]

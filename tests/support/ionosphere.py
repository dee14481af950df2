# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the processing stages that follow the tracker on long spans of simulated TEC."""

import numpy as np
from gnuradio.kaisac.control.chain import Chain
from gnuradio.kaisac.control.margin import Margin
from gnuradio.kaisac.epochs import copy_epochs
from gnuradio.kaisac.sensing.combination import Differencer
from gnuradio.kaisac.sensing.detector import OnsetDetector
from gnuradio.kaisac.settings import make_settings
from gnuradio.kaisac.study.calibrator import outage_offset_db

from . import theory
from .signals import epoch_times, flare_tecu, process, tracked

DAY_S = 86400
MCS_4_LIMIT_DB = 7 - 2.895


def batches_s(seconds, epoch_s, size=16384):
    total = round(seconds / epoch_s)
    return ((np.arange(at, min(at + size, total)) + 0.5) * epoch_s for at in range(0, total, size))


def false_alarms(windows, epoch_s, seed, cn0_known=True, **values):
    """Return the number of false alarms in white noise that lasts `windows` times 200 s."""
    settings, random = make_settings(values), np.random.default_rng(seed)
    stages, count, last = (Differencer(settings), OnsetDetector(settings)), 0, 0
    for time_s in batches_s(200 * windows, epoch_s):
        # Every epoch gets the phase noise of a 0.1 s epoch at 52 dB-Hz, whatever its length. With
        # much less noise, the measured TEC would never rise enough to raise an alarm.
        epochs = tracked(time_s, 12.0, random, cn0_dbhz=42 - 10 * np.log10(epoch_s))
        if not cn0_known:
            epochs["cn0_1_dbhz"] = np.nan
        for stage in stages:
            stage.process(epochs)
        count += np.count_nonzero(np.diff(epochs["alarm"], prepend=last) > 0)
        last = epochs["alarm"][-1]
    return count


def days(count, onset_s, epoch_s=0.1, seed=0, peak_tecu=3.0, mistuning_hz=0.0):
    """Yield each day's figures, for TEC that cycles between 9 and 39 TECU with one flare a day."""
    chain, random = Chain(make_settings({})), np.random.default_rng(seed)
    for day in range(count):
        parts = []
        for of_day_s in batches_s(DAY_S, epoch_s):
            vtec_tecu = (
                24
                - 15 * np.cos(2 * np.pi * of_day_s / DAY_S)
                + flare_tecu(of_day_s, onset_s, peak_tecu)
            )
            epochs = tracked(of_day_s + day * DAY_S, vtec_tecu, random)
            epochs["phase_2_rad"] += 2 * np.pi * mistuning_hz * epochs["time_s"]
            chain.process(epochs)
            parts.append(
                [
                    of_day_s,
                    *(epochs[name].copy() for name in ("alarm", "dvtec_sigma_tecu", "rung", "nis")),
                ]
            )
        time_s, alarm, sigma_tecu, rung, nis = np.hstack(parts)
        starts_s = time_s[np.diff(alarm, prepend=0) > 0] - onset_s
        calm = (time_s < onset_s) | (time_s > onset_s + 7200)
        yield {
            "delay_s": next((start_s for start_s in starts_s if 0 < start_s < 300), np.inf),
            "other_alarms": len(starts_s) - 1,
            "sigma_tecu": np.nanmax(sigma_tecu),
            "resting": np.mean(rung[calm] == 1),
            "nis": np.nanmean(nis[calm]),
        }


def wander_tecu(time_s, rms_tecu, random):
    """Return the TEC of travelling ionospheric disturbances with periods of 4 to 60 minutes.

    Disturbances with longer periods have larger amplitudes.
    """
    periods_s = np.exp(random.uniform(np.log(240), np.log(3600), 12))
    sizes = periods_s**1.5 * rms_tecu / np.sqrt(np.sum(periods_s**3) / 2)
    return sum(
        size * np.sin(2 * np.pi * (time_s / period_s + random.random()))
        for size, period_s in zip(sizes, periods_s, strict=True)
    )


def forecast_event(seed):
    """Simulate a random flare, and return four rows with one column per second.

    The first row tells whether MCS-4 is in outage 60 s later. The other rows are forecasts of that
    outage: `p_out`, whether the required margin already exceeds MCS-4's limit, and the paper's
    forecast.
    """
    random, time_s, onset_s = np.random.default_rng(seed), epoch_times(6000), 1800

    def spread(low, high):
        return np.exp(random.uniform(np.log(low), np.log(high)))

    truth_tecu = flare_tecu(time_s, onset_s, spread(0.3, 10), spread(60, 600), spread(400, 2000))
    quiet_tecu = (
        20
        + random.uniform(-6, 6) * time_s / 3600
        + wander_tecu(time_s, random.choice([0, 0.03, 0.1]), random)
    )
    given = tracked(
        time_s, quiet_tecu + truth_tecu, random, random.uniform(46, 55), random.uniform(25, 70)
    )
    ours = process(copy_epochs(given))
    paper = process(given, filter="paper", forecast="paper")
    forecast = Margin(paper["forecast_db"], paper["forecast_sigma_db"] ** 2)
    before = (time_s > 600) & (time_s < onset_s)
    offset_db = outage_offset_db(
        Margin(forecast.mean_db[before], forecast.variance_db2[before]), make_settings({})
    )
    outage = np.roll(theory.true_margin_db(time_s, truth_tecu) > MCS_4_LIMIT_DB, -600)
    rows = [
        outage,
        ours["p_out"],
        ours["margin_required_db"] > MCS_4_LIMIT_DB,
        forecast.chance_above(7 + offset_db),
    ]
    return np.array(rows)[:, 12000:-600:10]


def reliability(events, row):
    """Return the points of a reliability diagram, with forecasts grouped in bins of width 0.1.

    Each point has the mean forecast, the observed frequency of outage, and the number of events
    with a forecast in that bin.
    """
    outage, forecast = np.hstack(events)[[0, row]]
    bins = np.minimum(forecast * 10, 9).astype(int)
    reached = [
        sum(np.any(np.minimum(e[row] * 10, 9).astype(int) == k) for e in events) for k in range(10)
    ]
    return [
        (forecast[bins == k].mean(), outage[bins == k].mean(), reached[k]) for k in np.unique(bins)
    ]


def brier(events, row):
    outage, forecast = np.hstack(events)[[0, row]]
    return np.mean((forecast - outage) ** 2)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the measured GNSS arcs in ../shared/data/gnss, and scores the results on them."""

import csv
from datetime import datetime

import numpy as np
from gnuradio.kaisac.epochs import EPOCH_BYTES, copy_epochs, join_epochs
from gnuradio.kaisac.logs.log import Log
from gnuradio.kaisac.settings import make_settings

from .generators import pair
from .runs import DATA
from .signals import alarm_starts_s, epoch_times, process, tracked


def utc_s(text):
    return datetime.fromisoformat(text.replace("Z", "+00:00")).timestamp()


GPS_HZ, DORIS_HZ = (1575.42e6, 1227.6e6), (2036.25e6, 401.25e6)


def logged(path, tones_hz):
    return join_epochs(list(Log([path], make_settings({"tones_hz": tones_hz})).batches()))


def rows_of(epochs, where):
    return epochs.view(EPOCH_BYTES)[where].copy().view(epochs.dtype)


def thinned(epochs, step, first=0):
    some = rows_of(epochs, np.s_[first::step])
    some["epoch_s"] *= step
    return some


def night_arcs():
    return [logged(path, GPS_HZ) for path in sorted((DATA / "gnss" / "night").glob("*.bz2"))]


def doris_passes():
    return [logged(path, DORIS_HZ) for path in sorted((DATA / "doris").glob("*.csv"))]


def alarm_count(epochs):
    return len(alarm_starts_s(process(copy_epochs(epochs))))


def alarms_with_gaps(arc, count, seed):
    """Return the total number of alarms in `count` runs, each with one random gap of 2 to 120 s."""
    random, time_s = np.random.default_rng(seed), arc["time_s"]
    gaps_s = zip(random.uniform(0, time_s[-1], count), random.uniform(2, 120, count), strict=True)
    return sum(
        alarm_count(rows_of(arc, (time_s < start) | (time_s > start + span)))
        for start, span in gaps_s
    )


def band_on_ka_tones(row, seed):
    """Return the coverage of `dvtec_tecu`'s 95 % interval, and its mean standard deviation.

    A measured flare is applied to simulated Ka-band tones. The figures cover the time from one
    minute before the flare's onset to five minutes after it.
    """
    time_s = epoch_times(1200)
    truth_tecu = pair.measured_flare(
        DATA / "gnss" / row["file"], row["onset_utc"][:-1], time_s - 900
    )
    epochs, part = process(tracked(time_s, 12 + truth_tecu, seed)), time_s > 840
    error, sigma = (epochs["dvtec_tecu"] - truth_tecu)[part], epochs["dvtec_sigma_tecu"][part]
    return np.mean(np.abs(error) < 1.96 * sigma), sigma.mean()


def arcs(kind):
    """Yield each arc's row in expected.csv, and its epochs as processed with default settings."""
    with (DATA / "gnss" / "expected.csv").open() as file:
        for row in csv.DictReader(file):
            if row["kind"] == kind:
                tones_hz = float(row["tone_1_hz"]), float(row["tone_2_hz"])
                yield row, process(logged(DATA / "gnss" / row["file"], tones_hz))


def jump_error(row, epochs):
    since_s = epochs["utc_s"] - utc_s(row["baseline_end_utc"])
    before = (since_s >= -600) & (since_s <= 0)
    after = (since_s > 0) & (since_s <= 60 * float(row["window_min"]))
    line = np.polyval(np.polyfit(since_s[before], epochs["dstec_tecu"][before], 1), since_s)
    return (epochs["dstec_tecu"] - line)[after].max() / float(row["jump_slant_tecu"]) - 1


def alarm_delays_s(row, epochs):
    starts = np.diff(epochs["alarm"], prepend=0) > 0
    return epochs["utc_s"][starts] - utc_s(row["onset_utc"])

# SPDX-License-Identifier: GPL-3.0-or-later
"""The measured GNSS arcs of ../shared/data/gnss."""

import csv
from datetime import datetime

import numpy as np
from gnuradio.kaisac.epochs import join_epochs
from gnuradio.kaisac.logs.log import Log
from gnuradio.kaisac.settings import make_settings

from .runs import DATA
from .signals import process


def utc_s(text):
    return datetime.fromisoformat(text.replace("Z", "+00:00")).timestamp()


def arcs(kind):
    """Yield each arc's row of expected.csv, and its epochs with default settings."""
    with (DATA / "gnss" / "expected.csv").open() as file:
        for row in csv.DictReader(file):
            if row["kind"] == kind:
                tones_hz = float(row["tone_1_hz"]), float(row["tone_2_hz"])
                log = Log([DATA / "gnss" / row["file"]], make_settings({"tones_hz": tones_hz}))
                yield row, process(join_epochs(list(log.batches())))


def jump_error(row, epochs):
    since_s = epochs["utc_s"] - utc_s(row["baseline_end_utc"])
    before = (since_s >= -600) & (since_s <= 0)
    after = (since_s > 0) & (since_s <= 60 * float(row["window_min"]))
    line = np.polyval(np.polyfit(since_s[before], epochs["dstec_tecu"][before], 1), since_s)
    return (epochs["dstec_tecu"] - line)[after].max() / float(row["jump_slant_tecu"]) - 1


def alarm_delays_s(row, epochs):
    starts = np.diff(epochs["alarm"], prepend=0) > 0
    return epochs["utc_s"][starts] - utc_s(row["onset_utc"])

# SPDX-License-Identifier: GPL-3.0-or-later
"""Long phase logs."""

import csv
import time

import numpy as np

from support.ionosphere import DAY_S, batches_s
from support.runs import Outcome
from support.signals import flare_tecu, tracked

from .common import benchmark, scratch, table
from .speed import peak_megabytes

NAMES = ("time_s", "phase_1_rad", "phase_2_rad")


def write_days(path, days):
    random = np.random.default_rng(0)
    with path.open("w") as file:
        print(*NAMES, sep=",", file=file)
        for time_s in batches_s(days * DAY_S, 0.1):
            epochs = tracked(time_s, 20 + flare_tecu(time_s % DAY_S, 40_000), random)
            np.savetxt(file, np.column_stack([epochs[name] for name in NAMES]), "%.5f", ",")
    return path


def read_with_csv(path):
    with path.open() as file:
        next(rows := csv.reader(file))
        for row in rows:
            list(map(float, row))


def timed(function, *arguments):
    start_s = time.monotonic()
    return function(*arguments), time.monotonic() - start_s


@benchmark("long-log")
def long_log():
    rows = []
    for days in (1, 10):
        with scratch() as folder:
            log, run = write_days(folder / "log.csv", days), Outcome(0, "", "", folder / "out")
            peak_mb, spent_s = timed(peak_megabytes, "run", log, "--out", run.folder)
            ratio = spent_s / timed(read_with_csv, log)[1]
            caught = sum(40_000 < start_s % DAY_S < 40_060 for start_s in run.alarms_s)
            costs = f"{spent_s:.1f}", f"{ratio:.1f}", f"{peak_mb:.0f}"
            rows.append([days, *costs, caught, len(run.alarms_s) - caught])
    header = ["Days", "Seconds", "Times a reading with Python's `csv`", "Peak memory (MB)"]
    return table([*header, "Daily flares caught", "Other alarms"], rows)

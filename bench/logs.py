# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the speed and the memory of `kaisac run` on long phase logs."""

import csv

import numpy as np

from support.ionosphere import DAY_S, batches_s
from support.radio import KAISAC
from support.runs import Outcome
from support.signals import flare_tecu, tracked

from .common import benchmark, scratch, table
from .speed import ROUNDS, cpu_s, peak_megabytes
from .startup import child_cpu_s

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
        rows = csv.reader(file)
        columns = [[] for _ in next(rows)]
        for row in rows:
            for column, cell in zip(columns, row, strict=True):
                column.append(float(cell))
    return columns


def read_with_zip(path):
    with path.open() as file:
        next(rows := csv.reader(file))
        return [list(map(float, cells)) for cells in zip(*rows, strict=True)]


@benchmark("log-speed")
def log_speed():
    with scratch() as folder:
        day, minute = (write_days(folder / f"{n}.csv", n / DAY_S) for n in (DAY_S, 60))
        run = [KAISAC, "run", "--out", folder / "out", "--overwrite"]
        rounds = [
            [
                child_cpu_s([*run, day]) - child_cpu_s([*run, minute]),
                *(cpu_s(read, day) for read in (read_with_csv, read_with_zip)),
            ]
            for _ in range(ROUNDS)
        ]
    ours_s, *others_s = np.median(rounds, axis=0)
    names = ("`csv`, appending each cell to its column", "`csv`, with `zip(*rows)`")
    rows = [
        [name, f"{s:.2f}", f"{ours_s / s:.1f}"] for name, s in zip(names, others_s, strict=True)
    ]
    return table(
        ["", "CPU seconds", "Time of `kaisac run` relative to this row"],
        [["`kaisac run`", f"{ours_s:.2f}", ""], *rows],
    )


@benchmark("long-log")
def long_log():
    rows = []
    for days in (1, 10):
        with scratch() as folder:
            log, run = write_days(folder / "log.csv", days), Outcome(0, "", "", folder / "out")
            peak_mb = peak_megabytes("run", log, "--out", run.folder)
            caught = sum(40_000 < start_s % DAY_S < 40_060 for start_s in run.alarms_s)
            rows.append([days, f"{peak_mb:.0f}", caught, len(run.alarms_s) - caught])
    return table(["Days", "Peak memory (MB)", "Daily flares detected", "Other alarms"], rows)

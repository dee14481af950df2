# SPDX-License-Identifier: GPL-3.0-or-later
"""Long phase logs."""

import time

import numpy as np

from support.ionosphere import DAY_S, batches_s
from support.runs import succeed
from support.signals import flare_tecu, tracked

from .common import benchmark, scratch, table

NAMES = ("time_s", "phase_1_rad", "phase_2_rad")


def write_days(path, days):
    random = np.random.default_rng(0)
    with path.open("w") as file:
        print(*NAMES, sep=",", file=file)
        for time_s in batches_s(days * DAY_S, 0.1):
            epochs = tracked(time_s, 20 + flare_tecu(time_s % DAY_S, 40_000), random)
            np.savetxt(file, np.column_stack([epochs[name] for name in NAMES]), "%.5f", ",")
    return path


@benchmark("long-log")
def long_log():
    rows = []
    for days in (1, 10):
        with scratch() as folder:
            log, start_s = write_days(folder / "log.csv", days), time.monotonic()
            run = succeed("run", log, out=folder / "out")
            spent_s, size = time.monotonic() - start_s, (run.folder / "report.html").stat().st_size
            caught = sum(40_000 < start_s % DAY_S < 40_060 for start_s in run.alarms_s)
            rows.append(
                [days, f"{spent_s:.0f}", f"{size / 1e6:.2f}", caught, len(run.alarms_s) - caught]
            )
    return table(["Days", "Seconds", "Report (MB)", "Daily flares caught", "Other alarms"], rows)

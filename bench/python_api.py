# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the Python API's cost: arrays against files, and a Python policy against `risk`."""

import subprocess
import sys
import time

import numpy as np
from gnuradio import kaisac

from support.signals import noisy_tone, sample_times, write_sigmf

from .common import benchmark, scratch, table

RATE_HZ, TONE_HZ, ROWS = 2e6, 19.7e9, 864_000
LINK = {"tones_hz": TONE_HZ, "ladder": "dvbs2", "esn0_db": 15}
# This script prints how much a run raises the peak memory, and the size of its epochs, in bytes.
# It reads VmHWM, because a child process inherits its parent's ru_maxrss.
MEMORY = """
import sys, numpy as np
from gnuradio import kaisac
data = np.load(sys.argv[1])
run = lambda part: kaisac.run(part, sample_rate_hz=2e6, tones_hz=19.7e9)
run(data[:2_000_000 if data.dtype.kind == "c" else 1000])
peak = lambda: 1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
before = peak()
result = run(data)
print(peak() - before, result.epochs.nbytes)
"""


def cpu_s(work):
    def once():
        start_s = time.process_time()
        work()
        return time.process_time() - start_s

    return min(once() for _ in range(3))


def memory_text(data, folder):
    np.save(folder / "data.npy", data)
    printed = subprocess.check_output([sys.executable, "-c", MEMORY, folder / "data.npy"])
    grown, result = (int(word) / 1e6 for word in printed.split())
    return f"{grown:.0f}, for {data.nbytes / 1e6:.0f} MB of input and {result:.0f} MB of epochs"


def _row(name, data, path, folder, **settings):
    ours, theirs = (cpu_s(lambda one=one: kaisac.run(one, **settings)) for one in (data, path))
    return [
        name,
        f"{ours / theirs:.2f} times that of the same run from a file",
        memory_text(data, folder),
    ]


@benchmark("python-api")
def python_api():
    second = noisy_tone(2 * np.pi * 41e3 * sample_times(1, RATE_HZ), RATE_HZ)
    samples = np.tile(second.astype(np.complex64), 30)
    levels = np.random.default_rng(1).normal(52, 0.1, ROWS).round(2)
    log = np.rec.fromarrays([np.arange(ROWS) / 10, levels], names="time_s,cn0_dbhz")
    with scratch() as folder:
        meta = write_sigmf(folder / "tone", samples, RATE_HZ, [{"frequency": TONE_HZ}])
        np.savetxt(folder / "log.csv", log, "%.2f", ",", header="time_s,cn0_dbhz", comments="")
        rows = [
            _row("30 s at 2 MS/s", samples, meta, folder, sample_rate_hz=RATE_HZ, **LINK),
            _row("A day's log at 10 Hz", log, folder / "log.csv", folder, **LINK),
        ]

    def stepped(**policy):
        advisor = kaisac.LinkAdvisor(**LINK, **policy)
        for time_s, cn0_dbhz in log[:20_000].tolist():
            advisor.step(time_s, cn0_dbhz)

    step_s, own = cpu_s(stepped), {"policy": lambda _: 3}
    for name, work in (
        ("`run`", lambda: kaisac.run(log[:20_000], **LINK, **own)),
        ("`LinkAdvisor`", lambda: stepped(**own)),
    ):
        cost = f"{cpu_s(work) / step_s:.2f} times that of a `LinkAdvisor.step` with `risk`"
        rows.append([f"An epoch of {name} with a Python policy", cost, ""])
    return table(["Work", "CPU time", "Added memory (MB)"], rows)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the CPU time of `kaisac --help` and of short runs, including their start-up."""

import resource
import subprocess
import sys

import numpy as np

from support.radio import KAISAC
from support.runs import succeed

from .common import benchmark, scratch, table


def child_cpu_s(words):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(words, check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - sum(before[:2])


@benchmark("start-up")
def start_up():
    with scratch() as folder:
        succeed("simulate", "--duration", 60, out=folder / "pair")
        pair = sorted(folder.glob("pair/*-meta"))
        log = succeed("run", *pair, out=folder / "log").folder / "epochs.csv"
        succeed("simulate", "--duration", 1200, "--set", "rain=miami", out=folder / "storm")
        run = [KAISAC, "run", "--out", folder / "out", "--overwrite"]
        programs = {
            "`from gnuradio import gr, blocks`": [
                *(sys.executable, "-c", "from gnuradio import gr, blocks")
            ],
            "`kaisac --help`": [KAISAC, "--help"],
            "`kaisac run`, a log of one minute": [*run, log],
            "`kaisac run`, one minute of two tones": [*run, *pair],
            "`kaisac run`, 20 minutes of two tones in rain": [
                *run,
                *sorted(folder.glob("storm/*-meta")),
            ],
        }
        rounds = [[child_cpu_s(words) for words in programs.values()] for _ in range(9)]
    costs_s = np.median(rounds, axis=0)
    rows = [
        [name, f"{cost_s:.2f}", f"{cost_s / costs_s[0]:.1f}"]
        for name, cost_s in zip(programs, costs_s, strict=True)
    ]
    return table(["", "CPU seconds", "Time relative to the import"], rows)

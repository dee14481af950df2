# SPDX-License-Identifier: GPL-3.0-or-later
"""What it costs to ask for help."""

import resource
import subprocess
import sys

import numpy as np

from support.radio import KAISAC

from .common import benchmark, table


def cpu_s(words):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(words, check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - sum(before[:2])


@benchmark("help")
def help_cost():
    programs = [KAISAC, "--help"], [sys.executable, "-c", "from gnuradio import gr, blocks"]
    ours, theirs = np.median([[cpu_s(words) for words in programs] for _ in range(15)], axis=0)
    header = ["`kaisac --help` (CPU s)", "`from gnuradio import gr, blocks`", "Ratio"]
    return table(header, [[f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.2f}"]])

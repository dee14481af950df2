# SPDX-License-Identifier: GPL-3.0-or-later
"""The registry of benchmarks, and helpers for tables, parallel runs and temporary folders."""

import multiprocessing
import tempfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path

BENCHMARKS = {}


class Skipped(Exception):
    """Raised when a program or a data folder that a benchmark needs is missing."""


def benchmark(name, needs_shared=False):
    def register(measure):
        BENCHMARKS[name] = measure, needs_shared
        return measure

    return register


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)


def on_all_cores(function, cases):
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        return list(pool.map(function, *zip(*cases, strict=True)))


@contextmanager
def scratch():
    with tempfile.TemporaryDirectory(prefix="kaisac-bench-") as folder:
        yield Path(folder)

# SPDX-License-Identifier: GPL-3.0-or-later
"""What the benchmarks share."""

import multiprocessing
import tempfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path

BENCHMARKS = {}


class Skipped(Exception):
    """A benchmark lacks a program that it needs."""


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

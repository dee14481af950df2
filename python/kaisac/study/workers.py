# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a study's jobs on all cores."""

import multiprocessing
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from tqdm import tqdm

Mapper = Callable[[str, Callable[..., Any], Sequence[tuple[Any, ...]]], list[Any]]


def in_turn(_: str, job: Callable[..., Any], cases: Sequence[tuple[Any, ...]]) -> list[Any]:
    """Run the jobs in this process, so that they can use functions defined in a notebook."""
    return [job(*case) for case in cases]


@contextmanager
def workers() -> Iterator[Mapper]:
    """Yield a function that runs a job on each case in parallel, and returns the results in order.

    The function's arguments are a title for the progress bar, the job and the cases.
    """
    # The workers already use every core, so BLAS must not start additional threads in them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    pool = ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn"))

    def run(title: str, job: Callable[..., Any], cases: Sequence[tuple[Any, ...]]) -> list[Any]:
        results = pool.map(job, *zip(*cases, strict=True))
        return list(tqdm(results, title, len(cases), leave=False, disable=None))

    try:
        yield run
    finally:
        pool.shutdown(cancel_futures=True)

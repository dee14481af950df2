# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes files in a background thread, so that a slow or full disk never delays a command."""

import queue
import threading
from collections.abc import Callable

from ..problems import Notice
from ..warnings import warning


class DiskWorker:
    """Runs jobs in order. The latest fault is kept until `take_fault` collects it."""

    def __init__(self, what: str, most_jobs: int) -> None:
        self._what = what
        self._fault: Notice | None = None
        self._jobs: queue.Queue[Callable[[], None] | None] = queue.Queue(most_jobs)
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    def submit(self, job: Callable[[], None]) -> bool:
        """Queue a job. Return False if the job was dropped because the queue is full."""
        try:
            self._jobs.put_nowait(job)
        except queue.Full:
            self._fault = warning("disk_slow", subject=self._what)
            return False
        return True

    def _work(self) -> None:
        while job := self._jobs.get():
            try:
                job()
            except Exception as error:
                cause = getattr(error, "strerror", None) or repr(error)
                self._fault = warning("write_failed", subject=self._what, cause=cause)

    def take_fault(self) -> Notice | None:
        fault, self._fault = self._fault, None
        return fault

    def finish(self) -> None:
        self._jobs.put(None)
        self._thread.join()

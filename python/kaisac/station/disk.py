# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes in the background, so that a slow or full disk never holds up a command."""

import queue
import threading
from collections.abc import Callable

from ..problems import Notice


class DiskWorker:
    """Runs jobs in order. It keeps the last fault until that is taken."""

    def __init__(self, what: str, most_jobs: int) -> None:
        self._what = what
        self._fault: Notice | None = None
        self._jobs: queue.Queue[Callable[[], None] | None] = queue.Queue(most_jobs)
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    def submit(self, job: Callable[[], None]) -> bool:
        """Return False if the job was dropped because too many wait."""
        try:
            self._jobs.put_nowait(job)
        except queue.Full:
            self._fault = Notice(
                "disk_slow", f"The disk is too slow, and part of {self._what} is lost."
            )
            return False
        return True

    def _work(self) -> None:
        while job := self._jobs.get():
            try:
                job()
            except Exception as error:
                cause = getattr(error, "strerror", None) or repr(error)
                message = f"Cannot write {self._what}: {cause}. Commands go on."
                self._fault = Notice("write_failed", message)

    def take_fault(self) -> Notice | None:
        fault, self._fault = self._fault, None
        return fault

    def finish(self) -> None:
        self._jobs.put(None)
        self._thread.join()

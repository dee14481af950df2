# SPDX-License-Identifier: GPL-3.0-or-later
"""The interface that a run needs from every kind of input."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from ..problems import Notice
from ..results.outcome import Outcome
from ..settings import Settings

Take = Callable[[np.ndarray], Any]


class Source(ABC):
    """An opened input. Its headers have already been validated."""

    settings: Settings  # The user's settings, completed from the input's headers.
    has_tec = False  # Whether the epochs already contain TEC and alarms.
    names: Sequence[str] = ()  # The names of the input's files, as listed in summary.json.
    files: Sequence[Path] = ()  # The files that the input reads.
    report_files: Sequence[Path] = ()  # Files of modem reports that were stored beside the input.
    more_results: Sequence[str] = ()  # The extra result files that this kind of input produces.
    shows_progress = False  # Whether to show a progress bar in a terminal.

    def _progress(self, unit: str, total: int | None = None) -> tqdm:
        disable = None if self.shows_progress else True
        return tqdm(total=total, unit=unit, unit_scale=True, disable=disable, leave=False)

    @abstractmethod
    def run(self, take: Take, most_epochs: int) -> bool:
        """Pass the epochs to `take`. Return True if Ctrl-C interrupted the run."""

    @abstractmethod
    def notices(self) -> list[Notice]:
        """Return the warnings about the input. Call this after `run`."""

    def attach(self, results: Outcome) -> None:  # noqa: B027
        """Give `results` any information that is not in the epochs. Call this before `run`."""

    def timed(self, epochs: np.ndarray) -> np.ndarray:
        """Return the epochs unchanged. A log overrides this to set each epoch's real duration."""
        return epochs

    def views(self) -> list[Any]:
        """Return the tracker's last spectrum and carriers for each tone, if there was a tracker."""
        return []

    def summary(self) -> dict[str, Any]:
        """Return the keys that this kind of input adds to summary.json."""
        return {}


class RowSource(Source):
    """An input such as a log, in which each row gives one epoch. It needs no tracker."""

    @abstractmethod
    def batches(self) -> Iterator[np.ndarray]: ...

    def _read(self, take: Take, left: int, stopped: threading.Event) -> None:
        with self._progress(" rows") as bar:
            for epochs in self.batches():
                if len(epochs):
                    take(epochs[:left])
                bar.update(len(epochs))
                if (left := left - len(epochs)) <= 0 or stopped.is_set():
                    return

    def run(self, take: Take, most_epochs: int) -> bool:
        # The input is read in another thread, so that Ctrl-C cannot interrupt a batch halfway.
        stopped = threading.Event()
        with ThreadPoolExecutor(1) as thread:
            reading = thread.submit(self._read, take, most_epochs, stopped)
            try:
                reading.result()
            except KeyboardInterrupt:
                stopped.set()
                reading.result()
        return stopped.is_set()

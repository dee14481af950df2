# SPDX-License-Identifier: GPL-3.0-or-later
"""What every kind of input gives to a run."""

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
    """An opened input. Opening it has refused whatever is wrong with its headers."""

    settings: Settings  # The user's, completed from the input's headers.
    has_tec = False  # Whether its epochs bring their own TEC and alarms.
    names: Sequence[str] = ()  # What the summary calls it.
    files: Sequence[Path] = ()  # The files that it reads.
    report_files: Sequence[Path] = ()  # A modem's reports that were stored beside it.
    more_results: Sequence[str] = ()  # The files that it adds to a run's results.
    shows_progress = False  # Whether a terminal gets a progress bar.

    def _progress(self, unit: str, total: int | None = None) -> tqdm:
        disable = None if self.shows_progress else True
        return tqdm(total=total, unit=unit, unit_scale=True, disable=disable, leave=False)

    @abstractmethod
    def run(self, take: Take, most_epochs: int) -> bool:
        """Hand the epochs to `take`, and return whether Ctrl-C stopped that."""

    @abstractmethod
    def notices(self) -> list[Notice]:
        """Return the warnings about the input, once it has been run."""

    def attach(self, results: Outcome) -> None:  # noqa: B027
        """Before the run, arrange for the results to get whatever the epochs do not hold."""

    def timed(self, epochs: np.ndarray) -> np.ndarray:
        """Return the chain's epochs with the time that each stands for in `epoch_s`."""
        return epochs

    def views(self) -> list[Any]:
        """Return the tracker's last spectrum and carriers for each tone, if there was a tracker."""
        return []

    def summary(self) -> dict[str, Any]:
        """Return the keys that this kind of input adds to summary.json."""
        return {}


class RowSource(Source):
    """An input whose rows are already epochs, so that it needs no flowgraph."""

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
        # Another thread reads, so that Ctrl-C cuts no batch short.
        stopped = threading.Event()
        with ThreadPoolExecutor(1) as thread:
            reading = thread.submit(self._read, take, most_epochs, stopped)
            try:
                reading.result()
            except KeyboardInterrupt:
                stopped.set()
                reading.result()
        return stopped.is_set()

# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the user's input through the stages."""

import math
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from gnuradio import blocks, gr
from tqdm import tqdm

from ..blocks.beacon_tracker import beacon_tracker
from ..blocks.ends import INTERRUPTED, EpochSink, epoch_batcher, run_to_end
from ..blocks.file_tracker import FileTracker
from ..blocks.sample_source import source_of
from ..blocks.shell import EPOCH_BUFFER, first_failure
from ..control.chain import Chain, stages_for
from ..epochs import EPOCH, copy_epochs
from ..gnss.files import GnssFiles
from ..logs.log import Log
from ..problems import Notice
from ..recordings.samples import Samples
from ..settings import Settings

Take = Callable[[np.ndarray], Any]


def _progress(unit: str, total: int | None = None) -> tqdm:
    return tqdm(total=total, unit=unit, unit_scale=True, disable=None, leave=False)


class _Rows:
    """The epochs of a log, or of a GNSS receiver's files."""

    def __init__(self, source: Log | GnssFiles, settings: Settings) -> None:
        self.settings = settings.changed(**source.own_settings)
        self.notices, self._source = source.notices, source
        self._stopped = threading.Event()

    def views(self) -> list[Any]:
        return []

    def _read(self, take: Take, left: int) -> None:
        with _progress(" rows") as bar:
            for epochs in self._source.batches():
                if len(epochs):
                    take(epochs[:left])
                bar.update(len(epochs))
                if (left := left - len(epochs)) <= 0 or self._stopped.is_set():
                    return

    def run(self, take: Take, most_epochs: int) -> bool:
        """Return whether Ctrl-C stopped it. A thread reads, so that no batch is cut short."""
        with ThreadPoolExecutor(1) as thread:
            reading = thread.submit(self._read, take, most_epochs)
            try:
                reading.result()
            except KeyboardInterrupt:
                self._stopped.set()
                reading.result()
        return self._stopped.is_set()


class _Tracked:
    """The epochs of recordings."""

    def __init__(self, samples: Samples) -> None:
        self.settings, self._notices = samples.settings, samples.notices
        self._length = samples.channels[0][0].samples
        self._top = gr.top_block("kaisac")
        self._tracker: Any
        if any(recording.read for recording, _ in samples.channels):
            self._sources: list[Any] = [source_of(*channel) for channel in samples.channels]
            self._tracker = beacon_tracker(
                wide=samples.wide, **self.settings.chosen(beacon_tracker.SETTINGS)
            )
            for port, source in enumerate(self._sources):
                self._top.connect(source, (self._tracker, port))
        else:
            self._tracker = FileTracker(samples.channels, samples.short, self.settings)
            self._sources = self._tracker.files

    def views(self) -> list[Any]:
        return self._tracker._views()

    def run(self, take: Take, most_epochs: int) -> bool:
        """Return whether Ctrl-C stopped it."""
        sink = EpochSink(lambda epochs: take(copy_epochs(epochs)))
        limit = blocks.head(EPOCH.itemsize, most_epochs)
        limit.set_min_output_buffer(0, EPOCH_BUFFER)
        self._top.connect(self._tracker, epoch_batcher(), limit, sink)
        with _progress("S", self._length) as bar:
            stopped = run_to_end(self._top, lambda: bar.update(self._sources[0].position - bar.n))
        if failure := first_failure([*self._sources, self._tracker, sink]):
            raise failure
        return stopped

    def notices(self) -> list[Notice]:
        silences = [source.silence() for source in self._sources]
        if all(silences):
            raise silences[0]
        return self._notices + [notice for source in self._sources for notice in source.notices()]


class FileFlowgraph:
    """Built first, so that bad settings are refused before any result is written."""

    def __init__(self, source: Samples | Log | GnssFiles, settings: Settings) -> None:
        self.interrupted = False
        self._input: _Tracked | _Rows = (
            _Tracked(source) if isinstance(source, Samples) else _Rows(source, settings)
        )
        self.settings, self.views = self._input.settings, self._input.views
        stages = stages_for(self.settings, has_tec=isinstance(source, GnssFiles))
        self._chain = chain = Chain(self.settings, stages=stages)
        if chain.orbit:
            chain.orbit.utc_wait_s = 0  # a file's clock will not be set later
        self.reports, self.alerts = chain.estimator.reports, chain.estimator.alerts
        self.ladder = chain.controller.ladder

    def run(self, take: Take, longest_s: float = 0) -> list[Notice]:
        """Hand every epoch to `take`, and return the warnings. Raises a stage's error."""
        most_epochs = math.ceil(longest_s / self.settings.epoch_s) or sys.maxsize
        chain = self._chain
        self.interrupted = self._input.run(lambda epochs: take(chain.process(epochs)), most_epochs)
        return [*[INTERRUPTED] * self.interrupted, *self._input.notices(), *chain.notices()]

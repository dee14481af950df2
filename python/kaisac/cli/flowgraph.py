# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the user's input through the blocks."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import blocks, gr
from tqdm import tqdm

from ..blocks.beacon_tracker import beacon_tracker
from ..blocks.ends import INTERRUPTED, EpochSink, EpochSource, epoch_batcher, run_to_end
from ..blocks.receiver import EpochStages, first_failure
from ..blocks.sample_source import source_of
from ..epochs import EPOCH
from ..gnss.files import GnssFiles
from ..logs.log import Log
from ..problems import Notice
from ..recordings.inputs import Samples
from ..settings import Settings


class FileFlowgraph:
    """Built first, so that bad settings are refused before any result is written."""

    def __init__(self, source: Samples | Log | GnssFiles, settings: Settings) -> None:
        self._source = source
        self.interrupted = False
        self._top = gr.top_block("kaisac")
        self._sources: list[Any]
        if not isinstance(source, Samples):
            self.settings = settings.changed(epoch_s=source.epoch_s, tones_hz=source.tones_hz)
            if isinstance(source, GnssFiles):
                self.settings = self.settings.changed(site=source.sensor.site)
            self._sources = [EpochSource(source.batches())]
            self._head = self._sources[0]
        else:
            self.settings = source.settings
            self._sources = [source_of(*channel, source.short) for channel in source.channels]
            self._head = beacon_tracker(
                wide=source.wide,
                sample_type="sc16" if source.short else "fc32",
                **self.settings.chosen(beacon_tracker.SETTINGS),
            )
            for port, block in enumerate(self._sources):
                self._top.connect(block, (self._head, port))
        self._stages = EpochStages(
            self.settings.changed(stall_timeout_s=None), isinstance(source, GnssFiles)
        )
        if orbit := self._stages.orbit:
            orbit.utc_wait_s = 0  # a file's clock will not be set later
        self.reports, self.alerts = self._stages.reports, self._stages.risk.alerts
        self.ladder = self._stages.commander.stage.ladder

    def views(self) -> list[Any]:
        return self._head._views() if isinstance(self._head, beacon_tracker) else []

    def log_summary(self) -> dict[str, Any]:
        return self._source.summary() if isinstance(self._source, Log) else {}

    def _progress(self) -> tqdm:
        if not isinstance(self._source, Samples):
            return tqdm(unit=" rows", unit_scale=True, disable=None, leave=False)
        samples = self._source.channels[0][0].samples
        return tqdm(total=samples, unit="S", unit_scale=True, disable=None, leave=False)

    def _done(self) -> int:
        if not isinstance(self._source, Samples):
            return self._source.rows_read
        return self._sources[0].position

    def run(self, take: Callable[[np.ndarray], None], longest_s: float = 0) -> list[Notice]:
        """Hand every epoch to `take`, and return the warnings. Raises a block's error."""
        sink = EpochSink(take)
        count = math.ceil(longest_s / self.settings.epoch_s)
        limit = [blocks.head(EPOCH.itemsize, count)] if count else []
        self._top.connect(self._head, epoch_batcher(), *limit, *self._stages.blocks, sink)
        with self._progress() as bar:
            self.interrupted = run_to_end(self._top, lambda: bar.update(self._done() - bar.n))
        if failure := first_failure([*self._sources, self._head, *self._stages.blocks, sink]):
            raise failure
        return [*[INTERRUPTED] * self.interrupted, *self._input_notices(), *self._stages.notices()]

    def _input_notices(self) -> list[Notice]:
        if not isinstance(self._source, Samples):
            return self._source.notices()
        silences = [source.silence() for source in self._sources]
        if all(silences):
            raise silences[0]
        return self._source.notices + [n for source in self._sources for n in source.notices()]

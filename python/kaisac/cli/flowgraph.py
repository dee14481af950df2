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
from ..blocks.file_tracker import FileTracker
from ..blocks.receiver import EpochStages, first_failure
from ..blocks.sample_source import source_of
from ..epochs import EPOCH
from ..gnss.files import GnssFiles
from ..logs.log import Log
from ..problems import Notice
from ..recordings.inputs import Samples
from ..settings import Settings


class _Rows:
    """The epochs of a log, or of a GNSS receiver's files."""

    unit, total = " rows", None

    def __init__(self, source: Log | GnssFiles, settings: Settings) -> None:
        self.settings = settings.changed(**source.own_settings)
        self.head: Any = EpochSource(source.batches())
        self.sources: list[Any] = []
        self.notices, self._source = source.notices, source

    def done(self) -> int:
        return self._source.rows_read

    def views(self) -> list[Any]:
        return []


class _Tracked:
    """The epochs of recordings."""

    unit = "S"

    def __init__(self, samples: Samples, top: gr.top_block) -> None:
        self.settings, self._notices = samples.settings, samples.notices
        self.total = samples.channels[0][0].samples
        values = {"wide": samples.wide, **self.settings.chosen(beacon_tracker.SETTINGS)}
        self.head: Any
        if any(recording.read for recording, _ in samples.channels):
            self.sources: list[Any] = [source_of(*channel) for channel in samples.channels]
            self.head = beacon_tracker(**values)
            for port, source in enumerate(self.sources):
                top.connect(source, (self.head, port))
        else:
            self.head = FileTracker(samples.channels, samples.short, **values)
            self.sources = self.head.files

    def done(self) -> int:
        return self.sources[0].position

    def views(self) -> list[Any]:
        return self.head._views()

    def notices(self) -> list[Notice]:
        silences = [source.silence() for source in self.sources]
        if all(silences):
            raise silences[0]
        return self._notices + [notice for source in self.sources for notice in source.notices()]


class FileFlowgraph:
    """Built first, so that bad settings are refused before any result is written."""

    def __init__(self, source: Samples | Log | GnssFiles, settings: Settings) -> None:
        self.interrupted = False
        self._top = gr.top_block("kaisac")
        self._input: _Tracked | _Rows = (
            _Tracked(source, self._top) if isinstance(source, Samples) else _Rows(source, settings)
        )
        self.settings, self.views = self._input.settings, self._input.views
        self._stages = EpochStages(
            self.settings.changed(stall_timeout_s=None), isinstance(source, GnssFiles)
        )
        if orbit := self._stages.orbit:
            orbit.utc_wait_s = 0  # a file's clock will not be set later
        self.reports, self.alerts = self._stages.reports, self._stages.risk.alerts
        self.ladder = self._stages.commander.stage.ladder

    def run(self, take: Callable[[np.ndarray], None], longest_s: float = 0) -> list[Notice]:
        """Hand every epoch to `take`, and return the warnings. Raises a block's error."""
        sink, feed, stages = EpochSink(take), self._input, self._stages
        count = math.ceil(longest_s / self.settings.epoch_s)
        limit = [blocks.head(EPOCH.itemsize, count)] if count else []
        self._top.connect(feed.head, epoch_batcher(), *limit, *stages.blocks, sink)
        with tqdm(
            total=feed.total, unit=feed.unit, unit_scale=True, disable=None, leave=False
        ) as bar:
            self.interrupted = run_to_end(self._top, lambda: bar.update(feed.done() - bar.n))
        if failure := first_failure([*feed.sources, feed.head, *stages.blocks, sink]):
            raise failure
        return [*[INTERRUPTED] * self.interrupted, *feed.notices(), *stages.notices()]

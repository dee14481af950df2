# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens the user's files as one of three kinds of input: a recording, a log or GNSS data."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from ..blocks.beacon_tracker import beacon_tracker
from ..blocks.ends import EpochSink, epoch_batcher, run_to_end
from ..blocks.file_tracker import FileTracker
from ..blocks.sample_source import source_of
from ..blocks.shell import EPOCH_BUFFER, first_failure
from ..epochs import EPOCH, Elapsed, copy_epochs
from ..gnss.files import GnssFiles
from ..gnss.gathering import Gathered
from ..logs.folders import log_paths
from ..logs.log import Log
from ..logs.report_file import REPORTS
from ..problems import InputError, Notice
from ..recordings.samples import Samples, open_samples
from ..results.outcome import Outcome
from ..results.satellites import SATELLITES
from ..settings import Settings
from ..text.decoding import printable
from ..text.table import Table
from ..warnings import warning
from ..xrays.reader import read_xrays
from .source import RowSource, Source, Take


def open_source(paths: Sequence[Path], settings: Settings) -> Source:
    source: Source
    if (gathered := Gathered(paths)).is_gnss:
        source = GnssSource(gathered, settings)
    elif samples := open_samples(paths, settings):
        source = RecordingSource(samples)
    else:
        source = LogSource(logs := log_paths(paths, settings), settings)
        # A station's day folder or a run's folder may also hold the modem reports for its epochs.
        beside = (path.with_name(REPORTS) for path in logs if path not in paths)
        source.files, source.report_files = logs, [*dict.fromkeys(filter(Path.is_file, beside))]
    source.names, source.files = [printable(path.name) for path in paths], [*paths, *source.files]
    return source


class RecordingSource(Source):
    """A recording of IQ samples, which the beacon tracker turns into epochs."""

    def __init__(self, samples: Samples, names: Sequence[str] = ()) -> None:
        self.names = names
        self.settings, self._notices = samples.settings, [*samples.notices]
        self._length = samples.channels[0][0].samples
        self._views: list[Any] = []
        self._tracker: Any
        if any(recording.read for recording, _ in samples.channels):
            self._sources: list[Any] = [source_of(*channel) for channel in samples.channels]
            self._tracker = beacon_tracker(
                wide=samples.wide, **self.settings.chosen(beacon_tracker.SETTINGS)
            )
        else:
            self._tracker = FileTracker(samples.channels, samples.short, self.settings)
            self._sources = self._tracker.files

    def views(self) -> list[Any]:
        return self._views

    def _run_into(self, sink: EpochSink, most_epochs: int) -> bool:
        # The flowgraph must stay a local variable. The sink's function refers to this object, and
        # the garbage collector cannot free a reference cycle that passes through a flowgraph.
        top = gr.top_block("kaisac")
        if not isinstance(self._tracker, FileTracker):
            for port, source in enumerate(self._sources):
                top.connect(source, (self._tracker, port))
        limit = blocks.head(EPOCH.itemsize, most_epochs)
        limit.set_min_output_buffer(0, EPOCH_BUFFER)
        top.connect(self._tracker, epoch_batcher(), limit, sink)
        with self._progress("S", self._length) as bar:
            return run_to_end(top, lambda: bar.update(self._sources[0].position - bar.n))

    def run(self, take: Take, most_epochs: int) -> bool:
        sink = EpochSink(lambda epochs: take(copy_epochs(epochs)))
        stopped = self._run_into(sink, most_epochs)
        if failure := first_failure([*self._sources, self._tracker, sink]):
            raise failure
        if all(silences := [source.silence() for source in self._sources]):
            raise silences[0]
        self._views = self._tracker._views()
        self._notices += [notice for source in self._sources for notice in source.notices()]
        if width_hz := max((view.filter_hz for view in self._views), default=0):
            self._notices.append(warning("narrow_filter", width_hz=round(width_hz, -2)))
        # Dropping the blocks closes the files, because a program may keep thousands of results.
        del self._tracker, self._sources
        return stopped

    def notices(self) -> list[Notice]:
        return self._notices


class LogSource(RowSource):
    def __init__(self, logs: Sequence[Path | Table], settings: Settings) -> None:
        self._log = Log(logs, settings)
        self.settings = settings.changed(**self._log.own_settings)
        self.names, self._elapsed = [self._log.path.name], Elapsed()

    def batches(self) -> Iterator[np.ndarray]:
        return self._log.batches()

    def timed(self, epochs: np.ndarray) -> np.ndarray:
        return self._elapsed.stamp(epochs, self._log.longest_step_s)

    def notices(self) -> list[Notice]:
        return self._log.notices()

    def attach(self, results: Outcome) -> None:
        results.findings.clock_shift_s = self._log.start_of_day_s
        if self._log.modem_only:
            results.findings.expect_no_tone()

    def summary(self) -> dict[str, Any]:
        return self._log.summary()


class GnssSource(RowSource):
    """A GNSS receiver's files, and any X-ray flux files to plot beside the satellites' TEC."""

    has_tec, more_results = True, (SATELLITES,)

    def __init__(self, gathered: Gathered, settings: Settings) -> None:
        self.receiver = GnssFiles(gathered, settings)
        self.settings = settings.changed(**self.receiver.own_settings)
        try:
            self._xrays = list(map(read_xrays, gathered.others))
        except InputError as error:
            raise InputError(f"{error} (beside GNSS files, only X-ray flux can be named)") from None

    def batches(self) -> Iterator[np.ndarray]:
        return self.receiver.batches()

    def notices(self) -> list[Notice]:
        return self.receiver.notices() + [one for series in self._xrays for one in series.notices]

    def attach(self, results: Outcome) -> None:
        self.receiver.listeners.append(results.add_paths)
        results.xrays = list(self._xrays)

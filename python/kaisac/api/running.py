# SPDX-License-Identifier: GPL-3.0-or-later
"""Implements `kaisac.run`, which processes an input and returns the results in memory."""

import html
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import gr
from matplotlib.figure import Figure

from ..control.chain import BATCH_EPOCHS
from ..control.controller import commands_in
from ..epochs import EPOCH, EPOCH_BYTES
from ..equipment.plan import with_transmitters_rungs
from ..gnss.paths import Paths
from ..inputs.kinds import LogSource, RecordingSource, open_source
from ..inputs.run import Run
from ..inputs.source import Source
from ..pages.figures import figure_html
from ..pages.run_page import write_run_page
from ..pages.timeline import run_timeline
from ..problems import InputError
from ..recordings.arrays import array_recordings
from ..recordings.samples import placed_samples
from ..results.outcome import Outcome
from ..results.run_folder import RESULTS_PAGE, new_run_results
from ..settings import Settings, make_settings
from ..text.columns import ColumnTable
from .simulation import Simulation

_SOURCES = (
    "source must be a path or a list of paths, a mapping or DataFrame of columns, a list of "
    "complex arrays, or the result of kaisac.simulate"
)


class _InMemoryOutcome(Outcome):
    """Collects a run's results in memory, including every epoch and each GNSS satellite's TEC.

    The epochs are stored in a bytearray, because it can grow without being copied.
    """

    def __init__(self, run: Run) -> None:
        super().__init__(run.settings, run.ladder, run.source.names)
        self.records = bytearray()
        self.all_paths: list[Paths] = []

    def add(self, epochs: np.ndarray) -> None:
        self.add_epochs(epochs)
        self.records += epochs.view(EPOCH_BYTES).data

    def add_paths(self, paths: Paths) -> None:
        super().add_paths(paths)
        self.all_paths.append(paths)


@contextmanager
def _without_log() -> Iterator[None]:
    """Silence GNU Radio's logger, because a block's error is raised as an exception instead."""
    level = gr.logging().default_level()
    gr.logging().set_default_level(gr.log_levels.critical)
    try:
        yield
    finally:
        gr.logging().set_default_level(level)


class Result:
    """The results of `kaisac.run`.

    `epochs` is a structured array with one record for each epoch, and can be passed to
    `pandas.DataFrame`. `summary` has the contents of summary.json. `mcs_names` gives the name of
    the MCS for each value of the `rung` field.
    """

    def __init__(self, run: Run) -> None:
        self._run, self._kept = run, _InMemoryOutcome(run)
        self.summary: dict[str, Any] = run.fill(self._kept)
        self.epochs: np.ndarray = np.frombuffer(self._kept.records, EPOCH)
        self.mcs_names: tuple[str, ...] = run.ladder.names

    @cached_property
    def commands(self) -> list[dict[str, Any]]:
        """The commands that were sent, as in commands.jsonl."""
        return commands_in(self.epochs, self._run.ladder)

    @property
    def warnings(self) -> list[dict[str, Any]]:
        """The warnings, each with a `code`, a `message`, and its time spans in `held`."""
        return self.summary["warnings"]

    def plot(self) -> Figure:
        """Return the timeline of the results page, as a new Matplotlib figure."""
        return run_timeline(self._kept)

    def save(self, folder: str | os.PathLike[str], overwrite: bool = False) -> Path:
        """Write the files that `kaisac run` writes, and return the path of the results page."""
        run = self._run
        with new_run_results(Path(folder), overwrite, run.files, run.source.more_results) as new:
            results = run.results_in(new.folder)
            run.source.attach(results)
            for paths in self._kept.all_paths:
                results.add_paths(paths)
            for first in range(0, len(self.epochs), BATCH_EPOCHS):
                results.add(self.epochs[first : first + BATCH_EPOCHS])
            write_run_page(results, run.summarise(results))
        return new.folder / RESULTS_PAGE

    def __repr__(self) -> str:
        return f"<Result of {len(self.epochs)} epochs: {self.summary['finding']}>"

    def _repr_html_(self) -> str:
        lines = [f"<b>{html.escape(self.summary['finding'])}</b>"]
        lines += [html.escape(f"Warning ({w['code']}): {w['message']}") for w in self.warnings]
        lines += [figure_html(self.plot(), "Timeline")] if len(self.epochs) else []
        return "".join(f"<p>{line}</p>" for line in lines)


def _open(source: Any, settings: Settings) -> Source:
    if isinstance(source, Simulation):
        return RecordingSource(placed_samples(source._recordings(), settings), ["a simulation"])
    if isinstance(source, np.ndarray) and source.dtype.names:
        source = {name: source[name] for name in source.dtype.names}
    elif getattr(getattr(source, "index", None), "name", None) or _has_dated_index(source):
        source = source.rename_axis(source.index.name or "time").reset_index()
    if isinstance(source, Mapping) or hasattr(source, "columns"):
        columns = {title: source[title] for title in getattr(source, "columns", source)}
        return LogSource([ColumnTable(columns)], settings)
    is_one = isinstance(source, str | os.PathLike) or getattr(source, "ndim", 0) == 1
    try:
        items: list[Any] = [source] if is_one else list(source)
    except TypeError:
        items = []
    if items and all(isinstance(item, str | os.PathLike) for item in items):
        return open_source([Path(item) for item in items], settings)
    if items and all(isinstance(item, np.ndarray) for item in items):
        if len(items) == 1 and not settings.given & {"tones_hz", "centers_hz"}:
            settings = settings.changed(tones_hz=settings.tones_hz[0])
        recordings = array_recordings(items, settings)
        names = [recording.path.name for recording in recordings]
        return RecordingSource(placed_samples(recordings, settings), names)
    raise InputError(f"{_SOURCES}, not {source!r:.60}")


def _has_dated_index(source: Any) -> bool:
    return type(getattr(source, "index", None)).__name__ == "DatetimeIndex"


def run(source: Any, **settings: Any) -> Result:
    """Run the whole chain on a source, and return the results. Nothing is written or printed.

    >>> result = kaisac.run("beacon.csv", tones_hz=19.7e9, ladder="dvbs2", esn0_db=15)
    >>> result.epochs["fade_db"].max()

    The source is one of these:

    - A path, or a list of paths, of any input that `kaisac run` accepts.
    - A mapping or a DataFrame of columns, with the same column names as in a log.
    - A list of complex arrays, one for each tone. Give `sample_rate_hz`, and also `centers_hz` if
      the tones are not at 0 Hz. `start_utc` gives the time of the first sample.
    - A simulation from `kaisac.simulate`.

    The keyword arguments are the settings in docs/reference/settings.md. `policy` may be a function
    that takes a `PolicyInput`. `reports` is the path of a file of modem reports. Bad input raises
    `InputError`.
    """
    reports = settings.pop("reports", None)
    if not (reports is None or isinstance(reports, str | os.PathLike)):
        raise InputError(f"reports must be the path of a modem's reports, not {reports!r:.60}")
    with _without_log():
        known = source._known_to_a_run() if isinstance(source, Simulation) else {}
        asked = with_transmitters_rungs(make_settings(known | settings))
        opened = Run(_open(source, asked), asked)
        opened.add_reports_and_alerts(Path(reports) if reports else None)
        result = Result(opened)
    if opened.interrupted:
        raise KeyboardInterrupt
    return result

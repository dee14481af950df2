# SPDX-License-Identifier: GPL-3.0-or-later
"""Implements `kaisac.simulate`, which creates a simulated beacon signal and its true values."""

import os
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..problems import InputError, Notice
from ..recordings.recording import Capture, Recording
from ..recordings.sigmf_reader import DATA, META
from ..recordings.sigmf_writer import SigmfWriter
from ..results.new_results import NewResults
from ..settings import GEOMETRY, Settings, make_settings
from ..settings.part import per_tone
from ..settings.simulation import RAIN_CLIMATES
from ..simulation.level_log import read_level_log
from ..simulation.samples import Synthesizer
from ..simulation.sky import Curve, Sky
from ..study.sources import pick_event
from ..warnings import warning

TRUTH = "truth.csv"
SIMULATION_FILES = (TRUTH, *(f"tone{n}{suffix}" for n in (1, 2) for suffix in (META, DATA)))
_BATCH_EPOCHS = 1 << 16
_SLOPE_STEP_S = 1e-3


class Simulation:
    """A simulated scenario, which `kaisac.run` accepts as its source.

    Create it with `kaisac.simulate`. Its samples are generated only when they are needed, and are
    the same each time.
    """

    def __init__(self, settings: Settings, xrs: Path | None = None, at: str | None = None) -> None:
        self._settings, self._notices = settings, list[Notice]()
        self._inputs = [*settings.files(), *filter(None, [xrs])]
        self._dvtec_tecu: Curve | None = None
        if xrs:
            event, self._notices = pick_event(xrs, at, settings)
            self._dvtec_tecu = lambda time_s: event.at(time_s - settings.flare_onset_s)
        elif at:
            raise InputError("at chooses a flare in an X-ray file, so it needs xrs")
        self._sky = Sky(settings, self._dvtec_tecu)
        self._synthesizer = Synthesizer(self._sky)
        if not self._synthesizer.samples:
            raise InputError("duration_s must be above 0 for a recording")
        if settings.rain and settings.rain not in RAIN_CLIMATES:
            _, length_s, notices = read_level_log(Path(settings.rain), settings)
            self._notices += notices
            if length_s > (used_s := settings.duration_s):
                self._notices.append(warning("part_of_log", used_s=used_s, length_s=length_s))

    def __repr__(self) -> str:
        settings = self._settings
        return f"<Simulation of {settings.duration_s:g} s of {len(settings.tones_hz)} tone(s)>"

    @property
    def warnings(self) -> list[dict[str, Any]]:
        """The warnings about the X-ray file or the rain log, each with a `code` and a `message`."""
        return [notice.fields() for notice in self._notices]

    def _truths(self) -> Iterator[np.ndarray]:
        sky, tones_hz, first = self._sky, self._settings.tones_hz, 0
        offsets_hz = np.subtract(tones_hz, per_tone(self._synthesizer.centers_hz, len(tones_hz)))
        while (time_s := sky.epoch_times_s(first, _BATCH_EPOCHS)).size:
            before, truth, after = (sky.truth(time_s + k * _SLOPE_STEP_S) for k in (-1, 0, 1))
            names = ("time_s", "elevation_deg", "stec_tecu", "dvtec_tecu", "fade_db")
            columns = {name: getattr(truth, name) for name in names}
            for k, offset_hz in enumerate(offsets_hz):
                turned_rad = after.phases_rad[k] - before.phases_rad[k]
                columns[f"freq_{k + 1}_hz"] = offset_hz + turned_rad / (4 * np.pi * _SLOPE_STEP_S)
                columns[f"cn0_{k + 1}_dbhz"] = truth.cn0_dbhz[k]
            yield np.column_stack([*columns.values()]).view([(n, float) for n in columns]).ravel()
            first += _BATCH_EPOCHS

    @cached_property
    def truth(self) -> np.ndarray:
        """A structured array with a row for each epoch, and the columns of truth.csv."""
        return np.concatenate(list(self._truths()) or [np.empty(0)])

    def _known_to_a_run(self) -> dict[str, Any]:
        """Return the settings that a real station would know: the tones and the geometry."""
        known = self._settings.chosen(("tones_hz", "epoch_s", *GEOMETRY))
        return {k: v for k, v in known.items() if k != "elevation_deg" or not self._settings.tle}

    def _recordings(self) -> list[Recording]:
        """Return a recording for each channel. The samples are generated while they are read."""

        def recording(channel: int, center_hz: float) -> Recording:
            # Each channel is read by its own thread, and the rain generator cannot be shared
            # between threads.
            batches = Synthesizer(Sky(self._settings, self._dvtec_tecu)).batches()
            name, start_s = Path(f"tone{channel + 1}"), Fraction(self._sky.start_utc_s)
            return Recording(
                *(name, name, self._settings.sample_rate_hz, np.dtype(np.float32)),
                extents=[(0, self._synthesizer.samples * np.dtype(np.complex64).itemsize)],
                captures=[Capture(0, center_hz, start_s)],
                read=lambda *_: next(batches)[channel],
            )

        return [recording(k, hz) for k, hz in enumerate(self._synthesizer.centers_hz)]

    def _write(self, folder: Path, progress: Callable[[int], Any] = int) -> list[Path]:
        """Write the recordings and truth.csv. `progress` is called with each batch's size."""
        writers = []
        for number, center_hz in enumerate(self._synthesizer.centers_hz, 1):
            rate_hz = self._settings.sample_rate_hz
            writer = SigmfWriter(folder / f"tone{number}", rate_hz, "ci16_le", "Simulated beacon")
            writer.start_capture(center_hz, self._sky.start_utc_s)
            writers.append(writer)
        for batch in self._synthesizer.batches():
            for writer, samples in zip(writers, batch, strict=True):
                writer.write(samples)
            progress(batch.shape[1])
        for writer in writers:
            writer.close()
        with (folder / TRUTH).open("w") as file:
            for rows in self._truths():
                header = "" if file.tell() else ",".join(rows.dtype.names or ())
                np.savetxt(file, rows, "%.6f", ",", header=header, comments="")
        return [writer.meta_path for writer in writers]

    def save(self, folder: str | os.PathLike[str], overwrite: bool = False) -> list[Path]:
        """Write the SigMF recordings and truth.csv, and return the recordings' paths."""
        return self._save(Path(folder), overwrite)

    def _save(self, out: Path, overwrite: bool, progress: Callable[[int], Any] = int) -> list[Path]:
        with NewResults(out, SIMULATION_FILES, overwrite, self._inputs) as new:
            return [out / path.name for path in self._write(new.folder, progress)]


def simulate(
    *, xrs: str | os.PathLike[str] | None = None, at: str | None = None, **settings: Any
) -> Simulation:
    """Return a simulated scenario for `kaisac.run`. Its `truth` attribute has the true values.

    >>> flare = kaisac.simulate(flare_tecu=5, duration_s=1200)
    >>> rain = kaisac.simulate(rain="singapore", flare_tecu=0, tones_hz=19.7e9)

    The settings are those of `kaisac simulate`, and describe flares, rain and satellite passes.
    `xrs` names a file of GOES X-ray flux from which to take the flare. The largest flare in the
    file is used, unless `at` gives the UTC time of another.
    """
    return Simulation(make_settings(settings), Path(xrs) if xrs else None, at)

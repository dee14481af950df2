# SPDX-License-Identifier: GPL-3.0-or-later
"""Records a live stream as SigMF, in a file for each day."""

import importlib
import math
from fractions import Fraction
from functools import partial

import numpy as np
import pmt

from ..blocks.shell import Guarded
from ..recordings.sigmf_writer import SigmfWriter
from ..sensing.tuning import Tuning
from ..settings import Settings
from .archive import DAY_S, DayFolders
from .disk import DiskWorker
from .narrowing import Narrower

_BATCH_S, _LARGEST_BATCH = 0.05, 1 << 20
_MOST_WAITING_SAMPLES = 1 << 25
_RECENTER_SHARE = 0.3  # of a narrow recording's sample rate


class Recorder(Guarded):
    """Each gap, retune or dropped batch starts a capture. After a failed write it stops."""

    def __init__(self, name: str, folders: DayFolders, settings: Settings, tuning: Tuning) -> None:
        super().__init__("recorder", [np.complex64], [])
        self._name, self._folders, self._rate_hz = name, folders, settings.sample_rate_hz
        self._batch = min(round(_BATCH_S * self._rate_hz), _LARGEST_BATCH)
        self.set_output_multiple(self._batch)
        self.disk = DiskWorker("the recording", _MOST_WAITING_SAMPLES // self._batch)
        importlib.import_module("sigmf")  # now, since it would hold up the first commands
        self._decimation = 1
        if settings.record == "narrow":
            self._decimation = max(1, int(self._rate_hz / settings.narrow_rate_hz))
        self._sense = -1 if tuning.mirror_tuner else 1
        self.tone_hz = self._sense * tuning.offset_hz  # where the tone lies in the baseband
        self._center_hz, self._time_s, self._broken = tuning.center_hz, Fraction(0), True
        self._writer: SigmfWriter | None = None
        self._narrower: Narrower | None = None
        self._day = -1
        self._failed = False

    def step(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        first, samples, done = self.nitems_read(0), inputs[0][: self._batch].copy(), 0
        for tag in sorted(self.get_tags_in_window(0, 0, len(samples)), key=lambda tag: tag.offset):
            self._queue(samples[done : tag.offset - first])
            done, key = tag.offset - first, str(tag.key)
            if key == "rx_time":
                self._time_s, self._broken = (
                    sum(map(Fraction, pmt.to_python(tag.value)), Fraction(0)),
                    True,
                )
            elif key == "rx_freq":
                self._center_hz, self._broken = pmt.to_double(tag.value), True
        self._queue(samples[done:])
        return len(samples)

    def _queue(self, samples: np.ndarray) -> None:
        rate_hz = Fraction(self._rate_hz)
        while len(samples):
            count = min(len(samples), math.ceil((DAY_S - self._time_s % DAY_S) * rate_hz))
            job = partial(self._write, samples[:count], self._time_s, self._center_hz, self._broken)
            self._broken = not self.disk.submit(job)
            self._time_s += count / rate_hz
            samples = samples[count:]

    def _write(self, samples: np.ndarray, time_s: Fraction, center_hz: float, broken: bool) -> None:
        if self._failed:
            return
        self._failed = True  # until this write is through; what space is freed goes to the results
        out_rate_hz = self._rate_hz / self._decimation
        if not self._writer or time_s // DAY_S > self._day:
            self._close_file()
            self._day, broken = time_s // DAY_S, True
            stem = self._folders.folder(self._day) / self._name
            self._writer = SigmfWriter(
                stem, out_rate_hz, "cf32_le", "Beacon, recorded live", self._decimation > 1
            )
        narrower = self._narrower
        if broken or (
            narrower and abs(self.tone_hz - narrower.shift_hz) > _RECENTER_SHARE * out_rate_hz
        ):
            if self._decimation > 1:
                self._narrower = narrower = Narrower(self._rate_hz, self._decimation, self.tone_hz)
                center_hz += self._sense * narrower.shift_hz
                time_s += Fraction(narrower.lead_samples / self._rate_hz)
            self._writer.start_capture(center_hz, time_s)
        self._writer.write(narrower.process(samples) if narrower else samples)
        self._failed = False

    def _close_file(self) -> None:
        if self._writer:
            self._writer.close()

    def close(self) -> None:
        self.disk.finish()
        self._close_file()

# SPDX-License-Identifier: GPL-3.0-or-later
"""Records a live sample stream as SigMF, starting a new file each day."""

import errno
import math
import shutil
import time
from fractions import Fraction
from functools import partial

import numpy as np
import pmt

from ..blocks.shell import Guarded, tag_time_s
from ..epochs import utc_text
from ..problems import Notice
from ..recordings.sigmf_writer import SigmfWriter
from ..results.folder import append_whole
from ..sensing.tuning import tunings
from ..settings.station import RecorderSettings
from ..warnings import warning
from .days import DAY_S, DayCount, DayFolders
from .disk import DiskWorker
from .disk_limit import DOPPLER, DiskLimit, description_of
from .doppler import DopplerTrack
from .narrowing import Narrower

_BATCH_S, _LARGEST_BATCH = 0.05, 1 << 20
_MOST_WAITING_SAMPLES = 1 << 25
# With `record` set to "narrow", only a narrow band around the tone is recorded. The band is centred
# again when the tone's offset exceeds this fraction of the recording's sample rate.
_RECENTER_SHARE = 0.3
# Recording pauses when the free disk space falls below 500 MB or 2 % of the disk, whichever is
# smaller. This leaves room for the station's results, which take 500 MB in three days.
_RESERVE_BYTES, _RESERVE_SHARE = 500e6, 0.02
_RETRY_S = 5.0


class Recorder(Guarded):
    """Records one channel or one tone as SigMF.

    After each gap, retune, dropped batch or failed write, it starts a new capture segment, which
    gives the time and the centre frequency again.
    """

    def __init__(
        self,
        tone: int,
        folders: DayFolders,
        settings: RecorderSettings,
        doppler: DopplerTrack,
        limit: DiskLimit | None,
        speed: float,
    ) -> None:
        super().__init__("recorder", [np.complex64], [])
        self._name, self._folders, self._rate_hz = (
            f"tone{tone + 1}",
            folders,
            settings.sample_rate_hz,
        )
        self._batch = min(round(_BATCH_S * self._rate_hz * max(speed / 10, 1)), _LARGEST_BATCH)
        self.set_output_multiple(self._batch)
        self.disk = DiskWorker("the recording", _MOST_WAITING_SAMPLES // self._batch)
        self._decimation = 1
        if settings.record == "narrow":
            self._decimation = max(1, int(self._rate_hz / settings.narrow_rate_hz))
        self._out_rate_hz = self._rate_hz / self._decimation

        tuning = tunings(settings)[tone]
        self._sense, self._mirror = (
            -1 if flag else 1 for flag in (tuning.mirror_tuner, tuning.inverted)
        )
        self._doppler, self._scale = doppler, tuning.sky_hz / settings.tones_hz[0]
        self._baseband_scale = self._mirror * self._scale
        # The tone's baseband frequency after Doppler removal.
        self._tone_hz = self._mirror * tuning.epoch_hz
        self._center_hz, self._time_s, self._broken = tuning.center_hz, Fraction(0), True
        self._narrower: Narrower | None = None

        self._limit = limit
        self._writer: SigmfWriter | None = None
        self._part_s = Fraction(limit.part_bytes / 8 / self._out_rate_hz if limit else 2 * DAY_S)
        # A file can run over its planned duration by up to one batch, so plan it one batch shorter.
        self._part_s -= Fraction(self._batch / self._rate_hz)
        self._days, self._part, self._part_end_s, self._retry_s = DayCount(), 0, Fraction(0), 0.0
        self.fault: Notice | None = None  # set for as long as recording is failing

    def follow(self, freq_hz: float, doppler_hz: float) -> None:
        """Store the frequency that this recorder's tone has after Doppler removal.

        `freq_hz` is the tone's measured frequency. `doppler_hz` is the shift being removed from
        tone 1, which is scaled here to this recorder's tone.
        """
        if math.isfinite(freq_hz):
            self._tone_hz = self._mirror * (freq_hz - self._scale * doppler_hz)

    def step(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        first, samples, done = self.nitems_read(0), inputs[0][: self._batch].copy(), 0
        for tag in sorted(self.get_tags_in_window(0, 0, len(samples)), key=lambda tag: tag.offset):
            self._queue(samples[done : tag.offset - first])
            done, key = tag.offset - first, str(tag.key)
            if key == "rx_time":
                self._time_s, self._broken = tag_time_s(tag), True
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
        # Keep to the schedule for starting new files even while writing fails. Otherwise, after a
        # failure, the two tones' files would no longer begin at the same sample.
        if self._days.enter(time_s // DAY_S):
            self._part_end_s, self._part = time_s, 0
        if time_s >= self._part_end_s:
            self._close_file()
            self._part_end_s, self._part = (
                time_s + self._part_s,
                self._part + 1,
            )
        if self.fault and time.monotonic() < self._retry_s:
            return
        try:
            self._store(samples, time_s, center_hz, broken or bool(self.fault))
            self.fault = None
        except OSError as error:
            self._retry_s = time.monotonic() + _RETRY_S
            self.fault = warning("write_failed", "recording", cause=error.strerror)

    def _open_file(self, day: int) -> SigmfWriter:
        name = f"{self._name}-{self._part}" if self._part > 1 else self._name
        self._stem = self._folders.folder(self._days.visit(day)) / name
        if self._limit:
            self._limit.make_room(self._name, self._stem)
        return SigmfWriter(
            self._stem,
            self._out_rate_hz,
            "cf32_le",
            description_of(self._stem),
            self._decimation > 1,
        )

    def _store(self, samples: np.ndarray, time_s: Fraction, center_hz: float, broken: bool) -> None:
        disk = shutil.disk_usage(self._folders.out)
        if disk.free < min(_RESERVE_BYTES, _RESERVE_SHARE * disk.total):
            raise OSError(errno.ENOSPC, "the disk is nearly full, and the rest is for the results")
        if not self._writer:
            self._writer, broken = self._open_file(time_s // DAY_S), True
        if self._decimation == 1:
            if broken:
                self._writer.start_capture(center_hz, time_s)
            self._writer.write(samples)
            return
        narrower, edge_hz = self._narrower, _RECENTER_SHARE * self._out_rate_hz
        if broken or not narrower or abs(self._tone_hz - narrower.shift_hz) > edge_hz:
            self._narrower = narrower = Narrower(self._rate_hz, self._decimation, self._tone_hz)
            self._writer.start_capture(
                center_hz + self._sense * narrower.shift_hz,
                time_s + Fraction(narrower.lead_samples / self._rate_hz),
            )
        samples, steps = self._doppler.remove(samples, time_s, self._rate_hz, self._baseband_scale)
        self._writer.write(narrower.process(samples))
        if steps:
            self._note_doppler(steps)

    def _note_doppler(self, steps: list[tuple[float, float, float]]) -> None:
        with self._stem.with_suffix(DOPPLER).open("ab", buffering=0) as file:
            rows = ["time_utc,removed_hz,removed_hz_s\n"] if file.tell() == 0 else []
            rows += [
                f"{utc_text(utc_s)},{self._scale * hz:.6f},{self._scale * rate_hz_s:.6f}\n"
                for utc_s, hz, rate_hz_s in steps
            ]
            append_whole(file, "".join(rows).encode())

    def _close_file(self) -> None:
        if self._writer:
            self._writer.close()
        self._writer = None

    def close(self) -> None:
        self.disk.finish()
        self._close_file()


class Recorders:
    """The set of recorders that the `record` setting selects."""

    def __init__(
        self, folders: DayFolders, settings: RecorderSettings, channels: int, speed: float
    ) -> None:
        count = {"off": 0, "full": channels, "narrow": len(settings.tones_hz)}[settings.record]
        self._narrow, self._listed_hz = settings.record == "narrow", tunings(settings)[0].epoch_hz
        self._doppler, limit = DopplerTrack(settings.narrow_rate_hz), None
        if count and settings.record_limit_gb:
            limit = DiskLimit(folders.out, settings.record_limit_gb * 1e9, count)
        self.each = [
            Recorder(k, folders, settings, self._doppler, limit, speed) for k in range(count)
        ]

    def follow(self, epochs: np.ndarray) -> None:
        if self._narrow and np.isfinite(epochs["utc_s"]).all():
            doppler_hz = self._doppler.add(epochs["utc_s"], epochs["freq_1_hz"] - self._listed_hz)
            for k, recorder in enumerate(self.each, 1):
                recorder.follow(epochs[f"freq_{k}_hz"][-1], doppler_hz)

    def take_faults(self) -> list[Notice]:
        faults = (fault for one in self.each for fault in (one.fault, one.disk.take_fault()))
        return list(dict.fromkeys(filter(None, faults)))

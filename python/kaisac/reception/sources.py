# SPDX-License-Identifier: GPL-3.0-or-later
"""The sample sources of `kaisac receive`: a recording, a pipe or a radio."""

import bisect
import math
import os
import select
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..blocks.sample_source import source_of
from ..blocks.shell import WORK_DONE, Guarded
from ..problems import InputError, Notice
from ..radio.opening import open_radio
from ..radio.plan import plan_channels
from ..recordings.containers import check_times, open_recordings
from ..recordings.parts import with_parts_joined
from ..recordings.recording import components_of, sample_type
from ..sensing.tuning import tunings
from ..settings import Settings
from ..text.decoding import printable, reading

STANDARD_INPUT = Path("-")
# The buffer is large because a radio keeps streaming during the carrier search.
_BUFFERED_SAMPLES = 1 << 22
_PIPE_WAIT_S = 0.1  # A source block must return regularly, so that the flowgraph can be stopped.
# A recording's timestamp below this value is not UTC, but counts from an arbitrary start.
_EARLIEST_UTC_S = 1e8


def _offset_hz(settings: Settings, center_hz: float | None, rate_hz: float) -> float | None:
    """Return the carrier's offset from the centre frequency, or None if either is not given."""
    if "tones_hz" not in settings.given or center_hz is None:
        return None
    offset_hz = tunings(settings.changed(centers_hz=center_hz))[0].offset_hz
    if abs(offset_hz) > rate_hz / 2:
        raise InputError(
            f"--tones lies {offset_hz / 1e6:+.6g} MHz from the centre, outside the band of the "
            "samples; give the LNB's oscillator with --lo if the centre is at IF"
        )
    return offset_hz


class SampleSource:
    """A GNU Radio block output that supplies samples, with their rate, frequency and time."""

    names: list[str]
    output: Any
    links: Sequence[Any] = ()  # The flowgraph connections that `output` needs.
    sample_rate_hz: float
    center_hz: float | None = None
    offset_hz: float | None = None
    start_utc_s = math.nan
    samples: int | None = None  # The total number of samples; None for a live source.

    def _tune(self, settings: Settings, center_hz: float | None) -> None:
        self.center_hz = center_hz
        self.offset_hz = _offset_hz(settings, center_hz, self.sample_rate_hz)

    def arm(self) -> None:
        """Prepare the source. This is called just before the flowgraph starts."""

    def time_s(self, sample: float) -> float:
        """Return a sample's time since the first sample. A source with gaps overrides this."""
        return sample / self.sample_rate_hz

    def notices(self) -> list[Notice]:
        """Return the source's warnings, or raise the error that stopped the reading."""
        return []


class RecordedSource(SampleSource):
    def __init__(self, paths: Sequence[Path], settings: Settings) -> None:
        opened = [open_recordings(path, settings) for path in paths]
        if not all(opened):
            raise InputError(f"{paths[opened.index([])]}: not a recording")
        recordings = with_parts_joined([one for some in opened for one in some])
        channels = [(one, k) for one in recordings for k in range(one.channels)]
        number = int(settings.channels[0]) if settings.channels else 1
        if number > len(channels) or (len(channels) > 1 and len(settings.channels) != 1):
            raise InputError(
                f"{paths[0]}: choose one of {len(channels)} channels: --set channels=1"
            )
        recording, channel = channels[number - 1]
        self._recording = recording
        check_times(recording)
        self.names = [printable(path.name) for path in paths]
        self.sample_rate_hz, self.samples = recording.sample_rate_hz, recording.samples
        self._tune(settings, next(iter(settings.centers_hz), recording.captures[0].center_hz))
        self.output = self._source = source_of(recording, channel)
        self._start_s = recording.span_s()[0]
        self.start_utc_s = self._start_s if self._start_s > _EARLIEST_UTC_S else math.nan
        self._firsts = [capture.first_sample for capture in recording.captures]

    def time_s(self, sample: float) -> float:
        capture = self._recording.captures[max(bisect.bisect(self._firsts, sample) - 1, 0)]
        if capture.time_s is None or self._recording.captures[0].time_s is None:
            return sample / self.sample_rate_hz
        return (
            float(capture.time_s)
            - self._start_s
            + (sample - capture.first_sample) / self.sample_rate_hz
        )

    def notices(self) -> list[Notice]:
        if failure := self._source.failure() or self._source.silence():
            raise failure
        return self._recording.notices + self._source.notices()


class _PipeReader(Guarded):
    def __init__(self, descriptor: int, sample_format: str) -> None:
        super().__init__("pipe_reader", [], [np.complex64])
        self._descriptor, self._left = descriptor, b""
        self._component, self._components = sample_type(sample_format), components_of(sample_format)

    def step(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        if not select.select([self._descriptor], [], [], _PIPE_WAIT_S)[0]:
            return 0
        sample_bytes = self._component.itemsize * self._components
        if not (new := os.read(self._descriptor, len(outputs[0]) * sample_bytes - len(self._left))):
            return WORK_DONE
        raw = self._left + new
        count = len(raw) // sample_bytes
        self._left = raw[count * sample_bytes :]
        # No scaling is needed, because the demodulator accepts any level. It also removes the
        # offset of unsigned samples as a DC offset.
        parts = np.frombuffer(raw, self._component, count * self._components).astype(np.float32)
        outputs[0][:count] = parts.view(np.complex64) if self._components == 2 else parts
        return count


class PipedSource(SampleSource):
    def __init__(self, path: Path, settings: Settings) -> None:
        self.names = ["standard input" if path == STANDARD_INPUT else printable(path.name)]
        if not settings.sample_format or "sample_rate_hz" not in settings.given:
            raise InputError(f"{self.names[0]}: a pipe needs --format and --sample-rate")
        self.sample_rate_hz = settings.sample_rate_hz
        self._tune(settings, next(iter(settings.centers_hz), None))
        with reading(path):
            descriptor = 0 if path == STANDARD_INPUT else os.open(path, os.O_RDONLY)
        if os.isatty(descriptor):
            raise InputError(f"{self.names[0]} is a terminal; pipe the samples into it")
        try:
            self.output = _PipeReader(descriptor, settings.sample_format)
        except ValueError as error:
            raise InputError(f"--format: {error}") from None
        self.output.set_min_output_buffer(0, _BUFFERED_SAMPLES)
        self.start_utc_s = time.time()

    def notices(self) -> list[Notice]:
        if failure := self.output.failure():
            raise failure
        return []


class RadioSource(SampleSource):
    def __init__(self, settings: Settings) -> None:
        if settings.driver not in ("uhd", "soapy") or not settings.device:
            raise InputError("name a recording, or give --config with a radio's driver and device")
        if "tones_hz" not in settings.given:
            raise InputError("a radio needs the carrier's frequency as tones_hz")
        self._notices: list[Notice] = []
        self._radio, [center_hz] = open_radio(settings, plan_channels(settings), self._notices)
        self.names, self.sample_rate_hz = [settings.device], self._radio.sample_rate_hz
        self._tune(settings, center_hz)
        self.output, self.links = self._radio.outputs[0], self._radio.links
        self.output[0].set_min_output_buffer(self.output[1], _BUFFERED_SAMPLES)
        self.start_utc_s = time.time()

    def arm(self) -> None:
        self._radio.arm()

    def notices(self) -> list[Notice]:
        return self._notices


def open_source(paths: Sequence[Path], settings: Settings) -> SampleSource:
    if not paths:
        return RadioSource(settings)
    if len(paths) == 1 and (paths[0] == STANDARD_INPUT or paths[0].is_fifo()):
        return PipedSource(paths[0], settings)
    return RecordedSource(paths, settings)

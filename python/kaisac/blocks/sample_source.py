# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording as a source block."""

import bisect
import os
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from gnuradio import gr

from .. import kaisac_python as native
from ..problems import InputError, Notice
from ..recordings.recording import Capture, Recording
from ..warnings import warning
from .shell import WORK_DONE, Guarded, radio_tags

# This buffer is large enough that threads seldom wake, and small enough for the level-3 cache.
_BUFFER_BYTES = 2 << 20
# Clipping is recognised by many samples having exactly the peak value. If integer samples peak
# below full scale, the peak must also exceed this many quantisation steps. In a more coarsely
# quantised signal, many samples equal the peak even without clipping.
_LEAST_CLIPPING_STEPS = 2000


def tags_of(recording: Recording) -> list[gr.tag_t]:
    return [
        tag
        for one in recording.captures
        for tag in radio_tags(one.first_sample, one.time_s, recording.sample_rate_hz, one.center_hz)
    ]


class LibrarySource(Guarded):
    """Streams a channel of a recording whose format needs its own Python library."""

    def __init__(self, recording: Recording, channel: int, first_tags: Sequence[gr.tag_t]) -> None:
        super().__init__("library_source", [], [np.complex64])
        self._first_tags = list(first_tags)
        self._recording, self._channel, self.position = recording, channel, 0
        self._starts = [capture.first_sample for capture in recording.captures]
        self._left, self._after_gap = np.empty(0, np.complex64), False

    def step(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        recording = self._recording
        if self.position >= recording.samples or not recording.read:
            return WORK_DONE
        number = bisect.bisect(self._starts, self.position)
        capture, end = recording.captures[number - 1], [*self._starts, recording.samples][number]
        if not self._left.size:
            count = min(end - self.position, _BUFFER_BYTES // 8)
            try:
                self._left = recording.read(self._channel, self.position, count)
            except OSError as error:
                raise InputError(f"{recording.path}: cannot be read: {error}") from None
        missing = np.isnan(self._left[: len(outputs[0])])
        count = int(np.argmax(missing != missing[0])) or len(missing)
        samples, self._left = np.split(self._left, [count])
        if not missing[0] and (
            self._after_gap or self.position == capture.first_sample or not self.nitems_written(0)
        ):
            self._tag(capture)
        self.position, self._after_gap = self.position + count, bool(missing[0])
        outputs[0][:count] = samples
        return 0 if missing[0] else count

    def _tag(self, capture: Capture) -> None:
        rate_hz = self._recording.sample_rate_hz
        since_s = (self.position - capture.first_sample) / Fraction(rate_hz)
        time_s = capture.time_s and capture.time_s + since_s
        for tag in radio_tags(self.nitems_written(0), time_s, rate_hz, capture.center_hz):
            self.add_item_tag(0, tag)
        while self._first_tags:
            self.add_item_tag(0, self._first_tags.pop())

    def silence(self) -> None:
        """Return None (no error). Only `SampleFile` can detect a recording that is all zeros."""

    def notices(self) -> list[Notice]:
        return []


class SampleFile:
    """Reads one channel of a recording with the C++ reader, and reports faults such as clipping."""

    def __init__(self, recording: Recording, channel: int, short: bool) -> None:
        self._recording, component = recording, recording.component
        layout = native.sample_layout(
            kind=component.kind,
            component_bytes=component.itemsize,
            swapped=not component.isnative,
            components=recording.components,
            channels=recording.channels,
            channel=channel,
            extents=recording.extents,
        )
        if recording.memory is not None:
            self.file = native.sample_file.of_memory(recording.memory.view(np.uint8), layout)
            return
        paths = recording.extent_paths or [recording.data_path] * len(recording.extents)
        self.file = native.sample_file([os.fsencode(path) for path in paths], layout, short)  # type: ignore[misc]

    @property
    def position(self) -> int:
        return self.file.position

    def _error(self, cause: str) -> InputError | None:
        return InputError(f"{self._recording.data_path}: {cause}") if cause else None

    def failure(self) -> InputError | None:
        return self._error("cannot be read to its end" if self.file.failed else "")

    def silence(self) -> InputError | None:
        """Return an error if the samples read so far contain no signal at all."""
        levels = self.file.levels
        cause = "every sample is zero" if levels.count else "no sample is a finite number"
        return self._error("" if levels.peak else cause)

    def notices(self) -> list[Notice]:
        levels, component = self.file.levels, self._recording.component
        steps = levels.peak * 2 ** (8 * component.itemsize - 1)
        railed = (
            component.kind == "f"
            or levels.peak > native.near_full_scale
            or steps > _LEAST_CLIPPING_STEPS
        )
        if not (railed and levels.piled_up):
            return []
        share = levels.at_peak / levels.count
        return [warning("clipping", "recording", subject=self._recording.path.name, share=share)]


class SampleSource(SampleFile):
    """Streams a SampleFile, with time and frequency tags at the start of each recorded segment."""

    def __init__(self, recording: Recording, channel: int, first_tags: Sequence[gr.tag_t]) -> None:
        super().__init__(recording, channel, short=False)
        tags = [*first_tags, *tags_of(recording)]
        self.block = native.sample_source(self.file, recording.sample_rate_hz, tags)
        self.block.set_min_output_buffer(0, _BUFFER_BYTES // 8)

    def to_basic_block(self) -> object:
        return self.block.to_basic_block()


def source_of(
    recording: Recording, channel: int, first_tags: Sequence[gr.tag_t] = ()
) -> SampleSource | LibrarySource:
    return (LibrarySource if recording.read else SampleSource)(recording, channel, first_tags)

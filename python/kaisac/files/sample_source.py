# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording as a source block."""

from collections import deque

import numpy as np

from ..blocks.shell import WORK_DONE, Guarded, tag_start
from .recording import Recording, SampleReader

_BUFFER_SAMPLES = 1 << 20


class SampleSource(Guarded):
    """Streams one channel, and tags each capture as a radio would."""

    def __init__(self, recording: Recording, channel: int, short: bool) -> None:
        super().__init__("sample_source", [], [(np.int16, 2) if short else np.complex64])
        self.set_min_output_buffer(_BUFFER_SAMPLES)
        self.reader = SampleReader(recording, channel, short)
        self._captures = deque(recording.captures)

    def step(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        count = self.reader.read(outputs[0])
        rate_hz = self.reader.recording.sample_rate_hz
        while self._captures and self._captures[0].first_sample < self.reader.position:
            capture = self._captures.popleft()
            tag_start(self, 0, capture.first_sample, capture.time_s, rate_hz, capture.center_hz)
        return count or WORK_DONE

    def stop(self) -> bool:
        self.reader.close()
        return super().stop()

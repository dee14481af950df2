# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording as a source block."""

import os

from .. import kaisac_python as native
from ..problems import InputError, Notice
from ..recordings.recording import Recording
from .shell import radio_tags

# Large enough that threads seldom wake, and small enough to stay in the level-3 cache.
_BUFFER_BYTES = 2 << 20
CLIPPED_SHARE = 0.005
_LEAST_CLIPPING_STEPS = 2000  # among fewer, equal values are common without any clipping


class SampleSource:
    """Streams one channel, and tags each capture as a radio would."""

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
        tags = [
            tag
            for one in recording.captures
            for tag in radio_tags(
                one.first_sample, one.time_s, recording.sample_rate_hz, one.center_hz
            )
        ]
        self.block = native.sample_source(
            os.fsencode(recording.data_path), layout, short, recording.sample_rate_hz, tags
        )
        self.block.set_min_output_buffer(0, _BUFFER_BYTES // (4 if short else 8))

    def to_basic_block(self) -> object:
        return self.block.to_basic_block()

    def _error(self, cause: str) -> InputError | None:
        return InputError(f"{self._recording.data_path}: {cause}") if cause else None

    def failure(self) -> InputError | None:
        return self._error(self.block.failure)

    def silence(self) -> InputError | None:
        """Return why what was read holds no signal at all, if it does not."""
        levels = self.block.levels
        cause = "every sample is zero" if levels.count else "no sample is a finite number"
        return self._error("" if levels.peak else cause)

    def notices(self) -> list[Notice]:
        levels, component = self.block.levels, self._recording.component
        steps = levels.peak * 2 ** (8 * component.itemsize - 1)
        railed = component.kind == "f" or levels.peak > 0.99 or steps > _LEAST_CLIPPING_STEPS
        if not (railed and levels.peak and levels.at_peak > max(2, CLIPPED_SHARE * levels.count)):
            return []
        message = (
            f"{self._recording.path.name} is clipped: about {levels.at_peak / levels.count:.1%} of "
            "its values are at the limit. Levels and fades read wrong; lower the radio's gain."
        )
        return [Notice("clipping", message)]

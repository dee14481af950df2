# SPDX-License-Identifier: GPL-3.0-or-later
"""A variant of the Beacon Tracker block that reads files directly instead of a sample stream."""

from collections.abc import Sequence

from .. import kaisac_python as native
from ..recordings.recording import Recording
from ..settings import Settings
from .beacon_tracker import Tracker
from .sample_source import SampleFile, tags_of


class FileTracker(Tracker):
    """A tracker that reads recordings itself, as memory-mapped files. It has no input ports."""

    def __init__(
        self, channels: Sequence[tuple[Recording, int]], short: bool, settings: Settings
    ) -> None:
        super().__init__([])
        self.files = [SampleFile(recording, channel, short) for recording, channel in channels]
        tagged = [
            (one.file, tags_of(recording))
            for one, (recording, _) in zip(self.files, channels, strict=True)
        ]
        self._build(
            lambda config: native.file_tracker(config, tagged), settings, len(tagged), short
        )

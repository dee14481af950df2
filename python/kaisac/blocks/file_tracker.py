# SPDX-License-Identifier: GPL-3.0-or-later
"""The tracker with recordings for its inputs."""

from collections.abc import Sequence
from typing import Any

from .. import kaisac_python as native
from ..recordings.recording import Recording
from .beacon_tracker import beacon_tracker
from .sample_source import SampleFile, tags_of


class FileTracker(beacon_tracker):
    """It has no input ports, and uses the samples where they lie in the page cache."""

    def __init__(
        self, channels: Sequence[tuple[Recording, int]], short: bool, **values: Any
    ) -> None:
        self.files = [SampleFile(recording, channel, short) for recording, channel in channels]
        self._tags = [tags_of(recording) for recording, _ in channels]
        super().__init__(sample_type="sc16" if short else "fc32", **values)

    def _make_core(self, config: native.tracker_config) -> Any:
        files = [one.file for one in self.files]
        return native.file_tracker(config, list(zip(files, self._tags, strict=True)))

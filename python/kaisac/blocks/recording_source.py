# SPDX-License-Identifier: GPL-3.0-or-later
"""The public block that reads a recording."""

from pathlib import Path
from typing import Any

from gnuradio import gr

from ..problems import InputError
from ..recordings.containers import check_times, open_recordings
from ..settings.signal import RecordingSettings
from ..signature import takes_settings
from .sample_source import source_of
from .tags import status_tag


@takes_settings
class recording_source(gr.hier_block2):
    """Streams one channel of any recording that `kaisac run` can read.

    The block tags the samples as a USRP would, so the tracker knows their centre frequency, their
    time and any gaps.
    """

    SETTINGS = ("sample_rate_hz", "sample_format")

    def __init__(self, *, path: str | Path, channel: int = 1, **values: Any) -> None:
        recordings = open_recordings(Path(path), RecordingSettings.of(values, self.SETTINGS))
        channels = [(one, index) for one in recordings for index in range(one.channels)]
        if not channels:
            raise InputError(f"{path}: not a recording")
        if not 1 <= channel <= len(channels):
            raise InputError(
                f"{path}: channel is {channel}, but the recording has {len(channels)} channel(s)"
            )
        recording, index = channels[channel - 1]
        check_times(recording)
        output = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, "recording_source", gr.io_signature(0, 0, 0), output)
        self.sample_rate_hz = recording.sample_rate_hz
        # Put the codes of the recording's warnings in a stream tag on the first sample. The tracker
        # forwards the tag, so that the warnings appear in the controller's status messages.
        codes = [notice.code for notice in recording.notices]
        told = [status_tag(0, f"{path} {channel}", codes, {})] if codes else []
        self._source = source_of(recording, index, told)
        self.connect(self._source, self)
        for notice in recording.notices:
            gr.logger("recording_source").warn(f"{notice.code}: {notice.message}")

    def failure(self) -> Exception | None:
        """Return the error that made this block end the flowgraph, if one did."""
        return self._source.failure()

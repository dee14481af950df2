# SPDX-License-Identifier: GPL-3.0-or-later
"""The public block that reads a recording."""

from pathlib import Path
from typing import Any

from gnuradio import gr

from ..problems import InputError
from ..settings import make_settings
from .containers import open_recording
from .sample_source import SampleSource


class recording_source(gr.hier_block2):
    """Streams one channel of any recording that kaisac run can read.

    It tags the samples as a USRP does, so the tracker gets their centre, time and gaps.
    """

    SETTINGS = ("sample_rate_hz",)

    def __init__(self, *, path: str | Path, channel: int = 1, **values: Any) -> None:
        recording = open_recording(Path(path), make_settings(values, self.SETTINGS))
        if recording is None:
            raise InputError(f"{path}: not a recording")
        if not 1 <= channel <= recording.channels:
            raise InputError(f"{path}: channel asks for {channel} of {recording.channels}")
        output = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, "recording_source", gr.io_signature(0, 0, 0), output)
        self.sample_rate_hz = recording.sample_rate_hz
        self._source = SampleSource(recording, channel - 1, short=False)
        self.connect(self._source, self)
        for notice in recording.notices:
            gr.logger("recording_source").warn(notice.message)

    def failure(self) -> Exception | None:
        """Return the error that made this block end the flowgraph, if one did."""
        return self._source.failure()

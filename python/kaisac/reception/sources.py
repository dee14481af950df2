# SPDX-License-Identifier: GPL-3.0-or-later
"""Where kaisac receive gets its samples: a recording, or a radio."""

import bisect
import math
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..blocks.sample_source import source_of
from ..problems import InputError, Notice
from ..radio.opening import open_radio
from ..radio.plan import plan_channels
from ..recordings.containers import check_times, open_recordings
from ..recordings.parts import with_parts_joined
from ..sensing.tuning import tunings
from ..settings import Settings
from ..text.decoding import printable

_BUFFERED_SAMPLES = 1 << 22  # a radio runs on while a carrier is sought
_EARLIEST_UTC_S = 1e8  # under it, a recording's time counts from some start of its own


def _offset_hz(settings: Settings, center_hz: float | None, rate_hz: float) -> float:
    if "tones_hz" not in settings.given or center_hz is None:
        return 0.0
    offset_hz = tunings(settings.changed(centers_hz=center_hz))[0].offset_hz
    if abs(offset_hz) > rate_hz / 2:
        raise InputError(
            f"--tones lies {offset_hz / 1e6:+.6g} MHz from the centre, outside the band of the "
            "samples; give the LNB's oscillator with --lo if the centre is at IF"
        )
    return offset_hz


class RecordedCarrier:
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
        center_hz = next(iter(settings.centers_hz), recording.captures[0].center_hz)
        self.offset_hz = _offset_hz(settings, center_hz, self.sample_rate_hz)
        self._source = source_of(recording, channel)
        self.output: Any = self._source
        self.links: list[Any] = []
        self._start_s = recording.span_s()[0]
        self.start_utc_s = self._start_s if self._start_s > _EARLIEST_UTC_S else math.nan
        self._firsts = [capture.first_sample for capture in recording.captures]

    def arm(self) -> None:
        pass

    def time_s(self, sample: float) -> float:
        """From the first sample, gaps included."""
        capture = self._recording.captures[max(bisect.bisect(self._firsts, sample) - 1, 0)]
        if capture.time_s is None or self._recording.captures[0].time_s is None:
            return sample / self.sample_rate_hz
        return (
            float(capture.time_s)
            - self._start_s
            + (sample - capture.first_sample) / self.sample_rate_hz
        )

    def notices(self) -> list[Notice]:
        """Raises what went wrong in reading."""
        if failure := self._source.failure() or self._source.silence():
            raise failure
        return self._recording.notices + self._source.notices()


class LiveCarrier:
    samples = None

    def __init__(self, settings: Settings) -> None:
        if settings.driver not in ("uhd", "soapy") or not settings.device:
            raise InputError("name a recording, or give --config with a radio's driver and device")
        if "tones_hz" not in settings.given:
            raise InputError("a radio needs the carrier's frequency as tones_hz")
        self._doubts: list[Notice] = []
        radio, [center_hz] = open_radio(settings, plan_channels(settings), self._doubts)
        self.names, self.sample_rate_hz = [settings.device], radio.sample_rate_hz
        self.offset_hz = _offset_hz(settings, center_hz, self.sample_rate_hz)
        self.output, self.links, self.arm = radio.outputs[0], radio.links, radio.arm
        self.output[0].set_min_output_buffer(self.output[1], _BUFFERED_SAMPLES)
        self.start_utc_s = time.time()

    def time_s(self, sample: float) -> float:
        return sample / self.sample_rate_hz

    def notices(self) -> list[Notice]:
        return self._doubts

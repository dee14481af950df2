# SPDX-License-Identifier: GPL-3.0-or-later
"""A GNSS receiver as a station's live input."""

import math

from ..blocks.ends import EpochSource
from ..gnss.port import GnssPort
from ..gnss.rows import SHORTEST_STEP_S
from ..gnss.sensor import TONES_HZ
from ..problems import InputError, Notice
from ..settings import Settings
from .base import LiveInput, TakeEpochs


class GnssInput(LiveInput):
    STALL_TIMEOUT_S = 5.0  # One or two lost messages must not count as a stall.

    def __init__(self, settings: Settings, take: TakeEpochs) -> None:
        if settings.tle:
            raise InputError('tle does not apply to driver "gnss": the receiver gives elevations')
        super().__init__(
            settings.changed(
                tones_hz=TONES_HZ, epoch_s=SHORTEST_STEP_S, lo_hz=None, centers_hz=None
            )
        )
        self.port = GnssPort(settings.device, self.settings)
        self._connect(EpochSource(self.port.batches()), take)

    def stop(self) -> None:
        self.port.close()
        super().stop()

    def description(self) -> str:
        return f"It takes TEC from the GNSS receiver at {self.port.name}"

    def faults(self, stream_utc_s: float = math.nan) -> list[Notice]:
        return self.port.notices()

# SPDX-License-Identifier: GPL-3.0-or-later
"""The interface that a station needs from every radio."""

from typing import Any

from ..problems import Notice

REFERENCE, OSCILLATOR = "ref_locked", "lo_locked"


class Radio:
    sample_rate_hz: float
    speed = 1.0  # the stream's speed as a multiple of real time

    def __init__(self) -> None:
        self.outputs: list[tuple[Any, int]] = []  # the block and output port of each channel
        self.links: list[Any] = []  # flowgraph connections upstream of `outputs`
        self.gains_db: list[float] = []  # each channel's gain, as read back from the radio
        self.setup_warnings: list[Notice] = []  # These stay active for the whole run.

    def tune(self) -> list[float]:
        """Tune the radio, and return the centre frequencies that it reports."""
        raise NotImplementedError

    def arm(self) -> None:
        """Prepare to stream. The flowgraph is started immediately afterwards."""

    def unlocked(self) -> set[str]:
        """Return the names of the lock sensors that read false.

        The sensors must be polled, because no stream tag reports a loss of lock.
        """
        return set()

    def take_notices(self, stream_utc_s: float) -> list[Notice]:
        """Return any warnings about the radio's clock, given the time of the newest epoch."""
        return []

# SPDX-License-Identifier: GPL-3.0-or-later
"""What the front end needs of any radio."""

from typing import Any

from ..problems import Notice

REFERENCE, OSCILLATOR = "ref_locked", "lo_locked"


class Radio:
    sample_rate_hz: float
    speed = 1.0  # against real time

    def __init__(self) -> None:
        self.outputs: list[tuple[Any, int]] = []  # a block and its port, for each channel
        self.links: list[Any] = []  # connections that the flowgraph needs before those
        self.gains_db: list[float] = []  # as read back
        self.doubts: list[Notice] = []  # from the set-up; they hold for the whole run

    def tune(self) -> list[float]:
        """Return the centres that were really tuned."""
        raise NotImplementedError

    def arm(self) -> None:
        """Get ready for a start that follows at once."""

    def unlocked(self) -> set[str]:
        """Return the names of the lock sensors that read false. No tag reports them."""
        return set()

    def take_notices(self, stream_utc_s: float) -> list[Notice]:
        """Take the time of the newest epoch, and return what is wrong with the radio's clock."""
        return []

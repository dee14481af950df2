# SPDX-License-Identifier: GPL-3.0-or-later
"""What a run assumed about the link, and where the modem said otherwise."""

import math

import numpy as np

from ..epochs import LEVEL_KINDS
from ..problems import Notice
from ..settings.link import RiskSettings

_DIFFERS_DB, _DIFFERS_S = 1.0, 60.0  # about a rung, and longer than a burst
_STOPPED_S, _STOPPED_STEPS = 30.0, 5  # longer than a modem takes to lock again


class LinkWatch:
    def __init__(self, settings: RiskSettings) -> None:
        self._settings = settings
        self.reports = 0
        self._now_s, self._first_s, self._last_s = 0.0, math.nan, math.nan
        self._has_link = self._sky_given = False
        self._differing = np.zeros((2, 2))  # weaker and stronger: seconds, and dB times seconds

    def add(self, epochs: np.ndarray) -> None:
        if (times_s := epochs["time_s"][epochs["reports"] > 0]).size:
            self._first_s, self._last_s = np.fmin(self._first_s, times_s[0]), times_s[-1]
        self.reports += int(epochs["reports"].sum())
        self._now_s = epochs["time_s"][-1]
        self._has_link |= bool(np.isfinite(epochs["link_esn0_db"]).any())
        kind = LEVEL_KINDS[int(epochs["level_kind"][0])]
        self._sky_given = kind == "fade" or (
            kind == "none" and bool(self._settings.clear_sky_cn0_dbhz)
        )
        offset_db = epochs["link_offset_db"]
        for side, where in enumerate((offset_db < -_DIFFERS_DB, offset_db > _DIFFERS_DB)):
            self._differing[side] += epochs["epoch_s"][0] * np.array(
                [where.sum(), offset_db[where].sum()]
            )

    def _open_loop(self) -> list[Notice]:
        if self.reports or self._sky_given or not self._has_link:
            return []
        message = (
            f"No modem reports, so the link is taken to have {self._settings.esn0_db:g} dB at the "
            "highest level that the beacon has had so far. If that was in rain, or the link "
            "is weaker, the rate is too fast. Give --reports, or clear_sky_cn0_dbhz."
        )
        return [Notice("open_loop", message)]

    def _differs(self) -> list[Notice]:
        side = int(self._differing[:, 0].argmax())
        seconds, sum_db_s = self._differing[side]
        if seconds < _DIFFERS_S:
            return []
        word = ("weaker", "stronger")[side]
        message = (
            f"The modem finds the link {abs(sum_db_s / seconds):.1f} dB {word} "
            f"than the beacon and an Es/N0 of {self._settings.esn0_db:g} dB say. Its reports are "
            "followed; correct --esn0 for the times without them."
        )
        return [Notice("link_differs", message)]

    def _stopped(self) -> list[Notice]:
        usual_s = (self._last_s - self._first_s) / max(self.reports - 1, 1)
        if not self._now_s - self._last_s > max(_STOPPED_S, _STOPPED_STEPS * usual_s):
            return []
        message = "The modem's reports have stopped; a beacon goes on with the last offset."
        return [Notice("reports_stopped", message)]

    def notices(self) -> list[Notice]:
        return self._open_loop() + self._differs() + self._stopped()

    def take_notices(self) -> list[Notice]:
        """Return what holds now: a difference is forgotten over some minutes."""
        notices = self.notices()
        self._differing *= 0.995
        return notices

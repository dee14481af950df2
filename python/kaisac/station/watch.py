# SPDX-License-Identifier: GPL-3.0-or-later
"""The warnings that a station's epochs give: the same as a run's, for as long as they hold."""

import numpy as np

from ..control.ladders import Ladder
from ..problems import Notice
from ..results.input_watch import InputWatch
from ..results.link_watch import LinkWatch
from ..results.notices import NO_TONE_CURE, SignalWatch, ladder_notices
from ..settings import Settings
from ..status.link_state import LinkState
from ..warnings import warning

SETTLING_S = 10.0  # for the first report to come, or the beacon to be found


class StationWatch:
    def __init__(self, settings: Settings, ladder: Ladder) -> None:
        self._state, self._reports = LinkState(settings, ladder), settings.reports
        self._standing = ladder_notices(settings, ladder, bool(settings.reports))
        self._link, self._input = LinkWatch(settings, ladder), InputWatch(settings.tones_hz[0])
        self._signal = SignalWatch(len(settings.tones_hz))
        # Other receivers have warnings of their own, and their rows come at their own pace.
        self._tracked = settings.has_radio
        self._time_s, self._heard_s = 0.0, [0.0] * len(settings.tones_hz) * self._tracked

    def add(self, epochs: np.ndarray) -> None:
        for watch in (self._signal, self._link, self._input):
            watch.add(epochs)
        last = epochs[-1:]
        self._time_s = last["time_s"][0]
        for tone in range(len(self._heard_s)):
            if self._state.hidden(last) or np.isfinite(last[f"cn0_{tone + 1}_dbhz"]):
                self._heard_s[tone] = self._time_s

    def _silent_notices(self) -> list[Notice]:
        silent = [k for k, at_s in enumerate(self._heard_s, 1) if self._time_s - at_s > SETTLING_S]
        if not silent:
            return []
        name = "The beacon" if len(silent) == len(self._heard_s) else f"Tone {silent[0]}"
        return [Notice("no_tone", f"{name} is not heard; heavy rain can hide it. {NO_TONE_CURE}")]

    def take_notices(self) -> list[Notice]:
        """Return those that have held since the last call."""
        notices = self._standing + self._signal.take_notices()
        notices += self._input.take_notices() * self._tracked
        if self._time_s <= SETTLING_S:
            return notices
        if self._reports and not self._link.reports:
            notices.append(warning("no_reports", subject=self._reports))
        # A beacon that is not heard has its own warning, which knows of the horizon.
        notices += [one for one in self._link.take_notices() if one.code != "lock_lost"]
        return notices + self._silent_notices()

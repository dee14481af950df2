# SPDX-License-Identifier: GPL-3.0-or-later
"""A beacon receiver's level readings as a station's live input."""

import math
import statistics
import threading
import time
from collections.abc import Callable, Iterator

import numpy as np

from .. import kaisac_python as native
from ..blocks.ends import EpochSource
from ..epochs import LEVEL_KINDS, Elapsed, blank_epochs, copy_epochs
from ..equipment.plan import beacon_receiver
from ..equipment.timing import SILENT_S
from ..problems import InputError, Notice
from ..settings import Settings
from ..warnings import warning
from .base import LiveInput, TakeEpochs

# The estimated interval between readings is updated only if it changes by at least this ratio.
# Smaller changes are treated as jitter.
_PACE_CHANGE = 1.25
_SLOW_S = 2.0
# Readings that arrive within this fraction of `epoch_s` of each other are averaged into one epoch.
_LEAST_APART = 0.6
# If a reading is late, an epoch without a level is produced. The allowed delay is `_LATE_S` plus
# `_LATE_SHARE` of the interval between readings, and at most `_LATEST_S`. That is longer than
# network jitter, and shorter than the stall timeout.
_LATE_S, _LATE_SHARE, _LATEST_S = 0.4, 0.1, 0.9
_REPORT_WAIT_S, _POLL_S = 1.2, 0.05
# If the time between two epochs exceeds the expected interval by more than this, the computer has
# hung. That time counts as a gap in the data.
_STALL_S = 2.0


class LevelClock:
    """Produces an epoch for each reading, and empty epochs at the same rate if readings stop."""

    def __init__(self, least_s: float, report_waits: Callable[[], bool]) -> None:
        # `step_s` estimates the interval between readings. It starts at its minimum, `least_s`.
        self.step_s = self._least_s = least_s
        self.next_s = least_s  # the time to the next epoch; a pending modem report can shorten it
        self._report_waits = report_waits
        self._arrived, self._closed = threading.Condition(), False
        self._levels_db: list[float] = []
        self._interval = native.reading_interval(least_s)

    def add(self, level_db: float) -> None:
        with self._arrived:
            self._levels_db.append(level_db)
            self._arrived.notify()

    def close(self) -> None:
        with self._arrived:
            self._closed = True
            self._arrived.notify()

    def _learn_pace(self, heard_s: float) -> None:
        self._interval.add(heard_s)
        usual_s = self._interval.step_s(self._least_s)
        if not 1 / _PACE_CHANGE < usual_s / self.step_s < _PACE_CHANGE:
            self.step_s = round(usual_s, 3)

    def _wait(self, since_s: float, patience_s: float) -> list[float]:
        """Wait for level readings. The wait is cut short if a modem report is pending."""
        time.sleep(_LEAST_APART * self._least_s)
        with self._arrived:
            while not (self._levels_db or self._closed):
                waited_s = time.monotonic() - since_s
                if waited_s >= patience_s or (waited_s > _REPORT_WAIT_S and self._report_waits()):
                    break
                self._arrived.wait(min(patience_s - waited_s, _POLL_S))
            levels_db, self._levels_db = self._levels_db, []
        return levels_db

    def ticks(self) -> Iterator[tuple[float, float]]:
        """Yield each epoch's time since the start, and its level (NaN if there was no reading)."""
        start_s = now_s = time.monotonic()
        late_s = 0.0
        while True:
            levels_db = self._wait(now_s, self.next_s + late_s)
            if self._closed:
                return
            now_s, late_s = time.monotonic(), 0.0
            if levels_db:
                self._learn_pace(now_s)
                late_s = min(_LATE_S + _LATE_SHARE * self.step_s, _LATEST_S)
            self.next_s = min(self.step_s, _REPORT_WAIT_S if self._report_waits() else math.inf)
            yield now_s - start_s, statistics.fmean(levels_db or [math.nan])


class LevelInput(LiveInput):
    def __init__(self, settings: Settings, take: TakeEpochs) -> None:
        self._clock = LevelClock(settings.epoch_s, lambda: self.chain.estimator.reports.has_new)
        self.feed, self._kind = beacon_receiver(settings, self._clock.add)
        self.gives_level = self._kind != "cn0"
        unused = "clear_sky_level_db" if self._kind == "cn0" else "clear_sky_cn0_dbhz"
        if getattr(settings, unused):
            raise InputError(f"{unused} does not apply: the receiver's kind is {self._kind}")
        super().__init__(
            settings.changed(tones_hz=settings.tones_hz[0], lo_hz=None, centers_hz=None)
        )
        elapsed = Elapsed()
        self._connect(
            EpochSource(self._epochs()),
            lambda epochs: take(elapsed.stamp(copy_epochs(epochs), epochs["epoch_s"] + _STALL_S)),
        )

    def _epochs(self) -> Iterator[np.ndarray]:
        for time_s, level_db in self._clock.ticks():
            epochs = blank_epochs(1)
            epochs["time_s"], epochs["utc_s"] = round(time_s, 6), time.time()
            epochs["epoch_s"], epochs["tone_1_hz"] = self._clock.next_s, self.settings.tones_hz[0]
            epochs["locked_1"] = not math.isnan(level_db)
            if self._kind == "cn0":
                epochs["cn0_1_dbhz"] = level_db
            else:
                epochs["level_db"], epochs["level_kind"] = level_db, LEVEL_KINDS.index("level")
            yield epochs

    def start(self) -> None:
        self.feed.start()
        super().start()

    def stop(self) -> None:
        self._clock.close()
        super().stop()
        self.feed.close()

    def description(self) -> str:
        return (
            f"It takes the {'C/N0' if self._kind == 'cn0' else 'level'} from {self.feed.port.name}"
        )

    def faults(self, stream_utc_s: float = math.nan) -> list[Notice]:
        notices, title, step_s = self.feed.notices(), self.feed.title, self._clock.step_s
        if self.feed.silent_s > max(SILENT_S, 3 * step_s):
            notices.append(warning("no_levels", subject=title))
        if step_s > _SLOW_S:
            notices.append(warning("slow_levels", subject=title, seconds=step_s))
        return notices

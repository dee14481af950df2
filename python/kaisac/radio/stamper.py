# SPDX-License-Identifier: GPL-3.0-or-later
"""Tags a SoapySDR radio's samples with UTC."""

import time
from collections import deque
from fractions import Fraction

import numpy as np
from gnuradio import gr

from ..blocks.shell import Guarded, radio_tags, tag_time_s
from ..problems import Notice
from ..warnings import warning
from .clock import ClockWatch

# The start of 1980. An earlier timestamp is not UTC, but counts from the radio's own start.
# lib/time_stamp.h uses the same limit.
_EARLIEST_UTC_S = 315532800


class Stamper(Guarded):
    """Timestamps the samples, using the computer's clock where the radio's cannot be used.

    The computer's clock is needed if the radio gives no timestamps, if they count from the radio's
    own start, or if they have drifted.
    """

    def __init__(self, channels: int, rate_hz: float) -> None:
        super().__init__("stamper", [np.complex64] * channels, [np.complex64] * channels)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._rate_hz, self._watch = Fraction(rate_hz), ClockWatch()
        self._stamped, self._stamp_s = 0, Fraction(0)  # the last tagged sample and its time
        self._added_s: Fraction | None = None  # the offset that is added to the radio's timestamps
        # A pending correction: how far the timestamps were found to lag the computer's clock. It is
        # added to `_added_s` when the next samples are processed, and is then reset to 0.
        self._late_s = 0.0
        self.centers_hz: list[float] = []
        self.notices: deque[Notice] = deque(maxlen=8)

    def _stamp(self, offset: int, time_s: Fraction) -> None:
        self._stamped, self._stamp_s = offset, time_s
        for port, center_hz in enumerate(self.centers_hz):
            for tag in radio_tags(offset, time_s, float(self._rate_hz), center_hz):
                self.add_item_tag(port, tag)

    def _time_s(self, offset: int) -> Fraction:
        return self._stamp_s + (offset - self._stamped) / self._rate_hz

    def _watch_anew(self) -> None:
        if not self._watch.replayed:
            self._watch = ClockWatch()

    def _follow_tags(self, first: int, count: int, waiting: int) -> None:
        radio_s: dict[int, Fraction | None] = {0: None} if first == 0 else {}
        for tag in self.get_tags_in_window(0, 0, count):
            radio_s.setdefault(tag.offset, None)
            if str(tag.key) == "rx_time":
                radio_s[tag.offset] = tag_time_s(tag)
        for offset, own_s in sorted(radio_s.items()):
            now_s = Fraction(time.time()) - (first + waiting - offset) / self._rate_hz
            if own_s is None:
                self._watch_anew()
            elif self._added_s is None:
                self._added_s = now_s - own_s if own_s < _EARLIEST_UTC_S else Fraction(0)
            self._stamp(offset, now_s if own_s is None else own_s + (self._added_s or 0))

    def _correct(self) -> None:
        watch = self._watch
        lost = warning("samples_lost", milliseconds=watch.error_s * 1e3)
        self.notices.append(watch.notice("corrected") if watch.drifted else lost)
        self._late_s = watch.error_s
        self._watch_anew()

    def step(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        first, count, waiting = self.nitems_read(0), len(outputs[0]), len(inputs[0])
        if late_s := Fraction(self._late_s):
            self._late_s, self._added_s = 0.0, (self._added_s or 0) + late_s
            self._stamp(first, self._time_s(first) + late_s)
        self._follow_tags(first, count, waiting)
        if self._watch.add(float(self._time_s(first + count)), time.monotonic(), time.time()):
            self._correct()
        for output, samples in zip(outputs, inputs, strict=True):
            output[:] = samples[:count]
        return count

# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the demodulator of `kaisac receive`, after a carrier search if no symbol rate is given."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pmt

from .. import kaisac_python as native
from ..problems import InputError
from ..settings import Settings
from .carriers import CarrierSearch
from .sources import SampleSource

_BATCH_SAMPLES = 1 << 20


class Receiver:
    """Demodulates samples. Frames go to `take_frames`, and Es/N0 reports go to `take_report`.

    If no symbol rate is given, a carrier search runs first and may skip some samples. The frames
    are passed as `take_frames(frames, skipped_samples)`. A frame's position in the input is
    `frame.first_sample + skipped_samples`.
    """

    def __init__(
        self, source: SampleSource, settings: Settings, input_stream: int | None, steers: bool
    ) -> None:
        """Set `steers` if this receiver's Es/N0 reports will be used to choose a transmitter's MCS.

        The search then stays near the given frequency by default, so that a neighbouring carrier is
        not mistaken for the wanted one.
        """
        self._source, self._gold_code = source, settings.gold_code
        self._input_stream = -1 if input_stream is None else input_stream
        self.take_frames: Callable[[list[Any], int], None] = lambda *_: None
        self.take_report: Callable[[dict[str, Any]], None] = lambda _: None
        self.demodulator: Any = None
        self.search: CarrierSearch | None = None
        near_only = steers and "search_hz" not in settings.given
        search_hz = 0 if near_only else settings.search_hz or math.inf
        if "symbol_rate_hz" in settings.given:
            self._start(settings.symbol_rate_hz, source.offset_hz or 0, search_hz)
        else:
            self.search = CarrierSearch(
                source.sample_rate_hz, source.offset_hz, search_hz, self._gold_code
            )

    def _start(self, symbol_rate_hz: float, offset_hz: float, search_hz: float) -> None:
        sample_rate_hz = self._source.sample_rate_hz
        try:
            self.demodulator = native.dvbs2_demodulator(
                symbol_rate_hz,
                sample_rate_hz,
                offset_hz,
                self._gold_code,
                search_hz,
                self._input_stream,
            )
        except ValueError as error:
            have = f"{sample_rate_hz:.10g} S/s for {symbol_rate_hz:.10g} sym/s"
            raise InputError(f"{self._source.names[0]} has {have}: {error}") from None

    def _pass_on(self, frames: list[Any]) -> None:
        for report in self.demodulator.take_reports():
            self.take_report(pmt.to_python(report.message))
        self.take_frames(frames, self.search.skipped_samples if self.search else 0)

    def _demodulate(self, parts: list[np.ndarray]) -> None:
        if not self.demodulator and self.search and (chosen := self.search.chosen):
            offset_hz = math.remainder(chosen.offset_hz, self._source.sample_rate_hz)
            self._start(chosen.symbol_rate_hz, offset_hz, 0)
        for part in parts:
            for first in range(0, len(part), _BATCH_SAMPLES):
                self._pass_on(self.demodulator.add(part[first : first + _BATCH_SAMPLES]))

    def add(self, samples: np.ndarray) -> None:
        if self.search and not self.demodulator:
            self._demodulate(self.search.add(samples))
        else:
            self._demodulate([samples])

    def finish(self) -> None:
        if self.search and not self.demodulator:
            self._demodulate(self.search.finish())
        if self.demodulator:
            self._pass_on(self.demodulator.finish())

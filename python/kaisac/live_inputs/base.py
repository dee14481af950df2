# SPDX-License-Identifier: GPL-3.0-or-later
"""The interface that a station needs from every source of epochs."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import gr

from ..blocks.commander import Commander
from ..blocks.ends import EpochSink
from ..blocks.shell import first_failure
from ..blocks.stages import ChainShell
from ..control.chain import stages_for
from ..problems import Notice
from ..settings import Settings

TakeEpochs = Callable[[np.ndarray], None]


class LiveInput:
    speed = 1.0  # the stream's speed as a multiple of real time
    gives_level = False  # whether the input is a level in dB on its own scale, rather than a C/N0
    STALL_TIMEOUT_S = 1.0  # This is ten default epochs, and longer than any USB transfer.

    def __init__(self, settings: Settings) -> None:
        if "stall_timeout_s" not in settings.given:
            settings = settings.changed(stall_timeout_s=self.STALL_TIMEOUT_S)
        stages = stages_for(settings, has_tec=settings.driver == "gnss")
        self.settings, self.commander = settings, Commander("kaisac", settings, stages)
        self.chain = self.commander.chain
        self.commander.start_grace_s += settings.epoch_s
        self.top = gr.top_block("kaisac")
        # The block and output port that deliver each channel's samples.
        self.outputs: list[tuple[Any, int]] = []

    def _connect(self, head: Any, take: TakeEpochs) -> None:
        self._blocks = [head, ChainShell(self.commander), EpochSink(take)]
        self.top.connect(*self._blocks)

    def start(self) -> None:
        self.top.start()

    def stop(self) -> None:
        self.top.stop()
        self.top.wait()

    def description(self) -> str:
        raise NotImplementedError

    def views(self) -> list[Any]:
        return []

    def add_spurs(self, spurs_hz: list[list[float]]) -> None:
        """Tell the tracker about the spurs that an earlier run identified."""

    def refresh_elements(self, utc_s: float) -> None:
        if self.chain.orbit:
            self.chain.orbit.refresh(utc_s)

    def raise_failure(self) -> None:
        if failure := first_failure(self._blocks):
            raise failure

    def faults(self, stream_utc_s: float = math.nan) -> list[Notice]:
        """Return the input's active warnings.

        `stream_utc_s` is the timestamp of an epoch that has only just arrived, or NaN if there is
        none. It is compared with the computer's clock to detect a drift of the radio's clock.
        """
        raise NotImplementedError

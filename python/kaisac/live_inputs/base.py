# SPDX-License-Identifier: GPL-3.0-or-later
"""What a station needs of whatever gives it epochs."""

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
    speed = 1.0  # against real time
    gives_level = False  # a level in its own dB, and not a C/N0
    STALL_TIMEOUT_S = 1.0  # ten epochs; no USB transfer takes so long

    def __init__(self, settings: Settings) -> None:
        if "stall_timeout_s" not in settings.given:
            settings = settings.changed(stall_timeout_s=self.STALL_TIMEOUT_S)
        stages = stages_for(settings, has_tec=settings.driver == "gnss")
        self.settings, self.commander = settings, Commander("kaisac", settings, stages)
        self.chain = self.commander.chain
        self.commander.start_grace_s += settings.epoch_s
        self.top = gr.top_block("kaisac")
        self.outputs: list[
            tuple[Any, int]
        ] = []  # of samples: a block and its port for each channel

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
        """Take the lines that an earlier run passed over."""

    def refresh_elements(self, utc_s: float) -> None:
        if self.chain.orbit:
            self.chain.orbit.refresh(utc_s)

    def raise_failure(self) -> None:
        if failure := first_failure(self._blocks):
            raise failure

    def faults(self, stream_utc_s: float = math.nan) -> list[Notice]:
        """Return what is wrong with it now. `stream_utc_s` is that of a fresh epoch."""
        raise NotImplementedError

# SPDX-License-Identifier: GPL-3.0-or-later
"""Small blocks that suit the chain's outputs to GNU Radio's own Qt widgets."""

from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..problems import InputError
from .lifetime import Kept
from .shell import CommandConverter


class strip_chart(Kept, gr.decim_block):
    """Turns float streams into rolling plots for a QT GUI Vector Sink.

    After every `step` values it gives the last `points` means of that many, the newest last. A Time
    Sink would show nothing until it was full, which takes minutes at ten epochs a second.
    """

    def __init__(self, *, streams: int = 1, points: int = 512, step: int = 10) -> None:
        if min(streams, step) < 1 or points < 2:
            raise InputError("strip_chart needs at least 1 stream, 2 points and a step of 1")
        outputs = [(np.float32, points)] * streams
        gr.decim_block.__init__(self, "strip_chart", [np.float32] * streams, outputs, step)
        self._step, self._recent = step, np.zeros((streams, points), np.float32)
        self._keep()

    def work(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        count = len(outputs[0])
        for recent, values, output in zip(self._recent, inputs, outputs, strict=True):
            means = values[: count * self._step].reshape(count, -1).mean(axis=1)
            joined = np.concatenate([recent[1:], means])
            output[:] = np.lib.stride_tricks.sliding_window_view(joined, len(recent))
            recent[:] = output[-1]
        return count


class command_text(CommandConverter):
    """Turns each command into a line of text, for Message Pair to Var and a QT GUI Label."""

    def __init__(self) -> None:
        super().__init__("text")

    def convert(self, command: dict[str, Any]) -> Any:
        text = "{mcs} with {pilot_fraction:.0%} pilots ({reason} at {time_s:.0f} s)"
        return pmt.cons(pmt.intern("command"), pmt.intern(text.format_map(command)))

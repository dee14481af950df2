# SPDX-License-Identifier: GPL-3.0-or-later
"""Small blocks that adapt the chain's outputs to GNU Radio's standard blocks and Qt widgets."""

import math
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..control.controller import COMMAND_KEYS
from ..problems import InputError
from ..settings.part import unknown_name
from ..status.link_status import status_keys
from .lifetime import Kept
from .shell import CommandConverter


class strip_chart(Kept, gr.decim_block):
    """Turns float streams into rolling plots for a QT GUI Vector Sink.

    The block averages every `step` input values into one point. For each new point, it outputs the
    last `points` points as a vector, with the newest last. A Time Sink would show nothing until its
    buffer was full, which takes minutes at ten epochs a second.
    """

    def __init__(self, *, streams: int = 1, points: int = 512, step: int = 10) -> None:
        if min(streams, step) < 1 or points < 2:
            raise InputError("strip_chart needs at least 1 stream, 2 points and a step of 1")
        outputs = [(np.float32, points)] * streams
        gr.decim_block.__init__(self, "strip_chart", [np.float32] * streams, outputs, step)
        self._step, self._recent = step, np.zeros((streams, points), np.float32)
        self._warned = False
        self._keep()

    def _warn_of_nan(self) -> None:
        if not self._warned:
            self._warned = True
            gr.logger(self.name()).warn(
                "unknown values are drawn as 0; to choose another value, set it in Epoch Fields"
            )

    def work(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        count = len(outputs[0])
        for recent, values, output in zip(self._recent, inputs, outputs, strict=True):
            means = values[: count * self._step].reshape(count, -1).mean(axis=1)
            if (unknown := np.isnan(means)).any():
                means[unknown] = 0  # A single NaN would break a Vector Sink's plot permanently.
                self._warn_of_nan()
            joined = np.concatenate([recent[1:], means])
            output[:] = np.lib.stride_tricks.sliding_window_view(joined, len(recent))
            recent[:] = output[-1]
            # Work around a bug in GNU Radio's Vector Sink, which plots the item just past the end
            # of its input. That item is left from the previous pass through the circular buffer, so
            # the plot would lag. No block needs it any more, so overwrite it with the newest
            # vector.
            np.lib.stride_tricks.as_strided(output, (count + 1, len(recent)))[count] = recent
        return count


def _report_text(report: dict[str, Any]) -> str:
    parts = ["locked" if report["locked"] else "no lock"]
    if "esn0_db" in report:
        parts += [report.get("mcs", "dummy frames"), f"MER {report['esn0_db']:.1f} dB"]
    if report.get("frame_errors"):
        cause = report.get("loss_cause", "unknown").replace("_", " ")
        parts.append(f"losing frames (cause: {cause})")
    return ", ".join(parts)


class command_text(CommandConverter):
    """Turns each command into a line of text, for Message Pair to Var and a QT GUI Label.

    It also accepts the reports of a DVB-S2 receiver.
    """

    def __init__(self) -> None:
        super().__init__("text")

    def convert(self, command: dict[str, Any]) -> Any:
        if "locked" in command:
            text = _report_text(command)
        else:
            text = "{mcs} with {pilot_fraction:.0%} pilots ({reason} at {time_s:.0f} s)".format_map(
                command
            )
        return pmt.cons(pmt.intern("command"), pmt.intern(text))


def message_keys() -> tuple[str, ...]:
    return tuple(dict.fromkeys([*COMMAND_KEYS, *status_keys()]))


class command_field(CommandConverter):
    """Picks one value from each command or status, and sends it on the message port `value`.

    By default the message is a pair of the key and the value, which Message Pair to Var and
    Selector accept. With `pair=False` it is the value alone. An unknown value is sent as NaN, and
    an unknown risk as 1.
    """

    def __init__(self, key: str, *, pair: bool = True) -> None:
        if key not in message_keys():
            raise InputError(unknown_name(str(key), message_keys(), "key"))
        super().__init__("value")
        self._key, self._pair = key, pair

    def convert(self, command: dict[str, Any]) -> Any:
        if (value := command[self._key]) is None:
            value = 1.0 if self._key in ("p_out", "command_risk") else math.nan
        bare = pmt.to_pmt(value)
        return pmt.cons(pmt.intern(self._key), bare) if self._pair else bare

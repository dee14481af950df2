# SPDX-License-Identifier: GPL-3.0-or-later
"""The base classes of the blocks, which handle errors and allow unconnected outputs."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr

from .. import kaisac_python as native
from ..epochs import EPOCH, EPOCH_BYTES
from ..problems import InputError
from .lifetime import Hierarchy, Kept

WORK_DONE = -1
COMMAND_PORT = "command"
EPOCH_PORT = np.dtype((np.float64, EPOCH.itemsize // 8))
EPOCH_BUFFER = 8192


def as_epochs(port_items: np.ndarray) -> np.ndarray:
    return port_items.view(EPOCH_BYTES)[:, 0].view(EPOCH)


def radio_tags(offset: int, time_s: Any, rate_hz: float, center_hz: float | None) -> list[gr.tag_t]:
    """Return the tags that gr-uhd would attach to a sample.

    Pass `time_s` as a Fraction to keep its full precision.
    """
    values = {"rx_rate": pmt.from_double(rate_hz)}
    if center_hz is not None:
        values["rx_freq"] = pmt.from_double(center_hz)
    if time_s is not None:
        seconds, fraction = divmod(time_s, 1)
        values["rx_time"] = pmt.make_tuple(
            pmt.from_uint64(int(seconds)), pmt.from_double(float(fraction))
        )
    return [
        gr.python_to_tag((offset, pmt.intern(key), value, pmt.PMT_F))
        for key, value in values.items()
    ]


def tag_time_s(tag: gr.tag_t) -> Fraction:
    return sum(map(Fraction, pmt.to_python(tag.value)), Fraction(0))


def first_failure(blocks: list[Any]) -> Exception | None:
    return next(filter(None, (block.failure() for block in blocks)), None)


class Guarded(Kept, gr.sync_block):
    """A Python block that ends the flowgraph when `step` raises an exception.

    An exception that escaped from `work` would make the flowgraph hang.
    """

    def __init__(self, name: str, inputs: Sequence[Any], outputs: Sequence[Any]) -> None:
        gr.sync_block.__init__(self, name, list(inputs), list(outputs))
        self.error: Exception | None = None
        self._keep()

    def step(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        raise NotImplementedError

    def work(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        try:
            return WORK_DONE if self.error else self.step(inputs, outputs)
        except Exception as error:
            self.fail(error)
            return WORK_DONE

    def fail(self, error: Exception) -> None:
        self.error = error
        cause = str(error) if isinstance(error, InputError) else repr(error)
        gr.logger(self.name()).error(cause)

    def failure(self) -> Exception | None:
        """Return the error that made this block end the flowgraph, if one did."""
        return self.error

    def consume_items(self, count: int) -> None:
        self.consume_each(max(count, 0))

    def start(self) -> bool:
        native.forget_buffer_sizes(self.to_basic_block())
        return True


class CommandConverter(Kept, gr.basic_block):
    """Takes commands on the message port `command`, and sends each in another format."""

    def __init__(self, output: str) -> None:
        gr.basic_block.__init__(self, type(self).__name__, [], [])
        self._output = pmt.intern(output)
        self.message_port_register_out(self._output)
        self.message_port_register_in(pmt.intern(COMMAND_PORT))
        self.set_msg_handler(pmt.intern(COMMAND_PORT), self.on_command)
        self._keep()

    def convert(self, command: dict[str, Any]) -> Any:
        raise NotImplementedError

    def on_command(self, message: Any) -> None:
        try:
            self.message_port_pub(self._output, self.convert(dict(pmt.to_python(message))))
        except (KeyError, TypeError, ValueError) as error:
            gr.logger(self.name()).warn(f"ignored a message that it cannot convert: {error!r}")


class Shell(Hierarchy):
    """The base class of the public blocks.

    By default, output 0 carries epochs, and the other outputs carry the float fields in `PLOTS`.
    GNU Radio does not allow an unconnected output before a connected one. Every output therefore
    has an internal null sink, so that the user can connect any subset.
    """

    PLOTS: tuple[str, ...] = ()
    SETTINGS: tuple[str, ...] = ()
    # The settings that a `set_NAME` method can change while the flowgraph runs.
    LIVE: tuple[str, ...] = ()

    def __init__(self, input_sizes: list[int], output_sizes: list[int] | None = None) -> None:
        output_sizes = output_sizes or [EPOCH.itemsize] + [gr.sizeof_float] * len(self.PLOTS)
        super().__init__(
            # GNU Radio requires an item size even if there are no inputs.
            gr.io_signature.makev(len(input_sizes), len(input_sizes), input_sizes or [0]),
            gr.io_signature.makev(len(output_sizes), len(output_sizes), output_sizes),
        )
        self._input_count, self._output_sizes = len(input_sizes), output_sizes

    def wrap(self, core: Any, head: Any = None, tail: Any = None) -> None:
        """Connect `core` to this block's ports.

        `head` is an optional block between the inputs and `core`. `tail` is an optional block
        between `core` and output 0.
        """
        self._core = core
        for port in range(self._input_count):
            self.connect((self, port), (head or core, port))
        if head:
            self.connect(head, core)
        for port in range(len(self._output_sizes)):
            core.set_min_output_buffer(port, EPOCH_BUFFER)
            self.connect((core, port), *([tail] if tail and port == 0 else []), (self, port))
        if tail:
            self.connect(tail, blocks.null_sink(self._output_sizes[0]))
        for size in set(self._output_sizes):
            drain = blocks.null_sink(size)
            ports = [port for port, one in enumerate(self._output_sizes) if one == size]
            for drained, port in enumerate(ports):
                self.connect((core, port), (drain, drained))

    def failure(self) -> Exception | None:
        """Return the error that made this block end the flowgraph, if one did."""
        return self._core.failure()

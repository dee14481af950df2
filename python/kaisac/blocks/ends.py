# SPDX-License-Identifier: GPL-3.0-or-later
"""Sources and sinks that join plain Python to a flowgraph."""

import threading
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from gnuradio import gr

from .. import kaisac_python as native
from ..epochs import EPOCH_BYTES, blank_epochs
from ..warnings import warning
from .shell import EPOCH_BUFFER, EPOCH_PORT, WORK_DONE, Guarded, as_epochs

INTERRUPTED = warning("interrupted")
_POLL_S = 0.1


def run_to_end(top: gr.top_block, tick: Callable[[], Any]) -> bool:
    """Run a flowgraph, and call `tick` periodically. Return whether Ctrl-C stopped the run."""
    top.start()
    finished = threading.Event()
    threading.Thread(target=lambda: (top.wait(), finished.set())).start()  # type: ignore[func-returns-value]
    try:
        while not finished.wait(_POLL_S):
            tick()
    except KeyboardInterrupt:
        top.stop()
        finished.wait()
        return True
    return False


def epoch_batcher() -> Any:
    """Return a block that groups epochs into batches when they arrive faster than real time.

    The Python blocks downstream are then called less often.
    """
    block = native.epoch_batcher(EPOCH_BUFFER // 4)
    block.set_min_output_buffer(0, EPOCH_BUFFER)
    return block


class EpochSource(Guarded):
    """Streams the epochs of an iterable.

    An iterable that waits for data must yield an empty batch periodically, so that the flowgraph
    can be stopped.
    """

    def __init__(self, batches: Iterable[np.ndarray]) -> None:
        super().__init__("epoch_source", [], [EPOCH_PORT])
        self.set_min_output_buffer(0, EPOCH_BUFFER)
        self._batches = iter(batches)
        self._left = blank_epochs(0)

    def step(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        if not len(self._left):
            if (batch := next(self._batches, None)) is None:
                return WORK_DONE
            self._left = batch
        count = min(len(outputs[0]), len(self._left))
        as_epochs(outputs[0]).view(EPOCH_BYTES)[:count] = self._left[:count].view(EPOCH_BYTES)
        self._left = self._left[count:]
        return count


class EpochSink(Guarded):
    """Passes epochs to a function, which must copy them because the buffer is reused."""

    def __init__(self, take: Callable[[np.ndarray], None]) -> None:
        super().__init__("epoch_sink", [EPOCH_PORT], [])
        self._take = take

    def step(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        self._take(as_epochs(inputs[0]))
        return len(inputs[0])

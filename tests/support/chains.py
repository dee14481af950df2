# SPDX-License-Identifier: GPL-3.0-or-later
"""Connects the beacon processing blocks in a flowgraph, and collects all of their output."""

import time

import pmt
from gnuradio import blocks, gr, kaisac

from .signals import Collector, stored_commands

STAGES = (
    kaisac.gf_differencer,
    kaisac.onset_detector,
    kaisac.risk_estimator,
    kaisac.mcs_controller,
)


def made(kinds, **settings):
    """Return one block of each class in `kinds`. A setting goes to the first block that has it."""
    left = dict(settings)
    chain = [
        kind(**{name: left.pop(name) for name in kind.SETTINGS if name in left}) for kind in kinds
    ]
    assert not left, left
    return chain


class Flowgraph(gr.top_block):
    """Connects blocks in series. The last block must be a controller or a receiver."""

    def __init__(self, *chain, sources=()):
        super().__init__()
        self.chain, self._sources, self._sink = chain, sources, Collector()
        for port, source in enumerate(sources):
            self.connect(source, (chain[0], port))
        self.connect(*chain, self._sink)
        self._inboxes = {port: blocks.message_debug() for port in ("command", "status")}
        for port, inbox in self._inboxes.items():
            self.msg_connect(chain[-1], port, inbox, "store")

    def ran(self, most_items=10**7):
        # A `kaisac` command from an earlier test in this process may have silenced GNU Radio's log,
        # so the log level is set again here.
        gr.logging().set_default_level(gr.log_levels.warn)
        self.run(most_items)
        return self

    def epochs(self):
        return self._sink.epochs()

    def commands(self):
        return stored_commands(self._inboxes["command"])

    def statuses(self):
        return stored_commands(self._inboxes["status"])

    def warnings(self):
        return {code for status in self.statuses() for code in status["warnings"]}


class Gate(gr.sync_block):
    """Passes only `allowed` items, so that a test can act at a known point in the signal."""

    def __init__(self, item):
        gr.sync_block.__init__(self, "gate", [item], [item])
        self.allowed = 0

    def work(self, inputs, outputs):
        count = min(len(inputs[0]), self.allowed - self.nitems_written(0))
        if not count:
            time.sleep(0.005)
        outputs[0][:count] = inputs[0][:count]
        return count


def until(holds, patience_s=60):
    end_s = time.monotonic() + patience_s
    while not holds():
        assert time.monotonic() < end_s
        time.sleep(0.01)


def post(block, port, message):
    block._core._post(pmt.intern(port), pmt.to_pmt(message))

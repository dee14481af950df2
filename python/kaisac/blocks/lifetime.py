# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps the Python half of a block for as long as its C++ half is used, and no longer.

A flowgraph holds only the C++ half, and crashes if it calls a Python half that was collected.
A block with a message handler is in a reference cycle, and the collector finalises all that such
a block holds before the block can save itself. So it must hold no generator and no open file.
"""

import contextlib
import sys
from collections.abc import Callable
from typing import Any

from gnuradio import gr

from .. import kaisac_python as native

_held_only_by_flowgraphs: set["Kept"] = set()


class Kept:
    """A block that outlives its last Python reference while a flowgraph holds it."""

    _own_holders = 0

    def _holders(self: Any) -> int:
        return native.holders(self.to_basic_block())

    def _keep(self) -> None:
        """Call this once the block is built, before anything else is connected to it."""
        self._own_holders = self._holders()
        for block in list(_held_only_by_flowgraphs):
            if block._holders() <= block._own_holders:
                _held_only_by_flowgraphs.discard(block)
                block._release()

    def _release(self) -> None:
        pass

    # The default argument outlives this module's names when the interpreter exits.
    def __del__(self, is_exiting: Callable[[], bool] = sys.is_finalizing) -> None:
        if not self._own_holders or is_exiting():
            return
        if self._holders() > self._own_holders:
            _held_only_by_flowgraphs.add(self)
        else:
            self._release()


class Hierarchy(Kept, gr.hier_block2):
    """A hierarchy that can be freed. A message connection to its own port makes it hold itself."""

    def __init__(self, inputs: gr.io_signature, outputs: gr.io_signature) -> None:
        gr.hier_block2.__init__(self, type(self).__name__, inputs, outputs)
        self._links: list[tuple[Any, str, bool]] = []
        self._keep()

    def _ends(self, inner: Any, port: str, inward: bool) -> tuple[Any, ...]:
        return (self, port, inner, port) if inward else (inner, port, self, port)

    def _expose(self, inner: Any, port: str, *, inward: bool) -> None:
        """Make a message port of a block inside this one a port of its own."""
        if inward:
            self.message_port_register_hier_in(port)
        else:
            self.message_port_register_hier_out(port)
        self.msg_connect(*self._ends(inner, port, inward))
        self._links.append((inner, port, inward))
        self._keep()

    def _release(self) -> None:
        while self._links:
            # GNU Radio removes the connection, and then fails to unsubscribe a hierarchy's port.
            with contextlib.suppress(RuntimeError):
                self.msg_disconnect(*self._ends(*self._links.pop()))
        self.disconnect_all()

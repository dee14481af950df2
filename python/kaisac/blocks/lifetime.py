# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps a block's Python object alive for exactly as long as its C++ object is in use.

A flowgraph holds a reference only to the C++ object, and crashes if it calls a Python object that
has been garbage-collected. To prevent this, `Kept.__del__` adds a block that is still in use to the
set `_held_only_by_flowgraphs`, which keeps it alive.

A block with a message handler must not hold a generator or an open file. Such a block is part of a
reference cycle, so the garbage collector finalises its attributes along with it. The generator or
the file would be closed, even though `__del__` keeps the block alive.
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

    # The reference count of the block's C++ object while no flowgraph uses the block.
    _own_holders = 0

    def _holders(self: Any) -> int:
        return native.holders(self.to_basic_block())

    def _keep(self) -> None:
        """Record how many C++ references to this block exist before a flowgraph uses it.

        Call this once the block is built, before anything else is connected to it. If `__del__`
        later finds more references, a flowgraph is using the block, and the block is kept alive.

        The call also frees the blocks that were kept alive in this way and are no longer in use.
        """
        self._own_holders = self._holders()
        for block in list(_held_only_by_flowgraphs):
            if block._holders() <= block._own_holders:
                _held_only_by_flowgraphs.discard(block)
                block._release()

    def _release(self) -> None:
        pass

    # `sys.is_finalizing` is bound as a default argument, because this module's globals may already
    # be cleared when the interpreter exits.
    def __del__(self, is_exiting: Callable[[], bool] = sys.is_finalizing) -> None:
        if not self._own_holders or is_exiting():
            return
        if self._holders() > self._own_holders:
            _held_only_by_flowgraphs.add(self)
        else:
            self._release()


class Hierarchy(Kept, gr.hier_block2):
    """A hierarchical block that can be freed.

    A message connection to one of its own ports makes a hierarchical block hold a reference to
    itself. `_release` removes those connections.
    """

    def __init__(self, inputs: gr.io_signature, outputs: gr.io_signature) -> None:
        gr.hier_block2.__init__(self, type(self).__name__, inputs, outputs)
        self._links: list[tuple[Any, str, bool]] = []
        self._keep()

    def _ends(self, inner: Any, port: str, inward: bool) -> tuple[Any, ...]:
        return (self, port, inner, port) if inward else (inner, port, self, port)

    def _expose(self, inner: Any, port: str, *, inward: bool) -> None:
        """Expose an inner block's message port as a port of this block."""
        if inward:
            self.message_port_register_hier_in(port)
        else:
            self.message_port_register_hier_out(port)
        self.msg_connect(*self._ends(inner, port, inward))
        self._links.append((inner, port, inward))
        self._keep()

    def _release(self) -> None:
        while self._links:
            # GNU Radio removes the connection, and then raises an error because it cannot
            # unsubscribe a hierarchical block's port.
            with contextlib.suppress(RuntimeError):
                self.msg_disconnect(*self._ends(*self._links.pop()))
        self.disconnect_all()

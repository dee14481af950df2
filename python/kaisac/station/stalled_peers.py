# SPDX-License-Identifier: GPL-3.0-or-later
"""Disconnects the peers of a ZeroMQ socket that have stopped reading."""

import contextlib
import os
import select
import socket
import time

import zmq
from zmq.utils.monitor import recv_monitor_message

from .sockets import SILENT_MS


class StalledPeers:
    """Finds stalled peers that ZeroMQ's heartbeat misses.

    libzmq starts the heartbeat timeout only after it has written a ping. If the kernel's send
    buffer is already full, the ping is never written and the timeout never starts.
    """

    def __init__(self, listener: zmq.Socket) -> None:
        listener.monitor("inproc://peers", zmq.EVENT_ACCEPTED | zmq.EVENT_DISCONNECTED)
        self._listener = listener
        self._events = listener.context.socket(zmq.PAIR)
        # The queue is unlimited, because a full one would block ZeroMQ's I/O thread.
        self._events.rcvhwm = 0
        self._events.connect("inproc://peers")
        self._writable_s: dict[int, float] = {}  # when each file descriptor was last writable

    def close(self) -> None:
        """Stop monitoring. Call this before the context is destroyed.

        Otherwise a monitor event that has no reader blocks ZeroMQ's I/O thread.
        """
        self._listener.monitor(None, 0)

    def disconnect(self) -> None:
        now_s = time.monotonic()
        while self._events.poll(0):
            event = recv_monitor_message(self._events)
            if event["event"] == zmq.EVENT_ACCEPTED:
                self._writable_s[int(event["value"])] = now_s
            else:
                self._writable_s.pop(int(event["value"]), None)
        waiting = select.poll()
        for descriptor in self._writable_s:
            waiting.register(descriptor, select.POLLOUT)
        self._writable_s |= {descriptor: now_s for descriptor, _ in waiting.poll(0)}
        for descriptor, then_s in self._writable_s.items():
            if now_s - then_s > SILENT_MS / 1000:
                with contextlib.suppress(OSError), socket.socket(fileno=os.dup(descriptor)) as peer:
                    peer.shutdown(socket.SHUT_RDWR)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Publishes commands and status messages as JSON over ZeroMQ."""

import json
import threading
from typing import Any

import zmq

from ..problems import InputError
from .sockets import open_socket
from .stalled_peers import StalledPeers

_LINGER_MS, _LONGEST_CLOSE_S = 200, 2.0
_BUFFERED_BYTES = 1 << 14  # By default the kernel would buffer megabytes of outdated commands.
_MOST_SUBSCRIPTIONS = 100


class Publisher:
    """A publisher that never blocks.

    A subscriber that stops reading is disconnected, and its queued messages are dropped. Each new
    subscriber first receives the latest command.
    """

    def __init__(self, address: str) -> None:
        self._lock, self._context = threading.Lock(), zmq.Context()
        self._socket = open_socket(self._context, zmq.XPUB, address)
        self._socket.sndbuf = _BUFFERED_BYTES
        self._stalled = StalledPeers(self._socket)
        try:
            if address:
                self._socket.bind(address)
        except zmq.ZMQError as error:
            self.close()
            raise InputError(
                f"publish: cannot listen on {address}: {zmq.strerror(error.errno or 0)}"
            ) from None

    def send(self, kind: str, fields: dict[str, Any]) -> None:
        message = json.dumps({"type": kind, **fields}).encode()
        with self._lock:
            self._socket.send(message)
            if kind == "command":
                self._socket.setsockopt(zmq.XPUB_WELCOME_MSG, message)
            else:
                self._stalled.disconnect()
            # Discard subscription messages, which would otherwise accumulate.
            for _ in range(_MOST_SUBSCRIPTIONS):
                if not self._socket.getsockopt(zmq.EVENTS) & zmq.POLLIN:  # type: ignore[operator]
                    break
                self._socket.recv()

    def close(self) -> None:
        self._stalled.close()
        # libzmq occasionally hangs if a subscriber disconnects during shutdown, so the context is
        # destroyed in a thread that can be abandoned.
        ending = threading.Thread(target=self._context.destroy, args=[_LINGER_MS], daemon=True)
        ending.start()
        ending.join(_LONGEST_CLOSE_S)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Commands and status as JSON over ZeroMQ."""

import json
import threading
from typing import Any

import zmq

from ..problems import InputError
from .sockets import open_socket
from .stalled_peers import StalledPeers

_LINGER_MS, _LONGEST_CLOSE_S = 200, 2.0
_BUFFERED_BYTES = 1 << 14  # the kernel would keep megabytes of old commands
_MOST_SUBSCRIPTIONS = 100


class Publisher:
    """It never blocks. A subscriber that stalls is disconnected, and what waited for it dropped.

    Each new connection gets the latest command first.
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
            for _ in range(_MOST_SUBSCRIPTIONS):  # they would pile up unread
                if not self._socket.getsockopt(zmq.EVENTS) & zmq.POLLIN:  # type: ignore[operator]
                    break
                self._socket.recv()

    def close(self) -> None:
        self._stalled.close()
        # When a subscriber leaves at this moment, libzmq now and then never returns.
        ending = threading.Thread(target=self._context.destroy, args=[_LINGER_MS], daemon=True)
        ending.start()
        ending.join(_LONGEST_CLOSE_S)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Commands and status as JSON over ZeroMQ."""

import json
import threading
from typing import Any

import zmq

from ..problems import InputError

_LINGER_MS = 200


class Publisher:
    """A PUB socket never waits: a subscriber that falls behind loses messages."""

    def __init__(self, address: str) -> None:
        self._lock, self._context = threading.Lock(), zmq.Context()
        self._socket = self._context.socket(zmq.PUB)
        try:
            if address:
                self._socket.bind(address)
        except zmq.ZMQError as error:
            self.close()
            raise InputError(
                f"publish: cannot listen on {address}: {zmq.strerror(error.errno or 0)}"
            ) from None

    def send(self, kind: str, fields: dict[str, Any]) -> None:
        with self._lock:
            self._socket.send_string(json.dumps({"type": kind, **fields}))

    def close(self) -> None:
        self._context.destroy(_LINGER_MS)

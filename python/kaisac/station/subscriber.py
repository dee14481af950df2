# SPDX-License-Identifier: GPL-3.0-or-later
"""A modem's reports as JSON over ZeroMQ."""

import threading

import zmq

from ..control.reports import ReportInbox
from ..logs.report_file import parse_report
from ..problems import InputError

_POLL_MS = 200


class ReportSubscriber:
    """Connects to a PUB socket, which may come and go."""

    def __init__(self, address: str, inbox: ReportInbox) -> None:
        self._inbox, self._closed, self._context = inbox, threading.Event(), zmq.Context()
        self._socket = self._context.socket(zmq.SUB)
        self._socket.subscribe("")
        try:
            self._socket.connect(address)
        except zmq.ZMQError as error:
            self._context.destroy(0)
            cause = zmq.strerror(error.errno or 0)
            raise InputError(
                f"reports: '{address}' is no address such as tcp://127.0.0.1:5557: {cause}"
            ) from None
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()

    def _listen(self) -> None:
        while not self._closed.is_set():
            if self._socket.poll(_POLL_MS):
                self._inbox.add(parse_report(self._socket.recv_multipart()[-1]))

    def close(self) -> None:
        self._closed.set()
        self._thread.join()
        self._context.destroy(0)

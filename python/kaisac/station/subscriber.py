# SPDX-License-Identifier: GPL-3.0-or-later
"""Receives JSON messages, such as a modem's reports, over ZeroMQ."""

import contextlib
import threading
import time
from collections.abc import Callable
from typing import Any

import zmq
from zmq.utils.monitor import recv_monitor_message

from ..control.reports import ReportInbox
from ..logs.report_file import parse_report
from ..problems import InputError
from .report_pace import LONGEST_BURST, ReportPace
from .sockets import open_socket

_POLL_MS = 200
_FLOOD_PAUSE_S = 0.05


class Subscriber:
    """Subscribes to a PUB socket, and reconnects if the publisher restarts.

    The callback `take` receives each batch of messages. It returns True to signal a flood of
    messages, and the subscriber then pauses briefly before it reads more.
    """

    def __init__(self, setting: str, address: str, take: Callable[[list[Any]], bool]) -> None:
        self._take, self._closed, self._context = take, threading.Event(), zmq.Context()
        self._address, self._socket = address, open_socket(self._context, zmq.SUB, address)
        self._socket.subscribe("")
        self._disconnects = self._socket.get_monitor_socket(zmq.EVENT_DISCONNECTED)
        try:
            self._socket.connect(address)
        except zmq.ZMQError as error:
            self._context.destroy(0)
            cause = zmq.strerror(error.errno or 0)
            raise InputError(
                f"{setting}: '{address}' is not an address such as tcp://127.0.0.1:5557: {cause}"
            ) from None
        self._thread = threading.Thread(target=self._listen, daemon=True)
        self._thread.start()

    def _take_waiting(self) -> None:
        messages: list[Any] = []
        with contextlib.suppress(zmq.Again):
            while len(messages) < LONGEST_BURST:
                message = self._socket.recv(zmq.NOBLOCK)
                if not self._socket.rcvmore:
                    messages.append(parse_report(message))
        if self._take(messages):
            time.sleep(_FLOOD_PAUSE_S)

    def _listen(self) -> None:
        poller = zmq.Poller()
        for socket in (self._socket, self._disconnects):
            poller.register(socket, zmq.POLLIN)
        while not self._closed.is_set():
            ready = dict(poller.poll(_POLL_MS))
            if self._socket in ready:
                self._take_waiting()
            elif ready:
                # The connection was lost, so reconnect explicitly. ZeroMQ would not do so by itself
                # if it had dropped the connection because of an oversized message.
                recv_monitor_message(self._disconnects)
                with contextlib.suppress(zmq.ZMQError):
                    self._socket.disconnect(self._address)
                self._closed.wait(_POLL_MS / 1e3)
                while self._disconnects.poll(0):
                    recv_monitor_message(self._disconnects)
                self._socket.connect(self._address)

    def close(self) -> None:
        self._closed.set()
        self._thread.join()
        self._context.destroy(0)


class ReportSubscriber(Subscriber):
    def __init__(self, address: str, inbox: ReportInbox) -> None:
        self._pace = ReportPace(inbox)
        super().__init__("reports", address, self._add)

    def _add(self, reports: list[Any]) -> bool:
        self._pace.add(*reports)
        return self._pace.flooded

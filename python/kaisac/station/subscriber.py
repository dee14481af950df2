# SPDX-License-Identifier: GPL-3.0-or-later
"""A modem's reports as JSON over ZeroMQ."""

import contextlib
import threading
import time
from typing import Any

import zmq
from zmq.utils.monitor import recv_monitor_message

from ..control.reports import ReportInbox
from ..logs.report_file import parse_report
from ..problems import InputError
from .sockets import open_socket

_POLL_MS = 200
# A flood of reports would take Python's lock from the commands, and fill the disk's queue.
_MOST_PER_S, _LONGEST_BURST = 200, 2000
_FLOOD_PAUSE_S = 0.05


def _urgency(fields: Any) -> tuple[bool, bool, float]:
    """Rank a report roughly, in a small part of the time that its check takes."""
    if not isinstance(fields, dict):
        return False, False, -1e9
    esn0_db, locked = fields.get("esn0_db"), fields.get("locked", fields.get("lock", True))
    if locked is not True or not isinstance(esn0_db, int | float) or not abs(esn0_db) < 99:
        return True, False, 0
    return False, bool(fields.get("frame_errors")), -esn0_db


class ReportSubscriber:
    """Connects to a PUB socket, which may come and go."""

    def __init__(self, address: str, inbox: ReportInbox) -> None:
        self._inbox, self._closed, self._context = inbox, threading.Event(), zmq.Context()
        self._address, self._socket = address, open_socket(self._context, zmq.SUB, address)
        self._socket.subscribe("")
        self._ends = self._socket.get_monitor_socket(zmq.EVENT_DISCONNECTED)
        self._room, self._room_s = float(_LONGEST_BURST), time.monotonic()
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

    def _take_waiting(self) -> None:
        reports: list[Any] = []
        with contextlib.suppress(zmq.Again):
            while len(reports) < _LONGEST_BURST:
                message = self._socket.recv(zmq.NOBLOCK)
                if not self._socket.rcvmore:
                    reports.append(parse_report(message))
        now_s = time.monotonic()
        self._room = min(self._room + _MOST_PER_S * (now_s - self._room_s), _LONGEST_BURST)
        self._room_s, kept = now_s, min(len(reports), max(int(self._room), 1))
        self._room -= kept
        worst = sorted(range(len(reports)), key=lambda k: (_urgency(reports[k]), k))
        for k in sorted(worst[len(reports) - kept :]):
            self._inbox.add(reports[k])
        if kept < len(reports):
            self._inbox.count_excess(len(reports) - kept)
        if self._room < 1:
            time.sleep(_FLOOD_PAUSE_S)

    def _listen(self) -> None:
        poller = zmq.Poller()
        for socket in (self._socket, self._ends):
            poller.register(socket, zmq.POLLIN)
        while not self._closed.is_set():
            ready = dict(poller.poll(_POLL_MS))
            if self._socket in ready:
                self._take_waiting()
            elif ready:
                # After a message that is too long, ZeroMQ does not connect again by itself.
                recv_monitor_message(self._ends)
                with contextlib.suppress(zmq.ZMQError):
                    self._socket.disconnect(self._address)
                self._closed.wait(_POLL_MS / 1e3)
                while self._ends.poll(0):
                    recv_monitor_message(self._ends)
                self._socket.connect(self._address)

    def close(self) -> None:
        self._closed.set()
        self._thread.join()
        self._context.destroy(0)

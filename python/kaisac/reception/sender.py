# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends the decoded stream to a player while it is being received."""

import os
import socket
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Protocol

from ..equipment.address import Address
from ..problems import InputError

STANDARD_OUTPUT = "-"
# Players expect whole transport stream packets, and seven of them fit into an Ethernet frame.
_DATAGRAM_BYTES = 7 * 188


class Outlet(Protocol):
    def __call__(self, frame: Any) -> None:
        """Send a frame's data. Raise BrokenPipeError if the reader has closed the pipe."""


def _payload(frame: Any, bbframes: bool) -> bytes:
    return frame.baseband_frame if bbframes else frame.data


@contextmanager
def standard_output(bbframes: bool) -> Iterator[Outlet]:
    """Send the data to standard output, and redirect all text to standard error meanwhile.

    The file descriptor itself is redirected, because GNU Radio and radio drivers also print text.
    """
    if os.isatty(1):
        raise InputError("--send - writes binary data; pipe it into a program or a file")

    def send(frame: Any) -> None:
        left = memoryview(_payload(frame, bbframes))
        while left:
            left = left[os.write(stream, left) :]

    sys.stdout.flush()
    stream = os.dup(1)
    os.dup2(2, 1)
    try:
        yield send
    finally:
        sys.stdout.flush()
        os.dup2(stream, 1)
        os.close(stream)


@contextmanager
def udp(text: str, bbframes: bool, paced_rate_hz: float | None) -> Iterator[Outlet]:
    """Send the data as UDP datagrams.

    If `paced_rate_hz` gives the sample rate, the frames are sent in real time, because a player
    drops data that arrives faster.
    """
    address = Address.of("--send", text, ("udp",))
    try:
        found = socket.getaddrinfo(address.host, address.port, type=socket.SOCK_DGRAM)
        family, *_, target = found[0]
    except OSError as error:
        raise InputError(f"--send: {address}: {error.strerror}") from None
    zero_s: float | None = None  # The monotonic time that corresponds to the first sample.

    def send(frame: Any) -> None:
        nonlocal zero_s
        if not (payload := _payload(frame, bbframes)):
            return
        if paced_rate_hz:
            due_s = frame.first_sample / paced_rate_hz
            zero_s = time.monotonic() - due_s if zero_s is None else zero_s
            time.sleep(max(zero_s + due_s - time.monotonic(), 0))
        size = len(payload) if bbframes else _DATAGRAM_BYTES
        try:
            for first in range(0, len(payload), size):
                sender.sendto(payload[first : first + size], target)
        except OSError as error:
            raise InputError(f"--send: {address}: {error.strerror}") from None

    with socket.socket(family, socket.SOCK_DGRAM) as sender:
        yield send

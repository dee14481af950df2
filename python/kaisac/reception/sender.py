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
_DATAGRAM_BYTES = (
    7 * 188
)  # Players expect whole transport packets, and these fit an Ethernet frame.


class Outlet(Protocol):
    def __call__(self, frame: Any) -> None:
        """Raises BrokenPipeError if the reader has gone."""


def _payload(frame: Any, bbframes: bool) -> bytes:
    return frame.baseband_frame if bbframes else frame.data


@contextmanager
def standard_output(bbframes: bool) -> Iterator[Outlet]:
    """Meanwhile all text goes to standard error, since GNU Radio and drivers print theirs too."""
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
    """With a sample rate, frames are sent at their own pace. A player would drop faster ones."""
    address = Address.of("--send", text, ("udp",))
    try:
        family, *_, target = socket.getaddrinfo(address.host, address.port, type=socket.SOCK_DGRAM)[
            0
        ]
    except OSError as error:
        raise InputError(f"--send: {address}: {error.strerror}") from None
    zero_s: float | None = None  # When the first sample was due.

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

# SPDX-License-Identifier: GPL-3.0-or-later
"""What each protocol offers, and the two that only listen."""

import os
import select
import socket
import stat
from collections.abc import Callable, Sequence
from pathlib import Path

from ..problems import InputError
from .address import Address
from .description import Control, Scalar

# A topic or an object, its value, and whether a broker kept it from earlier.
Take = Callable[[str, str, bool], None]
Message = tuple[Control, Scalar]
LONGEST_MESSAGE_BYTES = 1 << 16


def text_of(data: bytes) -> str:
    return data[:LONGEST_MESSAGE_BYTES].strip(b"\0").decode(errors="replace").strip()


class Port:
    """One thread uses it. After an OSError it is closed, and opened anew."""

    atomic = False  # whether the messages of one `write` act together
    name = ""

    def open(self, take: Take) -> None:
        raise NotImplementedError

    def listen(self, longest_s: float) -> None:
        """Hand over what has come, or wait for it this long at most."""
        raise NotImplementedError

    def write(self, messages: Sequence[Message]) -> None:
        """Return once they are acknowledged."""
        raise NotImplementedError

    def close(self, in_order: bool) -> None:
        """A broker sends the last will, unless all is `in_order`."""
        raise NotImplementedError


class UdpPort(Port):
    def __init__(self, address: Address) -> None:
        self.name, self._address = str(address), address
        self._socket: socket.socket | None = None

    def open(self, take: Take) -> None:
        host, port = self._address.host, self._address.port
        self._socket = socket.socket(
            socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM
        )
        self._take = take
        try:
            self._socket.bind((host, port))
        except OSError as error:
            advice = "It must be a free port of this computer, to which the device sends"
            raise OSError(f"{error.strerror}. {advice}") from None

    def listen(self, longest_s: float) -> None:
        if self._socket and select.select([self._socket], [], [], longest_s)[0]:
            self._take("", text_of(self._socket.recv(LONGEST_MESSAGE_BYTES)), False)

    def close(self, in_order: bool) -> None:
        if self._socket:
            self._socket.close()


class FifoPort(Port):
    """It is opened for writing too, so that it outlasts each writer."""

    def __init__(self, path: Path) -> None:
        if path.exists() and not path.is_fifo():
            raise InputError(f"reports: {path} is no FIFO; remove it, and make one with mkfifo")
        self.name, self._path, self._descriptor = f"the FIFO {path}", path, -1

    def open(self, take: Take) -> None:
        self._descriptor = os.open(self._path, os.O_RDWR | os.O_NONBLOCK)
        if not stat.S_ISFIFO(os.fstat(self._descriptor).st_mode):
            raise OSError("it is no FIFO")
        self._take, self._rest = take, b""
        if select.select([self._descriptor], [], [], 0)[0]:
            os.read(self._descriptor, 1 << 20)  # what waited there is of any age

    def listen(self, longest_s: float) -> None:
        if not select.select([self._descriptor], [], [], longest_s)[0]:
            if not os.path.samestat(self._path.stat(), os.fstat(self._descriptor)):
                raise OSError("it was made anew")
            return
        data = self._rest + os.read(self._descriptor, LONGEST_MESSAGE_BYTES // 2)
        lines, _, self._rest = data.rpartition(b"\n")
        if len(self._rest) > LONGEST_MESSAGE_BYTES // 2:
            lines, self._rest = data, b""
        self._take("", text_of(lines), False)

    def close(self, in_order: bool) -> None:
        if self._descriptor >= 0:
            os.close(self._descriptor)
        self._descriptor = -1

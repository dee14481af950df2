# SPDX-License-Identifier: GPL-3.0-or-later
"""What each protocol offers, and the two that only listen."""

import os
import select
import socket
import stat
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from ..problems import InputError, Notice
from ..warnings import warning
from .address import Address
from .description import Control, Scalar
from .senders import Senders
from .timing import SILENT_S, WARNED_S

# It gets a topic or an object, its value, and whether a broker kept that from earlier. It returns
# whether it could read the value.
Take = Callable[[str, str, bool], bool]
Message = tuple[Control, Scalar]
LONGEST_MESSAGE_BYTES = 1 << 16


class Refused(OSError):
    """The other side has rejected a write. The connection is still good."""


class Unanswered(OSError):
    """A write may or may not have arrived. The connection is still good."""


def text_of(data: bytes) -> str:
    return data[:LONGEST_MESSAGE_BYTES].strip(b"\0").decode(errors="replace").strip()


class Port:
    """One thread uses it. After any other OSError than those two, it is closed and opened anew."""

    name = ""
    answers = True  # Whether the other side is known to be there since the port was opened.
    round_trip_s = 0.0  # How long a request usually takes, if the protocol measures that.
    blind = ""  # The protocol in use, if it does not report a refused write.
    unheard = ""  # A topic of the last write to which nobody subscribes.

    @property
    def patience_s(self) -> float:
        """How long the other side may be silent before it is taken to be gone."""
        return SILENT_S + 2 * self.round_trip_s

    def open(self, take: Take) -> None:
        raise NotImplementedError

    def listen(self, longest_s: float) -> None:
        """Hand over what has come, or wait for it this long at most."""
        raise NotImplementedError

    def write(self, messages: Sequence[Message]) -> None:
        """Return once they are acknowledged."""
        raise NotImplementedError

    def would_take(self, message: Message) -> bool | None:
        """Ask whether a write would be accepted. None means that this cannot be told."""
        return None

    def notices(self, title: str) -> list[Notice]:
        """Return the warnings that hold now. Any thread may ask."""
        return []

    def close(self, in_order: bool) -> None:
        """A broker sends the last will, unless all is `in_order`."""
        raise NotImplementedError


class UdpPort(Port):
    def __init__(self, address: Address) -> None:
        self.name, self._address, self._senders = str(address), address, Senders()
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
            (data, source), now_s = self._socket.recvfrom(LONGEST_MESSAGE_BYTES), time.monotonic()
            # A sender of nonsense must not keep the real device out.
            if self._senders.admits(source[:2], now_s) and self._take("", text_of(data), False):
                self._senders.note(source[:2], now_s)

    def notices(self, title: str) -> list[Notice]:
        if time.monotonic() > self._senders.rivals_s + WARNED_S:
            return []
        used, other = self._senders.rivals
        return [warning("second_sender", subject=title, used=used, other=other)]

    def close(self, in_order: bool) -> None:
        if self._socket:
            self._socket.close()


class FifoPort(Port):
    def __init__(self, path: Path) -> None:
        if path.exists() and not path.is_fifo():
            raise InputError(f"reports: {path} is no FIFO; remove it, and make one with mkfifo")
        self.name, self._path, self._descriptor = f"the FIFO {path}", path, -1

    def _await_writer(self) -> None:
        """The new reader opens before the old one closes: LongMynd ends if it has no reader."""
        descriptor = os.open(self._path, os.O_RDONLY | os.O_NONBLOCK)
        self.close(in_order=True)
        self._descriptor, self._rest = descriptor, b""
        if not stat.S_ISFIFO(os.fstat(descriptor).st_mode):
            raise OSError("it is no FIFO")

    def open(self, take: Take) -> None:
        self._take = take
        self._await_writer()
        if select.select([self._descriptor], [], [], 0)[0]:
            os.read(self._descriptor, 1 << 20)  # What waited there is of any age.

    def listen(self, longest_s: float) -> None:
        if not select.select([self._descriptor], [], [], longest_s)[0]:
            if not os.path.samestat(self._path.stat(), os.fstat(self._descriptor)):
                raise OSError("it was made anew")
            return
        try:
            new = os.read(self._descriptor, LONGEST_MESSAGE_BYTES // 2)
        except BlockingIOError:  # One writer has left, and the next has come already.
            return
        if not new:
            self._await_writer()
            return
        data = self._rest + new
        lines, _, self._rest = data.rpartition(b"\n")
        if len(self._rest) > LONGEST_MESSAGE_BYTES // 2:
            lines, self._rest = data, b""
        self._take("", text_of(lines), False)

    def close(self, in_order: bool) -> None:
        if self._descriptor >= 0:
            os.close(self._descriptor)
        self._descriptor = -1

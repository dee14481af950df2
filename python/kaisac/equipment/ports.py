# SPDX-License-Identifier: GPL-3.0-or-later
"""The interface that every protocol implements, and the receive-only UDP and FIFO ports."""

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

# The callback for a received value. Its arguments are the topic or OID, the value as text, and
# whether it is a retained MQTT message. It returns whether the value could be interpreted.
Take = Callable[[str, str, bool], bool]
Message = tuple[Control, Scalar]
LONGEST_MESSAGE_BYTES = 1 << 16


class Refused(OSError):
    """The device or broker has rejected a write. The connection can still be used."""


class Unanswered(OSError):
    """A write was not acknowledged, so it may have been lost. The connection can still be used."""


def text_of(data: bytes) -> str:
    return data[:LONGEST_MESSAGE_BYTES].strip(b"\0").decode(errors="replace").strip()


class Port:
    """A connection to one device, used by a single thread.

    After any OSError other than Refused or Unanswered, the port is closed and reopened.
    """

    name = ""
    # False while an SNMP port is still waiting for the device's first reply. Ports of the other
    # protocols leave it True.
    answers = True
    round_trip_s = 0.0  # The typical round-trip time, if the protocol measures it.
    # The protocol's name, such as "MQTT 3.1.1", if that protocol cannot report a rejected write.
    # The name is shown in a warning. It is empty if the protocol does report rejections.
    blind = ""
    # The MQTT topic that had no subscriber in the last write; empty if all topics had one.
    unheard = ""

    @property
    def patience_s(self) -> float:
        """How long the peer may be silent before it counts as unreachable."""
        return SILENT_S + 2 * self.round_trip_s

    def open(self, take: Take) -> None:
        raise NotImplementedError

    def listen(self, longest_s: float) -> None:
        """Pass received values to the callback, waiting at most `longest_s` for them."""
        raise NotImplementedError

    def write(self, messages: Sequence[Message]) -> None:
        """Send the messages, and return once they have been acknowledged."""
        raise NotImplementedError

    def would_take(self, message: Message) -> bool | None:
        """Return whether a write would be accepted, or None if the protocol cannot tell."""
        return None

    def notices(self, title: str) -> list[Notice]:
        """Return the active warnings. This may be called from any thread."""
        return []

    def close(self, in_order: bool) -> None:
        """Close the port.

        `in_order` asks for a clean disconnect. Without one, an MQTT broker publishes the client's
        last-will message.
        """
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
            # A sender is recorded only if its datagram is valid, so that a source of garbage cannot
            # lock out the real device.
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
            raise InputError(f"reports: {path} is not a FIFO; remove it, and make one with mkfifo")
        self.name, self._path, self._descriptor = f"the FIFO {path}", path, -1

    def _await_writer(self) -> None:
        """Open the FIFO again, ready for the next writer.

        The new descriptor is opened before the old one is closed, because LongMynd exits if the
        FIFO has no reader.
        """
        descriptor = os.open(self._path, os.O_RDONLY | os.O_NONBLOCK)
        self.close(in_order=True)
        self._descriptor, self._rest = descriptor, b""
        if not stat.S_ISFIFO(os.fstat(descriptor).st_mode):
            raise OSError("it is not a FIFO")

    def open(self, take: Take) -> None:
        self._take = take
        self._await_writer()
        if select.select([self._descriptor], [], [], 0)[0]:
            # Discard what is already queued, since its age is unknown.
            os.read(self._descriptor, 1 << 20)

    def listen(self, longest_s: float) -> None:
        if not select.select([self._descriptor], [], [], longest_s)[0]:
            if not os.path.samestat(self._path.stat(), os.fstat(self._descriptor)):
                raise OSError("it was deleted and created again")
            return
        try:
            new = os.read(self._descriptor, LONGEST_MESSAGE_BYTES // 2)
        # This happens if one writer has closed the FIFO, and the next has opened it but not written
        # yet.
        except BlockingIOError:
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

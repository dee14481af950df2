# SPDX-License-Identifier: GPL-3.0-or-later
"""What the station's ZeroMQ sockets share."""

import zmq

_LONGEST_MESSAGE_BYTES = 1 << 16
_HEARTBEAT_MS, SILENT_MS = 1000, 3000


def open_socket(context: zmq.Context, kind: int, address: str) -> zmq.Socket:
    """A peer that stops answering, or sends too long a message, is disconnected."""
    socket = context.socket(kind)
    socket.heartbeat_ivl, socket.heartbeat_timeout = _HEARTBEAT_MS, SILENT_MS
    socket.maxmsgsize = _LONGEST_MESSAGE_BYTES
    # Always on, it would make a name such as localhost mean its IPv6 address alone.
    socket.ipv6 = address.count(":") > 2
    return socket

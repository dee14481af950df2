# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that all of a station's ZeroMQ sockets use."""

import zmq

_LONGEST_MESSAGE_BYTES = 1 << 16
_HEARTBEAT_MS, SILENT_MS = 1000, 3000


def open_socket(context: zmq.Context, kind: int, address: str) -> zmq.Socket:
    """Create a socket that drops a peer if it stops answering or sends an oversized message."""
    socket = context.socket(kind)
    socket.heartbeat_ivl, socket.heartbeat_timeout = _HEARTBEAT_MS, SILENT_MS
    socket.maxmsgsize = _LONGEST_MESSAGE_BYTES
    # Enable IPv6 only for an IPv6 address. If it were always on, a name such as localhost would
    # resolve only to its IPv6 address.
    socket.ipv6 = address.count(":") > 2
    return socket

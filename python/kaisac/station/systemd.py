# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells systemd that the station is ready and alive, as sd_notify(3) describes."""

import contextlib
import os
import socket


def notify(message: str) -> None:
    if address := os.environ.get("NOTIFY_SOCKET"):
        with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as link:
            if address.startswith("@"):  # A leading @ marks an abstract socket.
                address = "\0" + address[1:]
            link.sendto(message.encode(), socket.MSG_DONTWAIT, address)

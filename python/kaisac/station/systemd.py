# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells systemd that the station is ready and alive, as sd_notify(3) describes."""

import contextlib
import os
import socket


def notify(message: str) -> None:
    if address := os.environ.get("NOTIFY_SOCKET"):
        with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as link:
            abstract = address.startswith("@")
            link.sendto(message.encode(), socket.MSG_DONTWAIT, "\0" * abstract + address[abstract:])

# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the commands that `kaisac live` publishes.

usage: subscriber.py [ADDRESS]
"""

import sys

import zmq

socket = zmq.Context().socket(zmq.SUB)
socket.rcvhwm = 10  # A short queue keeps old commands from piling up if this program stalls.
socket.connect(sys.argv[1] if len(sys.argv) > 1 else "tcp://127.0.0.1:5556")
socket.subscribe('{"type": "command"')
while command := socket.recv_json():
    print(*(command[key] for key in ("time_utc", "mcs", "pilot_fraction", "reason")), flush=True)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Feeds kaisac live --reports from LongMynd's status FIFO.

usage: longmynd_reports.py [FIFO [ADDRESS]]
"""

import re
import sys
from pathlib import Path

import zmq

STATE, MER, MODCOD, BCH_FAILED = 1, 12, 18, 23
LOCKED_ON_DVBS2 = 4
RATES = {
    "QPSK": "1/4 1/3 2/5 1/2 3/5 2/3 3/4 4/5 5/6 8/9 9/10",
    "8PSK": "3/5 2/3 3/4 5/6 8/9 9/10",
    "16APSK": "2/3 3/4 4/5 5/6 8/9 9/10",
    "32APSK": "3/4 4/5 5/6 8/9 9/10",
}
DVBS2_MODCODS = [f"{points} {rate}" for points, rates in RATES.items() for rate in rates.split()]

defaults = ["", "longmynd_main_status", "tcp://127.0.0.1:5557"]
_, fifo, address = sys.argv + defaults[len(sys.argv) :]
socket = zmq.Context().socket(zmq.PUB)
socket.bind(address)
status = {}
with Path(fifo).open(errors="replace") as lines:
    for line in lines:
        if not (match := re.fullmatch(r"\$(\d+),(-?\d+)\s*", line)):
            continue
        key, value = map(int, match.groups())
        status[key] = value
        if key == STATE and value != LOCKED_ON_DVBS2:
            socket.send_json({"locked": False})
        elif key == BCH_FAILED and status.get(STATE) == LOCKED_ON_DVBS2 and MER in status:
            # The flag is of one frame. MODCOD 0 is a dummy frame, which carries nothing.
            report = {"esn0_db": status.pop(MER) / 10}
            if 0 < status.get(MODCOD, 0) <= len(DVBS2_MODCODS):
                name = DVBS2_MODCODS[status[MODCOD] - 1]
                report |= {"mcs": name, "frames": 1, "frame_errors": value}
            socket.send_json(report)

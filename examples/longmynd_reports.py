# SPDX-License-Identifier: GPL-3.0-or-later
"""Forwards LongMynd's status to `kaisac live --reports` on another computer.

If LongMynd runs on the station's own computer, set reports = "longmynd:FIFO" instead. This script
needs only pyzmq.

usage: longmynd_reports.py [FIFO [ADDRESS]]
"""

import re
import sys
from pathlib import Path

import zmq

STATE, MER, MODCOD, BCH_ERRORS, BCH_FLAG = 1, 12, 18, 22, 23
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
status, flag_is_clean = {}, False
while True:  # Reopen the FIFO whenever LongMynd restarts.
    with Path(fifo).open(errors="replace") as lines:
        for match in filter(None, (re.fullmatch(r"\$(\d+),(-?\d+)\s*", line) for line in lines)):
            key, value = map(int, match.groups())
            status = {key: value} if key == STATE else status | {key: value}
            if key == STATE and value != LOCKED_ON_DVBS2:
                socket.send_json({"locked": False})
            # The MODCOD is the last item that a report needs. A MER of 0 means that there is no
            # measurement yet.
            if key != MODCOD or status.get(STATE) != LOCKED_ON_DVBS2 or not status.get(MER):
                continue
            # The original LongMynd prints the MER as an unsigned 10-bit value, so restore its sign.
            report = {"esn0_db": ((status[MER] + 512) % 1024 - 512) / 10}
            # Despite its name, the BCH error flag is 1 when there is no error.
            errors, flag = status.get(BCH_ERRORS, 0), status.get(BCH_FLAG)
            flag_is_clean |= flag == 1 and not errors
            if 0 < value <= len(DVBS2_MODCODS):  # MODCOD 0 is a dummy frame.
                lost = errors or (flag_is_clean and flag == 0)
                report |= {"mcs": DVBS2_MODCODS[value - 1], "frame_errors" if lost else "frames": 1}
            socket.send_json(report)
    if not Path(fifo).is_fifo():
        break

# SPDX-License-Identifier: GPL-3.0-or-later
"""Forwards the statistics of gr-dvbs2rx to `kaisac live --reports`.

Start the receiver with `dvbs2-rx --mon-server`.

usage: dvbs2rx_reports.py MODCOD [URL [ADDRESS]], as in: dvbs2rx_reports.py "QPSK 1/2"
"""

import json
import sys
import time
import urllib.request

import zmq

defaults = ["", "", "http://127.0.0.1:9004", "tcp://127.0.0.1:5557"]
_, mcs, url, address = sys.argv + defaults[len(sys.argv) :]
socket = zmq.Context().socket(zmq.PUB)
socket.bind(address)
opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
before = None
while True:
    time.sleep(0.25)
    try:
        with opener.open(url, timeout=1) as answer:
            stats = json.load(answer)
        counts = stats["fec"]["frames"], stats["fec"]["errors"]
        report = {"locked": stats["lock"], "esn0_db": stats["snr"], "mcs": mcs}
    except (OSError, ValueError, KeyError, TypeError) as error:
        print(f"{url}: {error!r}", file=sys.stderr)
        continue
    # The receiver's frame counts are running totals. Its SNR changes only when a frame is decoded,
    # so no report is sent without a new frame.
    if not report["locked"]:
        socket.send_json(report)
    elif before and counts[0] > before[0]:
        frames, errors = counts[0] - before[0], max(counts[1] - before[1], 0)
        socket.send_json(report | {"frames": frames, "frame_errors": errors})
    before = counts

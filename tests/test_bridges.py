# SPDX-License-Identifier: GPL-3.0-or-later
"""The example bridges, against local stand-ins of the modems."""

import http.server
import itertools
import json
import os
import subprocess
import sys
import threading
from contextlib import contextmanager

import zmq
from gnuradio.kaisac.control.report import checked_report

from support.runs import ROOT


@contextmanager
def bridge(name, *words, folder):
    address = f"ipc://{folder}/reports"
    process = subprocess.Popen(
        [sys.executable, ROOT / "examples" / name, *map(str, words), address]
    )
    with zmq.Context() as context, context.socket(zmq.SUB) as socket:
        socket.subscribe("")
        socket.connect(address)
        try:
            yield socket
        finally:
            process.kill()
            process.wait()


def test_gr_dvbs2rx(tmp_path):
    polls = itertools.count()

    class Monitor(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            count = next(polls)
            fec = {"frames": 30 * count, "errors": 2 * count}
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps({"lock": True, "snr": 6.5, "fec": fec}).encode())

    with http.server.HTTPServer(("127.0.0.1", 0), Monitor) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        with bridge("dvbs2rx_reports.py", "QPSK 1/2", url, folder=tmp_path) as socket:
            report = checked_report(socket.recv_json())
        server.shutdown()
    assert (report.esn0_db, report.mcs, report.frames, report.frame_errors) == (
        6.5,
        "QPSK 1/2",
        30,
        2,
    )


def test_longmynd(tmp_path):
    os.mkfifo(fifo := tmp_path / "status")
    with bridge("longmynd_reports.py", fifo, folder=tmp_path) as socket, fifo.open("w") as file:
        while not socket.poll(20):
            print("$1,1", "$12,0", "$23,0", sep="\n", file=file, flush=True)
        print("$1,4", "$12,88", "$13,A 1,2", "$18,13", "$23,1", sep="\n", file=file, flush=True)
        reports = [checked_report(socket.recv_json())]
        while not reports[-1].locked:
            reports.append(checked_report(socket.recv_json()))
    assert not reports[0].locked
    assert (reports[-1].esn0_db, reports[-1].mcs, reports[-1].frame_errors) == (8.8, "8PSK 2/3", 1)

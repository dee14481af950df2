# SPDX-License-Identifier: GPL-3.0-or-later
"""LongMynd's lines and the example bridges, against local stand-ins of the modems."""

import http.server
import itertools
import json
import os
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from socket import SOCK_DGRAM
from socket import socket as plain_socket

import pytest
import zmq
from gnuradio.kaisac.control.report import checked_report
from gnuradio.kaisac.equipment import plan
from gnuradio.kaisac.settings import make_settings

from support.runs import ROOT
from support.servers import free_port, started, until
from support.stand_ins import longmynd_lines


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


# Each round of LongMynd's lines, and the report that it must give.
ROUNDS = [
    (longmynd_lines(0.0), None),
    (longmynd_lines(8.8, "8PSK 2/3"), {"esn0_db": 8.8, "mcs": "8PSK 2/3", "frames": 1}),
    (longmynd_lines(-1.5, "QPSK 1/4"), {"esn0_db": -1.5, "mcs": "QPSK 1/4", "frames": 1}),
    (["$1,4\n", "$12,-15\n", "$23,1\n", "$18,0\n"], {"esn0_db": -1.5}),
    (longmynd_lines(1.1, bch_flag=0), {"esn0_db": 1.1, "mcs": "QPSK 1/2", "frame_errors": 1}),
    (longmynd_lines(1.2, bch_errors=3), {"esn0_db": 1.2, "mcs": "QPSK 1/2", "frame_errors": 1}),
    (["$1,3\n", "$12,70\n", "$18,3\n"], {"locked": False}),
]
TEXT, REPORTS = "".join(line for lines, _ in ROUNDS for line in lines), [r for _, r in ROUNDS if r]


def test_longmynds_bridge_outlasts_longmynd(tmp_path):
    os.mkfifo(fifo := tmp_path / "status")
    with bridge("longmynd_reports.py", fifo, folder=tmp_path) as socket:
        with fifo.open("w") as file:
            while not socket.poll(20):
                print(*longmynd_lines(), sep="", end="", file=file, flush=True)
        assert socket.recv_json() == {"locked": False}
        time.sleep(0.3)
        fifo.write_text(TEXT)
        while not (first := socket.recv_json()).get("esn0_db"):
            pass
        assert [first, *(socket.recv_json() for _ in REPORTS[1:])] == REPORTS


@pytest.mark.parametrize("form", ["fifo", "udp"])
def test_the_station_reads_longmynd_itself(form, tmp_path):
    fifo, port, reports = tmp_path / "status", free_port(SOCK_DGRAM), []
    address = fifo if form == "fifo" else f"udp://127.0.0.1:{port}"
    feed = plan.modem(make_settings({"reports": f"longmynd:{address}"}), reports.append)

    def send(text):
        if form == "fifo":
            with fifo.open("wb", buffering=0) as file:
                return [file.write(text[k : k + 7].encode()) for k in range(0, len(text), 7)]
        return [sender.sendto(line.encode(), ("127.0.0.1", port)) for line in text.splitlines(True)]

    # Longmynd keeps one socket. A second one would be a second sender, and would be passed over.
    with started(feed), plain_socket(type=SOCK_DGRAM) as sender:
        if form == "fifo":
            assert "No such file" in until(feed.notices)[0].message
            os.mkfifo(fifo)
        until(lambda: send("$1,1\n") and reports)
        send(TEXT)
        until(lambda: reports[-len(REPORTS) :] == REPORTS)
        assert all(report == {"locked": False} for report in reports[: -len(REPORTS)])
        send("GET / HTTP/1.1\n")
        until(lambda: [notice.code for notice in feed.notices()] == ["bad_data"])

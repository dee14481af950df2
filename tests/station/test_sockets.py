# SPDX-License-Identifier: GPL-3.0-or-later
"""The station's ZeroMQ sockets, with peers that stall, flood and vanish."""

import json
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import closing

import pytest
import zmq
from gnuradio.kaisac.station.publisher import Publisher
from gnuradio.kaisac.station.subscriber import ReportSubscriber

from support.radio import live, simulated_file


class Inbox(list):
    add, excess = list.append, 0

    def count_excess(self, count):
        self.excess += count


def send_until_heard(bridge, inbox, report):
    while report not in inbox:
        bridge.send_json(report)
        time.sleep(0.05)


@pytest.fixture
def context():
    yield (opened := zmq.Context())
    opened.destroy(0)


# One at a time, they fill the kernel's buffer to its last byte, and leave no room for a ping.
@pytest.mark.parametrize(("count", "pause_s"), [(20_000, 0), (2000, 0.0002)])
def test_a_stalled_subscriber_gets_the_newest_command_and_few_old_ones(
    tmp_path, context, count, pause_s
):
    stalled = context.socket(zmq.SUB)
    stalled.rcvhwm = 10
    stalled.subscribe('{"type": "command"')
    with closing(Publisher(address := f"ipc://{tmp_path}/pub")) as publisher:
        stalled.connect(address)
        while not stalled.poll(10):
            publisher.send("command", {"number": 0})
        for number in range(count):
            publisher.send("command", {"number": number, "padding": "x" * 200})
            time.sleep(pause_s)
        for _ in range(60):  # longer than a heartbeat may take
            publisher.send("status", {})
            time.sleep(0.1)
        heard = []
        for _ in range(100):
            publisher.send("status", {})
            while stalled.poll(100):
                heard.append(stalled.recv_json()["number"])
            if heard[-1] == count - 1:
                break
    assert (heard[-1], len(heard) < 500) == (count - 1, True)


def test_a_publisher_closes_though_libzmq_hangs(tmp_path, monkeypatch):
    publisher, released, term = (
        Publisher(f"ipc://{tmp_path}/pub"),
        threading.Event(),
        zmq.Context.term,
    )
    monkeypatch.setattr(zmq.Context, "term", lambda own: (released.wait(), term(own)))
    (closer := threading.Thread(target=publisher.close, daemon=True)).start()
    closer.join(20)
    closed = not closer.is_alive()
    released.set()
    assert closed


def test_reports_resume_after_the_bridges_host_has_gone_silent(tmp_path):
    # A stopped process keeps its connection open and says nothing, as a host without power does.
    address = f"ipc://{tmp_path}/reports"
    program = (
        f"import time, zmq; bridge = zmq.Context().socket(zmq.PUB); bridge.bind('{address}')\n"
        "while True: bridge.send_json({'esn0_db': 1}); time.sleep(0.05)"
    )
    inbox, first = Inbox(), subprocess.Popen([sys.executable, "-c", program])
    try:
        with closing(ReportSubscriber(address, inbox)), zmq.Context() as context:
            while not inbox:
                time.sleep(0.05)
            first.send_signal(signal.SIGSTOP)
            with context.socket(zmq.PUB) as second:
                second.bind(address)
                send_until_heard(second, inbox, {"esn0_db": 2})
    finally:
        first.kill()
        first.wait()


def test_a_huge_message_is_not_taken_and_does_not_end_the_reports(tmp_path, context):
    bridge, inbox = context.socket(zmq.PUB), Inbox()
    bridge.bind(address := f"ipc://{tmp_path}/reports")
    with closing(ReportSubscriber(address, inbox)):
        send_until_heard(bridge, inbox, {"esn0_db": 1})
        bridge.send_json({"esn0_db": 2, "padding": "x" * 10**7})
        send_until_heard(bridge, inbox, {"esn0_db": 3})
    assert {report["esn0_db"] for report in inbox} == {1, 3}


def test_both_sockets_speak_ipv6():
    try:
        with socket.create_server(("::1", 0), family=socket.AF_INET6) as probe:
            address = f"tcp://[::1]:{probe.getsockname()[1]}"
    except OSError:
        pytest.skip("this machine has no IPv6 loopback")
    inbox = Inbox()
    with closing(Publisher(address)) as publisher, closing(ReportSubscriber(address, inbox)):
        while not inbox:
            publisher.send("status", {})
            time.sleep(0.05)
    assert inbox[0] == {"type": "status"}


def test_a_flood_of_reports_is_thinned_and_its_loss_of_lock_is_kept(tmp_path, context):
    bridge = context.socket(zmq.PUB)
    bridge.sndhwm = 0
    bridge.bind(address := f"ipc://{tmp_path}/reports")
    with live(None, simulated_file(tmp_path, "", reports=address)) as running:
        running.hear(lambda message: message.get("state") == "running")
        for batch in range(60):
            for k in range(1000):
                bridge.send_json({"esn0_db": 15 + k % 7 / 50, "locked": (batch, k) != (40, 500)})
            time.sleep(0.1)
        status = running.hear(lambda message: "reports_dropped" in message.get("warnings", ()))
        running.hear(lambda m: m.get("state") and m["time_s"] > status["time_s"] + 10)
        outcome = running.end(signal.SIGTERM)
    assert "came too fast" in outcome.err
    assert not outcome.warnings & {"stalled", "disk_slow"}
    kept = [
        json.loads(line) for line in (outcome.folder / "reports.jsonl").read_text().splitlines()
    ]
    assert len(kept) < 10_000
    assert sum(not report["locked"] for report in kept) == 1


def test_a_malformed_report_is_a_warning_for_a_minute(tmp_path, context):
    bridge = context.socket(zmq.XPUB)
    bridge.bind(address := f"ipc://{tmp_path}/reports")
    with live(None, simulated_file(tmp_path, "speed=50", reports=address)) as running:
        bridge.recv()  # the station's subscription
        bridge.send(b"nonsense")
        running.hear(lambda message: "reports_dropped" in message.get("warnings", ()))
        running.hear(
            lambda message: "reports_dropped" not in message.get("warnings", "reports_dropped")
        )

# SPDX-License-Identifier: GPL-3.0-or-later
"""A u-blox receiver on a port, as a station and as a block."""

import os
import random
import signal
import socket
import threading
import tty

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, kaisac
from gnuradio.kaisac.gnss.ubx import UbxDecoder

from support import receivers, theory
from support.radio import live, metrics, station_file
from support.runs import read_columns, refusal
from support.servers import until
from support.signals import Collector, flare_tecu

GNSS = {"driver": "gnss", "lo_hz": None, "sample_rate_hz": None, "clock_source": None}
RAWX = b"\xb5\x62\x02\x15"


def spoiled(data, seed):
    """Put garbage, and the start of a message that is then cut off, before each RXM-RAWX."""
    chance, (first, *rest) = random.Random(seed), data.split(RAWX)
    return first + b"".join(
        chance.randbytes(chance.randrange(200)) + RAWX + one[: chance.randrange(300)] + RAWX + one
        for one in rest
    )


def send(write, data):
    chance = random.Random(1)
    while data:
        data = data[write(data[: chance.randrange(1, 3000)]) :]


@pytest.mark.shared
def test_a_station_on_a_noisy_terminal_gives_the_files_tec(tmp_path):
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    epochs, tables, _ = receivers.measured("F9T")
    config = station_file(tmp_path, os.ttyname(theirs), web="127.0.0.1:0", **GNSS)
    with live(None, config) as running:
        running.hear(lambda message: "no_gnss" in message.get("warnings", ()))
        send(lambda part: os.write(ours, part), spoiled(receivers.ubx_log(), 0))
        status = running.hear(
            lambda m: m["type"] == "status" and m["time_s"] == epochs["time_s"][-1]
        )
        assert (status["mcs"], status["satellites"]) == ("MCS-4", 6)
        until(lambda: any("dvtec" in name for name in metrics(running.page())))
        outcome = running.end(signal.SIGTERM)
    assert outcome.status == 0, outcome.err
    (day,) = tmp_path.glob("out/*/satellites.csv")
    found = read_columns(day)
    for name, table in tables.items():
        assert found["tec_tecu"][found["satellite"] == name] == pytest.approx(table[1], abs=1e-4)
    live_tecu = read_columns(day.with_name("epochs.csv"))["dstec_tecu"]
    assert live_tecu == pytest.approx(epochs["dstec_tecu"], abs=1e-4, nan_ok=True)


@pytest.mark.shared
def test_the_block_connects_again_and_stops_while_the_receiver_is_silent():
    data = receivers.ubx_log()[:200_000]
    count, middle = len(list(UbxDecoder("").add(data))), data.index(RAWX, 100_000)
    with socket.create_server(("127.0.0.1", 0)) as server:
        top, sink = gr.top_block(), Collector()
        top.connect(kaisac.gnss_source(source=f"tcp://127.0.0.1:{server.getsockname()[1]}"), sink)
        top.start()
        for part in (data[:middle], data[middle:]):
            with server.accept()[0] as connection:
                threading.Event().wait(0.5)  # pyserial drops what comes while it opens
                connection.sendall(part)
        until(lambda: len(sink.epochs()) == count)
        top.stop()
        top.wait()
    wanted_tecu = receivers.measured("F9T")[0]["dstec_tecu"][:count]
    assert sink.epochs()["dstec_tecu"] == pytest.approx(wanted_tecu, nan_ok=True)


def test_the_block_feeds_the_controller_and_sends_an_alert(tmp_path):
    time_s, elevation_deg, tec_tecu = receivers.sky()
    tec_tecu += flare_tecu(time_s, 3600)[:, None] * theory.mapping(elevation_deg)
    (path := tmp_path / "day").write_text(receivers.rinex(time_s, tec_tecu))
    top, sink, inbox = gr.top_block(), Collector(), blocks.message_debug()
    source = kaisac.gnss_source(source=path)
    top.connect(source, kaisac.risk_estimator(), kaisac.mcs_controller(), sink)
    top.msg_connect(source, "alert", inbox, "store")
    top.run()
    assert pmt.to_python(inbox.get_message(0))["time_utc"] == "2024-03-20T13:00:12.000Z"
    assert np.diff(sink.epochs()["rung"][[119, 124]]) < 0


def test_a_device_that_is_no_port_is_refused(tmp_path):
    config = station_file(tmp_path, "driver=rtlsdr", **GNSS)
    assert "serial port" in refusal("live", "--config", config, out=tmp_path / "out")

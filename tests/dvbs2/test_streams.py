# SPDX-License-Identifier: GPL-3.0-or-later
"""Video and IP packets over DVB-S2, and kaisac receive."""

import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pmt
import pytest
import zmq
from gnuradio import blocks, gr, kaisac

from support.air import Air, stock_frames, transport_packets
from support.dvbs2 import collect, command, decoded, stock_symbols
from support.radio import KAISAC, SOAPY, offline, station_file
from support.runs import ROOT, read_columns, refusal, succeed
from support.runs import kaisac as run
from support.streams import (
    changing_symbols,
    ip_packet,
    needs,
    packet_symbols,
    packets_in,
    video,
)

RATES = ("--symbol-rate", "250k", "--sample-rate", "500k", "--format", "cf32")


@pytest.fixture
def random():
    return np.random.default_rng(7)


def received(symbols, folder, random, esn0_db=20):
    parts = np.split(symbols, range(100_000, len(symbols), 100_000))
    with (folder / "air.cf32").open("wb") as file:
        for samples in Air(drift_hz_s=200).carry(parts, esn0_db, random):
            samples.tofile(file)
    return succeed("receive", folder / "air.cf32", *RATES, out=folder / "out")


def test_the_mode_adaptation_is_gr_dtvs(random):
    sent = transport_packets(100, random)
    modulator = kaisac.dvbs2_modulator(stream="transport", dummy_frames=False)
    modulator._post(pmt.intern("command"), command("QPSK 1/2"))
    ours = collect(blocks.vector_source_b(list(sent)), modulator, sink=blocks.vector_sink_c())
    theirs = stock_symbols("QPSK 1/2", True, packets=sent)
    # QPSK has the data's bits in order, and the baseband header differs by the flag for ACM.
    for frame in range(4):
        rows = np.s_[33282 * frame + 90 + 40 : 33282 * frame + 16_000]
        np.testing.assert_array_equal(np.array(ours[rows], np.complex64), theirs[rows])


@needs("ffmpeg")
def test_a_video_comes_whole_through_a_thousand_changes(tmp_path, random):
    sent = video(tmp_path / "video.ts", 24)
    assert changing_symbols(sent, tmp_path / "symbols", random, short_frames=True) >= 1000
    outcome = received(np.fromfile(tmp_path / "symbols", np.complex64), tmp_path, random)
    assert (outcome.folder / "stream.ts").read_bytes() == sent
    frames = read_columns(outcome.folder / "frames.csv")
    assert frames["ok"].all() and np.sum(frames["mcs"][1:] != frames["mcs"][:-1]) >= 1000
    assert (np.diff(frames["time_s"]) > 3330 / 251e3).all() and outcome.summary["lost_frames"] == 0


@pytest.mark.parametrize(("name", "short"), [("QPSK 1/4", True), ("32APSK 9/10", False)])
def test_ip_packets_of_any_size_come_through(name, short, tmp_path, random):
    sent = [
        ip_packet(size, random) for size in (28, 9000, 4093, 4094, *random.integers(28, 1500, 40))
    ]
    symbols = packet_symbols([b"no IP", *sent], name, short_frames=short)
    out = received(symbols, tmp_path, random).folder
    assert packets_in((out / "packets.pcap").read_bytes()) == sent
    assert not (out / "data.bin").exists() and not (out / "stream.ts").exists()


def test_a_pause_gives_dummy_frames_and_lets_a_command_run_out(tmp_path, random):
    reading, writing = os.pipe()
    top, sink = gr.top_block(), blocks.vector_sink_c()
    modulator = kaisac.dvbs2_modulator(symbol_rate_hz=250e3)
    modulator._post(pmt.intern("command"), command("32APSK 3/4", valid_for_s=0.5))
    top.connect(blocks.file_descriptor_source(1, reading), modulator, sink)
    os.write(writing, first := random.bytes(7000))
    top.start()
    while modulator.nitems_written(0) < 250e3:
        time.sleep(0.05)
    os.write(writing, b"late")
    os.close(writing)
    top.wait()
    outcome = received(np.array(sink.data(), np.complex64), tmp_path, random)
    names = read_columns(outcome.folder / "frames.csv")["mcs"].tolist()
    assert (names[0], names[-1]) == ("32APSK 3/4", "QPSK 1/4") and outcome.summary[
        "dummy_frames"
    ] > 60
    assert (outcome.folder / "data.bin").read_bytes() == first + b"late"
    reports = decoded(np.array(sink.data(), np.complex64))[1]
    assert all(one["locked"] for one in reports) and sum("mcs" not in one for one in reports) > 5


@needs("ip", "ping", "nsenter")
def test_ping_and_tcp_between_two_namespaces_outlast_a_fade():
    allowed = (
        offline()
        and subprocess.run([*offline(), "ip", "tuntap", "add", "mode", "tun"]).returncode == 0
    )
    if not allowed:
        pytest.skip("this machine allows no network namespace with a TUN device")
    program = ROOT / "tests" / "support" / "ip_link.py"
    found = json.loads(
        subprocess.check_output([*offline(), sys.executable, program]).splitlines()[-1]
    )
    assert found["intact"] and found["bytes"] > 300_000 and {"32APSK", "QPSK"} <= set(found["used"])
    assert int(found["pings"].partition("transmitted, ")[2].split()[0]) >= 38, found["pings"]


def test_a_recording_with_a_centre_a_time_and_a_gap(tmp_path, random):
    air = Air(4, offset=1.1)
    samples = np.concatenate([*air.carry([*stock_frames("8PSK 3/4")] * 3, 12, random)])
    (np.rint(300 * samples.view(np.float32))).astype("<i2").tofile(tmp_path / "a.sigmf-data")
    captures = [
        {
            "core:sample_start": first,
            "core:frequency": 741e6,
            "core:datetime": f"2026-05-01T12:00:0{s}Z",
        }
        for first, s in ((0, 0), (500_000, 5))
    ]
    about = {"core:datatype": "ci16_le", "core:sample_rate": 1e6, "core:version": "1.0.0"}
    (tmp_path / "a.sigmf-meta").write_text(json.dumps({"global": about, "captures": captures}))
    words = ("receive", tmp_path / "a.sigmf-meta", "--symbol-rate", "250k")
    outcome = succeed(*words, "--tones", "10491.25M", "--lo", "9750M", out=tmp_path / "out")
    frames = read_columns(outcome.folder / "frames.csv")
    starts_s = (16 + 22194 * np.arange(12)) / 250.025e3
    assert frames["time_s"] == pytest.approx(starts_s + 4.5 * (starts_s > 0.5), abs=1e-5)
    assert "Constellation" in (outcome.folder / "report.html").read_text()
    missed = run(*words, "--search", "100k", out=tmp_path / "missed")
    assert (missed.status, missed.warnings) == (1, {"no_frames"})
    assert "1.05 to 1000 times" in refusal(*words[:3], "1M", out=tmp_path / "x")
    assert "name a recording" in refusal("receive", *words[2:], out=tmp_path / "x")


def test_a_radios_reports_are_published_until_a_signal_ends_it(radio, tmp_path):
    values = {"driver": "soapy", "tones_hz": 19.7e9, "sample_rate_hz": 100e3, "clock_source": None}
    config = station_file(tmp_path, f"{SOAPY},speed=4", **values)
    words = [
        *offline(),
        KAISAC,
        "receive",
        "--config",
        config,
        "--symbol-rate",
        "40k",
        "--out",
        tmp_path / "out",
    ]
    with zmq.Context() as context, context.socket(zmq.SUB) as socket:
        socket.subscribe("")
        socket.connect(f"ipc://{tmp_path}/pub")
        with subprocess.Popen(words, env=radio) as process:
            heard = socket.poll(60_000) and socket.recv_json()
            process.send_signal(signal.SIGTERM)
    assert (heard, process.returncode) == ({"type": "report", "locked": False}, 1)
    assert (tmp_path / "out" / "report.html").exists()


def test_kaisac_link_through_pulses_a_clock_error_and_doppler(tmp_path):
    channel = (
        "samples_per_symbol=2.5",
        "clock_error_ppm=80",
        "doppler_rate_hz_s=20",
        "fade_depth_db=3",
    )
    words = [word for one in channel for word in ("--set", one)]
    outcome = succeed(
        "link", "--mcs", "8PSK 2/3", "--esn0", 9, "--duration", 20, *words, out=tmp_path
    )
    frames = read_columns(outcome.folder / "frames.csv")
    assert frames["ok"][2:].all() and len(frames["ok"]) > 80
    assert np.nanmax(np.abs(frames["measured_esn0_db"] - frames["esn0_db"])[2:]) < 0.3

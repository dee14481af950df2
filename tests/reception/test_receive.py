# SPDX-License-Identifier: GPL-3.0-or-later
"""kaisac receive: finding a carrier, saying why frames fail, and its live input and output."""

import re
import socket
import subprocess
import time
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks, dtv, kaisac

from support.air import (
    Air,
    Transmission,
    band,
    is_found_blind,
    received_frames,
    stock_frames,
    transport_packets,
)
from support.dvbs2 import baseband_frame, collect, stock_symbols
from support.radio import KAISAC
from support.runs import kaisac as run
from support.runs import read_columns, refusal, succeed
from support.servers import free_port
from support.streams import ip_packet, needs, packet_symbols, pcap_of, video

BARE = ("--sample-rate", "500k", "--format", "cf32")
KNOWN = ("--symbol-rate", "250k", *BARE)
REPEATS = {"packets_missing"}  # A band repeats four frames, so its streams really break.
THREE = (
    Transmission("QPSK 1/2", -0.3, 0.1, 5),
    Transmission("16APSK 3/4", 0.02, 0.2, 14, rolloff=0.2),
    Transmission("8PSK 3/4", 0.3, 0.125, 10, pilots=False),
)


@pytest.fixture
def random():
    return np.random.default_rng(7)


def recorded(folder, symbols, esn0_db=20, **air):
    parts = np.split(symbols, range(100_000, len(symbols), 100_000))
    samples = Air(drift_hz_s=0, **air).carry(parts, esn0_db, np.random.default_rng(1))
    np.concatenate([*samples]).tofile(path := folder / "air.cf32")
    return path


def messages(outcome):
    return " ".join(one["message"] for one in outcome.summary["warnings"])


@pytest.fixture(scope="module")
def three_carriers(tmp_path_factory):
    path = tmp_path_factory.mktemp("band") / "band.cf32"
    samples, counts = band(THREE, 1 << 20, np.random.default_rng(1))
    samples.tofile(path)
    return ("receive", path, "--sample-rate", "2M", "--format", "cf32", "--center", "741M"), counts


def test_without_a_symbol_rate_it_lists_the_carriers_and_decodes_the_strongest(
    three_carriers, tmp_path
):
    words, counts = three_carriers
    outcome = succeed(*words, out=tmp_path)
    for listed, sent in zip(outcome.summary["carriers"], THREE, strict=True):
        assert listed["frequency_hz"] == pytest.approx(741e6 + 2e6 * sent.freq, abs=100)
        assert listed["symbol_rate_hz"] == pytest.approx(2e6 * sent.rate, rel=1e-4)
        assert listed["esn0_db"] == pytest.approx(sent.esn0_db, abs=0.3)
        assert (listed["mcs"], listed["chosen"]) == (sent.name, sent.esn0_db == 14)
    assert outcome.summary["modcods"] == {"16APSK 3/4": counts[1]}
    assert re.search(r"741\.0400 +400\.00 +1[34]\.\d +16APSK 3/4 +chosen", outcome.out)
    assert "Carriers in the band" in (tmp_path / "report.html").read_text()


def test_tones_choose_the_nearest_and_a_far_one_gives_a_warning(three_carriers, tmp_path):
    words, counts = three_carriers
    near = succeed(*words, "--tones", "740.45M", out=tmp_path / "near")
    assert (near.summary["modcods"], near.warnings - REPEATS) == ({"QPSK 1/2": counts[0]}, set())
    far = succeed(*words, "--tones", "740.45M", "--symbol-rate", "246k", out=tmp_path / "far")
    assert (far.summary["modcods"], far.warnings - REPEATS) == (
        {"8PSK 3/4": counts[2]},
        {"carrier_elsewhere"},
    )
    assert far.summary["symbol_rate_hz"] == pytest.approx(250e3, rel=1e-4)


@pytest.mark.parametrize(
    ("near_hz", "limit", "is_chosen"),
    [
        (0, {"steers": True}, False),
        (0, {"search_hz": 300e3}, False),
        (550e3, {"steers": True}, True),
    ],
)
def test_a_limited_search_lists_a_far_carrier_but_does_not_take_it(near_hz, limit, is_chosen):
    samples, _ = band(THREE[2:], 1 << 19, np.random.default_rng(1))
    frames, receiver = received_frames(samples, 2e6, near_hz, **limit)
    assert (len(receiver.search.carriers), bool(frames)) == (1, is_chosen)


@pytest.mark.parametrize("seed", range(3))
def test_a_random_carrier_is_found_between_stronger_neighbours(seed):
    assert is_found_blind(seed)


def test_noise_with_a_spur_holds_no_carrier(tmp_path, random):
    noise = random.standard_normal(1 << 21, np.float32).view(np.complex64)
    (noise + 9 + 9 * np.exp(0.3j * np.arange(len(noise)))).astype("c8").tofile(tmp_path / "a.cf32")
    outcome = run("receive", tmp_path / "a.cf32", *BARE, out=tmp_path / "out")
    assert (outcome.status, outcome.warnings, outcome.summary["carriers"]) == (1, {"no_frames"}, [])


def test_a_carrier_that_begins_late_keeps_its_time(tmp_path):
    symbols = np.append(np.zeros(1_500_000, np.complex64), stock_frames("8PSK 3/4", count=8))
    outcome = succeed(
        "receive", recorded(tmp_path, symbols, clock_ppm=0), *BARE, out=tmp_path / "out"
    )
    starts_s = read_columns(outcome.folder / "frames.csv")["time_s"]
    assert starts_s == pytest.approx((1_500_016 + 22194 * np.arange(8)) / 250e3, abs=1e-4)


@pytest.mark.parametrize(
    ("cause", "esn0_db", "air", "more", "words"),
    [
        ("weak", 11, {}, (), "too low for their MODCOD"),
        ("phase_noise", 16, {"walk_deg": 4}, (), "phase moved too fast"),
        ("scrambling", 16, {}, ("--set", "gold_code=5"), "scrambling code"),
    ],
)
def test_it_says_why_frames_fail_and_reports_no_lock(cause, esn0_db, air, more, words, tmp_path):
    path = recorded(tmp_path, stock_frames("32APSK 3/4", count=10).ravel(), esn0_db, **air)
    outcome = run("receive", path, *KNOWN, *more, out=tmp_path / "out")
    assert (outcome.status, outcome.warnings) == (1, {"no_frames", "frames_failed"})
    assert outcome.summary["loss_causes"][cause] >= 8 and words in messages(outcome)
    _, receiver = Air().heard([np.fromfile(path, np.complex64)], gold_code=5 * bool(more))
    reports = [pmt.to_python(report.message) for report in receiver.take_reports()]
    assert reports and not any(one["locked"] for one in reports)


def s2x_symbols(random):
    """Return frames of 8APSK 100/180 from gr-dtv."""
    code = dtv.FECFRAME_NORMAL, dtv.C100_180, dtv.MOD_8APSK
    source = blocks.vector_source_b(random.integers(8, size=3 * 21600).tolist())
    chain = (
        dtv.dvbs2_modulator_bc(*code, dtv.INTERPOLATION_OFF),
        dtv.dvbs2_physical_cc(*code, dtv.PILOTS_ON, 0),
    )
    return np.array(collect(source, *chain, sink=blocks.vector_sink_c())[::2], np.complex64)


def test_dvbs2x_and_reserved_frames_are_skipped_and_counted_apart(tmp_path, random):
    ours = stock_frames("QPSK 1/2")
    # The code of a header is linear, so those of MODCODs 28, 2 and 1 give that of 31.
    headers = [stock_frames(name)[0, :90] for name in ("32APSK 9/10", "QPSK 1/3", "QPSK 1/4")]
    reserved = np.append(headers[0] * headers[1] * headers[2].conj(), ours[0, 90:20_000])
    symbols = np.concatenate([*ours[:2], s2x_symbols(random), ours[2], reserved, *ours[2:]])
    outcome = succeed("receive", recorded(tmp_path, symbols, 9), *KNOWN, out=tmp_path / "out")
    found = [outcome.summary[key] for key in ("modcods", "lost_frames", "unsupported_frames")]
    assert found == [{"QPSK 1/2": 5}, 0, 4] and "frames_skipped" in outcome.warnings


def test_one_input_stream_is_taken_and_the_others_are_counted(tmp_path, random):
    payloads = [random.bytes(4016) for _ in range(6)]
    frames = [baseband_frame(one, 4016, 7 + k % 2) for k, one in enumerate(payloads)]
    path = recorded(tmp_path, stock_symbols("QPSK 1/2", True, baseband=np.concatenate(frames)))
    for flags, first in (((), 0), (("--input-stream", 8), 1)):
        outcome = succeed("receive", path, *KNOWN, *flags, out=tmp_path / str(first))
        assert (outcome.folder / "data.bin").read_bytes() == b"".join(payloads[first::2])
        assert outcome.summary["input_streams"] == {"7": 3, "8": 3}
        assert f"other input streams ({8 - first})" in messages(outcome)


def test_a_transport_stream_that_breaks_between_good_frames_gives_a_warning(tmp_path):
    path = recorded(tmp_path, stock_frames("QPSK 1/2")[[0, 1, 3]].ravel())
    outcome = succeed("receive", path, *KNOWN, out=tmp_path / "out")
    assert (outcome.summary["transport_breaks"], outcome.warnings) == (1, {"packets_missing"})


def test_bytes_from_a_pipe_go_to_standard_output_and_all_text_to_standard_error(tmp_path, random):
    sent = transport_packets(200, random)
    parts = np.fromfile(recorded(tmp_path, stock_symbols("QPSK 1/2", True, packets=sent)), "f4")
    words = [KAISAC, "receive", "-", "--sample-rate", "500k", "--format", "cu8", "--send", "-"]
    raw = np.rint(4 * parts + 127.5).astype(np.uint8).tobytes()
    done = subprocess.run(words, input=raw + b"\0", capture_output=True, cwd=tmp_path, check=True)
    assert done.stdout == sent[: 9 * 4016 // 188 * 188]
    assert b"chosen" in done.stderr and b"9 frames were decoded" in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["air.cf32"]


def test_a_player_that_closes_ends_it_quietly(tmp_path):
    path = recorded(tmp_path, np.tile(stock_frames("32APSK 3/4").ravel(), 10))
    words = [KAISAC, "receive", path, *KNOWN, "--send", "-", "--out", tmp_path / "out"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        complaint = process.stderr.read()
    assert process.returncode == 0 and b"Error" not in complaint
    assert (tmp_path / "out" / "report.html").exists()


@needs("ffmpeg")
def test_ffmpeg_plays_the_udp_output_which_comes_at_its_real_pace(tmp_path):
    sent = video(tmp_path / "film.ts", 3, "300k")
    modulator = kaisac.dvbs2_modulator(stream="transport", dummy_frames=False, mcs="QPSK 3/4")
    symbols = np.array(
        collect(blocks.vector_source_b(list(sent)), modulator, sink=blocks.vector_sink_c()), "c8"
    )
    port = free_port(socket.SOCK_DGRAM)
    address = f"udp://127.0.0.1:{port}?localaddr=127.0.0.1&timeout=60000000"
    words = [
        "ffmpeg",
        "-v",
        "error",
        "-probesize",
        "20000",
        "-i",
        address,
        "-frames:v",
        "40",
        "-f",
        "framecrc",
        "-",
    ]
    with subprocess.Popen(
        words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as player:
        while f":{port:04X} " not in Path("/proc/net/udp").read_text():
            time.sleep(0.05)
        path, start_s = recorded(tmp_path, symbols), time.monotonic()
        succeed("receive", path, *KNOWN, "--send", f"udp://:{port}")
        took_s = time.monotonic() - start_s
        pictures, complaint = player.communicate()
    assert (len(re.findall("^0,", pictures, re.M)), complaint) == (40, "")
    assert took_s > (len(symbols) - 33282) / 250e3


@needs("tshark")
def test_wireshark_reads_our_gse_from_the_bbframes_of_each_datagram(tmp_path, random):
    sent = [ip_packet(size, random) for size in random.integers(28, 1500, 30)]
    path = recorded(tmp_path, packet_symbols(sent, "QPSK 1/2", short_frames=True))
    with socket.socket(type=socket.SOCK_DGRAM) as reader:
        reader.bind(("127.0.0.1", 0))
        send = ("--send", f"udp://127.0.0.1:{reader.getsockname()[1]}", "--bbframes")
        outcome = succeed("receive", path, *KNOWN, *send, out=tmp_path / "out")
        datagrams = [reader.recv(9000) for _ in range(outcome.summary["frames"])]
    assert b"".join(datagrams) == (outcome.folder / "bbframes.bin").read_bytes()
    padded = [one + bytes(len(one) % 2) for one in datagrams]
    wrapped = [ip_packet(28 + len(one), random)[:28] + one for one in padded]
    (tmp_path / "frames.pcap").write_bytes(pcap_of(wrapped, 101))
    options = "-o dvb-s2_modeadapt.decode_df:TRUE -o dvb-s2_modeadapt.full_decode:TRUE -n"
    options += " --disable-protocol hipercontracer"  # Its heuristic claims these packets first.
    fields = "--enable-heuristic dvb_s2_udp -T fields -e udp.length -e dvb-s2_gse.crc.status"
    words = ["tshark", "-r", tmp_path / "frames.pcap", *options.split(), *fields.split()]
    rows = [line.split("\t") for line in subprocess.check_output(words, text=True).splitlines()]
    lengths = [int(length) for row in rows for length in row[0].split(",")[1:]]
    assert lengths == [len(one) - (40 if one[0] >> 4 == 6 else 20) for one in sent]
    assert set(",".join(row[1] for row in rows if row[1]).split(",")) == {"1"}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("-", "--send", "udp://:1234"), "needs --format and --sample-rate"),
        (("a.cf32", *KNOWN), "--out"),
        (("a.cf32", *KNOWN, "--send", "tcp://:1234"), "udp://HOST:PORT"),
    ],
)
def test_impossible_flags(words, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.ones(1000, np.complex64).tofile("a.cf32")
    assert cause in refusal("receive", *words)

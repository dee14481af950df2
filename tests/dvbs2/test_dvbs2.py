# SPDX-License-Identifier: GPL-3.0-or-later
"""The modulator and the decoder, against gr-dtv and the standard's thresholds."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, kaisac
from gnuradio.kaisac import kaisac_python as native
from gnuradio.kaisac.control.ladder_file import read_ladder
from gnuradio.kaisac.control.pilots import pilotless_noise_deg
from hypothesis import given, settings
from hypothesis import strategies as st

from support.air import transport_packets
from support.dvbs2 import (
    NAMES,
    RATE_HZ,
    THRESHOLDS_DB,
    baseband_frame,
    collect,
    command,
    decoded,
    disturbed,
    lost_frames,
    stock_symbols,
    transmission,
)
from support.streams import Changer

EACH_KIND = ["QPSK 1/4", "QPSK 2/3", "8PSK 3/5", "16APSK 2/3", "32APSK 3/4", "32APSK 9/10"]


@pytest.fixture
def random():
    return np.random.default_rng(7)


def payload_bytes(name):
    """From the standard's efficiency, which is the payload over a frame without pilots."""
    bits = {"Q": 2, "8": 3, "1": 4, "3": 5}[name[0]]
    efficiency = read_ladder("dvbs2")[1]["efficiency_bps_hz"][NAMES.index(name)]
    return round(efficiency * (64800 / bits + 90) / 8)


def modulated(payload, *commands, **values):
    modulator = kaisac.dvbs2_modulator(**values)
    for one in commands:
        modulator._post(pmt.intern("command"), one)
    source = blocks.vector_source_b(list(payload))
    return np.array(collect(source, modulator, sink=blocks.vector_sink_c()), np.complex64)


def through_decoder(symbols):
    """Return the bytes, the reports and the block."""
    top, sink, heard = gr.top_block(), blocks.vector_sink_b(), blocks.message_debug()
    decoder = kaisac.dvbs2_decoder()
    top.connect(blocks.vector_source_c(symbols), decoder, sink)
    top.msg_connect(decoder, "report", heard, "store")
    top.run()
    reports = [pmt.to_python(heard.get_message(k)) for k in range(heard.num_messages())]
    return bytes(sink.data()), reports, decoder


@pytest.mark.parametrize("pilots", [False, True])
@pytest.mark.parametrize("name", NAMES)
def test_the_modulator_and_the_decoder_agree_with_gr_dtv(name, pilots, random):
    size = payload_bytes(name)
    payload = random.bytes(size + 100)
    baseband = np.concatenate([baseband_frame(p, size) for p in (payload[:size], payload[size:])])
    ours = modulated(payload, command(name, pilots), rolloff=0.25)
    np.testing.assert_array_equal(ours, stock_symbols(name, pilots, baseband=baseband))

    sent = transport_packets(2 * size // 188 + 3, random)
    got, _, _ = through_decoder(stock_symbols(name, pilots, packets=sent))
    assert len(got) >= size
    assert got == sent[: len(got)]


@pytest.mark.parametrize("name", ["QPSK 1/4", "8PSK 3/5", "16APSK 4/5", "32APSK 8/9"])
def test_short_frames_are_decoded_too(name, random):
    sent = transport_packets(40, random)
    symbols = stock_symbols(name, True, packets=sent, short=True)
    got, _, decoder = through_decoder(disturbed(symbols, THRESHOLDS_DB[name] + 1.5, random))
    assert decoder.frames() >= 3
    assert decoder.lost_frames() == 0
    assert got == sent[: len(got)]


def test_a_thousand_random_changes_lose_no_byte(random):
    """Each frame's report brings the next command, at whatever moment the scheduler allows."""
    sent = np.frombuffer(random.bytes(9_000_000), np.uint8)
    top, sink, changer = gr.top_block(), blocks.vector_sink_b(), Changer(random)
    modulator, decoder = kaisac.dvbs2_modulator(), kaisac.dvbs2_decoder()
    top.connect(blocks.vector_source_b(sent), modulator, decoder, sink)
    top.msg_connect(decoder, "report", changer, "report")
    top.msg_connect(changer, "command", modulator, "command")
    top.run()
    assert bytes(sink.data()) == sent.tobytes()
    assert changer.changes >= 1000


def test_a_command_runs_out_by_the_count_of_symbols(random):
    payload = random.bytes(40_000)
    symbols = modulated(payload, command("32APSK 3/4", False, valid_for_s=0.3))
    got, reports, _ = through_decoder(symbols)
    # Such a frame lasts 0.13 s, so the third begins in time and the fourth does not.
    assert [one["mcs"] for one in reports[:5]] == ["32APSK 3/4"] * 3 + ["QPSK 1/4"] * 2
    assert got == payload


@pytest.mark.parametrize(
    "odd",
    [
        command("8PSK 1/2"),
        command("MCS-3"),
        command("QPSK 1/2", valid_for_s=np.nan),
        command("QPSK 1/2", valid_for_s="soon"),
        pmt.to_pmt({"mcs": 4}),
        pmt.to_pmt({}),
        pmt.from_long(3),
        pmt.cons(pmt.from_long(1), pmt.from_long(2)),
        pmt.list2(pmt.from_long(1), pmt.PMT_NIL),
    ],
    ids=str,
)
def test_a_command_that_cannot_be_obeyed_gives_the_most_robust_rate(odd):
    np.testing.assert_array_equal(modulated(b"abc", command("32APSK 3/4"), odd), modulated(b"abc"))
    assert len(modulated(b"abc")) == 33282


@pytest.mark.parametrize("name", NAMES)
def test_frames_work_just_over_the_standards_threshold_and_not_under_it(name):
    assert lost_frames(name, 0.5, 10, seed=2) == 0
    assert lost_frames(name, -1, 2, seed=2) == 2


@pytest.mark.parametrize("name", EACH_KIND)
def test_pilots_carry_the_phase_through_noise_and_an_offset(name):
    assert lost_frames(name, 1, 10, seed=3, walk_deg=0.2, cycles_per_symbol=1e-4) == 0


@pytest.mark.parametrize("name", EACH_KIND)
def test_no_pilots_are_needed_at_the_phase_noise_where_they_are_switched_off(name):
    walk_deg = pilotless_noise_deg(name, THRESHOLDS_DB[name])
    assert lost_frames(name, 0.5, 20, seed=4, pilots=False, walk_deg=walk_deg) == 0


@pytest.mark.parametrize(("name", "esn0_db"), [("QPSK 1/2", 3), ("16APSK 3/4", 12)])
def test_reports_give_the_esn0_and_the_phase_noise_at_any_gain(name, esn0_db, random):
    _, symbols = transmission(name, True, 25, random)
    _, reports = decoded(1e-4 * disturbed(symbols, esn0_db, random, walk_deg=0.1))
    assert [one["esn0_db"] for one in reports] == pytest.approx([esn0_db] * 25, abs=0.2)
    assert "phase_noise_deg" not in reports[0]
    assert reports[-1]["phase_noise_deg"] == pytest.approx(0.1, rel=0.2)


def test_noise_gives_no_bytes_and_reports_no_lock(random):
    noise = disturbed(np.zeros(250_000, np.complex64), 0, random)
    noise[::1000], noise[5::3000], noise[100_000:110_000] = np.nan, np.inf, 0
    got, reports, _ = through_decoder(noise)
    assert (got, reports) == (b"", [{"locked": False}] * 2)


@settings(max_examples=25)
@given(st.integers(1, 33281), st.integers(0, 33281), st.sampled_from([0, np.nan, 1e38]))
def test_a_cut_stream_costs_only_the_frames_that_were_cut(kept, skipped, filler):
    random = np.random.default_rng(kept)
    _, slow = transmission("QPSK 1/4", True, 1, random)
    payloads, fast = transmission("32APSK 3/4", True, 2, random)
    parts = slow[skipped + 1 :], slow[: min(kept, 9000)], np.full(50, filler), fast, slow[:kept]
    got, _, _ = through_decoder(np.concatenate(parts).astype(np.complex64))
    assert b"".join(payloads) in got


def test_frames_that_vanish_are_counted(random):
    _, symbols = transmission("QPSK 1/2", True, 6, random)
    symbols = symbols * np.repeat([1, 0, 0, 1, 0.1, 1], 33282).astype(np.float32)
    _, _, decoder = through_decoder(disturbed(symbols, 15, random))
    assert (decoder.frames(), decoder.lost_frames()) == (6, 3)
    dead = np.append(symbols[:33282], np.zeros(320_000, np.complex64))
    assert through_decoder(disturbed(dead, 15, random))[2].lost_frames() == 9


@pytest.mark.parametrize("name", ["16APSK 3/4", "32APSK 3/4"])
@pytest.mark.parametrize("pilots", [False, True])
def test_apsk_with_its_outer_ring_at_the_headers_size(name, pilots, random):
    payloads, symbols = transmission(name, pilots, 4, random)
    on_a_ring = np.abs(np.abs(symbols) - 1) > 0.02
    symbols = np.where(on_a_ring, symbols / np.abs(symbols).max(), symbols)
    frames, _ = decoded(disturbed(symbols, THRESHOLDS_DB[name] + 3, random))
    assert [frame.payload for frame in frames] == payloads


@pytest.mark.parametrize("cycles_per_symbol", [0.02, -0.04, 1 / 16, 0.125, 0.25, 0.4])
def test_no_offset_makes_the_decoder_count_frames_that_were_not_sent(cycles_per_symbol, random):
    payloads, symbols = transmission("8PSK 3/4", True, 10, random)
    got, reports, decoder = through_decoder(disturbed(symbols, 20, random, 0, cycles_per_symbol))
    assert decoder.frames() <= 10
    assert (
        got == b"".join(payloads)
        if cycles_per_symbol == 0.02
        else got or not any(one["locked"] for one in reports)
    )


def test_the_modulators_own_mcs_holds_until_a_command():
    given = modulated(b"abc", mcs="8psk 3/4")
    np.testing.assert_array_equal(given, modulated(b"abc", command("8PSK 3/4")))
    assert len(modulated(b"abc", command("QPSK 1/2"), mcs="8PSK 3/4")) == 33282
    with pytest.raises(kaisac.InputError, match="mcs"):
        kaisac.dvbs2_modulator(mcs="8PSK 1/2")


def test_names_and_impossible_arguments():
    assert [native.modcod_named(name.lower().replace(" ", "")) for name in NAMES] == [*range(1, 29)]
    with pytest.raises(kaisac.InputError, match="rolloff"):
        kaisac.dvbs2_modulator(rolloff=0.3)
    with pytest.raises(kaisac.InputError, match="symbol_rate_hz"):
        kaisac.dvbs2_decoder(symbol_rate_hz=-RATE_HZ)

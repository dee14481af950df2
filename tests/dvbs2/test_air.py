# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole DVB-S2 receiver, on gr-dtv's frames as a radio hears them."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, kaisac
from hypothesis import given, settings
from hypothesis import strategies as st

from support.air import (
    RATE_HZ,
    Air,
    Transmission,
    band,
    delivered_share,
    lock_and_losses,
    received_frames,
    stock_frames,
    transport_packets,
)
from support.dvbs2 import NAMES, THRESHOLDS_DB, collect, command, stock_symbols
from support.servers import until

EACH_KIND = ["QPSK 1/4", "QPSK 3/4", "8PSK 3/5", "16APSK 2/3", "32APSK 9/10"]


@pytest.fixture
def random():
    return np.random.default_rng(7)


def check(air, names, over_db=0.7, **options):
    lock, lost = lock_and_losses(air.fates(names, over_db, 2, **options), len(names) - 3)
    assert lock <= 3 and lost == 0


@pytest.mark.parametrize("name", NAMES)
def test_each_modcod_comes_through_a_clock_error_an_offset_and_a_drift(name):
    check(Air(), [name] * 10)


@pytest.mark.parametrize("name", EACH_KIND)
def test_without_pilots_and_not_under_the_threshold(name):
    check(Air(), [name] * 10, pilots=False)
    assert not Air().fates([name] * 3, -1, 2).any()


def test_a_modcod_that_changes_with_each_frame(random):
    check(Air(), list(random.choice(NAMES, 40)))
    check(
        Air(),
        list(random.choice([name for name in NAMES if "9/10" not in name], 40)),
        1.2,
        short=True,
    )


@pytest.mark.parametrize(
    "air",
    [
        Air(mirrored=True, offset=-0.5, samples_per_symbol=2.4, rolloff=0.2),
        Air(leak=30, offset=0, rolloff=0.05),
        Air(samples_per_symbol=8.192, clock_ppm=-400, offset=0.5, rolloff=0.25),
        Air(drift_hz_s=-5800, bend_hz_s2=100, walk_deg=0.1),
    ],
    ids=["mirrored", "leak", "2.048 MS/s", "low orbit"],
)
@pytest.mark.parametrize("name", ["QPSK 1/2", "32APSK 4/5"])
def test_what_radios_and_orbits_do(air, name):
    check(air, [name] * 8, 1)


@pytest.mark.parametrize(
    "name",
    [
        "rate-1%",
        "beacon-rtl",
        "far-2",
        "leak",
        "critical-333k",
        "dro-125k",
        "packed-10dB",
        "spur-5dB",
    ],
)
def test_what_real_dishes_and_their_users_do(name):
    assert delivered_share(name, 3, seed=7, frames=20 if name == "leak" else 8) >= 0.95


@pytest.mark.parametrize("error", [-0.02, 0.02])
def test_the_symbol_rate_may_be_off_and_the_samples_just_enough(error, random):
    air = Air(samples_per_symbol=1.25, rolloff=0.2, offset=0.01, drift_hz_s=0)
    samples = np.concatenate([*air.carry([*stock_frames("8PSK 3/4")], 9, random)])
    heard, _ = received_frames(samples, air.sample_rate_hz, symbol_rate_hz=RATE_HZ * (1 + error))
    assert [frame.ok for frame in heard] == [True] * 4
    assert heard[0].symbol_rate_hz == pytest.approx(RATE_HZ * (1 + 100e-6), rel=30e-6)


@pytest.mark.parametrize("rolloff", [0.2, 0.35])
@pytest.mark.parametrize("esn0_db", [0, 50])
def test_the_search_finds_the_centre_at_any_esn0(rolloff, esn0_db, random):
    samples, _ = band([Transmission("QPSK 1/4", 0.1, 0.25, esn0_db, rolloff)], 1 << 18, random)
    [found] = kaisac.kaisac_python.find_carriers(samples, 0.1, 0.4)
    # The search for a header reaches 2.5 % of the symbol rate.
    assert (found.freq, found.symbol_rate) == pytest.approx((0.1, 0.25), abs=0.02 * 0.25)


def test_any_number_of_threads_gives_the_same_frames_and_reports(random):
    air, frames = Air(rate_hz=10e6), [*stock_frames("8PSK 3/4"), *stock_frames("QPSK 1/2")] * 6
    levels_db = [9] * 17 + [5] + [9] * 11 + [-20] * 2 + [9] * 18
    samples = np.concatenate([*air.carry(frames, levels_db, random)])
    outcomes = []
    for threads in (1, 2, 5):
        heard, receiver = air.heard(np.array_split(samples, threads), threads=threads)
        reports = [pmt.to_python(report.message) for report in receiver.take_reports()]
        outcomes.append(([(one.first_sample, one.esn0, one.data) for one in heard], reports))
        assert (sum(one.ok for one in heard), receiver.lost_frames()) == (45, 3)
    assert outcomes[0] == outcomes[1] == outcomes[2]


def test_it_tells_the_offset_the_rolloff_and_the_esn0_and_follows_doppler_far(random):
    air = Air(samples_per_symbol=4, offset=0.4, drift_hz_s=6000, rolloff=0.2, mirrored=True)
    heard, _ = air.heard(air.carry([*stock_frames("32APSK 3/4")] * 45, 20, random))
    assert sum(frame.ok for frame in heard) == 180 and heard[-1].mirrored
    time_s = heard[-1].first_sample / air.sample_rate_hz
    assert heard[-1].offset_hz == pytest.approx(-0.4 * RATE_HZ - 6000 * time_s, abs=30)
    assert heard[-1].offset_hz < -0.6 * RATE_HZ and heard[-1].rolloff == 0.2
    assert 10 * np.log10(heard[-1].esn0) == pytest.approx(20, abs=0.25)


def test_it_finds_the_signal_again_after_a_fade_a_gap_and_a_jump(random):
    frames, air = [*stock_frames("8PSK 2/3")] * 2, Air()
    before = np.concatenate([*air.carry(frames * 2, [9] * 4 + [-20] * 8 + [9] * 5, random)])
    after = np.concatenate([*Air(offset=-0.4).carry(frames * 3, 9, random)])
    wild = np.resize(np.array([np.nan, np.inf, 1e30, 1e11, 0], np.complex64), 5000)
    heard, _ = air.heard([before, wild, 1e-4 * after[12345:]])
    good = np.array([frame.first_sample for frame in heard if frame.ok])
    assert np.sum(good < len(before)) >= 7 and np.sum(good > len(before)) >= 10


def test_a_stronger_neighbour_and_a_spur_do_not_draw_it_away(random):
    ours, theirs = (
        np.concatenate(
            [*Air(8, offset=offset, drift_hz_s=0).carry([*stock_frames(name)] * 2, db, random)]
        )
        for name, offset, db in (("QPSK 1/2", -0.2, 7), ("QPSK 3/4", 1.3, 17))
    )
    spur = 3 * np.exp(2j * np.pi * -1.1 / 8 * np.arange(len(ours)))
    heard, _ = Air(8).heard([(ours + theirs + spur).astype(np.complex64)])
    assert [frame.format.name for frame in heard if frame.ok].count("QPSK 1/2") >= 7


@settings(max_examples=8)
@given(st.lists(st.integers(0, 110_000), max_size=6))
def test_the_frames_do_not_depend_on_how_the_samples_are_cut(cuts):
    samples = np.concatenate(
        [*Air().carry([*stock_frames("32APSK 3/4")], 14, np.random.default_rng(1))]
    )
    whole, cut = (Air().heard(np.split(samples, sorted(own)))[0] for own in ([], cuts))
    assert [(one.first_sample, one.esn0, one.data) for one in cut] == [
        (one.first_sample, one.esn0, one.data) for one in whole
    ]
    assert len(whole) == 4


def test_noise_gives_no_lock(random):
    noise = (random.standard_normal(1 << 20, np.float32).view(np.complex64) for _ in range(10))
    heard, receiver = Air().heard(noise)
    reports = [pmt.to_python(report.message) for report in receiver.take_reports()]
    assert (heard, reports) == ([], [{"locked": False}] * 10)


def through_block(samples, **options):
    top, sink, reports = gr.top_block(), blocks.vector_sink_b(), blocks.message_debug()
    receiver = kaisac.dvbs2_receiver(symbol_rate_hz=RATE_HZ, **options)
    top.connect(blocks.vector_source_c(samples), receiver, sink)
    top.msg_connect(receiver, "report", reports, "store")
    top.run()
    return bytes(sink.data()), [
        pmt.to_python(reports.get_message(k)) for k in range(reports.num_messages())
    ]


def test_the_block_gives_whole_packets_and_none_that_a_lost_frame_has_cut(random):
    sent, air = transport_packets(200, random), Air(4, offset=1.2)
    frames = list(stock_symbols("QPSK 1/2", True, packets=sent).reshape(-1, 33282))
    samples = np.concatenate([*air.carry(frames, [6, 6, 6, -1] + [6] * 6, random)])
    got, reports = through_block(samples, sample_rate_hz=air.sample_rate_hz, offset_hz=RATE_HZ)
    # A frame holds 4016 bytes.
    kept = [k for k in range(9 * 4016 // 188) if not 3 * 4016 - 188 < 188 * k < 4 * 4016]
    assert got == b"".join(sent[188 * k :][:188] for k in kept)
    assert [one["frame_errors"] for one in reports] == [0, 0, 0, 1, 0, 0, 0, 0, 0]
    assert reports[-1]["esn0_db"] == pytest.approx(6, abs=0.2)


def test_the_block_is_retuned_as_it_runs_and_gives_symbols_for_a_display(random):
    pair = Transmission("QPSK 1/2", -0.25, 0.125, 25), Transmission("8PSK 3/4", 0.2, 0.25, 25)
    samples, _ = band(pair, 1 << 20, random)
    top, points = gr.top_block(), blocks.vector_sink_c()
    receiver = kaisac.dvbs2_receiver(symbol_rate_hz=125e3, sample_rate_hz=1e6, offset_hz=-250e3)
    top.connect(blocks.vector_source_c(samples, True), receiver, blocks.null_sink(1))
    top.connect((receiver, 1), points)
    top.start()
    until(lambda: len(points.data()) >= 720)
    receiver.set_symbol_rate_hz(250e3)
    receiver.set_offset_hz(200e3)
    with pytest.raises(kaisac.InputError, match="offset_hz"):
        receiver.set_offset_hz(1e6)
    # The fourth power of a QPSK symbol is -1, and that of an 8PSK symbol is as often +1.
    until(
        lambda: (
            abs(np.mean(np.array(points.data()[-360:]) ** 4)) < 0.2
            and np.mean(np.array(points.data()[-360:]) ** 8).real > 0.8
        )
    )
    top.stop()
    top.wait()
    assert np.mean(np.array(points.data()[:720]) ** 4) == pytest.approx(-1, abs=0.1)


def test_short_frames_and_a_gold_code(random):
    sent = transport_packets(50, random)
    modulator = kaisac.dvbs2_modulator(stream="transport", short_frames=True, gold_code=4711)
    modulator._post(pmt.intern("command"), command("8PSK 9/10"))
    source = blocks.vector_source_b(list(b"junk" + sent))
    symbols = np.array(collect(source, modulator, sink=blocks.vector_sink_c()), np.complex64)
    samples = np.concatenate([*Air().carry([symbols], THRESHOLDS_DB["8PSK 8/9"] + 2, random)])
    got, reports = through_block(samples, gold_code=4711)
    assert (got, reports[0]["mcs"], through_block(samples)[0]) == (sent, "8PSK 8/9", b"")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"sample_rate_hz": 260e3}, "1.05 to 1000 times"),
        ({"offset_hz": 1e6}, "offset_hz"),
        ({"input_stream": 256}, "input_stream"),
        ({"gold_code": -1}, "gold_code"),
    ],
)
def test_impossible_arguments(options, cause):
    with pytest.raises(kaisac.InputError, match=cause):
        kaisac.dvbs2_receiver(symbol_rate_hz=RATE_HZ, **options)

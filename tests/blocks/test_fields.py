# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks between the chain and stock blocks."""

import math

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, kaisac
from gnuradio.kaisac.blocks.ends import EpochSource
from gnuradio.kaisac.control.controller import COMMAND_KEYS
from hypothesis import given, settings
from hypothesis import strategies as st

from support import theory
from support.chains import STAGES, Flowgraph, made, until
from support.signals import (
    UTC_S,
    Collector,
    epoch_times,
    flare_tecu,
    stored_commands,
    tag,
    tracked,
    unlock,
)


def floats_of(epochs, fields, stages=STAGES, most_items=10**6, **options):
    top, block = gr.top_block(), kaisac.epoch_fields(fields, **options)
    top.connect(EpochSource([epochs]), *made(stages), block)
    sinks = [blocks.vector_sink_f() for _ in fields]
    for port, sink in enumerate(sinks):
        top.connect((block, port), sink)
    top.run(most_items)
    return [np.array(sink.data()) for sink in sinks]


def epochs_of(most_items=10**6, tags=(), **options):
    streams = {name: options.pop(name) for name in list(options) if name in kaisac.EPOCH.names[3:]}
    top, sink = gr.top_block(), Collector()
    block = kaisac.epochs_from_floats(fields=list(streams), **options)
    for port, values in enumerate(streams.values()):
        top.connect(blocks.vector_source_f(np.array(values, float), False, 1, tags), (block, port))
    top.connect(block, sink)
    top.run(most_items)
    return sink.epochs()


@pytest.mark.parametrize("most_items", [13, 10**6])
def test_the_phases_keep_their_precision_under_an_orbits_doppler(most_items):
    time_s = epoch_times(60)
    vtec_tecu = 12 + flare_tecu(time_s, 0, rise_s=50)
    epochs = tracked(time_s, vtec_tecu, cn0_dbhz=110, range_m=6000 * time_s + 1e6)
    unlock(epochs, (time_s > 30) & (time_s < 31))
    first_rad, gf_rad = floats_of(epochs, ["phase_1_rad", "gf_phase_rad"], most_items=most_items)
    np.testing.assert_allclose(
        np.exp(1j * first_rad), np.exp(1j * epochs["phase_1_rad"]), atol=1e-6
    )
    assert np.nanmax(np.abs(first_rad)) <= np.pi
    for arc in (time_s < 30, time_s > 31):
        rise_tecu = theory.mapping(40) * (vtec_tecu[arc] - vtec_tecu[arc][0])
        np.testing.assert_allclose(gf_rad[arc], -0.02149 * rise_tecu, atol=2e-4)


@pytest.mark.parametrize("options, read", [({}, math.nan), ({"unknown": 1}, 1)])
def test_an_unknown_field_reads_as_the_user_chose(options, read):
    epochs = tracked(time_s := epoch_times(30), 12)
    unlock(epochs, time_s > 20)
    level, risk = floats_of(epochs, ["cn0_2_dbhz", "command_risk"], **options)
    assert level[150] == 52 and risk[150] < 0.3
    np.testing.assert_equal([level[-1], risk[-1]], [read, read])


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: kaisac.epoch_fields(["gf_phase"]), "did you mean 'gf_phase_rad'"),
        (lambda: kaisac.epoch_fields([]), "at least one"),
        (lambda: kaisac.epochs_from_floats(fields=["time_s"]), "unknown field 'time_s'"),
        (lambda: kaisac.epochs_from_floats(fields=["level_db"], rate_hz=25), "whole number"),
        (lambda: kaisac.epochs_from_floats(fields=["phase_2_rad"], tones_hz=2e10), "two freq"),
        (lambda: kaisac.command_field("rungs"), "did you mean 'rung'"),
    ],
)
def test_a_wrong_name_or_rate_is_refused(make, words):
    with pytest.raises(kaisac.InputError, match=words):
        make()


@settings(max_examples=15)
@given(
    st.integers(-300, 300).map(lambda k: k / 100),
    st.integers(1, 40),
    st.integers(1, 500),
    st.sampled_from([-np.pi, 0, None]),
)
def test_a_phase_is_unwrapped_and_averaged_however_the_stream_is_cut(
    step_rad, count, most_items, wraps_at
):
    true_rad = step_rad * np.arange(50 * count + count // 2)
    given_rad = true_rad if wraps_at is None else (true_rad - wraps_at) % (2 * np.pi) + wraps_at
    epochs = epochs_of(most_items, phase_1_rad=given_rad, rate_hz=10 * count)
    np.testing.assert_allclose(epochs["time_s"], epoch_times(5))
    means_rad = true_rad[: 50 * count].reshape(50, -1).mean(axis=1)
    np.testing.assert_allclose(epochs["phase_1_rad"], means_rad, atol=1e-3)


def test_a_loss_of_lock_starts_an_arc_and_a_tag_gives_utc():
    epochs = epochs_of(
        tags=[tag(2, "rx_time", 7.0)], phase_1_rad=[1, 1, 1, np.nan, 1], locked_1=[1, 0, 1, 1, 1]
    )
    assert epochs["locked_1"].tolist() == [1, 0, 1, 0, 1]
    assert epochs["arc"][[0, 2, 4]].tolist() == [0, 1, 2]
    np.testing.assert_allclose(
        epochs["utc_s"] - UTC_S, [np.nan, np.nan, 7.05, 7.15, 7.25], atol=1e-5
    )


def test_a_level_meter_of_ones_own_drives_the_link():
    time_s = epoch_times(120)
    noise_db = np.random.default_rng(0).normal(0, 0.05, len(time_s))
    source = blocks.vector_source_f(-60 - np.clip(time_s - 60, 0, 40) / 4 + noise_db)
    meter = kaisac.epochs_from_floats(fields=["level_db"], tones_hz=19.7e9)
    flowgraph = Flowgraph(source, meter, *made(STAGES[2:], ladder="dvbs2", esn0_db=15)).ran()
    clear, wet = flowgraph.statuses()[50], flowgraph.statuses()[-2]
    assert (clear["mcs"][:6], wet["mcs"][:4]) == ("32APSK", "QPSK")
    assert wet["fade_db"] == pytest.approx(10, abs=0.3)
    assert flowgraph.warnings() == {"open_loop"}


def test_commands_drive_a_selector_and_a_variable():
    flowgraph, seen = Flowgraph(EpochSource([tracked(epoch_times(20), 12)]), *made(STAGES)), []
    selector = blocks.selector(gr.sizeof_float, 0, 0)
    indices = blocks.message_debug()
    rung, name = kaisac.command_field("rung"), kaisac.command_field("link_state")
    to_variable = blocks.msg_pair_to_var(seen.append)
    flowgraph.msg_connect(flowgraph.chain[-1], "command", rung, "command")
    flowgraph.msg_connect(flowgraph.chain[-1], "status", name, "command")
    flowgraph.msg_connect(name, "value", to_variable, "inpair")
    flowgraph.msg_connect(rung, "value", indices, "store")
    flowgraph.run()
    assert (seen[15], seen[-1]) == ("up", "down")
    assert {*flowgraph.commands()[0], "uplink_db"} == set(COMMAND_KEYS)

    top, probe = gr.top_block(), blocks.probe_signal_f()
    for port in range(3):
        top.connect(blocks.vector_source_f([port], True), (selector, port))
    top.connect(selector, blocks.throttle(gr.sizeof_float, 1e6), probe)
    top.start()
    [step_up] = (k for k, one in enumerate(flowgraph.commands()) if one["reason"] == "step_up")
    selector._post(pmt.intern("iindex"), indices.get_message(step_up))
    until(lambda: probe.level() == 1)
    top.stop()
    top.wait()


@pytest.mark.parametrize("key, read", [("p_out", 1), ("fade_db", math.nan)])
def test_an_unknown_value_in_a_message_never_reads_as_safe(key, read):
    epochs = tracked(time_s := epoch_times(2), 12)
    unlock(epochs, time_s > 1)
    flowgraph, inbox = Flowgraph(EpochSource([epochs]), *made(STAGES)), blocks.message_debug()
    field = kaisac.command_field(key, pair=False)
    flowgraph.msg_connect(flowgraph.chain[-1], "status", field, "command")
    flowgraph.msg_connect(field, "value", inbox, "store")
    flowgraph.run()
    np.testing.assert_equal(stored_commands(inbox)[-1], read)

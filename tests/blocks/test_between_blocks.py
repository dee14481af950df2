# SPDX-License-Identifier: GPL-3.0-or-later
"""What passes from block to block: the link's settings, tags and unknown values."""

import re

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, kaisac
from gnuradio.kaisac.blocks.ends import EpochSource
from gnuradio.kaisac.epochs import copy_epochs

from support.chains import STAGES, Flowgraph, made
from support.signals import (
    ArraySource,
    pair_of,
    process,
    sample_times,
)

DVBS2 = {"ladder": "dvbs2", "esn0_db": 12}


def link(estimator, controller, epochs=None):
    chain = (
        *made(STAGES[:2]),
        kaisac.risk_estimator(**estimator),
        kaisac.mcs_controller(**controller),
    )
    return Flowgraph(EpochSource([pair_of(30) if epochs is None else epochs]), *chain).ran()


@pytest.mark.parametrize("again", [{}, {"ladder": "dvbs2"}, {"ladder": "DVBS2", "esn0_db": 5.0}])
def test_the_links_settings_are_given_once(again):
    # QPSK 4/5 needs 4.68 dB, and QPSK 5/6 needs 5.18.
    flowgraph = link({"ladder": "dvbs2", "esn0_db": 5}, again)
    assert max(flowgraph.commands(), key=lambda one: one["rung"])["mcs"] in ("QPSK 3/4", "QPSK 4/5")
    assert flowgraph.commands()[0]["mcs"] == "QPSK 1/4"


@pytest.mark.parametrize(
    "estimator, controller, words",
    [
        ({"ladder": "dvbs2", "esn0_db": 5}, {"esn0_db": 15}, "was given esn0_db = 5.0, .* 15.0"),
        ({}, {"ladder": "dvbs2"}, "has the default ladder = 'paper', .* 'dvbs2'"),
        ({"base_margin_db": 2}, {"base_margin_db": 0}, "was given base_margin_db = 2.0, .* 0.0"),
    ],
)
def test_two_values_of_a_link_setting_are_refused_with_both_blocks_named(
    estimator, controller, words
):
    flowgraph = link(estimator, controller)
    error = flowgraph.chain[-1].failure()
    assert isinstance(error, kaisac.InputError)
    assert re.match(f"risk_estimator {words}", str(error)) and "mcs_controller" in str(error)
    assert [command["rung"] for command in flowgraph.commands()] == [0]


@pytest.mark.parametrize("given, fails", [({"ladder": "dvbs2"}, True), ({}, True), (DVBS2, False)])
def test_stored_epochs_cannot_be_taken_for_a_better_link(given, fails):
    stored = process(pair_of(30), **DVBS2)
    flowgraph = Flowgraph(EpochSource([copy_epochs(stored)]), kaisac.mcs_controller(**given)).ran()
    assert ("dB better" in str(flowgraph.chain[-1].failure())) == fails
    assert max(command["rung"] for command in flowgraph.commands()) == (
        0 if fails else stored["rung"].max()
    )


def test_with_the_beacon_gone_in_a_flare_no_output_reads_as_safe():
    source = kaisac.beacon_source(duration_s=300, flare_onset_s=150)
    top, receiver = gr.top_block(), kaisac.receiver(sample_rate_hz=4000)
    there = [ArraySource((sample_times(300, 4000) < 280).astype(np.complex64)) for _ in (0, 1)]
    for port in (0, 1):
        cut = blocks.multiply_cc()
        top.connect((source, port), cut, (receiver, port))
        top.connect(there[port], (cut, 1))
    sinks = {name: blocks.vector_sink_f() for name in ("p_out", "fade_db", "margin_required_db")}
    for name, sink in sinks.items():
        top.connect((receiver, 1 + receiver.PLOTS.index(name)), sink)
    top.run()
    assert min(sinks["p_out"].data()[2700:]) > 0.99
    assert [sink.data()[-1] for sink in sinks.values()] == [1, 99, 99]


def test_our_tags_stay_off_the_float_outputs_and_a_users_tags_pass():
    epochs, top = pair_of(2), gr.top_block()
    mine = gr.python_to_tag({"offset": 7, "key": pmt.intern("mine"), "value": pmt.PMT_T})
    source = blocks.vector_source_b(epochs.view(np.uint8).tolist(), False, 512, [mine])
    detector, floats = kaisac.onset_detector(), blocks.vector_sink_f()
    top.connect(source, kaisac.gf_differencer(), detector)
    top.connect((detector, 1), floats)
    top.run()
    assert [(tag.offset, str(tag.key)) for tag in floats.tags()] == [(7, "mine")]

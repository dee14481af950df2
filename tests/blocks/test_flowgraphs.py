# SPDX-License-Identifier: GPL-3.0-or-later
import gc
import runpy
import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, kaisac
from gnuradio.kaisac.blocks.ends import EpochSource
from gnuradio.kaisac.epochs import copy_epochs
from hypothesis import given, settings
from hypothesis import strategies as st

from support.runs import ROOT
from support.signals import (
    UTC_S,
    ArraySource,
    Collector,
    epoch_times,
    flare_tecu,
    noisy_tone,
    process,
    sample_times,
    stored_commands,
    tag,
    track,
    tracked,
    unlock,
)

STAGES = (
    kaisac.gf_differencer,
    kaisac.onset_detector,
    kaisac.risk_estimator,
    kaisac.mcs_controller,
)


def test_blocks_wired_by_hand_give_what_kaisac_run_gives(pair, pair_run):
    top, inbox, sink = gr.top_block(), blocks.message_debug(), Collector()
    tracker = kaisac.beacon_tracker(sample_rate_hz=4000, centers_hz=(20.2e9 - 440, 19.7e9 + 280))
    for port, meta in enumerate(pair):
        source = blocks.file_source(gr.sizeof_short, str(meta.with_suffix(".sigmf-data")))
        top.connect(
            source, blocks.interleaved_short_to_complex(False, False, 32768), (tracker, port)
        )
    stages = [stage() for stage in STAGES]
    top.connect(tracker, *stages, sink)
    top.msg_connect(stages[-1], "command", inbox, "store")
    top.run(333)

    assert [c | {"time_utc": None} for c in pair_run.commands] == stored_commands(inbox)
    for name in ("phase_1_rad", "dstec_tecu", "z_norm", "dvtec_tecu", "p_out"):
        np.testing.assert_allclose(sink.epochs()[name], pair_run.epochs[name], atol=6e-4)


@settings(max_examples=6)
@given(st.integers(1, 3000))
def test_the_stages_do_not_depend_on_the_buffer_size(most_items):
    time_s = epoch_times(260)
    given_epochs = tracked(time_s, flare_tecu(time_s, 200))
    unlock(given_epochs, (time_s > 90) & (time_s < 93))
    top, sink = gr.top_block(), Collector()
    top.connect(EpochSource([given_epochs]), *(stage() for stage in STAGES), sink)
    top.run(most_items)
    expected = process(copy_epochs(given_epochs))
    assert expected["alarm"].any()
    for name in kaisac.EPOCH.names:
        np.testing.assert_allclose(sink.epochs()[name], expected[name], rtol=1e-12, err_msg=name)


class SlowInbox(gr.basic_block):
    def __init__(self):
        gr.basic_block.__init__(self, "slow_inbox", [], [])
        self.commands = []
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.take)

    def take(self, message):
        time.sleep(0.002)
        self.commands.append(pmt.to_python(message))


def test_a_finite_flowgraph_ends_with_its_last_command_delivered():
    for _ in range(20):
        top, inbox = gr.top_block(), SlowInbox()
        source, receiver = (
            kaisac.beacon_source(duration_s=2),
            kaisac.receiver(sample_rate_hz=4000, heartbeat_s=0.1),
        )
        for port in range(2):
            top.connect((source, port), (receiver, port))
        top.msg_connect(receiver, "command", inbox, "in")
        top.run()
        assert len(inbox.commands) == 20
        assert inbox.commands[-1]["time_utc"] == "2026-03-20T12:00:01.950Z"


def test_an_error_in_a_block_ends_an_endless_flowgraph():
    top, source, receiver = (
        gr.top_block(),
        kaisac.beacon_source(duration_s=0),
        kaisac.receiver(sample_rate_hz=4000),
    )
    receiver._core.chain.estimator.process = lambda epochs: 1 / 0
    for port in range(2):
        top.connect((source, port), (receiver, port))
    top.run()
    assert isinstance(receiver.failure(), ZeroDivisionError)


def test_an_error_in_the_tracker_ends_the_flowgraph():
    with pytest.raises(kaisac.InputError, match=r"runs at 8000.* sample_rate_hz is 4000"):
        track([np.ones(9000, np.complex64)], 4000, [[tag(100, "rx_rate", 8000)]])


def commanding(tags=(), seconds=20, after=()):
    """Return a flowgraph that steps up, its receiver, and the inbox of its commands."""
    top, inbox = gr.top_block(), blocks.message_debug()
    top.source = ArraySource(noisy_tone(900 * sample_times(seconds, 4000), 4000), tags)
    receiver = kaisac.receiver(sample_rate_hz=4000, tones_hz=19.7e9, ladder="dvbs2")
    top.connect(top.source, receiver, *after)
    top.msg_connect(receiver, "command", inbox, "store")
    return top, receiver, inbox


def check_ends_robust(inbox):
    *_, before, last = stored_commands(inbox)
    assert before["efficiency_bps_hz"] > 3
    assert (last["mcs"], last["reason"]) == ("QPSK 1/4", "input_lost")


@pytest.mark.parametrize("ending", ["input", "tag", "estimator", "controller", "head"])
def test_every_end_of_a_flowgraph_commands_the_most_robust_rate(ending):
    size = kaisac.EPOCH.itemsize
    top, receiver, inbox = commanding(
        [tag(60_000, "rx_rate", 8000)] * (ending == "tag"),
        # More than a buffer holds, so that some batch begins after 15 s however they are cut.
        20 if ending in ("input", "tag") else 2000,
        [blocks.head(size, 150), blocks.null_sink(size)] * (ending == "head"),
    )
    if ending in ("estimator", "controller"):
        stage = getattr(receiver._core.chain, ending)
        working = stage.process
        stage.process = lambda epochs: working(epochs) if epochs["time_s"][0] < 15 else 1 / 0
    top.run(20)
    assert bool(receiver.failure()) == (ending not in ("input", "head"))
    check_ends_robust(inbox)


def test_a_flowgraph_that_was_stopped_goes_on_from_the_most_robust_rate():
    top, _, inbox = commanding(seconds=3000)
    top.start(100)
    while "step_up" not in [command["reason"] for command in stored_commands(inbox)]:
        time.sleep(0.01)
    top.stop()
    top.wait()
    top.run()
    assert [c["reason"] for c in stored_commands(inbox)].count("input_lost") == 2


def test_other_data_than_epochs_is_refused():
    top, differencer = gr.top_block(), kaisac.gf_differencer()
    top.connect(blocks.null_source(kaisac.EPOCH.itemsize), differencer)
    top.run()
    assert "not a stream of epochs" in str(differencer.failure())


def test_any_one_plot_output_connects_and_no_reference_is_needed():
    top, plot = gr.top_block(), blocks.vector_sink_f()

    def build():
        source = kaisac.beacon_source(duration_s=20, start_utc=str(UTC_S))
        receiver = kaisac.receiver(sample_rate_hz=4000)
        top.connect(source, receiver)
        top.connect((source, 1), (receiver, 1))
        top.connect((receiver, 1 + receiver.PLOTS.index("efficiency_bps_hz")), plot)

    build()
    gc.collect()
    top.run()
    assert (len(plot.data()), plot.data()[0], plot.data()[-1]) == (200, 4.0, 5.0)


def test_a_block_names_a_setting_that_it_does_not_have():
    with pytest.raises(kaisac.InputError, match="unknown setting 'gat'; did you mean 'gate'"):
        kaisac.mcs_controller(gat=0.1)


def test_the_python_example_steps_down(capsys):
    runpy.run_path(str(ROOT / "examples" / "flare_in_python.py"))
    assert capsys.readouterr().out.endswith("MCS-3  step_down\n")


def test_commands_that_nobody_takes_are_not_made_into_messages(monkeypatch):
    # Their strings would stay in PMT's table of symbols, which never shrinks.
    made = []
    monkeypatch.setattr(pmt, "to_pmt", made.append)
    top, sink = gr.top_block(), Collector()
    top.connect(
        EpochSource(iter([process(tracked(epoch_times(200), 10))])), kaisac.mcs_controller(), sink
    )
    top.run()
    assert (np.count_nonzero(sink.epochs()["command"]) > 2, made) == (True, [])

# SPDX-License-Identifier: GPL-3.0-or-later
import itertools

import numpy as np
import pytest
from gnuradio import kaisac
from gnuradio.kaisac.control.controller import Controller, commands_in
from gnuradio.kaisac.control.ladders import load_ladder
from gnuradio.kaisac.settings import make_settings
from hypothesis import given
from hypothesis import strategies as st

from support.signals import epoch_times, process, tracked

MCS_4_LIMIT_DB = 7 - 2.895


def control(margin_db, sigma_db=0.0, alarm=0, p_out=0.0, batch=10**6, **settings):
    epochs = kaisac.blank_epochs(len(margin_db))
    epochs["time_s"], epochs["alarm"], epochs["p_out"] = epoch_times(len(epochs) / 10), alarm, p_out
    epochs["margin_required_db"] = epochs["forecast_db"] = margin_db
    epochs["margin_sigma_db"] = epochs["forecast_sigma_db"] = sigma_db
    controller = Controller(make_settings(settings))
    for start in range(0, len(epochs), batch):
        controller.process(epochs[start : start + batch])
    return epochs, commands_in(epochs, controller.ladder)


def moves(commands):
    kept = [c for c in commands if c["reason"] not in ("pilots", "heartbeat")]
    return [(round(c["time_s"] - 0.05, 1), c["mcs"], c["reason"]) for c in kept]


def test_the_ladder_has_the_methods_figures():
    ladder = load_ladder(make_settings({}))
    assert ladder.names[ladder.resting] == "MCS-4"
    assert ladder.limits_db[1] == pytest.approx(MCS_4_LIMIT_DB, abs=0.001)
    np.testing.assert_allclose(ladder.bler(np.array([1, 2]), 3.2), [0.043, 0.98], atol=0.002)


def test_down_at_once_and_up_after_the_dwell():
    _, commands = control(np.repeat([3.2, 5, 3.2], 300))
    assert moves(commands) == [
        (0, "MCS-3", "start"),
        (10, "MCS-4", "step_up"),
        (30, "MCS-3", "step_down"),
        (70, "MCS-4", "step_up"),
    ]


def test_a_step_up_needs_spare_margin():
    epochs, _ = control(np.repeat([5, MCS_4_LIMIT_DB - 0.3], 300), hysteresis_db=0.5)
    assert not epochs["rung"].any()


@pytest.mark.parametrize(("gate", "rung"), [(0.15, 0), (0.17, 1)])
def test_the_gate_is_a_probability(gate, rung):
    # One sigma below the limit, the risk is 0.159.
    epochs, _ = control(np.full(200, MCS_4_LIMIT_DB - 0.5), 0.5, gate=gate, hysteresis_db=0)
    assert epochs["rung"][-1] == rung


def test_lost_input_gives_the_most_robust_rate():
    _, commands = control(np.repeat([3.2, np.nan, 3.2, np.nan], [200, 2, 98, 50]))
    assert moves(commands)[2:] == [(30.4, "MCS-3", "input_lost")]
    assert commands[-1]["pilot_fraction"] == 0.3


def test_pilots_follow_the_law_in_steps_without_chatter():
    margin_db = np.repeat([3.2, 9.0], 300) + 0.05 * np.random.default_rng(1).standard_normal(600)
    _, commands = control(margin_db)
    assert list(dict.fromkeys(c["pilot_fraction"] for c in commands)) == [0.23, 0.26]


def test_an_unchanged_command_is_repeated():
    _, commands = control(np.full(1000, 3.2), heartbeat_s=30)
    assert [c["time_s"] for c in commands if c["reason"] == "heartbeat"] == [40.05, 70.05]


@given(st.floats(0.01, 100), st.sampled_from([0.02, 0.1, 7, 60]))
def test_each_command_holds_until_the_next_and_little_longer(heartbeat_s, epoch_s):
    time_s = epoch_times(10 * (heartbeat_s + epoch_s), epoch_s)
    epochs = process(tracked(time_s, 12.0), heartbeat_s=heartbeat_s)
    commands = commands_in(epochs, load_ladder(make_settings({})))
    for command, following in itertools.pairwise(commands):
        assert following["time_s"] - command["time_s"] < command["valid_for_s"]
        assert command["valid_for_s"] < heartbeat_s + 2 * epoch_s + 1.001


@pytest.mark.parametrize("batch", [7, 10**6])
def test_algorithm_1_needs_alarm_and_risk_and_lets_go_with_the_alarm(batch):
    alarm, p_out = np.repeat([[0, 0, 1, 1, 1, 0], [0, 1, 0, 1, 0, 1]], 200, axis=1)
    _, commands = control(np.full(1200, 5.0), alarm=alarm, p_out=p_out, policy="paper", batch=batch)
    assert moves(commands)[1:] == [
        (10, "MCS-4", "step_up"),
        (60, "MCS-3", "step_down"),
        (110, "MCS-4", "step_up"),
    ]


@given(st.lists(st.floats(-8, 12), min_size=1, max_size=40))
def test_the_rung_always_covers_the_margin_if_any_can(levels_db):
    margin_db = np.repeat(levels_db, 60)
    epochs, _ = control(margin_db, dwell_s=2)
    limits_db = (6.4 - epochs["efficiency_bps_hz"]) / 0.2 - 2.895
    assert ((limits_db >= margin_db) | (epochs["rung"] == 0)).all()

# SPDX-License-Identifier: GPL-3.0-or-later
"""No fault of the signal may come out as a flare."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.signals import alarm_starts_s, epoch_times, flare_tecu, process, tracked, unlock


@settings(max_examples=30)
@given(
    st.lists(st.tuples(st.floats(5, 500), st.floats(0.2, 90)), min_size=1, max_size=6),
    st.floats(-20, 20),
)
def test_blockages_raise_no_alarm_and_leave_the_estimate(blockages, mistuning_hz):
    time_s = epoch_times(700)
    epochs = tracked(time_s, 12 + time_s / 600)
    epochs["phase_2_rad"] += 2 * np.pi * mistuning_hz * time_s
    for start_s, length_s in blockages:
        unlock(epochs, (time_s >= start_s) & (time_s < start_s + length_s))
    process(epochs)
    assert not epochs["alarm"].any()
    assert not epochs["incoherent"].any()
    assert abs(epochs["dvtec_tecu"][-1]) < 0.2


def test_the_estimate_is_carried_over_a_gap_with_a_wider_band():
    time_s = epoch_times(1200)
    truth_tecu = flare_tecu(time_s, 600)
    epochs = tracked(time_s, truth_tecu)
    unlock(epochs, (time_s > 800) & (time_s < 860))
    before, after = process(epochs)[[7999, 8601]]
    assert after["arc"] == before["arc"] + 1
    assert after["dvtec_sigma_tecu"] > 1.2 * before["dvtec_sigma_tecu"]
    assert abs(after["dvtec_tecu"] - truth_tecu[8601]) < 2 * after["dvtec_sigma_tecu"] < 1
    assert len(alarm_starts_s(epochs)) == 1


@pytest.mark.parametrize("step_tecu", [1.5, 2.5, -2.5])
def test_a_small_jump_of_the_hardware_is_no_flare(step_tecu):
    time_s = epoch_times(600)
    epochs = process(tracked(time_s, step_tecu * (time_s > 300.3), elevation_deg=90.0))
    assert epochs["arc"][-1] == 1
    assert not epochs["alarm"].any()


def test_a_retune_to_another_slope_is_learned_again():
    time_s = epoch_times(900)
    epochs = tracked(time_s, flare_tecu(time_s, 700))
    epochs["phase_2_rad"] += 2 * np.pi * 3.3 * np.maximum(time_s - 301, 0)
    unlock(epochs, (time_s > 300) & (time_s < 302))
    process(epochs)
    assert [700 < start_s < 730 for start_s in alarm_starts_s(epochs)] == [True]
    assert not epochs["incoherent"].any()


@pytest.mark.parametrize("start_s", [0, 400])
@pytest.mark.parametrize(
    ("wander_hz", "period_s"), [(40, 130), (3000, 900), (1, 60), (0.5, 300), (-5, 2000)]
)
def test_an_lnb_off_the_reference_is_incoherent(wander_hz, period_s, start_s):
    time_s = epoch_times(1200)
    epochs = tracked(time_s, 12.0)
    since_s = np.maximum(time_s - start_s, 0)
    for name in ("phase_1_rad", "phase_2_rad"):
        epochs[name] += wander_hz * period_s * (1 - np.cos(2 * np.pi * since_s / period_s))
    process(epochs)
    # A gentle drift that sets in mid-run is a flare to look at, until it outruns any flare.
    assert epochs["alarm"].sum() <= (150 if start_s and abs(wander_hz) <= 5 else 0)
    assert epochs["incoherent"][time_s > start_s + 100].mean() > 0.8
    assert np.isnan(epochs["dstec_tecu"][epochs["incoherent"] > 0]).all()


def test_unrelated_beacons_are_incoherent():
    time_s, random = epoch_times(600), np.random.default_rng(3)
    epochs = tracked(time_s, 12.0)
    epochs["phase_2_rad"] += np.cumsum(np.cumsum(0.01 * random.standard_normal(len(time_s))))
    process(epochs)
    assert not epochs["alarm"].any()
    assert epochs["incoherent"][300:].all()


def test_tec_comes_back_once_the_reference_does():
    time_s = epoch_times(1200)
    epochs = tracked(time_s, flare_tecu(time_s, 900))
    epochs["phase_1_rad"] += 100 * np.sin(np.minimum(time_s, 200) / 10)
    process(epochs)
    assert epochs["incoherent"][100:2000].all()
    assert [900 < start_s < 930 for start_s in alarm_starts_s(epochs)] == [True]

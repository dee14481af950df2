# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from support import ionosphere
from support.signals import alarm_starts_s, epoch_times, flare_tecu, process, tracked


@pytest.mark.parametrize(
    ("epoch_s", "cn0_known", "detector", "windows", "rate"),
    [
        (30, True, "adaptive", 40_000, 1e-3),
        (30, False, "adaptive", 20_000, 1e-2),
        (2, False, "adaptive", 5000, 1e-2),
        (0.1, True, "adaptive", 2000, 3e-2),
        (2, True, "paper", 5000, 1e-2),
    ],
)
def test_the_false_alarm_rate_is_the_one_asked_for(epoch_s, cn0_known, detector, windows, rate):
    count = ionosphere.false_alarms(
        windows, epoch_s, 7, cn0_known, false_alarm_rate=rate, detector=detector
    )
    assert rate * windows / 5 <= count <= stats.poisson.ppf(0.99, rate * windows)


@pytest.mark.parametrize("epoch_s", [0.1, 0.7, 5, 30])
@pytest.mark.parametrize(("rise_s", "within_s"), [(60, 45), (180, 65), (1200, 300)])
def test_fast_and_slow_onsets_at_any_epoch_length(epoch_s, rise_s, within_s):
    time_s = epoch_times(7200, epoch_s)
    epochs = process(tracked(time_s, 12 + flare_tecu(time_s, 3000, 3, rise_s)))
    assert [3000 < start_s < 3000 + within_s for start_s in alarm_starts_s(epochs)] == [True]


@settings(max_examples=20)
@given(st.floats(-2000, 2000), st.sampled_from(["adaptive", "paper"]))
def test_a_steady_slope_changes_nothing(slope_tecu_s, detector):
    time_s = epoch_times(500)
    flat, sloped = (
        process(tracked(time_s, slope * time_s), detector=detector) for slope in (0, slope_tecu_s)
    )
    np.testing.assert_allclose(sloped["z_norm"], flat["z_norm"], atol=1e-3)
    assert np.isfinite(flat["z_norm"][-1])


def test_the_noise_follows_a_fade():
    time_s = epoch_times(6000)
    cn0_dbhz = 52 - 20 * np.sin(time_s / 150) ** 8
    epochs = process(tracked(time_s, 12.0, cn0_dbhz=cn0_dbhz))
    assert not epochs["alarm"].any()
    assert np.nanmean(epochs["z_norm"][cn0_dbhz < 35] ** 2) < 1.5


def test_a_restless_sky_is_learned_and_a_flare_still_stands_out():
    time_s = epoch_times(40_000, 1)
    sky_tecu = ionosphere.wander_tecu(time_s, 0.3, np.random.default_rng(4)) + flare_tecu(
        time_s, 38_000
    )
    learned, fixed = (
        process(tracked(time_s, sky_tecu), detector=name) for name in ("adaptive", "paper")
    )
    assert [38_000 < start_s < 38_060 for start_s in alarm_starts_s(learned)] == [True]
    assert len(alarm_starts_s(fixed)) > 10


def test_a_second_flare_during_the_decay_of_the_first():
    time_s = epoch_times(4000)
    epochs = process(tracked(time_s, flare_tecu(time_s, 900, 6) + flare_tecu(time_s, 2000, 2)))
    np.testing.assert_allclose(alarm_starts_s(epochs), [915, 2025], atol=15)


def test_the_papers_detector_sees_a_flare():
    time_s = epoch_times(900)
    epochs = process(tracked(time_s, flare_tecu(time_s, 600)), detector="paper")
    assert [600 < start_s < 660 for start_s in alarm_starts_s(epochs)] == [True]

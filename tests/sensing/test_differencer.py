# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import theory
from support.signals import epoch_times, flare_tecu, process, tracked

PAIRS_HZ = [theory.KA_HZ, (19.701e9, 39.402e9), (1575.42e6, 1227.6e6), (150e6, 400e6)]


@given(st.sampled_from(PAIRS_HZ), st.floats(-7000, 7000), st.floats(-100, 100))
def test_range_cancels_and_tec_remains(tones_hz, speed_m_s, acceleration_m_s2):
    time_s = epoch_times(20)
    range_m = (speed_m_s + acceleration_m_s2 * time_s / 2) * time_s
    epochs = tracked(
        time_s,
        12 + 0.01 * time_s,
        cn0_dbhz=150.0,
        elevation_deg=90.0,
        tones_hz=tones_hz,
        range_m=range_m,
    )
    np.testing.assert_allclose(process(epochs)["dstec_tecu"], 0.01 * (time_s - 0.05), atol=1e-4)


def test_the_variance_is_the_noise_bound():
    epochs = process(tracked(epoch_times(1000), 12.0))
    assert theory.noise_bound_tecu(52, 52) == pytest.approx(0.374, abs=0.001)
    np.testing.assert_allclose(np.sqrt(epochs["dstec_variance_tecu2"]), 0.374, atol=0.001)
    assert epochs["dstec_tecu"].std() == pytest.approx(0.374, rel=0.03)


def test_noise_is_measured_where_no_cn0_is_given():
    epochs = tracked(epoch_times(600), 12.0, cn0_dbhz=45.0)
    epochs["cn0_1_dbhz"] = epochs["cn0_2_dbhz"] = np.nan
    sigma_tecu = np.sqrt(process(epochs)["dstec_variance_tecu2"][-1])
    assert sigma_tecu == pytest.approx(theory.noise_bound_tecu(45, 45), rel=0.06)


def test_the_plain_difference_reads_a_millimetre_as_a_tecu():
    time_s = epoch_times(100)
    epochs = tracked(time_s, 12.0, cn0_dbhz=150.0, range_m=1e-5 * time_s)
    assert process(epochs, combination="plain")["dstec_tecu"][-1] == pytest.approx(0.99, abs=0.01)


def test_the_plain_difference_is_right_on_a_fixed_path():
    time_s = epoch_times(100)
    epochs = tracked(time_s, 0.02 * time_s, cn0_dbhz=150.0, elevation_deg=90.0)
    assert process(epochs, combination="plain")["dstec_tecu"][-1] == pytest.approx(2, abs=0.01)


@pytest.mark.parametrize("mistuning_hz", [0, 5.3])
@pytest.mark.parametrize("step_rad", [2 * np.pi, -2 * np.pi, 0.2])
def test_a_step_starts_an_arc_and_reaches_nothing_else(step_rad, mistuning_hz):
    time_s = epoch_times(600)
    epochs = tracked(time_s, 12.0)
    epochs["phase_2_rad"] += step_rad * (time_s > 300) + 2 * np.pi * mistuning_hz * time_s
    process(epochs)
    np.testing.assert_array_equal(epochs["arc"], time_s > 300)
    assert not epochs["alarm"].any()
    assert np.nanmax(np.abs(epochs["dvtec_tecu"])) < 0.2


@pytest.mark.parametrize(
    ("epoch_s", "tones_hz"), [(0.1, PAIRS_HZ[0]), (1, PAIRS_HZ[2]), (30, PAIRS_HZ[2])]
)
def test_a_giant_flare_is_no_slip(epoch_s, tones_hz):
    time_s = epoch_times(3000, epoch_s)
    epochs = process(
        tracked(time_s, flare_tecu(time_s, 1500, 18, 170), elevation_deg=20.0, tones_hz=tones_hz)
    )
    assert not epochs["arc"].any()
    assert not epochs["incoherent"].any()

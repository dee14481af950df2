# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import kaisac
from hypothesis import given, settings
from hypothesis import strategies as st

from support import theory
from support.signals import noisy_tone, run_block, sample_times, track


def phase_error_ratio(epochs, true_phase_rad, cn0_dbhz, number=1):
    """Return the scatter of a tone's phase over what theory allows."""
    error = (epochs[f"phase_{number}_rad"] - true_phase_rad)[epochs[f"locked_{number}"] > 0]
    return np.std(error) * np.sqrt(2 * epochs["epoch_s"][0] * 10 ** (cn0_dbhz / 10))


@pytest.mark.parametrize("cn0_dbhz", [28, 40, 52, 65])
@pytest.mark.parametrize("rate_hz", [1000, 12001])
def test_phase_meets_the_noise_bound_and_cn0_is_true(cn0_dbhz, rate_hz):
    time_s = sample_times(120, rate_hz)
    epochs = track([noisy_tone(2 * np.pi * 217.3 * time_s, rate_hz, cn0_dbhz)], rate_hz)
    assert len(epochs) == 1200
    assert epochs["locked_1"][10:].all()
    assert 0.92 < phase_error_ratio(epochs, 2 * np.pi * 217.3 * epochs["time_s"], cn0_dbhz) < 1.08
    assert np.nanmean(epochs["cn0_1_dbhz"]) == pytest.approx(cn0_dbhz, abs=0.3)
    assert np.nanmean(epochs["freq_1_hz"]) == pytest.approx(217.3, abs=0.003)


@pytest.mark.parametrize("epoch_s", [0.02, 0.25, 1.0])
def test_other_epoch_lengths(epoch_s):
    time_s = sample_times(400 * epoch_s, 4000)
    epochs = track([noisy_tone(2 * np.pi * -900 * time_s, 4000)], 4000, epoch_s=epoch_s)
    np.testing.assert_allclose(epochs["time_s"], (np.arange(400) + 0.5) * epoch_s)
    assert 0.87 < phase_error_ratio(epochs, 2 * np.pi * -900 * epochs["time_s"], 52) < 1.13


def test_phase_is_against_the_nominal_tone():
    time_s = sample_times(10, 4000)
    samples = noisy_tone(2 * np.pi * 502.0 * time_s, 4000)
    epochs = track([samples], 4000, centers_hz=20.2e9 - 500)[10:]
    assert np.polyfit(epochs["time_s"], epochs["phase_1_rad"], 1)[0] == pytest.approx(
        4 * np.pi, abs=0.01
    )
    assert epochs["freq_1_hz"].mean() == pytest.approx(502, abs=0.01)


def test_one_wide_input_holds_both_tones():
    time_s = sample_times(20, 100e3)
    samples = noisy_tone(2 * np.pi * 30_120 * time_s, 100e3) + 0.5 * np.exp(
        2j * np.pi * -29_887 * time_s
    )
    epochs = track([samples], 100e3, tones_hz=(1.03e6, 0.97e6), centers_hz=1e6, wide=True)[10:]
    assert epochs["freq_1_hz"].mean() == pytest.approx(30_120, abs=0.01)
    assert epochs["freq_2_hz"].mean() == pytest.approx(-29_887, abs=0.01)
    assert (epochs["cn0_1_dbhz"] - epochs["cn0_2_dbhz"]).mean() == pytest.approx(6.02, abs=0.5)


def test_a_carrier_keyed_down_to_15_percent_keeps_its_phase():
    time_s = sample_times(30, 12001)
    keyed = np.where(time_s % 1 < 0.2, 0.15, 1.0)
    epochs = track([noisy_tone(0.06 * time_s, 12001, 55, gain=keyed)], 12001)
    assert epochs["locked_1"][15:].all()


def test_silence_gives_unlocked_epochs():
    epochs = track([np.zeros(8000, np.complex64)], 4000)
    assert len(epochs) == 20
    assert not epochs["locked_1"].any()
    assert np.isnan(epochs["phase_1_rad"]).all()


def test_a_noise_free_tone_is_tracked():
    time_s = sample_times(5, 4000)
    epochs = track([np.exp(2j * np.pi * 333 * time_s).astype(np.complex64)], 4000)
    assert epochs["locked_1"][5:].all()
    assert np.ptp((epochs["phase_1_rad"] - 2 * np.pi * 333 * epochs["time_s"])[5:]) < 1e-4


@settings(max_examples=10)
@given(st.integers(37, 20_000))
def test_no_bit_depends_on_the_buffer_size(most_items):
    time_s = sample_times(1.5, 200e3)
    inputs = [
        noisy_tone(2 * np.pi * hz * time_s, 200e3, seed=k) for k, hz in enumerate((41e3, 40e3))
    ]
    blocks = [kaisac.beacon_tracker(sample_rate_hz=200e3, tones_hz=theory.KA_HZ) for _ in range(2)]
    whole, cut = run_block(blocks[0], inputs), run_block(blocks[1], inputs, most_items=most_items)
    assert whole["locked_2"][-1]
    assert whole.tobytes() == cut.tobytes()


def test_too_few_samples_for_an_epoch_are_refused():
    with pytest.raises(kaisac.InputError, match="sample rate is too low"):
        kaisac.beacon_tracker(sample_rate_hz=1000, epoch_s=0.01)


@pytest.mark.parametrize("trial", [1, 8])
def test_a_sweep_is_not_taken_for_a_smeared_line(trial):
    random, time_s = np.random.default_rng([35, 2000, trial]), sample_times(1, 1.2e6)
    start_hz, sweep_hz_s = random.uniform(-500e3, 500e3), random.choice([-2000, 2000])
    phase_rad = 2 * np.pi * (start_hz + sweep_hz_s * time_s / 2) * time_s
    assert track([noisy_tone(phase_rad, 1.2e6, 35, random)], 1.2e6)["locked_1"][-1]

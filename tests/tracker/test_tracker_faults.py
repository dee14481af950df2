# SPDX-License-Identifier: GPL-3.0-or-later
"""Real skies and real radios: Doppler, spurs, gaps and tuning."""

import numpy as np
import pytest
from gnuradio import filter, gr, kaisac
from scipy import signal

from support import theory
from support.signals import (
    UTC_S,
    ArraySource,
    Collector,
    noisy_tone,
    pass_phase_rad,
    process,
    sample_times,
    tag,
    track,
)

RATE_HZ = 8000
LOSSES = {"blocked": 1, "faded": 2, "gap": 4, "retuned": 5, "bad_samples": 6, "replaced": 7}


def tone(freq_hz, seconds, cn0_dbhz=52.0, seed=0, gain=1.0):
    return noisy_tone(
        2 * np.pi * freq_hz * sample_times(seconds, RATE_HZ), RATE_HZ, cn0_dbhz, seed, gain
    )


def spur(freq_hz, seconds, gain):
    return gain * np.exp(2j * np.pi * freq_hz * sample_times(seconds, RATE_HZ))


def losses(epochs):
    lost = epochs[epochs["loss_1"] > 0]
    names = {code: name for name, code in LOSSES.items()}
    return [(round(one["time_s"]), names[one["loss_1"]]) for one in lost]


@pytest.mark.parametrize(
    ("cn0_dbhz", "start_hz", "rate_hz_s"), [(35, 498e3, -7000), (35, -480e3, 6500), (27, 3e5, 0)]
)
def test_acquires_within_two_seconds(cn0_dbhz, start_hz, rate_hz_s):
    time_s = sample_times(2, 1.1e6)
    last = track(
        [noisy_tone(2 * np.pi * (start_hz + rate_hz_s * time_s / 2) * time_s, 1.1e6, cn0_dbhz)],
        1.1e6,
    )[-1]
    assert last["freq_1_hz"] == pytest.approx(start_hz + rate_hz_s * last["time_s"], abs=3)


@pytest.mark.parametrize(("cn0_dbhz", "rate_hz_s"), [(30, 7000), (22, 0)])
def test_holds_a_weak_tone(cn0_dbhz, rate_hz_s):
    time_s = sample_times(100, 16e3)
    gain = 10 ** (np.interp(time_s, [2, 18], [40 - cn0_dbhz, 0]) / 20)
    epochs = track(
        [noisy_tone(pass_phase_rad(time_s - 60, rate_hz_s), 16e3, cn0_dbhz, gain=gain)], 16e3
    )[10:]
    assert epochs["locked_1"].all()
    assert (
        np.abs(
            np.diff(epochs["phase_1_rad"] - pass_phase_rad(epochs["time_s"] - 60, rate_hz_s), 2)
        ).max()
        < np.pi
    )


@pytest.mark.parametrize("cn0_dbhz", [33, 52])
def test_survives_a_10_hz_step(cn0_dbhz):
    def phase_rad(time_s):
        return 2 * np.pi * 10 * np.maximum(time_s - 5, 0)

    epochs = track([noisy_tone(phase_rad(sample_times(10, RATE_HZ)), RATE_HZ, cn0_dbhz)], RATE_HZ)[
        10:
    ]
    assert np.ptp(epochs["phase_1_rad"] - phase_rad(epochs["time_s"])) < 0.6


def test_never_locks_on_noise():
    assert not track([tone(0, 300, gain=0)], RATE_HZ)["locked_1"].any()


def test_a_search_window_keeps_a_stronger_line_out():
    samples = tone(100, 3) + spur(2000, 3, 3)
    assert track([samples], RATE_HZ)["freq_1_hz"][-1] == pytest.approx(2000, abs=1)
    assert track([samples], RATE_HZ, search_hz=500)["freq_1_hz"][-1] == pytest.approx(100, abs=1)


def test_a_pair_beats_stronger_spurs():
    inputs = [tone(1010, 3) + spur(-1700, 3, 2), tone(985, 3, seed=1) + spur(2600, 3, 2)]
    last = track(inputs, RATE_HZ)[-1]
    assert (last["freq_1_hz"], last["freq_2_hz"]) == pytest.approx((1010, 985), abs=1)


def test_the_radios_own_leak_is_no_beacon():
    epochs = track([tone(1500, 3) + 3], RATE_HZ, centers_hz=20.2e9 - 1400)
    assert epochs["freq_1_hz"][-1] == pytest.approx(1500, abs=1)


def test_a_known_spur_is_not_taken_during_a_blockage():
    time_s = sample_times(20, RATE_HZ)
    epochs = track(
        [tone(400, 20, gain=(time_s < 5) | (time_s > 15)) + spur(1300, 20, 0.5)], RATE_HZ
    )
    assert losses(epochs) == [(5, "blocked")]
    assert not epochs["locked_1"][51:150].any()
    assert epochs["locked_1"][170:].all()


def test_a_beacon_that_rises_replaces_a_spur():
    epochs = track(
        [tone(400, 30, gain=sample_times(30, RATE_HZ) > 5) + spur(1300, 30, 0.2)], RATE_HZ
    )
    assert [reason for _, reason in losses(epochs)] == ["replaced"]
    assert epochs["freq_1_hz"][-1] == pytest.approx(400, abs=1)


def test_a_slow_fade_ends_as_faded():
    gain = 10 ** (-np.minimum(sample_times(90, RATE_HZ), 80) * 0.4 / 20)
    ((time_s, reason),) = losses(track([tone(400, 90, 45, gain=gain)], RATE_HZ))
    assert reason == "faded"
    assert 17 < 45 - 0.4 * time_s < 20


def test_stray_nans_are_zeros_and_a_run_of_them_is_a_loss():
    samples = tone(400, 10)
    samples[::501] = np.nan
    samples[40_000:44_000] = np.inf
    epochs = track([samples], RATE_HZ)
    assert losses(epochs) == [(5, "bad_samples")]
    assert epochs["locked_1"].mean() > 0.8
    assert epochs["bad_samples"].all()


def test_a_gap_keeps_true_time_and_a_tag_alone_is_no_gap():
    samples = np.delete(tone(400, 10), slice(40_000, 50_000))
    tags = [tag(0, "rx_time", 0), tag(16_000, "rx_time", 2), tag(40_000, "rx_time", 6.25)]
    epochs = track([samples], RATE_HZ, [tags])
    np.testing.assert_allclose(epochs["utc_s"] - UTC_S, (np.arange(100) + 0.5) / 10, atol=1e-6)
    assert losses(epochs) == [(5, "gap")]
    assert epochs["locked_1"][70:].all()
    assert epochs["arc"][-1] == 1


def test_a_gap_of_days_has_no_rows():
    epochs = track(
        [tone(400, 4)], RATE_HZ, [[tag(0, "rx_time", 0), tag(16_000, "rx_time", 500_002)]]
    )
    assert len(epochs) < 45
    assert (epochs["time_s"][-1], epochs["locked_1"][-1]) == pytest.approx((500_003.95, 1))


def test_a_clock_set_back_ends_the_arc_but_not_our_time():
    epochs = track([tone(400, 4)], RATE_HZ, [[tag(0, "rx_time", 100), tag(16_000, "rx_time", 50)]])
    assert (epochs["time_s"][-1], epochs["utc_s"][-1] - UTC_S, epochs["arc"][-1]) == pytest.approx(
        (3.95, 51.95, 1)
    )


def test_a_clock_that_is_set_to_utc_after_the_start_gives_utc():
    epochs = track(
        [tone(400, 4)], RATE_HZ, [[tag(0, "rx_time", 3 - UTC_S), tag(16_000, "rx_time", 50)]]
    )
    assert len(epochs) == 40
    assert np.isnan(epochs["utc_s"][:20]).all()
    np.testing.assert_allclose(epochs["utc_s"][20:] - UTC_S, epochs["time_s"][20:] + 48, atol=1e-6)


@pytest.mark.parametrize("decimations", [[10], [5, 2], [2, 5]])
@pytest.mark.parametrize("lost", [0, 1234])
def test_behind_stock_filters_only_lost_samples_are_a_gap(decimations, lost):
    rate_hz = 10 * RATE_HZ
    samples = noisy_tone(2 * np.pi * 400 * sample_times(8, rate_hz), rate_hz)
    samples = np.delete(samples, slice(32 * 9973, 32 * 9973 + lost))
    tags = [tag(0, "rx_rate", rate_hz)] + [
        tag(k * 9973, "rx_time", (k * 9973 + lost * (k >= 32)) / rate_hz) for k in range(60)
    ]
    top, source, sink = gr.top_block(), ArraySource(samples, tags), Collector()
    filters = [filter.fir_filter_ccf(count, [1 / count] * count) for count in decimations]
    tracker = kaisac.beacon_tracker(tones_hz=20.2e9, sample_rate_hz=RATE_HZ)
    top.connect(source, *filters, tracker, sink)
    top.run()
    assert tracker.failure() is None
    assert losses(sink.epochs()) == [(4, "gap")] * bool(lost)


def test_a_single_lost_sample_is_a_gap():
    tags = [tag(0, "rx_time", 0), tag(16_000, "rx_time", 16_001 / RATE_HZ)]
    assert losses(track([np.delete(tone(400, 4), 16_000)], RATE_HZ, [tags])) == [(2, "gap")]


def test_rx_freq_gives_the_tuned_frequency_at_if():
    tags = [tag(0, "rx_freq", 1950e6 - 411.9), tag(40_000, "rx_freq", 1950e6 - 1000)]
    epochs = track(
        [np.concatenate([tone(411.9, 5), tone(1000, 5)])], RATE_HZ, [tags], lo_hz=18.25e9
    )
    assert losses(epochs) == [(5, "retuned")]
    assert np.ptp(epochs["phase_1_rad"][10:50]) < 0.05
    assert np.ptp(epochs["phase_1_rad"][60:]) < 0.05


def test_a_forgotten_lnb_oscillator_is_named():
    with pytest.raises(kaisac.InputError, match=r"tuned to 1950.* lo_hz"):
        track([tone(0, 1)], RATE_HZ, [[tag(0, "rx_freq", 1950e6)]])


@pytest.mark.parametrize(
    "settings",
    [
        {"inverted": True, "centers_hz": 20.2e9 - 400},
        {"lo_hz": 21.2e9, "centers_hz": 20.2e9 - 400},
        {"lo_hz": 21.2e9, "centers_hz": 1e9 + 400},
    ],
)
def test_a_mirrored_spectrum(settings):
    epochs = track([tone(-403, 5)], RATE_HZ, **settings)[10:]
    assert np.polyfit(epochs["time_s"], epochs["phase_1_rad"], 1)[0] == pytest.approx(
        6 * np.pi, abs=0.01
    )
    assert epochs["freq_1_hz"].mean() == pytest.approx(403, abs=0.01)


def pass_pair(late_s=0.0):
    rate_hz, time_s = 250e3, sample_times(20, 250e3)
    phases = [
        pass_phase_rad(time_s - 10 + k * late_s, 7000, hz) for k, hz in enumerate(theory.KA_HZ)
    ]
    return [noisy_tone(phase, rate_hz, 70, k) for k, phase in enumerate(phases)], rate_hz


def test_inputs_that_start_at_different_times():
    inputs, rate_hz = pass_pair(1.234_567_89)
    epochs = process(
        track(inputs, rate_hz, [[tag(0, "rx_time", 0)], [tag(0, "rx_time", 1.234_567_89)]])
    )
    assert (epochs["locked_1"][10], epochs["locked_2"][10], epochs["arc"][-1]) == (1, 0, 0)
    assert np.nanstd(epochs["dstec_tecu"]) < 1.25 * theory.noise_bound_tecu(70, 70)


def test_a_delay_between_the_channels():
    inputs, rate_hz = pass_pair(-100e-9)
    left, mended = (
        process(track(inputs, rate_hz, channel_delay_s=s))["dstec_tecu"] for s in (0, 100e-9)
    )
    # 0.12 TECU for each ns at 400 kHz, and the Doppler moves by 137 kHz.
    assert np.ptp(left[5:]) == pytest.approx(0.12 * 100 * 137 / 400, rel=0.1)
    assert np.nanstd(mended) < 1.25 * theory.noise_bound_tecu(70, 70)


def test_mains_hum_is_passed_over_for_a_weaker_beacon():
    time_s = sample_times(3, 4000)
    hum = (3 * np.cos(2 * np.pi * 50.02 * time_s)).astype(np.complex64)
    epochs = track([noisy_tone(2 * np.pi * 700 * time_s, 4000) + hum], 4000)
    assert np.nanmedian(epochs["freq_1_hz"]) == pytest.approx(700, abs=0.1)


def test_lines_in_one_input_at_the_wrong_distance_are_incoherent():
    time_s = sample_times(3, 4000)
    both = sum(noisy_tone(2 * np.pi * hz * time_s, 4000, seed=abs(hz)) for hz in (710, -430))
    epochs = track([both], 4000, wide=True, tones_hz=(1e6 + 700, 1e6 - 700), centers_hz=1e6)
    assert epochs["locked_2"][10:].all()
    assert process(epochs)["incoherent"][10:].all()
    assert np.isnan(epochs["dstec_tecu"]).all()


def at_0_hz(phase_rad, gain=1.0, **settings):
    """Return when a carrier at 0 Hz with this phase was first trusted, or None."""
    epochs = track([noisy_tone(phase_rad, 1000, 45, gain=gain)], 1000, **settings)
    trusted = (epochs["locked_1"] > 0) & (epochs["unproven"] == 0)
    return epochs["time_s"][trusted][0] if trusted.any() else None


@pytest.mark.parametrize("offset_hz", [0.6, -0.05, 0.002])
def test_a_carrier_at_0_hz_is_trusted_once_its_phase_has_turned(offset_hz):
    # It takes half a radian, at no more than 0.1 rad/s.
    needed_s = max(0.5 / (2 * np.pi * abs(offset_hz)), 5)
    assert needed_s < at_0_hz(2 * np.pi * offset_hz * sample_times(70, 1000)) < 1.1 * needed_s + 5


@pytest.mark.parametrize("kind", ["constant", "jumps", "warms", "is corrected"])
def test_a_dc_offset_is_never_trusted(kind):
    time_s = sample_times(900, 1000)
    offset = {
        "constant": np.ones_like(time_s),
        "jumps": np.exp(1j * 1.2 * (time_s // 300)),
        "warms": np.exp(1j * time_s / 900),
        "is corrected": np.where(time_s < 400, 1, 0.3j),
    }[kind]
    assert at_0_hz(np.angle(offset), np.abs(offset)) is None


def test_trust_center_takes_a_constant_carrier_at_0_hz_at_once():
    assert at_0_hz(np.zeros(5000), trust_center=True) < 1


def filtered(samples, width_hz, stop_band_db, center_hz=1600):
    taps = signal.firwin(401, width_hz / 2, fs=RATE_HZ, window=("kaiser", 6))
    taps = taps * np.exp(2j * np.pi * center_hz / RATE_HZ * np.arange(len(taps)))
    floor = tone(0, len(samples) / RATE_HZ, 40, seed=99, gain=0) * 10 ** (stop_band_db / 20)
    return (signal.oaconvolve(samples, taps, "same") + floor).astype(np.complex64)


@pytest.mark.parametrize("width_hz", [300, 500, 1800, 2400])
@pytest.mark.parametrize("stop_band_db", [-30, -80])
@pytest.mark.parametrize("part", [np.asarray, np.real], ids=["iq", "audio"])
def test_behind_a_narrow_filter_the_noise_is_that_of_its_passband(width_hz, stop_band_db, part):
    def cn0_dbhz(gain):
        samples = filtered(tone(1600 + width_hz / 5, 20, 40, gain=gain), width_hz, stop_band_db)
        settings = {"tones_hz": [10e9 + 1600], "centers_hz": [10e9]}
        return track([part(samples).astype(np.complex64)], RATE_HZ, **settings)["cn0_1_dbhz"]

    found_dbhz = cn0_dbhz(1)[20:]
    assert found_dbhz.mean() == pytest.approx(40, abs=0.5) and found_dbhz.std() < 0.5
    assert np.isnan(cn0_dbhz(0)).all()


@pytest.mark.parametrize(
    ("width_hz", "baud", "cn0_dbhz"),
    [(700, 320, 30), (700, 320, 36), (2400, 600, 33), (2400, 400, 50)],
)
def test_bpsk_with_idle_patterns_behind_a_narrow_filter_gives_no_cn0(width_hz, baud, cn0_dbhz):
    time_s = sample_times(20, RATE_HZ)
    symbols = (time_s * baud).astype(int)
    data = np.random.default_rng(5).choice([-1, 1], symbols[-1] + 1)[symbols]
    keying = np.where(time_s % 5 > 4, (-1) ** symbols, data)
    samples = filtered(tone(1600, 20, cn0_dbhz, gain=keying), width_hz, -60)
    run = kaisac.run([samples], sample_rate_hz=RATE_HZ, tones_hz=10e9 + 1600, centers_hz=10e9)
    assert np.isnan(run.epochs["cn0_1_dbhz"]).all()
    assert "narrow_filter" in [one["code"] for one in run.warnings]


@pytest.mark.parametrize("spur_gain", [0.3, 0.9])
def test_two_carriers_behind_a_narrow_filter_are_not_taken_for_an_idle_pattern(spur_gain):
    samples = filtered(tone(1450, 20, 40) + spur(1750, 20, spur_gain), 700, -60)
    epochs = track([samples], RATE_HZ, tones_hz=[10e9 + 1450], centers_hz=[10e9])
    assert epochs["cn0_1_dbhz"][20:].mean() == pytest.approx(40, abs=1)


@pytest.mark.parametrize(("width_hz", "warned"), [(1800, True), (7000, False)])
def test_a_recording_through_a_narrow_filter_gives_a_warning(width_hz, warned):
    samples = filtered(tone(1700, 20, 40), width_hz, -80)
    run = kaisac.run([samples], sample_rate_hz=RATE_HZ, tones_hz=10e9 + 1600, centers_hz=10e9)
    assert ("narrow_filter" in [one["code"] for one in run.warnings]) == warned

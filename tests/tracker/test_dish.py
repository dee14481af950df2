# SPDX-License-Identifier: GPL-3.0-or-later
"""One beacon behind a real dish, from the independent generator."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal
from scipy.io import wavfile

from support.dishes import SMEARED_OR_KEYED, random_dish, run_dish, tracked, troubled_dish
from support.field import RECORDED_SCENARIOS, run_scenario
from support.generators import dish, field
from support.orbits import SITE, START_UTC_S, tle_text
from support.runs import DATA, kaisac, succeed
from support.signals import noisy_tone, process, sample_times, write_sigmf

WARNINGS = {"rain-start": {"line_changed"}} | {name: {"level_only"} for name in SMEARED_OR_KEYED}
SHORT = dish.Dish(seconds=40, loss_db=())


@pytest.mark.parametrize("name", dish.SCENARIOS)
def test_the_link_is_held(name, tmp_path, no_plots):
    run, scored = run_dish(dish.SCENARIOS[name], tmp_path)
    assert scored["outage"] <= 0.002
    assert scored["throughput"] >= 0.9
    assert scored["level_error_db"] <= (1 if name in SMEARED_OR_KEYED else 0.5)
    assert scored["level_share"] > 0.99
    assert run.warnings & {"level_only", "at_center", "line_changed"} == WARNINGS.get(name, set())
    (chosen,) = (line for line in run.summary["lines"] if line["chosen"])
    assert chosen["freq_hz"] == pytest.approx(np.nanmean(run.epochs["freq_1_hz"][-50:]), abs=300)


@pytest.mark.parametrize(("seed", "seconds"), [(60002, 120), (61003, 420)])
def test_a_strong_fsk_beacon_is_not_taken_for_a_receivers_filter(seed, seconds, tmp_path, no_plots):
    words = dish.write(replace(troubled_dish(seed)[1], seconds=seconds), tmp_path)
    run = succeed("run", *words, out=tmp_path / "out")
    assert "narrow_filter" not in run.warnings and run.summary["tones"][0]["level_fraction"] > 0.98


def test_the_level_has_no_step_and_no_gap_when_the_phase_goes_and_comes():
    time_s = sample_times(60, SHORT.sample_rate)
    walk_rad = np.cumsum(
        np.random.default_rng(1).standard_normal(len(time_s)) * (abs(time_s - 30) < 10)
    )
    samples = noisy_tone(2 * np.pi * 2300 * time_s + 0.15 * walk_rad, SHORT.sample_rate, 45)
    epochs = tracked(SHORT, samples)
    assert [epochs["locked_1"][k : k + 100].mean() for k in (50, 250, 500)] == [1, 0, 1]
    # Five sigmas, but for the one epoch in which the loop has begun to lose the phase.
    *others, worst = np.sort(np.abs(epochs["cn0_1_dbhz"][20:] - 45))
    assert max(others) < 0.65 and worst < 1.5
    levels = [epochs["cn0_1_dbhz"][k : k + 100].mean() for k in (50, 250, 500)]
    assert np.ptp(levels) < 0.2
    assert np.abs(epochs["freq_1_hz"][20:] - 2300).max() < 100


def test_a_spur_that_crosses_a_keyed_tone_is_not_the_beacons_level(tmp_path, no_plots):
    lines = [(6122.65, 37.39, -0.629), (3401.63, 33.70, 0.050), (2753.50, 37.72, -0.372)]
    changes = {"cn0_dbhz": 48.894, "seed": 770003, "lines": [dish.Line(*one) for one in lines]}
    scored = run_dish(replace(dish.SCENARIOS["fsk"], **changes), tmp_path)[1]
    assert scored["outage"] <= 0.002 and scored["level_error_db"] < 0.5


def test_a_spur_inside_a_smeared_beacons_band_is_not_its_level():
    fading = replace(
        dish.SCENARIOS["dro-lnb"], seconds=80, loss_db=((10, 0), (60, 15)), lnb_drift_hz_s=0
    )
    epochs = tracked(replace(fading, lines=(dish.Line(2900, 45, 1),)))
    assert epochs["cn0_1_dbhz"][600:].mean() == pytest.approx(37, abs=0.5)


def test_a_spur_in_a_smeared_beacons_skirts_is_no_noise_floor():
    smeared = replace(dish.SCENARIOS["noisy-lnb"], seconds=90, loss_db=(), cn0_dbhz=56)
    cn0_dbhz = tracked(replace(smeared, lines=(dish.Line(950, 38, 0.3),)))["cn0_1_dbhz"]
    assert np.sqrt(np.mean((cn0_dbhz[200:] - 56) ** 2)) < 1


def test_the_noise_is_that_beside_the_beacon_in_a_band_that_is_not_flat():
    samples = dish.samples(SHORT)
    passband = signal.firwin(201, 1500, fs=SHORT.sample_rate) * np.exp(
        2j * np.pi * 2600 * np.arange(201) / SHORT.sample_rate
    )
    epochs = tracked(SHORT, signal.lfilter(passband, 1, samples) + 0.03 * samples)
    assert np.nanmean(epochs["cn0_1_dbhz"]) == pytest.approx(52, abs=0.3)


@pytest.mark.parametrize(
    "changes",
    [{"gain_hunt": (0.7, 3)}, {"sample_rate": 48e3, "data_carrier": (-9e3, 12e3, 25)}],
    ids=["gain", "carrier"],
)
def test_noise_gives_no_level_and_no_step_up(changes):
    epochs = tracked(replace(SHORT, seconds=120, cn0_dbhz=-100, **changes))
    assert np.isnan(epochs["cn0_1_dbhz"]).all()
    assert not process(epochs, ladder="dvbs2")["rung"].any()


def test_a_level_must_last_before_a_step_up():
    heard = np.isin(np.arange(400) % 40, range(12))
    epochs = tracked(SHORT)
    epochs["cn0_1_dbhz"][~heard] = np.nan
    assert not process(epochs, ladder="dvbs2")["rung"].any()


def test_a_line_at_0_hz_is_taken_only_with_a_warning(tmp_path):
    run, _ = run_dish(replace(SHORT, listed_hz=0, lnb_error_hz=0), tmp_path)
    assert "at_center" in run.warnings
    assert set(run.epochs["mcs"]) == {"QPSK 1/4"}


def test_two_lines_that_are_as_strong_drive_nothing_until_one_is_named(tmp_path, no_plots):
    words = dish.write(replace(SHORT, lines=(dish.Line(-2100, 51.5),)), tmp_path)
    run = succeed("run", *words, out=tmp_path / "out")
    again = succeed("run", run.folder / "epochs.csv", *words[1:], out=tmp_path / "again")
    assert {*run.epochs["mcs"], *again.epochs["mcs"]} == {"QPSK 1/4"}
    assert "+700 Hz from the listed frequency" in run.err
    named = ("--tones", dish.TONE_HZ + 700, "--set", "search_hz=500")
    run = succeed("run", words[0], *named, *words[3:], out=tmp_path / "named")
    assert (run.epochs["mcs"][-1], run.warnings) == ("32APSK 5/6", {"open_loop"})


@pytest.mark.parametrize("name", RECORDED_SCENARIOS)
def test_what_goes_wrong_in_the_field_is_survived(name, tmp_path, no_plots):
    run, scored = run_scenario(name, 1, tmp_path)
    assert scored["outage"] <= 0.002
    assert scored["throughput"] >= field.SCENARIOS[name].least_throughput
    assert field.SCENARIOS[name].warning in {"", *run.warnings}
    if name in ("visitor-ramps-up", "spur-sags"):
        assert scored["outage"] == 0 and scored["level_error_db"] < 0.5


@pytest.mark.parametrize(
    ("name", "cn0_dbhz", "seed", "lines"),
    [
        ("noisy-lnb", 49, 532, [(1910, 38, -0.9), (5810, 37, 0.6)]),
        ("dro-lnb", 56, 557, [(1700, 51, -0.1), (4390, 39, 1), (-140, 48, 0.9)]),
    ],
)
def test_a_spur_that_drifts_through_a_smeared_beacon_is_not_its_level(
    name, cn0_dbhz, seed, lines, tmp_path, no_plots
):
    lines = tuple(dish.Line(*one) for one in lines)
    scenario = replace(dish.SCENARIOS[name], cn0_dbhz=cn0_dbhz, seed=seed, lines=lines)
    scored = run_dish(scenario, tmp_path)[1]
    assert scored["outage"] <= 0.002 and scored["throughput"] >= 0.9


@pytest.mark.parametrize("seed", [21, 57, 104, 10084, 10305, 10409, 10472, 20040, 20202, 40233])
def test_blockages_jumps_spares_and_sidebands_are_survived_together(seed, tmp_path, no_plots):
    scored = run_dish(troubled_dish(seed)[1], tmp_path)[1]
    assert scored["outage"] <= 0.002 and scored["throughput"] >= 0.88


@pytest.mark.parametrize(("cn0_dbhz", "drift_hz_s"), [(37, -1.5), (44, -1.1), (45, 1.4)])
def test_a_spur_that_crosses_the_carrier_in_a_fade_earns_no_rate(
    cn0_dbhz, drift_hz_s, tmp_path, no_plots
):
    spur = dish.Line(2300 - 290 * drift_hz_s, cn0_dbhz, drift_hz_s)
    assert run_dish(dish.Dish(sample_rate=8000, lines=(spur,)), tmp_path)[1]["outage"] <= 0.002


def test_a_line_keeps_its_own_clear_sky():
    # The recording starts during a visit, and the visitor is taken first.
    visited = replace(SHORT, seconds=90, lines=(dish.Line(-3000, 60, on_s=(0, 20)),))
    epochs = process(tracked(visited), ladder="dvbs2")
    assert epochs["freq_1_hz"][[100, -1]] == pytest.approx([-3000, 2300], abs=1)
    assert abs(epochs["fade_db"][-100:].mean()) < 0.1


def test_a_spur_under_the_horizon_is_not_the_beacon_after_the_rise(tmp_path):
    (tmp_path / "orbits.tle").write_text(tle_text())
    time_s = sample_times(180, 8000)
    risen = time_s > 100
    samples = noisy_tone(2 * np.pi * 900 * time_s, 8000, gain=risen) + 2 * np.exp(-9000j * time_s)
    start = f"{np.datetime64(START_UTC_S - 460, 's')}Z"
    meta = write_sigmf(
        tmp_path / "x",
        samples.astype(np.complex64),
        8000,
        [{"frequency": 19.7e9, "datetime": start}],
    )
    orbit = ("--tle", tmp_path / "orbits.tle", "--satellite", "low", "--site", *SITE)
    epochs = succeed(
        "run", meta, "--tones", "19.7G", "--ladder", "dvbs2", *orbit, out=tmp_path / "o"
    ).epochs
    under = epochs["elevation_deg"] < 0
    assert epochs["elevation_deg"][0] < -3
    assert set(epochs["mcs"][under]) == {"QPSK 1/4"}
    assert np.isnan(epochs["cn0_1_dbhz"][under]).all()
    assert np.nanmax(np.abs(epochs["freq_1_hz"] - 900)) < 1


@pytest.mark.parametrize("container", ["wav", "sigmf"])
@pytest.mark.parametrize(("name", "audio_hz"), [("clean", 700), ("bpsk", 1500)])
def test_one_real_channel_is_a_receivers_audio(container, name, audio_hz, tmp_path, no_plots):
    scenario = replace(dish.SCENARIOS[name], seconds=20, listed_hz=audio_hz, lnb_error_hz=0)
    # Without its negative frequencies, the real part keeps the C/N0.
    spectrum = np.fft.fft(dish.samples(scenario))
    spectrum[len(spectrum) // 2 :] = 0
    audio = np.rint(1000 * np.fft.ifft(spectrum).real).astype("<i2")
    path = write_sigmf(tmp_path / "a", audio, 16000, [{}], "ri16_le")
    if container == "wav":
        wavfile.write(path := tmp_path / "a.wav", 16000, audio)
    run = succeed("run", path, "--tones", 1e9 + audio_hz, "--center", 1e9, out=tmp_path / "out")
    assert np.nanmedian(run.epochs["cn0_1_dbhz"]) == pytest.approx(52, abs=0.3)
    assert np.nanmedian(run.epochs["freq_1_hz"]) == pytest.approx(audio_hz, abs=10)


def test_the_report_and_the_doctor_show_what_was_passed_over(tmp_path):
    words = dish.write(replace(SHORT, lines=(dish.Line(-2100, 44),)), tmp_path)
    run = succeed("run", *words, out=tmp_path / "out")
    found = [(round(line["freq_hz"]), line["chosen"]) for line in run.summary["lines"]]
    assert found == [(2300, True), (-2100, False)]
    page, said = (run.folder / "report.html").read_text(), kaisac("doctor", *words[:3]).out
    assert "<td>rejected</td>" in page
    assert all("was detected together with the beacon (-3)" in text for text in (page, said))
    marks = next(line for line in said.splitlines() if "+--" in line)
    assert [marks.strip().index(mark) - 1 for mark in "xB"] == [23, 41]  # 64 columns of 250 Hz


@pytest.mark.shared
def test_a_bpsk_beacon_received_off_the_air(tmp_path):
    words = ("--tones", "10489.75M", "--center", "10489.7485M")
    epochs = succeed("run", DATA / "iq" / "qo100_bpsk_audio.wav", *words, out=tmp_path).epochs
    assert np.mean(np.abs(epochs["cn0_1_dbhz"] - 44.7) < 1.5) > 0.95
    assert np.nanmedian(epochs["freq_1_hz"]) == pytest.approx(1506, abs=30)


@pytest.mark.shared
def test_a_carrier_with_sidebands_is_right_from_its_first_level(tmp_path):
    run = succeed("run", DATA / "iq" / "noaa_137350kHz.wav", "--tones", "137.35M", out=tmp_path)
    assert np.nanmax(np.abs(run.epochs["cn0_1_dbhz"] - 54.4)) < 1.5


@pytest.mark.parametrize("seed", [2007, 2098, 3009, 3020])
def test_no_spur_is_taken_for_a_smeared_beacon(seed, tmp_path, no_plots):
    """Two lie in its skirts, one beside a weaker spur, and one seems the stronger at first."""
    run, scored = run_dish(random_dish(seed)[1], tmp_path)
    assert "line_changed" not in run.warnings
    assert scored["outage"] == 0

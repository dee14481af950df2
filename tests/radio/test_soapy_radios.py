# SPDX-License-Identifier: GPL-3.0-or-later
"""The ways of real Soapy drivers, on the simulated one."""

import re
import subprocess
import time
from unittest.mock import Mock

import numpy as np
import pytest
from gnuradio.kaisac.live_inputs.radio import RadioInput
from gnuradio.kaisac.radio.clock import ClockWatch
from gnuradio.kaisac.radio.radio import OSCILLATOR
from gnuradio.kaisac.settings import make_settings
from hypothesis import given
from hypothesis import strategies as st

from support.radio import KAISAC, SOAPY, live, offline, run_for, station_file


def soapy_file(folder, tricks, **values):
    values = {"driver": "soapy", "tones_hz": [19.7e9], "clock_source": None, **values}
    return station_file(folder, f"{SOAPY},{tricks}", **values)


def doctor(radio, config):
    words = [*offline(), KAISAC, "doctor", config]
    done = subprocess.run(words, env=radio, capture_output=True, text=True)
    return done.stdout + done.stderr


@pytest.mark.parametrize(
    ("tricks", "values", "cause"),
    [
        ("like=rtlsdr", {"tones_hz": [20.2e9]}, "outside this radio's range of 10 to 1764"),
        ("like=rtlsdr", {"gain_db": 60}, "gain_db is 60, outside this radio's range of 0 to 50"),
        ("like=hackrf", {"antenna": "RX"}, "antenna 'RX' is not one of: TX/RX"),
    ],
)
def test_what_a_driver_would_pass_over_is_refused(radio, tmp_path, tricks, values, cause):
    with live(radio, soapy_file(tmp_path, tricks, **values)) as running:
        outcome = running.end()
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert cause in outcome.err


def test_settings_that_a_driver_ignores_are_told(radio, tmp_path):
    sources = {"clock_source": "external", "time_source": "external"}
    outcome = run_for(radio, soapy_file(tmp_path, "like=pluto,deaf=1,speed=10", **sources), 3)
    told = {"driver_message", "gain_differs", "reference_ignored", "pps_ignored"}
    assert outcome.warnings == told
    assert "the tuner refused its gain" in outcome.err


def test_the_doctor_reads_an_sdrplay_back_and_its_gain_runs_forwards(radio, tmp_path):
    tricks = "like=sdrplay,speed=30,offset_hz=700,overflow_s=8"
    low, high = (doctor(radio, soapy_file(tmp_path, tricks, gain_db=db)) for db in (10, 30))
    low_dbfs, high_dbfs = (int(re.search(r"Samples: (\S+) dB", text)[1]) for text in (low, high))
    assert high_dbfs - low_dbfs == pytest.approx(20, abs=1)
    assert re.search(r"Tuned to 1449\.99\d+ MHz at 20000 S/s, with 30 dB of gain", high)
    assert int(re.search(r"FAULT  Overflows: (\d+)", high)[1]) >= 3
    assert "off by up to 7 kHz" in high
    assert "driver_message" not in low + high
    # The simulated satellite recedes at 2.5 m/s.
    off_hz = float(re.search(r"(\S+) Hz from its listed frequency", high)[1])
    assert off_hz == pytest.approx(700 - 19.7e9 * 2.5 / 299792458, abs=0.2)


def test_a_limesdr_gets_utc_and_keeps_its_own_measure_of_gaps(radio, tmp_path):
    outcome = run_for(radio, soapy_file(tmp_path, "like=lime,speed=10,overflow_s=4"), 10)
    utc_s = (
        np.array([text[:-1] for text in outcome.epochs["time_utc"]], "M8[ms]").astype(float) / 1e3
    )
    assert 0 < time.time() - utc_s[0] < 120
    np.testing.assert_allclose(np.diff(utc_s), 0.1, atol=0.002)
    assert outcome.summary["losses"][0]["reason"] == "gap"


@pytest.mark.parametrize(
    ("tricks", "code"), [("like=pluto,drop_s=3", "samples_lost"), ("fast=-0.2", "clock_drift")]
)
def test_a_silent_loss_and_a_drift_are_told(radio, tmp_path, tricks, code):
    config = soapy_file(tmp_path, f"{tricks},speed=1")
    with live(radio, config) as running:
        running.hear(lambda message: code in message.get("warnings", ()))


def watched(lag_s, seconds, clock_step_s=0.0):
    """Return when the watch first objects, and the watch. Packets wait for up to 0.3 s."""
    watch, random = ClockWatch(), np.random.default_rng(0)
    for now_s in np.arange(0, seconds, 0.05):
        stream_s = 1e9 + now_s - lag_s(now_s) - 0.3 * random.random() * (random.random() < 0.8)
        if watch.add(stream_s, now_s, 1e9 + now_s + clock_step_s * (now_s > 20)):
            return now_s, watch
    return None, watch


@given(st.floats(0.02, 0.4), st.floats(5, 20))
def test_a_loss_is_found_within_ten_seconds_and_measured(lost_s, at_s):
    found_s, watch = watched(lambda now_s: lost_s * (now_s > at_s), 40)
    assert at_s < found_s < at_s + 10
    assert (watch.error_s, watch.drifted) == (pytest.approx(lost_s, abs=1e-3), False)


@pytest.mark.parametrize("ppm", [-100, 100])
def test_a_crystals_drift_is_no_loss_and_is_told_at_half_a_second(ppm):
    found_s, watch = watched(lambda now_s: ppm * 1e-6 * now_s, 6000)
    assert (found_s, watch.drifted) == (pytest.approx(5000, abs=10), True)


def test_a_backlog_that_passes_is_no_loss_and_a_replay_has_no_clock():
    assert watched(lambda now_s: 0.8 * (10 < now_s < 13), 40)[0] is None
    assert watched(lambda now_s: -9 * now_s, 40)[0] is None


def test_a_computer_whose_clock_is_set_late_is_followed():
    assert watched(lambda now_s: 0, 40, clock_step_s=3600)[1].error_s == pytest.approx(
        3600, abs=0.01
    )


@pytest.mark.parametrize(
    ("reading", "code"),
    [({OSCILLATOR}, "oscillator_unlocked"), (RuntimeError("timed out"), "sensor_failed")],
)
def test_a_lock_sensor_that_turns_bad_gives_a_warning(reading, code):
    source = RadioInput(make_settings({"driver": "simulated"}), lambda _: None)
    assert source.faults() == []
    source.radio.unlocked = Mock(side_effect=[reading])
    assert [notice.code for notice in source.faults()] == [code]

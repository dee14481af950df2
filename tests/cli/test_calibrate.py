# SPDX-License-Identifier: GPL-3.0-or-later
import json

import numpy as np
import pytest
from gnuradio import kaisac

from support.runs import refusal, succeed
from support.signals import epoch_times, flare_tecu, process, tracked, write_log

COLUMNS = ("time_s", "phase_1_rad", "phase_2_rad", "cn0_1_dbhz", "cn0_2_dbhz")


def log(folder, seconds, onset_s=1e9, epoch_s=1.0, seed=0):
    time_s = epoch_times(seconds, epoch_s)
    return write_log(
        folder / f"log{seconds}.csv", tracked(time_s, flare_tecu(time_s, onset_s), seed), COLUMNS
    )


@pytest.fixture(scope="module")
def calibration(tmp_path_factory):
    folder = tmp_path_factory.mktemp("calibration")
    return succeed("calibrate", log(folder, 20_000), out=folder / "site.json").folder


def test_white_noise_has_unit_scale_and_a_gumbel_fit_of_its_maxima(calibration):
    stored = json.loads(calibration.read_text())
    paper = stored["detectors"]["paper"]
    assert (stored["format_version"], len(paper["block_maxima"])) == (1, 99)
    assert paper["noise_scale"] == pytest.approx(1, abs=0.15)
    mean = paper["gumbel_location"] + np.euler_gamma * paper["gumbel_scale"]
    assert mean == pytest.approx(np.mean(paper["block_maxima"]), abs=0.1)


@pytest.mark.parametrize("detector", ["adaptive", "paper"])
def test_the_threshold_is_frozen_and_a_flare_is_caught(calibration, detector):
    fit, time_s = json.loads(calibration.read_text())["detectors"][detector], epoch_times(2000, 1)
    epochs = process(
        tracked(time_s, flare_tecu(time_s, 1500), 1), calibration=calibration, detector=detector
    )
    assert epochs["z_threshold"][-1] == pytest.approx(
        fit["gumbel_location"] + 6.9073 * fit["gumbel_scale"], abs=1e-3
    )
    assert 1500 < time_s[epochs["alarm"] > 0][0] < 1560


def test_the_papers_constant_makes_quiet_times_read_a_tenth(calibration):
    epochs = process(
        tracked(epoch_times(20_000, 1), 0.0, 2), calibration=calibration, forecast="paper"
    )
    assert np.nanmean(epochs["p_out"]) == pytest.approx(0.1, abs=0.03)


def test_run_and_the_blocks_take_it(calibration, tmp_path):
    run = succeed("run", log(tmp_path, 2000, 1500), "--calibration", calibration, out=tmp_path)
    assert len(run.alarms_s) == 1
    with pytest.raises(kaisac.InputError, match=r"gone\.json: no such file"):
        kaisac.receiver(sample_rate_hz=4000, calibration=tmp_path / "gone.json")


def test_it_is_refused_for_another_epoch_length(calibration, tmp_path):
    message = refusal(
        "run", log(tmp_path, 100, epoch_s=0.5), "--calibration", calibration, out=tmp_path / "out"
    )
    assert "site.json was made with epoch_s = 1, not 0.5" in message


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"format_version": 2}', "format_version is 2"),
        ('{"format_version": 1}', "lacks 'detectors'"),
        ("[1", "not a file from"),
    ],
)
def test_a_bad_file_is_named(tmp_path, text, cause):
    (tmp_path / "c.json").write_text(text)
    assert cause in refusal(
        "run", log(tmp_path, 100), "--calibration", tmp_path / "c.json", out=tmp_path / "out"
    )


def test_a_short_or_disturbed_log_is_said_to_be(tmp_path):
    out = tmp_path / "c.json"
    assert "too short" in refusal("calibrate", log(tmp_path, 1500), out=out)
    assert "not quiet: an alarm comes at 30" in refusal(
        "calibrate", log(tmp_path, 6000, 3000), out=out
    )
    warned = succeed("calibrate", log(tmp_path, 3600), out=out).err
    assert "(short_calibration)" in warned and "gives 17 windows" in warned

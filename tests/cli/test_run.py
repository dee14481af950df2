# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
import sigmf

from support.reference import Scored
from support.runs import kaisac, refusal, succeed
from support.signals import epoch_times, flare_tecu, noisy_tone, tracked, write_log, write_sigmf

COLUMNS = (
    "time_s time_utc locked_1 locked_2 freq_1_hz freq_2_hz cn0_1_dbhz cn0_2_dbhz phase_1_rad "
    "phase_2_rad arc elevation_deg dstec_tecu dvtec_tecu dvtec_sigma_tecu dvtec_rate_tecu_s z_norm "
    "alarm margin_required_db p_out mcs pilot_fraction"
)


def test_a_simulated_flare_end_to_end(pair, pair_run):
    scored = Scored.against(pair_run, pair[0].parent)
    assert scored.noise_ratio() < 1.1
    assert abs(scored.cn0_error_db()) < 0.5
    assert [250 < time_s < 290 for time_s in pair_run.alarms_s + pair_run.steps_down_s] == [
        True
    ] * 2
    assert set(pair_run.epochs["mcs"][scored.between(60, 250)]) == {"MCS-4"}
    assert np.nanmean(pair_run.epochs["freq_2_hz"] - scored.truth["freq_2_hz"]) == pytest.approx(
        0, abs=1e-3
    )


def test_the_files_have_their_published_form(pair_run):
    assert list(pair_run.epochs)[:22] == COLUMNS.split()
    first_row = (pair_run.folder / "epochs.csv").read_text().splitlines()[1]
    assert first_row.startswith("0.050000,2026-03-20T12:00:00.050Z,0,0,,,,,,,0,")
    assert pair_run.commands[0] == {
        "time_s": 0.05,
        "time_utc": "2026-03-20T12:00:00.050Z",
        "mcs": "MCS-3",
        "rung": 0,
        "efficiency_bps_hz": 4.0,
        "pilot_fraction": 0.3,
        "p_out": None,
        "reason": "start",
        "valid_for_s": 31.2,
    }
    assert pair_run.summary["format_version"] == 1
    assert pair_run.summary["settings"]["tones_hz"] == [20.2e9, 19.7e9]
    page = (pair_run.folder / "report.html").read_text()
    assert pair_run.summary["finding"] in page
    assert "http" not in page.split("base64")[0]


def test_the_simulated_recording_is_valid_sigmf(pair):
    recording = sigmf.sigmffile.fromfile(str(pair[0]))
    recording.validate()
    assert recording.sample_count == 400 * 4000


def test_epochs_csv_is_a_phase_log_that_gives_the_same_result(pair_run, tmp_path):
    again = succeed("run", pair_run.folder / "epochs.csv", out=tmp_path)
    assert again.alarms_s == pair_run.alarms_s
    np.testing.assert_array_equal(again.epochs["time_utc"], pair_run.epochs["time_utc"])
    np.testing.assert_allclose(
        again.epochs["dvtec_tecu"], pair_run.epochs["dvtec_tecu"], atol=0.005
    )


def test_a_bare_log_at_another_rate_and_pair(tmp_path):
    time_s, tones_hz = epoch_times(3600, 5), (150e6, 400e6)
    log = write_log(
        tmp_path / "log.csv", tracked(time_s, flare_tecu(time_s, 2000), tones_hz=tones_hz)
    )
    run = succeed("run", log, "--tones", *tones_hz, out=tmp_path / "out")
    np.testing.assert_array_equal(run.epochs["time_s"], time_s)
    assert [2000 < start_s < 2040 for start_s in run.alarms_s] == [True]
    assert np.nanmax(run.epochs["dvtec_tecu"]) == pytest.approx(3, abs=0.1)


def test_a_run_that_finds_no_tone_fails_but_reports(tmp_path):
    noise = noisy_tone(np.zeros(40_000), 4000, gain=0)
    meta = write_sigmf(tmp_path / "noise", noise, 4000, [{"frequency": 20.2e9}])
    run = kaisac("run", meta, "--tones", 20.2e9, out=tmp_path / "out")
    assert (run.status, run.warnings) == (1, {"no_tone"})
    assert "No tone was found" in (run.folder / "report.html").read_text()


def test_the_demo_says_where_its_report_is(tmp_path):
    run = succeed("demo", out=tmp_path)
    assert str(tmp_path / "report.html") in run.out
    assert [c["mcs"] for c in run.commands if c["reason"].startswith("step")] == [
        "MCS-4",
        "MCS-3",
        "MCS-4",
    ]


def test_a_flag_beats_the_file_which_beats_the_default(pair_run, tmp_path):
    config = tmp_path / "station.toml"
    config.write_text('[geometry]\nvtec0_tecu = 20\n[control]\ngate = 0.2\npolicy = "paper"\n')
    run = succeed(
        "run", pair_run.folder / "epochs.csv", "--config", config, "--vtec0", 30, out=tmp_path
    )
    used = run.summary["settings"]
    assert [used[name] for name in ("vtec0_tecu", "gate", "policy", "dwell_s")] == [
        30,
        0.2,
        "paper",
        10,
    ]


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("[control]\ngaet = 0.2", "unknown setting 'gaet'; did you mean 'gate'"),
        ("[contrl]\ngate = 0.2", "unknown section [contrl]"),
        ("gate = 1.5", "gate must be from"),
        ("gate = nan", "gate must be from"),
        ('dwell_s = "long"', "dwell_s must be a number"),
        ("tones_hz = [1e9, 2e9, 3e9]", "tones_hz must have 1 or 2 values"),
        ('policy = "best"', "policy must be one of risk, paper"),
        ("gate = ", "not valid TOML"),
        ("format_version = 2", "format_version is 2"),
    ],
)
def test_a_bad_setting_is_named(pair, tmp_path, text, named):
    config = tmp_path / "bad.toml"
    config.write_text(text)
    message = refusal("run", *pair, "--config", config, out=tmp_path / "out")
    assert named in message
    assert "bad.toml" in message
    assert not (tmp_path / "out").exists()


def test_epochs_csv_is_run_again_with_its_own_tones(tmp_path):
    tones_hz = (19.701e9, 39.402e9)
    log = write_log(tmp_path / "log.csv", tracked(epoch_times(20), 12, tones_hz=tones_hz))
    first = succeed("run", log, "--tones", *tones_hz, out=tmp_path / "first")
    again = succeed("run", first.folder / "epochs.csv", out=tmp_path / "again")
    np.testing.assert_allclose(again.epochs["dstec_tecu"], first.epochs["dstec_tecu"], atol=1e-4)

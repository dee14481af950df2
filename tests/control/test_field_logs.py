# SPDX-License-Identifier: GPL-3.0-or-later
"""Logs and reports of equipment that misbehaves."""

import json

import numpy as np
import pytest
from gnuradio.kaisac import InputError
from gnuradio.kaisac.control.report import checked_report
from gnuradio.kaisac.logs.columns import column_of
from gnuradio.kaisac.logs.report_file import read_reports

from support import narl
from support.field import LOG_SCENARIOS, run_scenario
from support.generators import field
from support.runs import DATA, refusal, succeed

pytestmark = pytest.mark.usefixtures("no_plots")
LINK = ("--ladder", "dvbs2", "--esn0", 15)
ROBUST = "QPSK 1/4"


def run_log(folder, columns, *words, step_s=1):
    rows = zip(*columns.values(), strict=True)
    lines = [",".join(map(str, (k * step_s, *row))) for k, row in enumerate(rows)]
    (folder / "log.csv").write_text("\n".join([",".join(["time_s", *columns]), *lines]))
    return succeed("run", folder / "log.csv", *LINK, *words, "--overwrite", out=folder / "out")


def noisy(values_db, sigma_db=0.05):
    return (values_db + np.random.default_rng(0).normal(0, sigma_db, len(values_db))).round(2)


def warning(run, code):
    return next(one for one in run.summary["warnings"] if one["code"] == code)


@pytest.mark.parametrize("name", LOG_SCENARIOS)
def test_each_scenario_meets_its_limits(name, tmp_path):
    run, scored = run_scenario(name, 1, tmp_path)
    assert scored["outage"] <= 0.002
    assert scored["throughput"] >= field.SCENARIOS[name].least_throughput
    assert field.SCENARIOS[name].warning in {"", *run.warnings}
    if name == "level-frozen":  # from 4000 to 6000 s
        [span] = warning(run, "input_frozen")["held"]
        assert 4000 < span["start_s"] < 4020 and 6000 <= span["end_s"] < 6005
        assert "beacon" in warning(run, "input_frozen")["message"]


@pytest.mark.parametrize(("rows", "is_floor"), [(4, False), (6, True)])
@pytest.mark.parametrize(("dry_db", "sigma_db"), [(0, 0), (0.1, 0), (0.1, 0.1)])
def test_in_a_log_of_minutes_six_flat_rows_are_a_floor(rows, is_floor, dry_db, sigma_db, tmp_path):
    dry = noisy(np.zeros(500), dry_db)
    fade_db = np.concatenate([dry, [2, 6], noisy(np.full(rows, 10.0), sigma_db), [7, 3], dry])
    run = run_log(tmp_path, {"level_dbm": -60 - fade_db}, step_s=60)
    assert run.warnings == {"open_loop", *["level_floor"] * is_floor}


@pytest.mark.parametrize(
    ("heading", "sign", "loss_db"),
    [("level_dbm", -1, 5.82), ("attenuation_db", 1, 5.82), ("SNR", -1, 3), ("fade_db", 1, 3)],
)
def test_rain_adds_its_noise_to_what_lacks_it(heading, sign, loss_db, tmp_path):
    fade_db = noisy(np.interp(np.arange(600), [300, 400], [0, 3]), 0.01)
    words = ("--set", "system_noise_k=150")
    first = run_log(tmp_path, {heading: sign * fade_db + (sign < 0) * 20}, *words)
    again = succeed("run", first.folder / "epochs.csv", *LINK, *words, out=tmp_path / "again")
    for run in (first, again):
        assert run.epochs["fade_db"][-50:].mean() == pytest.approx(3, abs=0.05)
        assert run.epochs["link_esn0_db"][-50:].mean() == pytest.approx(15 - loss_db, abs=0.1)


def test_a_level_log_can_be_given_its_clear_sky(tmp_path):
    columns = {"level_dbm": noisy(np.full(100, -64.0))}
    assert "clear_sky_level_db" in warning(run_log(tmp_path, columns), "open_loop")["message"]
    run = run_log(tmp_path, columns, "--set", "clear_sky_level_db=-60")
    assert (run.warnings, run.epochs["fade_db"].mean().round(1)) == (set(), 4)
    run = run_log(tmp_path, columns, "--set", "clear_sky_cn0_dbhz=52")
    assert "give clear_sky_level_db" in warning(run, "clear_sky_ignored")["message"]


@pytest.mark.parametrize("heading", ["PLL lock", "Sync", "Frame sync", "lock"])
def test_a_word_that_is_not_known_to_mean_lock_is_none_and_is_named(heading, tmp_path):
    words = ["LOCKED", "Synced", "1.0", "", "yes"] * 20 + ["Searching", "N/A"] * 10
    run = run_log(tmp_path, {"esn0_db": noisy(np.full(120, 15.0), 0.2), heading: words})
    assert ROBUST not in run.epochs["mcs"][20:100] and set(run.epochs["mcs"][100:]) == {ROBUST}
    assert "'Searching'" in warning(run, "unknown_lock")["message"]
    assert warning(run, "link_down")["held"] == [{"start_s": 100, "end_s": 120, "start_utc": None}]


def test_a_beacons_lock_beside_a_modem_is_the_beacons(tmp_path):
    columns = {"cn0_dbhz": noisy(np.full(99, 52.0)), "esn0_db": noisy(np.full(99, 15.0), 0.2)}
    run = run_log(tmp_path, columns | {"Beacon lock": [1] * 50 + [0] * 49, "Sync": [1] * 99})
    assert np.isnan(run.epochs["cn0_1_dbhz"][50:]).all() and ROBUST not in run.epochs["mcs"][20:]


def test_a_bound_is_a_ceiling_or_a_floor_and_a_spreadsheets_error_is_empty(tmp_path):
    cells = [*noisy(np.full(200, 15.0), 0.2), "#DIV/0!", *[">16.0"] * 500, *["<3.0"] * 9]
    run = run_log(tmp_path, {"esn0_db": cells})
    assert run.warnings == {"level_floor"}
    assert all(mcs.startswith("32APSK") for mcs in run.epochs["mcs"][100:701])
    assert run.epochs["mcs"][-1] == ROBUST


@pytest.mark.parametrize(
    ("title", "is_level"),
    [
        *((title, True) for title in ("Level V", "Level V (dBm)", "level_v_dbm")),
        *((title, False) for title in ("Level (V)", "level_v", "Level [mV]", "AGC V")),
    ],
)
def test_v_is_a_polarisation_unless_it_is_the_unit(title, is_level):
    assert bool(column_of(title)) == is_level


@pytest.mark.parametrize(
    "text",
    [
        "  Time     Ch 1    Ch 2\t\t\n00:00:00\t-5\t-60.5\n00:00:01\t-5\t-61.5\n",
        "Time Ch_1 Ch_2\n00:00:00\t-5\t-60.5\n00:00:01\t-5\t-61.5\n",
        "Time  Ch_1  Ch_2\n00:00:00 \t-5 -60.5\n00:00:01  -5 \t -61.5\n",
    ],
)
def test_spaces_and_tabs_may_be_mixed_and_a_named_column_is_a_level(text, tmp_path):
    (tmp_path / "log.txt").write_text(text)
    run = succeed("run", tmp_path / "log.txt", "--set", "level_column=Ch 2", out=tmp_path / "out")
    assert run.epochs["level_db"].tolist() == [-60.5, -61.5]


@pytest.mark.parametrize(
    "text",
    [
        "time_s,SNR\n1,11.5\n2,12\n",
        '# from the modem\nTime (s);C/N (dB);Lock\n1;"11,5";OK\n# again\n2;12;\n',
        '// from the modem\n[{"time_s": 1, "esn0_db": 11.5},\n # x\n{"time_s": 2, "esn0_db": 12}]',
        '# x\n{"time_s": "1", "esn0_db": "11.5"}\n// y\n{"time_s": 2, "esn0_db": ">12"}',
    ],
)
def test_reports_are_read_as_people_write_them(text, tmp_path):
    (tmp_path / "reports").write_text(text)
    reports = list(map(checked_report, read_reports(tmp_path / "reports")))
    assert [(one.measured.time_s, one.esn0_db) for one in reports] == [(1, 11.5), (2, 12)]


@pytest.mark.parametrize(
    "start", ['{"time_s": 1, "esn0_db": 9}\n{"x": "', '[{"x": "', "time_s,SNR\n"]
)
def test_an_endless_line_of_reports_is_refused(start, tmp_path, monkeypatch):
    monkeypatch.setattr("gnuradio.kaisac.logs.report_file._LARGEST_ARRAY", 100_000)
    (tmp_path / "reports").write_text(start + "9" * 1_000_000)
    with pytest.raises(InputError, match=r"longer than|larger than"):
        list(read_reports(tmp_path / "reports"))
    log = run_log(tmp_path, {"cn0_dbhz": [52] * 9}).folder / "epochs.csv"
    assert "reports" in refusal("run", log, "--reports", tmp_path / "reports", out=tmp_path / "no")


def test_a_logs_lost_frames_count_as_reports_and_are_named_otherwise(tmp_path):
    columns = {"esn0_db": noisy(np.full(100, 15.0), 0.2), "Errored frames": [0] * 50 + [9] * 50}
    assert "--reports" in warning(run_log(tmp_path, columns), "unused_column")["message"]
    assert run_log(tmp_path, columns, "--reports", tmp_path / "log.csv").epochs["mcs"][-1] == ROBUST


def test_a_kept_report_shows_its_modems_clock_by_when_it_arrived(tmp_path):
    reports = [{"time_s": k + 3600, "arrived_s": k, "esn0_db": 11} for k in range(100)]
    (tmp_path / "reports").write_text(json.dumps(reports))
    run = run_log(tmp_path, {"cn0_dbhz": [52] * 100}, "--reports", tmp_path / "reports")
    assert (run.summary["reports"], run.epochs["mcs"][-1]) == (100, "16APSK 3/4")


@pytest.mark.shared
def test_a_measured_ka_band_storm_is_followed_and_a_floor_in_it_is_found(tmp_path):
    assert "level_column" in refusal("run", narl.DAY, out=tmp_path)
    first = narl.run_channel(1, tmp_path / "1")
    assert (narl.outcome(first)[0].sum(), first.warnings) == (0, {"open_loop"})
    fourth = narl.run_channel(4, tmp_path / "4")
    time_s = fourth.epochs["time_s"]
    assert set(fourth.epochs["mcs"][(time_s >= narl.FLAT_S + 60) & (time_s < 52687)]) == {ROBUST}
    assert {"level_floor", "level_step"} <= fourth.warnings


@pytest.mark.shared
def test_a_measured_level_that_moves_between_two_values_is_not_frozen(tmp_path):
    path = DATA / "cases" / "steady-link" / "link.csv"
    run = succeed("run", path, "--tones", "25.4G", out=tmp_path)
    assert "input_frozen" not in run.warnings and np.isfinite(run.epochs["attenuation_db"]).all()

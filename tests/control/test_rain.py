# SPDX-License-Identifier: GPL-3.0-or-later
import csv

import numpy as np
import pytest
from gnuradio.kaisac.settings import make_settings
from gnuradio.kaisac.settings.simulation import RAIN_CLIMATES
from gnuradio.kaisac.simulation.level_log import read_level_log
from gnuradio.kaisac.simulation.sky import fade_curves

from support import theory
from support.rain import dvbs2_score, exceeded_percent
from support.reference import generate
from support.runs import DATA, read_columns, refusal, succeed
from support.signals import epoch_times, flare_tecu, process, tracked, write_log

DVBS2 = ("--ladder", "dvbs2", "--esn0", 18)


def bell_db(time_s, middle_s, width_s, depth_db):
    return depth_db * np.exp(-(((time_s - middle_s) / width_s) ** 2))


def faded(time_s, fade_db, vtec_tecu=12.0, tones_hz=theory.KA_HZ, seed=0):
    epochs, random = (
        tracked(time_s, vtec_tecu, seed, 52 - fade_db, tones_hz=tones_hz),
        np.random.default_rng(seed + 1),
    )
    sigma_db = 20 / np.log(10) / np.sqrt(2 * epochs["epoch_s"] * 10 ** ((52 - fade_db) / 10))
    for number in range(1, len(tones_hz) + 1):
        epochs[f"cn0_{number}_dbhz"] += sigma_db * random.standard_normal(len(time_s))
    return epochs


def rms(values):
    return np.sqrt(np.nanmean(values**2))


def check_link(run, truth_db):
    assert np.isfinite(run.epochs["fade_db"][truth_db < 20]).mean() > 0.99
    assert rms(run.epochs["fade_db"] - truth_db) < 0.3
    assert not run.alarms_s
    outage, throughput = dvbs2_score(run.epochs["mcs"], truth_db)
    assert outage <= 0.001
    assert throughput >= 0.9


@pytest.mark.parametrize("tones", [1, 2])
def test_the_reference_rain_is_followed(tmp_path, tones, no_plots):
    recordings = generate("rain", tmp_path)[:tones]
    run = succeed("run", *recordings, *DVBS2, out=tmp_path / "out")
    check_link(run, 52 - read_columns(tmp_path / "truth.csv")["cn0_1_dbhz"])


def test_simulated_rain_on_one_beacon_is_followed(tmp_path):
    words = (
        "--rain",
        "Singapore",
        "--tones",
        "19.68 GHz",
        "--duration",
        7200,
        "--sample-rate",
        1000,
    )
    succeed("simulate", *words, "--set", "rain_events_db=8", "--set", "flare_tecu=0", out=tmp_path)
    run = succeed("run", tmp_path / "tone1", "--tones", "19.68G", *DVBS2, out=tmp_path / "out")
    truth_db = read_columns(tmp_path / "truth.csv")["fade_db"]
    check_link(run, truth_db)
    assert run.summary["fade"]["peak_db"] == pytest.approx(
        truth_db[run.epochs["locked_1"] == 1].max(), abs=1.5
    )
    assert "Exceedance" in (run.folder / "report.html").read_text()


def test_incoherent_tones_leave_the_controller_its_fade():
    time_s = epoch_times(900)
    epochs = faded(time_s, bell_db(time_s, 600, 80, 4))
    for number in (1, 2):
        epochs[f"phase_{number}_rad"] += 3000 * np.sin(time_s / 20)
    process(epochs)
    assert epochs["incoherent"][1000:].all()
    assert epochs["rung"][[3000, 6000, 8900]].tolist() == [1, 0, 1]


def test_a_flare_and_a_fade_add_up_in_one_margin():
    time_s = epoch_times(1500)
    flare, fade_db = flare_tecu(time_s, 600), bell_db(time_s, 1000, 150, 3)
    epochs = process(faded(time_s, fade_db, 12 + flare))
    assert (
        rms((epochs["margin_required_db"] - theory.true_margin_db(time_s, flare) - fade_db)[8000:])
        < 0.15
    )


def test_losing_one_tone_in_a_flare_does_not_step_the_link_up():
    time_s = epoch_times(1000)
    epochs = faded(time_s, 0 * time_s, 12 + flare_tecu(time_s, 500))
    epochs["phase_2_rad"][7000:] = epochs["cn0_2_dbhz"][7000:] = np.nan
    assert not process(epochs)["rung"][6000:].any()


def test_a_real_ladder_takes_no_notice_of_a_flare():
    time_s = epoch_times(1000)
    epochs = process(
        faded(time_s, 0 * time_s, 12 + flare_tecu(time_s, 500, 15)), ladder="dvbs2", esn0_db=17
    )
    assert epochs["alarm"].any()
    assert (epochs["rung"][100:] == 21).all()


def test_hours_of_rain_do_not_become_the_clear_sky_but_a_lasting_loss_does():
    time_s = epoch_times(40 * 3600, 1)
    fade_db = process(faded(time_s, np.clip((time_s - 600) / 3000, 0, 2)))["fade_db"]
    assert fade_db[[10 * 3600, 20 * 3600, 39 * 3600]] == pytest.approx([2, 2, 0], abs=0.1)


def test_a_given_clear_sky_sees_a_fade_that_is_there_from_the_start():
    time_s = epoch_times(60)
    epochs = process(faded(time_s, 5 + 0 * time_s), clear_sky_cn0_dbhz=52)
    assert epochs["fade_db"].mean() == pytest.approx(5, abs=0.05)


@pytest.mark.parametrize("exponent", [0, 20])
def test_range_is_no_fade_whether_or_not_the_beacon_makes_up_for_it(exponent):
    time_s = epoch_times(400)
    range_m, rain_db = np.hypot(550e3, 7000 * (time_s - 200)), bell_db(time_s, 220, 30, 6)
    epochs = faded(time_s, rain_db + exponent * np.log10(range_m / 550e3))
    epochs["range_m"] = range_m
    assert rms(process(epochs)["fade_db"] - rain_db) < 0.1


def test_a_q_band_tone_is_not_averaged_into_the_fade():
    time_s = epoch_times(600)
    rain_db = bell_db(time_s, 400, 60, 4)
    epochs = faded(time_s, rain_db, tones_hz=(19.701e9, 39.402e9))
    epochs["cn0_2_dbhz"] -= 2 * rain_db
    assert rms(process(epochs)["fade_db"] - rain_db) < 0.1


@pytest.mark.parametrize("delay_s", [0.6, 5])
def test_the_forecast_of_a_random_walk_is_exceeded_as_often_as_it_says(delay_s):
    time_s, late = epoch_times(20_000), round(10 * delay_s) + 1
    fade_db = 8 + np.cumsum(np.random.default_rng(3).standard_normal(len(time_s))) * 0.01
    epochs = process(
        faded(time_s, fade_db), ladder="dvbs2", command_delay_s=delay_s, clear_sky_cn0_dbhz=52
    )
    misses = (fade_db[late:] - epochs["forecast_db"][:-late]) / epochs["forecast_sigma_db"][:-late]
    assert 0.5 * 0.05 < np.mean(misses > 1.645) < 1.5 * 0.05


def test_synthetic_rain_exceeds_the_climates_depths_as_often_as_stated():
    assert exceeded_percent(RAIN_CLIMATES["milan"], 3, seed=1) == pytest.approx([1, 0.1], rel=0.3)


@pytest.mark.shared
def test_the_climates_are_those_of_p618():
    with (DATA / "rain" / "rain_p618_20ghz.csv").open() as file:
        for row in csv.DictReader(file):
            figures = tuple(float(row[name]) for name in ("p_rain_pct", "a_1pct_db", "a_0p1pct_db"))
            assert RAIN_CLIMATES[row["site"].lower().replace(" ", "-")] == figures


def test_scintillation_has_the_rms_asked_for():
    assert fade_curves(make_settings({"scintillation_db": 0.2}))[1](
        epoch_times(20_000)
    ).std() == pytest.approx(0.2, rel=0.05)


def test_a_level_log_drives_the_simulation(tmp_path):
    minutes = np.arange(60)
    rows = [
        f"{m},{-11.5 - db:.3f}" for m, db in zip(minutes, bell_db(minutes, 10, 2, 6), strict=True)
    ]
    (tmp_path / "level.csv").write_text("\n".join(["minute_of_day,Level (dBm)", *rows]))
    words = ("--rain", tmp_path / "level.csv", "--duration", 900, "--set", "scintillation_db=0")
    succeed("simulate", *words, "--sample-rate", 1000, out=tmp_path)
    truth = read_columns(tmp_path / "truth.csv")
    assert rms(truth["fade_db"] - bell_db(truth["time_s"], 600, 120, 6)) < 0.1
    assert "madrid" in refusal("simulate", "--rain", "atlantis", out=tmp_path / "out")


def test_a_log_of_levels_alone_is_run(tmp_path):
    time_s = epoch_times(1200)
    rain_db = bell_db(time_s, 700, 100, 10)
    log = write_log(tmp_path / "log.csv", faded(time_s, rain_db), ("time_s", "cn0_1_dbhz"))
    run = succeed("run", log, *DVBS2, out=tmp_path / "out")
    check_link(run, rain_db)
    assert run.warnings == {"open_loop"}


def test_the_rain_study_keeps_its_outage_under_the_gate(tmp_path):
    succeed(
        "study", "--only", "rain", "--set", "rain_hours=10", "--set", "epoch_s=0.3", out=tmp_path
    )
    rows = read_columns(tmp_path / "rain.csv")
    ours = np.isin(rows["policy"], ["risk", "risk+reports"])
    assert set(rows["policy"]) == {"risk", "risk+reports"} | {
        rule + hears for rule in ("fixed-margin", "window-minimum") for hears in ("", "-reports")
    }
    assert (rows["outage"][ours] <= 2 * rows["gate"][ours]).all()
    assert (rows["throughput"][ours] > 0.9).all()
    assert (rows["gain_at_equal_outage"][ours & (rows["gate"] == 1e-3)] > 0).all()
    uplink = read_columns(tmp_path / "uplink.csv")
    errors_db = dict(zip(uplink["policy"], uplink["rms_error_db"], strict=True))
    assert errors_db["uplink_db"] <= errors_db["fixed-ratio"] / 2


def test_levels_that_stop_are_lost_input_and_no_clear_sky():
    time_s = epoch_times(400)
    epochs = faded(time_s, bell_db(time_s, 300, 80, 10))
    epochs["cn0_1_dbhz"][2900:3100] = epochs["cn0_2_dbhz"][2900:3100] = np.nan
    assert not process(epochs, ladder="dvbs2")["rung"][2910:3100].any()


def test_a_tone_that_is_first_heard_in_rain_does_not_halve_the_fade():
    time_s = epoch_times(900)
    epochs = faded(time_s, np.clip((time_s - 200) / 20, 0, 10))
    epochs["cn0_2_dbhz"][:5000] = epochs["phase_2_rad"][:5000] = np.nan
    assert process(epochs)["fade_db"][5000:].mean() == pytest.approx(10, abs=0.2)


def test_the_clear_sky_ages_between_passes():
    time_s = np.concatenate([epoch_times(600, 1), epoch_times(600, 1) + 2 * 86400])
    assert abs(process(faded(time_s, 5.0 * (time_s > 600)))["fade_db"][-300:].mean()) < 0.1


def test_a_level_logs_column_says_which_way_is_down(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("time_s,rain_attenuation_db,x\n0,0,0\n1,8,8\n2,0,0\n")
    assert read_level_log(path)[0](np.array([1.0])) == 8
    assert (
        np.diff(read_level_log(path, make_settings({"level_column": "x"}))[0](np.array([0.0, 1.0])))
        == -8
    )  # named, so a level


@pytest.mark.parametrize("left_dbhz", [0, 25])
def test_a_level_that_collapses_is_answered_at_once(left_dbhz):
    time_s = epoch_times(700, 1)
    epochs = faded(time_s, (52.0 - left_dbhz) * (time_s > 600))
    assert not process(epochs, ladder="dvbs2", esn0_db=18)["rung"][600:].any()


@pytest.mark.parametrize(
    ("words", "codes"),
    [
        (("--esn0", 18), "esn0_ignored"),
        (("--ladder", "nr"), "esn0_assumed"),
        (("--ladder", "dvbs2", "--esn0", -5), "no_usable_rung link_down"),
        (("--set", "clear_sky_cn0_dbhz=18"), "above_clear_sky"),
    ],
)
def test_settings_that_defeat_the_link_get_a_warning(words, codes, tmp_path, no_plots):
    time_s = epoch_times(60)
    log = write_log(tmp_path / "log.csv", faded(time_s, 0 * time_s), ("time_s", "cn0_1_dbhz"))
    run = succeed("run", log, *words, out=tmp_path / "out")
    assert run.warnings - {"open_loop"} == set(codes.split())


def test_a_level_in_whole_decibels_that_flickers_is_no_storm():
    time_s = epoch_times(3 * 86400, 60)
    wander_db = 0.6 * np.sin(time_s / 9000) + 0.05 * np.random.default_rng(3).standard_normal(
        len(time_s)
    )
    epochs = faded(time_s, 0 * time_s)
    epochs["cn0_1_dbhz"] = epochs["cn0_2_dbhz"] = np.round(51.7 + wander_db)
    link = {"ladder": "dvbs2", "esn0_db": 15, "command_delay_s": 60, "clear_sky_cn0_dbhz": 52}
    efficiency = process(epochs, **link)["efficiency_bps_hz"][1440:]
    assert efficiency.min() > 2.9  # 16APSK 3/4, with 3.8 dB to spare at the lower step


def test_the_fade_is_tone_1s_though_tone_2_fades_less():
    time_s = epoch_times(900)
    epochs = faded(time_s, rain_db := bell_db(time_s, 600, 120, 18))
    epochs["cn0_2_dbhz"] += 0.05 * rain_db
    assert np.mean((process(epochs)["fade_db"] - rain_db)[rain_db > 15]) == pytest.approx(
        0, abs=0.1
    )

# SPDX-License-Identifier: GPL-3.0-or-later
"""What is a flare, and what only looks like one."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio.kaisac.settings import make_settings
from gnuradio.kaisac.simulation.sky import Sky

from support import gnss, theory
from support.generators import logs
from support.runs import succeed
from support.signals import (
    UTC_S,
    alarm_starts_s,
    epoch_times,
    flare_tecu,
    process,
    tracked,
)


def test_a_rise_must_be_large_enough_to_matter():
    time_s = epoch_times(4000, 1)
    small, large = (
        process(tracked(time_s, 12 + flare_tecu(time_s, 3000, tecu), tones_hz=gnss.GPS_HZ))
        for tecu in (0.1, 0.4)
    )
    assert not alarm_starts_s(small)
    assert [3000 < start_s < 3100 for start_s in alarm_starts_s(large)] == [True]


@pytest.mark.parametrize(
    ("site", "kind", "words"),
    [
        (("--site", 52, 0, 0), "flare", "A flare alarm came"),
        (("--site", -33, 151, 0), "disturbance", "A disturbance alarm came"),
        ((), "unknown", "An alarm of unknown kind came"),
    ],
)
def test_an_alarm_is_a_flare_only_where_the_sun_is_up(site, kind, words, tmp_path):
    time_s = epoch_times(900, 1)
    epochs = tracked(time_s, 12 + flare_tecu(time_s, 600))
    rows = zip(UTC_S + time_s, epochs["phase_1_rad"], epochs["phase_2_rad"], strict=True)
    np.savetxt(tmp_path / "log.csv", list(rows), "%.6f", ",", header="unix,phase_1_rad,phase_2_rad")
    run = succeed("run", tmp_path / "log.csv", *site, out=tmp_path / "out")
    assert [alarm["kind"] for alarm in run.summary["alarms"]] == [kind]
    assert run.summary["finding"].startswith(words)
    assert f">{kind}<" in (run.folder / "report.html").read_text()


@pytest.mark.parametrize(
    ("name", "tecu_db"),
    [("alphasat-rain", -0.3), ("pair-rain", -0.13), ("alphasat-rain-flare", -0.27)],
)
def test_rain_is_no_flare_and_hides_none(name, tecu_db, tmp_path):
    scenario = replace(logs.SCENARIOS[name], rain_tecu_db=tecu_db)
    logs.write(scenario, tmp_path)
    epochs = process(gnss.logged(tmp_path / "log.csv", scenario.tones_hz))
    assert [0 < start_s - 1300 < 60 for start_s in alarm_starts_s(epochs)] == [True] * bool(
        scenario.flare
    )
    if not scenario.flare:
        assert np.nanmean(np.abs(epochs["dvtec_tecu"]) < 1.96 * epochs["dvtec_sigma_tecu"]) > 0.95


@pytest.mark.parametrize(
    ("tones_hz", "ratio", "tecu_db"),
    [((20.2e9, 19.7e9), 0.95, (-0.13, -0.02)), ((19.701e9, 39.402e9), 3.3, (-0.3, -0.05))],
)
def test_simulated_rain_fades_and_delays_each_tone_as_drops_do(tones_hz, ratio, tecu_db):
    sky = Sky(make_settings({"tones_hz": tones_hz, "flare_tecu": 0, "fade_depth_db": 5}))
    truth = sky.truth(np.array([0.0, 900.0]))
    assert -np.diff(truth.cn0_dbhz).ravel() == pytest.approx([5, 5 * ratio], rel=0.02)
    first, second = np.diff(truth.phases_rad).ravel()
    one_tecu = [theory.phase_rad(hz, 1, 0) for hz in tones_hz]
    scale = tones_hz[0] / tones_hz[1]
    seeming_tecu = (first - scale * second) / (one_tecu[0] - scale * one_tecu[1])
    assert tecu_db[0] < seeming_tecu / 5 < tecu_db[1]


def test_a_slope_in_uneven_rows_is_no_noise():
    time_s = np.cumsum(np.resize([3.0, 7.0], 200))
    epochs = tracked(epoch_times(1000, 5), 0.0)
    epochs["time_s"], epochs["phase_1_rad"] = time_s, epochs["phase_1_rad"] + 0.5 * time_s
    sigma_tecu = np.sqrt(process(epochs)["dstec_variance_tecu2"][-1])
    assert sigma_tecu == pytest.approx(theory.noise_bound_tecu(52, 52) / np.sqrt(50), rel=0.2)

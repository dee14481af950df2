# SPDX-License-Identifier: GPL-3.0-or-later
"""True attenuation, and the uplink's power."""

import numpy as np
import pytest
from gnuradio import blocks, gr, kaisac
from gnuradio.kaisac.blocks.ends import EpochSource
from gnuradio.kaisac.epochs import HEALTH

from support import attenuation
from support.generators import dish
from support.runs import succeed
from support.signals import Collector, process, stored_commands

pytestmark = pytest.mark.usefixtures("no_plots")
LINK = {"ladder": "dvbs2", "uplink_hz": 29.5e9, "system_noise_k": 0}


def beacon(cn0_dbhz, step_s=1.0):
    epochs = kaisac.blank_epochs(len(cn0_dbhz))
    epochs["time_s"], epochs["epoch_s"] = step_s * np.arange(len(epochs)), step_s
    epochs["tone_1_hz"] = 19.7e9
    epochs["cn0_1_dbhz"] = cn0_dbhz + 0.03 * np.random.default_rng(1).standard_normal(len(epochs))
    return epochs


def ramp(*points):
    """A loss in each second, straight between these seconds and dB."""
    return np.interp(np.arange(points[-1][0]), *zip(*points, strict=True))


@pytest.mark.parametrize("name", attenuation.SCENARIOS)
def test_the_attenuation_is_the_carriers_loss_to_weather(name, tmp_path):
    dry_db, wet_db = attenuation.errors_db(name, 1, tmp_path)
    assert dry_db <= 0.2 and wet_db <= 0.4


def test_a_flicker_as_the_rain_sets_in_is_no_step_of_gain(tmp_path, no_plots):
    dry_db, wet_db = attenuation.errors_db("gain-hunt", 202, tmp_path)
    assert dry_db <= 0.2 and wet_db <= 0.4


def test_a_logged_cn0_loses_the_rains_noise():
    # At 150 K, 3 dB of rain takes 5.8 dB, and 10 dB takes 14.2.
    loss_db = ramp((600, 0), (660, 5.8), (680, 5.8), (800, 14.2), (820, 14.2))
    found = process(beacon(52 - loss_db), system_noise_k=150)["attenuation_db"]
    assert found[[670, 810]] == pytest.approx([3, 10], abs=0.15)


@pytest.mark.parametrize("step_s", [1, 10, 60])
@pytest.mark.parametrize("step_db", [-3, -1, 2])
def test_a_step_of_gain_is_soon_no_attenuation(step_s, step_db):
    time_s = np.arange(0, 3 * 3600, step_s)
    found = process(beacon(52 + step_db * (time_s >= 3600), step_s), **LINK)
    assert np.abs(found["attenuation_db"][time_s > 3600 + 900]).max() < 0.25
    assert step_s > 1 or not found["uplink_db"].any()


@pytest.mark.parametrize("glitch_db", [(-0.9, -0.4, -0.2), (1.2,), (-6, -6, -3, -1.5)])
@pytest.mark.parametrize("at_s", [300, 700])
def test_a_glitch_leaves_no_step(glitch_db, at_s):
    loss_db = np.interp(np.arange(9000) / 10, [600, 900], [0, 6])
    cn0_dbhz = 52 - loss_db
    cn0_dbhz[10 * at_s :][: len(glitch_db)] += glitch_db
    error_db = process(beacon(cn0_dbhz, 0.1), **LINK)["attenuation_db"] - loss_db
    assert abs(error_db[10 * at_s + 20 :][:300].mean()) < 0.1


def test_interference_that_comes_and_goes_at_once_is_no_attenuation():
    noise_db = 0.01 + 4.0 * (np.arange(6000) // 2000 == 1)
    epochs = beacon(52 - noise_db, 0.1)
    epochs["noise_db"] = noise_db
    found = process(epochs, **LINK)
    assert np.abs(found["attenuation_db"]).max() < 0.2 and not found["uplink_db"].any()


def test_a_long_shallow_fade_is_not_taken_for_drift():
    loss_db = ramp((3600, 0), (7200, 2), (25200, 2), (28800, 0), (32400, 0))
    found = process(beacon(52 - loss_db[::10], 10), **LINK)["attenuation_db"]
    assert found[720:2520].mean() > 1.8


def test_a_smooth_peak_that_passes_for_a_floor_is_no_deeper_for_it():
    epochs = beacon(ramp((600, 0), (1800, 6), (3000, 0)))
    epochs["level_db"], epochs["level_kind"] = -epochs["cn0_1_dbhz"], 1
    epochs["cn0_1_dbhz"] = np.nan
    found = process(epochs, **LINK, uplink_limit_db=30)
    assert (found["beacon_health"] == HEALTH["floor"]).sum() > 80
    assert found["attenuation_db"].max() < 6.2 and found["uplink_db"].max() < 6.2 * 2.07


def test_a_log_of_attenuation_that_begins_in_rain_keeps_its_own_zero(tmp_path):
    rows = np.column_stack([np.arange(300), ramp((0, 6), (300, 3))])
    np.savetxt(tmp_path / "a.csv", rows, "%.3f", ",", header="time_s,attenuation_db", comments="")
    found = succeed("run", tmp_path / "a.csv", out=tmp_path / "out").epochs["attenuation_db"]
    np.testing.assert_allclose(found, rows[:, 1], atol=0.02)


def test_a_runs_epochs_give_the_same_attenuation_again(tmp_path):
    sun = dish.Dish(seconds=120, sample_rate=8000, loss_db=(), sun=(90, 30, 6))
    first = succeed("run", *dish.write(sun, tmp_path), out=tmp_path / "a")
    again = succeed("run", first.folder / "epochs.csv", out=tmp_path / "b")
    assert np.nanmax(first.epochs["fade_db"]) > 5.5
    np.testing.assert_allclose(again.epochs["attenuation_db"][700:], 0, atol=0.6)


def test_the_uplink_gets_the_attenuation_at_its_own_frequency():
    found = process(beacon(52 - ramp((600, 0), (700, 10), (730, 10))), **LINK, uplink_limit_db=30)
    assert 10 * 1.81 < found["uplink_db"][-1] < 10 * 2.07  # P.618's ratios at 20 and at 1 dB


def test_a_modems_log_steers_the_uplink_too(tmp_path):
    esn0_db = 15 - ramp((600, 0), (700, 5.8), (730, 5.8)) + np.resize([-0.05, 0.05], 730)
    rows = np.column_stack([np.arange(730), esn0_db])
    np.savetxt(tmp_path / "m.csv", rows, "%.2f", ",", header="time_s,esn0_db", comments="")
    words = ("--tones", "19.7G", "--set", "uplink_hz=29.5G", "--set", "system_noise_k=150")
    run = succeed("run", tmp_path / "m.csv", *words, out=tmp_path / "out")
    assert run.commands[-1]["uplink_db"] == pytest.approx(2 * 3, abs=0.4)


@pytest.mark.parametrize(
    ("depth_db", "then", "then_deg", "held_db"),
    [(28, np.nan, 40, 10), (28, np.nan, -1, 0), (4, np.nan, 40, 0), (4, 48.0, 40, 0)],
    ids=["fades out", "sets", "vanishes", "freezes"],
)
def test_the_power_is_held_only_where_the_beacon_has_faded_out(depth_db, then, then_deg, held_db):
    epochs = beacon(52 - ramp((600, 0), (900, depth_db), (1200, depth_db)))
    epochs["cn0_1_dbhz"][900:], epochs["elevation_deg"][900:] = then, then_deg
    power_db = process(epochs, **LINK)["uplink_db"].astype(float)
    assert (power_db[899] > 7, power_db.max() <= 10, power_db[-1]) == (True, True, held_db)
    assert np.diff(power_db[900:]).min() > -0.35


def test_each_change_of_power_is_commanded_and_the_end_sends_none():
    # The link is at its most robust rate by then, so only the power is left to take back.
    epochs = beacon(52 - ramp((600, 0), (900, 22)))
    top, inbox, sink = gr.top_block(), blocks.message_debug(), Collector()
    controller = kaisac.mcs_controller(ladder="dvbs2", uplink_hz=29.5e9)
    top.connect(
        EpochSource(iter([epochs])), kaisac.risk_estimator(ladder="dvbs2"), controller, sink
    )
    top.msg_connect(controller, "command", inbox, "store")
    top.run()
    sent_db = [command["uplink_db"] for command in stored_commands(inbox)]
    assert set(sent_db) == {round(float(db), 2) for db in sink.epochs()["uplink_db"]}
    assert sent_db[-2:] == [10, 0]


@pytest.mark.shared
def test_a_real_modem_has_no_attenuation_far_from_rain(tmp_path):
    assert attenuation.modem_dry_share(tmp_path) <= 0.005


@pytest.mark.shared
def test_a_measured_storm_and_the_uplink_that_it_needed(tmp_path):
    day = attenuation.narl_day(tmp_path)
    [peak_db] = day["peaks_db"]
    assert 11 <= peak_db <= 12.5 and day["wet_share"] < 0.03
    assert day["error_db"] <= 1.7 and day["idle_share"] >= 0.99


def test_a_beacon_that_returns_after_rare_readings_in_a_deep_fade_keeps_its_attenuation():
    time_s = np.arange(4200.0)
    fade_db = np.interp(time_s, [600, 1200, 3400, 4000], [0, 30, 30, 0])
    level_db = -60 - fade_db + np.random.default_rng(1).normal(0, 0.3, len(time_s))
    level_db[(time_s > 1200) & (time_s < 3400) & (time_s % 400 > 0)] = np.nan
    epochs = kaisac.run({"time_s": time_s, "level_dbm": level_db}).epochs
    assert epochs["attenuation_db"][3700] == pytest.approx(15, abs=1.5)

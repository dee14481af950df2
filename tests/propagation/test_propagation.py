# SPDX-License-Identifier: GPL-3.0-or-later
"""Events and statistics of the attenuation, and ITU-R's predictions."""

import sys
from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio.kaisac.propagation import itu
from gnuradio.kaisac.propagation.durations import LENGTHS_S
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate

from support import years
from support.runs import read_columns, succeed

HOUR = 3600


def found_in(points, step_s=1.0, change=lambda time_s, level_db: level_db, cuts=()):
    """The statistics of a loss that is straight between these seconds and dB."""
    time_s = np.arange(0.5, points[-1][0], step_s)
    noise_db = 0.01 * np.random.default_rng(1).standard_normal(len(time_s))
    level_db = change(time_s, noise_db - np.interp(time_s, *zip(*points, strict=True)))
    parts = (np.split(one, sorted(cuts)) for one in (time_s, level_db))
    return years.statistics_of(zip(*parts, strict=True), step_s)


def triangle(start_s, peak_db, slope_db_s=0.02):
    rise_s = peak_db / slope_db_s
    return [(start_s, 0), (start_s + rise_s, peak_db), (start_s + 2 * rise_s, 0)]


@settings(max_examples=8)
@given(st.lists(st.integers(1, 79_999), max_size=4, unique=True))
def test_two_triangles_statistics_do_not_depend_on_the_batches(cuts):
    found = found_in([*triangle(20_000, 8), *triangle(50_000, 4), (80_000, 0)], cuts=cuts)
    first, second = found.events.rows
    assert [first["start_s"], first["end_s"]] == pytest.approx([20_000, 20_800], abs=20)
    assert [first["peak_db"], second["peak_db"]] == pytest.approx([8, 4], abs=0.05)
    assert first["steepest_slope_db_s"] == pytest.approx(0.02, abs=0.002)
    assert not any(second[flag] for flag in ("floor", "lost", "cut"))
    assert found.curves()[-1].exceeded_db(0.25, 1) == pytest.approx(6, abs=0.06)
    at_3_db = found.durations.thresholds[1]
    assert at_3_db.fades.total_s == pytest.approx(500 + 100, abs=4)
    assert at_3_db.intervals.total_s == pytest.approx(50_150 - 20_650, abs=3)
    assert found.slopes.rms_db_s(5) == pytest.approx(0.02, abs=0.001)
    dry_minutes = found.minutes["time_s"][found.minutes["time_s"] > 21_000] // 60
    assert dry_minutes.tolist() == list(range(350, 80_000 // 60))


@pytest.mark.parametrize("phase", np.arange(8) / 8)
def test_a_long_shallow_fade_keeps_its_depth_through_the_daily_swing(phase):
    assert 0.9 * 2 <= years.long_fade_db(phase, 1) < 2.4


def test_a_start_in_rain_is_found_in_hindsight():
    [event] = found_in([(0, 6), (900, 0), (2 * HOUR, 0)]).events.rows
    assert (event["peak_db"], event["cut"]) == (pytest.approx(6, abs=0.1), 1)


@pytest.mark.parametrize("step_s", [1, 60])
@pytest.mark.parametrize("step_db", [-3, 3])
def test_a_step_of_gain_is_no_event_and_hides_none(step_s, step_db):
    points = [*triangle(4 * HOUR, 6, 0.005), (8 * HOUR, 0)]
    found = found_in(points, step_s, lambda time_s, db: db + step_db * (time_s > 2 * HOUR))
    assert [event["peak_db"] for event in found.events.rows] == [pytest.approx(6, abs=0.1)]


def test_a_dish_that_is_pushed_slowly_and_stays_is_no_event():
    assert not found_in([(HOUR, 0), (2 * HOUR, 3), (30 * HOUR, 3)], 10).events.rows


@pytest.mark.parametrize("flag", ["lost", "floor"])
def test_time_without_a_level_in_a_fade_counts_as_deeper(flag):
    def receiver(time_s, level_db):
        if flag == "lost":
            return np.where(level_db > -20, level_db, np.nan)
        noise_db = 0.1 * np.random.default_rng(2).standard_normal(len(time_s))
        return 10 * np.log10(10 ** (level_db / 10) + 10 ** ((noise_db - 20) / 10))

    found = found_in([*triangle(HOUR, 40, 0.05), (10_000, 0)], change=receiver)
    [event], whole = found.events.rows, found.curves()[-1]
    assert event[flag] and event["peak_db"] == pytest.approx(20, abs=0.5)
    assert found.durations.thresholds[3].fades.longest_s == pytest.approx(1200, abs=20)
    assert (whole.is_bound(1), whole.is_bound(12), whole.measured_percent) == (True, False, 100)


def test_missing_rows_cut_an_event():
    time_s = np.delete(np.arange(4 * HOUR, dtype=float), np.s_[6000:8400])
    level_db = 0.02 * np.sin(time_s) - np.interp(time_s, [4800, 7200, 9600], [0, 8, 0])
    events = years.statistics_of([(time_s, level_db)], 1).events.rows
    assert [(round(event["peak_db"]), event["cut"]) for event in events] == [(4, 1), (4, 1)]


def test_a_beacon_that_is_lost_in_a_clear_sky_was_not_measured():
    found = found_in([(0, 0), (10_000, 0)], change=lambda s, db: np.where(s < 7500, db, np.nan))
    assert (found.curves()[-1].measured_percent, found.events.rows) == (75, [])


def test_scintillation_is_the_deviation_without_the_rains_slope():
    def flicker(time_s, level_db):
        return level_db + 0.3 * np.sqrt(2) * np.sin(time_s * 2 * np.pi / 3.7)

    minutes = found_in([*triangle(1200, 12), (3600, 0)], 0.2, flicker).minutes
    np.testing.assert_allclose(minutes["sigma_db"], 0.3, rtol=0.05)
    assert minutes["attenuation_db"].max() == pytest.approx(12 - 0.6, abs=0.1)


def test_twenty_years_agree_with_the_model_that_made_them():
    # They hold some 150 storms that pass 10 dB for long, so those figures scatter by 10 %.
    for name, (found, theory) in years.found_and_theory(20, 60, seed=1).items():
        rare = "0.01 %" in name or "10" in name
        assert found == pytest.approx(theory, rel=0.2 if rare else 0.1), name


# ITU-R's validation examples for P.618-13 and P.1623-1.
@pytest.mark.parametrize(
    ("site", "elevation_deg", "tilt_deg", "depths_db"),
    [
        ((51.5, -0.14, 31.383), 31.07699, 0, [2.2078, 8.5701, 23.4444, 45.1987]),
        ((25.78, 279.78, 8.617), 52.67898, 0, [6.6549, 25.5630, 58.4744, 93.3956]),
        ((9.05, 38.7, 2539.862), 20.14336, 90, [3.7016, 19.2391, 35.9704, 45.6742]),
    ],
)
def test_the_predicted_depths_are_itu_rs(site, elevation_deg, tilt_deg, depths_db):
    found_db = itu.Prediction(site, 29e9, elevation_deg).rain_db(10.0 ** -np.arange(4), tilt_deg)
    assert found_db == pytest.approx(depths_db, rel=1e-3)


@pytest.mark.parametrize(
    ("length_s", "depth_db", "elevation_deg", "ghz", "share"),
    [
        (30, 12.51, 20.33, 30, 0.183842),
        (10, 7.64, 20.33, 14.5, 0.488779),
        (1, 11.59, 37.63, 39.6, 1),
        (600, 11.59, 37.63, 39.6, 0.0171473),
        (3600, 11.59, 37.63, 39.6, 0.00143926),
    ],
)
def test_the_predicted_durations_are_itu_rs(length_s, depth_db, elevation_deg, ghz, share):
    path = itu.Prediction((0, 0, 0), ghz * 1e9, elevation_deg)
    assert path.longer_share(np.array([length_s]), depth_db) == pytest.approx(share, rel=1e-4)


@pytest.mark.parametrize(
    ("ghz", "elevation_deg", "outside"),
    [
        (20, 35, []),
        (39.4, 35, ["slopes"]),
        (20, 70, ["durations", "slopes"]),
        (2, 35, ["depth", "durations", "slopes"]),
    ],
)
def test_a_path_outside_a_methods_range_is_told(ghz, elevation_deg, outside):
    notices = itu.Prediction((0, 0, 0), ghz * 1e9, elevation_deg).notices()
    text = "".join(notice.message for notice in notices)
    assert [name for name in ("depth", "durations", "slopes") if name in text] == outside


def test_the_predicted_slopes_are_the_integral_of_itu_rs_density():
    assert itu.slope_sigma_db_s(10, 0.02, 10) == pytest.approx(0.061, abs=0.0005)
    sigma = itu.slope_sigma_db_s(5, 0.0445, 10)
    share, _ = integrate.quad(lambda z: 2 / (np.pi * sigma * (1 + (z / sigma) ** 2) ** 2), 0.05, 50)
    assert itu.steeper_share(np.array([0, 0.05]), 5, 10) == pytest.approx([0.5, share], rel=1e-4)


@pytest.mark.parametrize("has_itur", [True, False])
def test_a_run_writes_each_table_with_the_predictions(has_itur, tmp_path, monkeypatch):
    if not has_itur:
        monkeypatch.setitem(sys.modules, "itur", None)
    time_s = np.arange(0, 4 * HOUR, 2)
    level_db = -np.interp(time_s, *zip(*triangle(HOUR, 8), strict=True)) + 0.01 * (time_s % 6)
    stamps = np.datetime64("2026-01-31T22:00:00") + time_s
    rows = (f"{stamp}Z,{db - 60:.2f}" for stamp, db in zip(stamps, level_db, strict=True))
    (tmp_path / "a.csv").write_text("\n".join(["time,level_dbm", *rows]))
    path = ("--site", 51.5, -0.13, 30, "--tones", "20G", "--elevation", 35)
    out = succeed("run", tmp_path / "a.csv", *path, out=tmp_path / "out").folder
    events, exceeded, durations, slopes, minutes = (
        read_columns(out / f"{name}.csv")
        for name in ("events", "exceedance", "durations", "slopes", "scintillation")
    )
    assert events["start_utc"][0].startswith("2026-01-31T23:00") and len(minutes["sigma_db"]) == 240
    at_1 = exceeded["percent"] == 1
    assert exceeded["period"][at_1].tolist() == ["2026-01", "2026-02", "worst month", "2026", "all"]
    # 1 % of two hours is the top 72 s of the triangle.
    assert exceeded["attenuation_db"][at_1] == pytest.approx([7.3, 0, 7.3, 6.55, 6.55], abs=0.1)
    london_db = 0.96 if has_itur else np.nan
    assert exceeded["itu_db"][at_1][-1] == pytest.approx(london_db, abs=0.03, nan_ok=True)
    at_5 = durations["attenuation_db"] == 5
    assert durations["fades"][durations["attenuation_db"] == 3].tolist() == [*(LENGTHS_S < 500)]
    assert durations["itu_percent"][at_5][2] == pytest.approx(42, abs=1)
    steep = (slopes["attenuation_db"] == 4.5) & (slopes["faster_db_s"] == 0.01)
    assert slopes["deepening_percent"][steep] == slopes["easing_percent"][steep] == 50
    assert ("pip install itur" in (out / "report.html").read_text()) != has_itur


def test_maps_that_cannot_be_downloaded_leave_the_prediction_out(monkeypatch):
    def offline(*_, **__):
        raise RuntimeError("Failed to download")

    monkeypatch.setitem(sys.modules, "itur", SimpleNamespace(rain_attenuation=offline))
    prediction = itu.Prediction((51.5, -0.14, 30), 20e9, 31)
    assert np.isnan(prediction.rain_db(np.array([0.1]))).all()
    assert "could not load the maps" in prediction.lack

# SPDX-License-Identifier: GPL-3.0-or-later
"""The detector over all satellites, and the station's dVTEC."""

import re

import numpy as np
import pytest
from gnuradio.kaisac.control.risk import RiskEstimator
from gnuradio.kaisac.settings import make_settings
from hypothesis import given, settings
from hypothesis import strategies as st

from support import receivers, theory
from support.receivers import NOON_S, alarms_utc_s, read, rinex, rows_of, sense, sky
from support.runs import succeed
from support.signals import alarm_starts_s, flare_tecu

each_step = pytest.mark.parametrize("step_s", [1, 30])


def with_flare(step_s, peak_tecu, paths=np.s_[:]):
    time_s, elevation_deg, tec_tecu = sky(step_s, span_s=4200)
    rise_tecu = flare_tecu(time_s, 3600, peak_tecu)[:, None] * theory.mapping(elevation_deg)
    tec_tecu[:, paths] += rise_tecu[:, paths]
    return time_s, elevation_deg, tec_tecu


def estimated(epochs):
    RiskEstimator(make_settings({})).process(epochs := receivers.join_epochs([epochs]))
    return epochs


@each_step
@pytest.mark.parametrize("peak_tecu", [0.5, 12])
def test_a_flare_alarms_within_a_minute_and_gives_its_size(step_s, peak_tecu):
    epochs = estimated(sense(rows_of(*with_flare(step_s, peak_tecu))))
    (alarm_s,) = alarm_starts_s(epochs)
    assert 3600 < alarm_s <= 3660
    assert np.nanmax(epochs["dvtec_tecu"]) == pytest.approx(peak_tecu, rel=0.15)


def test_at_night_it_is_no_flare():
    epochs = sense(rows_of(*with_flare(30, 3), start_s=NOON_S + 43200))
    assert (len(alarms_utc_s(epochs)), len(alarms_utc_s(epochs, solar=4))) == (0, 1)


@each_step
@pytest.mark.parametrize("count", [1, 3, 4])
def test_a_rise_on_half_the_paths_or_fewer_does_not_alarm(step_s, count):
    assert not sense(rows_of(*with_flare(step_s, 3, np.s_[:count])))["alarm"].any()


@each_step
@pytest.mark.parametrize("placed", [True, False])
@pytest.mark.parametrize("slip_tecu", [0.51, 1.81, -2.32, 18.1, 1e6])
@pytest.mark.parametrize("paths", [np.s_[:1], np.s_[:5], np.s_[:]], ids=["one", "most", "all"])
def test_slips_neither_alarm_nor_move_the_tec(step_s, placed, slip_tecu, paths):
    time_s, elevation_deg, tec_tecu = sky(step_s, span_s=900)
    tec_tecu[time_s >= 600, paths] += slip_tecu
    epochs = sense(rows_of(time_s, elevation_deg if placed else elevation_deg * np.nan, tec_tecu))
    assert not epochs["alarm"].any()
    tec_tecu = epochs["dstec_tecu"]
    assert np.abs(np.diff(tec_tecu[np.isfinite(tec_tecu)])).max() < 0.1


def test_a_clock_jump_changes_nothing(tmp_path):
    time_s, _, tec_tecu = sky()
    (path := tmp_path / "day").write_text(rinex(time_s, tec_tecu, clock_s=time_s // 900 * 1e-3))
    epochs, tables, _ = read([path])
    assert not epochs["alarm"].any()
    assert tables["G01"][1] == pytest.approx(tec_tecu[:, 0] - tec_tecu[0, 0], abs=0.005)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.sets(st.integers(1, 139), max_size=6), st.integers(30, 140))
def test_neither_batches_nor_later_rows_change_an_epoch(cuts, end):
    time_s, elevation_deg, tec_tecu = with_flare(30, 3)
    tec_tecu[:50, 7] = tec_tecu[70:80, 2] = np.nan
    rows = rows_of(time_s, elevation_deg, tec_tecu)
    whole, cut = sense(rows), sense(rows[:end], cuts=sorted(cuts))
    for name in ("z_norm", "dstec_tecu", "alarm", "arc"):
        assert cut[name] == pytest.approx(whole[name][:end], abs=1e-6, nan_ok=True)


@pytest.mark.shared
def test_the_measured_flares_alarm_in_time_and_little_else_does():
    found = {name: receivers.sorted_alarms(name) for name in receivers.DAYS[:-1]}
    assert all(found[name][0] <= 30 for name in receivers.FLARES)
    assert sum(len(found[name][1]) for name in receivers.DAYS[:5]) <= 1
    assert len(found["asc1"][1]) <= 4


@pytest.mark.shared
def test_the_storm_after_a_flare_is_not_taken_for_its_peak():
    epochs = estimated(receivers.measured("garl3020")[0])
    since_s = epochs["utc_s"] - receivers.utc_s(receivers.FLARES["garl3020"])
    flare_tecu, later_tecu = (
        np.nanmax(epochs["dvtec_tecu"][(since_s > start_s) & (since_s < start_s + 1800)])
        for start_s in (0, 1800)
    )
    assert later_tecu < flare_tecu


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("rows", [3, 999])
def test_a_receivers_small_step_on_all_paths_does_not_alarm(seed, rows):
    time_s, elevation_deg, tec_tecu = sky(seed=seed, span_s=4200, count=10)
    tec_tecu[120 : 120 + rows] += 0.25
    assert not sense(rows_of(time_s, elevation_deg, tec_tecu))["alarm"].any()
    # A flare that lifts the paths by as much on average does.
    time_s, elevation_deg, tec_tecu = sky(seed=seed, span_s=4200, count=10)
    mapping = theory.mapping(elevation_deg[120:])
    tec_tecu[120:] += 0.25 * mapping / mapping.mean()
    assert sense(rows_of(time_s, elevation_deg, tec_tecu))["alarm"].any()


def test_paths_with_a_noisy_phase_are_left_out():
    time_s, elevation_deg, tec_tecu = sky(1, span_s=600)
    random = np.random.default_rng(2)
    tec_tecu[:, :5] += random.normal(1, 5, (600, 5)).cumsum(axis=0)
    epochs = estimated(sense(rows_of(time_s, elevation_deg, tec_tecu)))
    assert np.nanmax(np.abs(epochs["dvtec_tecu"][30:])) < 1


def finding(folder, time_s, tec_tecu, *words):
    (folder / "site.rnx").write_text(rinex(time_s, tec_tecu))
    return succeed("run", folder / "site.rnx", "--overwrite", *words, out=folder / "out").summary


def test_the_finding_speaks_of_a_link_only_if_asked_and_counts_no_warm_up(tmp_path, no_plots):
    time_s, _, tec_tecu = sky(span_s=1800)
    text = finding(tmp_path, time_s, tec_tecu)["finding"]
    assert "only sudden flares" in text and "link" not in text
    summary = finding(tmp_path, time_s, tec_tecu, "--ladder", "dvbs2")
    assert "the link" in summary["finding"] and "was down" not in summary["finding"]
    assert summary["availability"]["available_s"] == summary["availability"]["watched_s"] > 1600


def test_the_finding_tells_too_few_paths_from_too_short_an_input(tmp_path, no_plots):
    time_s, _, tec_tecu = sky(span_s=1800)
    assert "too few steady paths" in finding(tmp_path, time_s, tec_tecu[:, :3])["finding"]
    assert "too short" in finding(tmp_path, time_s[:3], tec_tecu[:3])["finding"]


def test_a_small_flare_has_a_size(tmp_path, no_plots):
    time_s, _, tec_tecu = sky(span_s=4200, count=30)
    tec_tecu += flare_tecu(time_s, 3600, 0.1)[:, None]
    assert re.search(r"peaked at 0\.0?[1-9]", finding(tmp_path, time_s, tec_tecu)["finding"])

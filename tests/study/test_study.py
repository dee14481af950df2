# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.kaisac.sensing.geometry import solar_zenith_deg
from gnuradio.kaisac.settings import make_settings
from gnuradio.kaisac.study.events import response_tecu, synthetic_events
from gnuradio.kaisac.study.policies import POLICIES
from gnuradio.kaisac.study.statistics import fit_logistic, holm
from gnuradio.kaisac.study.trial import Trial
from hypothesis import given
from hypothesis import strategies as st

from support import theory
from support.coverage import covered
from support.runs import DATA, read_columns, refusal, succeed
from support.signals import epoch_times, flare_tecu, tracked, write_log
from support.xrays import flux_w_m2, stamp, write_json


@pytest.fixture
def two_flares(tmp_path):
    time_s = np.arange(0, 8 * 3600, 60.0)
    return write_json(
        tmp_path / "x.json", time_s, flux_w_m2(time_s) + flux_w_m2(time_s, 18000, 5e-5)
    )


@given(st.lists(st.floats(0, 1e-3), min_size=2, max_size=40), st.floats(1e-6, 1e-3))
def test_tec_does_not_answer_flux_that_is_still_to_come(flux, more):
    later = np.array([*flux[:-1], flux[-1] + more])
    before, after = response_tecu(np.array(flux), 0), response_tecu(later, 0)
    np.testing.assert_array_equal(before[:-1], after[:-1])
    assert after[-1] > before[-1]


def test_the_sun_stands_over_the_tropic_at_the_solstice():
    noon_s = np.array([1_750_507_320.0])  # 2025-06-21 12:02 UTC, noon at Greenwich
    assert solar_zenith_deg(noon_s, 23.44, 0) == pytest.approx(0, abs=0.2)
    assert solar_zenith_deg(noon_s, 0, 90) == pytest.approx(90, abs=0.2)


def test_holm_multiplies_the_smallest_p_most():
    assert holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])


def test_the_logistic_fit_finds_the_curve():
    margin_db = np.linspace(-4, 6)
    errors = 1 / (1 + np.exp(1.3 * (margin_db - 0.5)))
    assert fit_logistic(margin_db, errors) == pytest.approx((1.3, 0.5), abs=0.01)


def test_suited_blocks_cover_the_mean_where_short_ones_do_not():
    assert np.mean([covered(seed, 50, 3000) for seed in range(100)]) >= 0.87
    assert np.mean([covered(seed, 50, 3000, block=12) for seed in range(60)]) < 0.7


def test_fair_scoring_is_the_curve_at_the_true_margin():
    trial = Trial(synthetic_events(1, [5])[0].scaled(3), make_settings({}))
    required_db = theory.true_margin_db(trial.truth.time_s, trial.truth.dvtec_tecu)
    bler = theory.paper_bler(5.0, required_db)[trial.scored]
    for policy in ("no-adapt", "adapt-1"):
        figures = trial.score(policy).figures()
        assert figures["worst_60s_bler"] == pytest.approx(theory.worst_minute(bler))
        assert figures["goodput_bps_hz"] == pytest.approx(3.7 * (1 - bler.mean()))
    assert (
        trial.score("adapt-1", "paper").bler.mean() < trial.score("no-adapt", "paper").bler.mean()
    )
    assert trial.score("clairvoyant").bler.max() <= 0.1


def check_risk(policies):
    assert policies["risk"]["worst_60s_bler"] <= 0.2 * policies["no-adapt"]["worst_60s_bler"]
    assert policies["risk"]["goodput_bps_hz"] >= 0.98 * policies["clairvoyant"]["goodput_bps_hz"]


def test_replay_takes_the_largest_flare(two_flares, tmp_path):
    summary = succeed("replay", two_flares, "--peak-dvtec", 3, out=tmp_path / "out").summary
    assert summary["flare"]["peak_time_utc"] == "2024-05-13T01:30:00.000Z"
    assert set(summary["policies"]) == set(POLICIES)
    check_risk(summary["policies"])


def test_replay_lists_flares_and_refuses_a_time_without_one(two_flares, tmp_path):
    listed = succeed("replay", two_flares, "--list").out.splitlines()
    assert [line.split()[1] for line in listed[1:]] == ["X2.0", "M5.1"]
    assert "no flare" in refusal("replay", two_flares, "--at", stamp(12000), out=tmp_path / "out")


def test_simulate_puts_the_chosen_flare_on_iq(two_flares, tmp_path):
    words = ("--xrs", two_flares, "--at", stamp(18000), "--peak-dvtec", 2, "--duration", 1800)
    succeed("simulate", *words, "--sample-rate", 1000, out=tmp_path)
    run = succeed("run", *sorted(tmp_path.glob("*-meta")), out=tmp_path / "out")
    assert read_columns(tmp_path / "truth.csv")["dvtec_tecu"].max() == pytest.approx(2, abs=0.01)
    assert np.ptp(
        np.convolve(run.epochs["dstec_tecu"][10:], np.ones(300) / 300, "valid")
    ) == pytest.approx(2 * theory.mapping(40), abs=0.15)


def test_a_phase_log_drives_a_replay(tmp_path):
    time_s = epoch_times(5000, 1)
    log = write_log(tmp_path / "log.csv", tracked(time_s, 12 + flare_tecu(time_s, 2000, 2.5)))
    summary = succeed("replay", log, out=tmp_path / "out").summary
    assert summary["flare"]["peak_dvtec_tecu"] == pytest.approx(2.5, abs=0.15)
    check_risk(summary["policies"])


def test_study_writes_its_tables_and_figures_and_scores_a_users_policy(two_flares, tmp_path):
    (tmp_path / "mine.py").write_text("def fixed(now):\n    return now.clear_sky_rung\n")
    words = ("--only", "flares", "--set", "epoch_s=1", "--policy", f"{tmp_path}/mine.py:fixed")
    study = succeed("study", two_flares, *words, out=tmp_path / "out")
    ensemble, delays = (
        read_columns(study.folder / f"{name}.csv") for name in ("ensemble", "delays")
    )
    assert len(ensemble["a_scale"]) == 27
    assert delays["delay_s"][[0, -1]].tolist() == [0.1, 10]
    assert (delays["goodput_low"] <= delays["goodput_high"]).all()
    assert study.summary["risk"]["least_worst_60s_bler_cut"] >= 0.8
    assert (study.folder / "report.html").read_text().count("<img") >= 7
    scores = read_columns(study.folder / "comparison.csv")
    bler = dict(zip(scores["policy"], scores["bler"], strict=True))
    assert bler["fixed"] == bler["no-adapt"] > bler["risk"]
    assert [path.read_bytes()[:4] for path in study.folder.glob("*.pdf")] == [b"%PDF"] * 7
    drawn = read_columns(study.folder / "figure_gain_maps.csv")["value"][:9]
    assert sorted(drawn) == sorted(ensemble["paper_goodput_gain"][ensemble["cn0_dbhz"] == 52])
    fit = read_columns(study.folder / "figure_bler_fit.csv")
    published = np.char.startswith(fit["series"], "published")
    # The paper's curve, with its slope of 1.01 and its pivot at 0.72 dB.
    expected = 1 / (1 + np.exp(1.01 * (fit["x"][published] - 0.72)))
    assert fit["y"][published] == pytest.approx(expected, abs=1e-4)


@pytest.mark.shared
def test_the_x_ray_model_keeps_its_fit_to_the_flare_of_2017_09_06(tmp_path):
    path = DATA / "goes" / "sci_xrsf-l2-avg1m_g16_d20170906_v2-2-0.nc"
    for latitude_deg, low, high in ((0, 15, 16.5), (50, 8, 10.5)):
        listed = succeed("replay", path, "--list", "--site", latitude_deg, 0, 0).out
        (line,) = (line for line in listed.splitlines() if "T12:02" in line)
        assert low < float(line.split()[-1]) < high
    check_risk(succeed("replay", path, "--peak-dvtec", 3, out=tmp_path).summary["policies"])

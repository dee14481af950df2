# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings made by an independent generator. The two passes are too large for here: see bench."""

import shutil

import pytest

from support.reference import Scored

pytestmark = pytest.mark.usefixtures("no_plots")

ONSET_S = 900


@pytest.fixture
def score(tmp_path):
    yield lambda scenario, *more: Scored.of(
        scenario, tmp_path / scenario, tmp_path / "-".join(["out", scenario, *more]), *more
    )
    shutil.rmtree(tmp_path)


def test_flare(score):
    flare = score("flare")
    assert flare.noise_ratio() <= 1.1
    assert abs(flare.cn0_error_db()) <= 0.5
    assert ONSET_S < flare.run.alarms_s[0] <= ONSET_S + 25
    assert set(flare.run.epochs["mcs"][flare.between(60, ONSET_S)]) == {"MCS-4"}
    assert flare.bler_cut() >= 0.8


@pytest.mark.shared
@pytest.mark.parametrize("scenario", ["measured-flare", "measured-giant"])
def test_a_measured_flare_alarms_steps_down_and_stays_in_its_band(score, scenario):
    scored = score(scenario)
    run, (coverage, sigma_tecu) = scored.run, scored.band(ONSET_S)
    assert coverage >= 0.9
    assert sigma_tecu < 0.3
    assert ONSET_S - 180 < run.alarms_s[0] < ONSET_S + 90
    assert ONSET_S - 180 < run.steps_down_s[0] < ONSET_S + 90


@pytest.mark.parametrize(
    "scenario",
    ["weak", pytest.param("measured-clock", marks=pytest.mark.shared), "spur", "inverted", "rain"],
)
def test_hard_signals_meet_the_noise_bound_in_one_arc(score, scenario):
    scored = score(scenario)
    assert scored.noise_ratio() <= 1.1
    assert scored.arcs() == 1
    assert [start_s > ONSET_S for start_s in scored.run.alarms_s] == [True] * (scenario != "rain")


@pytest.mark.parametrize(
    ("scenario", "back_s", "reason"), [("blocked", 512, "blocked"), ("dropped", 601, "gap")]
)
def test_phase_comes_back_and_the_flare_is_still_caught(score, scenario, back_s, reason):
    scored = score(scenario)
    assert scored.first_phase_s(back_s) <= back_s + 2
    assert [ONSET_S < start_s < ONSET_S + 40 for start_s in scored.run.alarms_s] == [True]
    assert [loss["reason"] for loss in scored.run.summary["losses"]] == [reason] * 2


def test_mistuning_leaves_dvtec_alone(score):
    plain, mistuned = score("flare"), score("mistuned")
    difference = plain.run.epochs["dvtec_tecu"] - mistuned.run.epochs["dvtec_tecu"]
    assert abs(difference[plain.between(60, 1500)]).max() < 0.2


def test_a_free_running_lnb(score):
    run = score("free-lnb").run
    assert (run.warnings, run.alarms_s) == ({"incoherent"}, [])
    assert run.epochs["locked_1"].mean() > 0.99


def test_quiet(score):
    run = score("quiet").run
    assert run.alarms_s == run.steps_down_s == []

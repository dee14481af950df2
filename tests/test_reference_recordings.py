# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings made by an independent generator. The two passes are too large for here: see bench."""

import shutil

import pytest

from support.reference import Scored

pytestmark = pytest.mark.shared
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


def test_a_measured_flare_alarms_and_steps_down(score):
    run = score("measured-flare").run
    assert ONSET_S - 180 < run.alarms_s[0] < ONSET_S + 90
    assert ONSET_S - 180 < run.steps_down_s[0] < ONSET_S + 90


def test_quiet(score):
    run = score("quiet").run
    assert run.alarms_s == run.steps_down_s == []

# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's own policy: in each place that takes one, under the safety rules, and in a study."""

import json
import shutil

import numpy as np
import pytest
from gnuradio import blocks, kaisac
from gnuradio.kaisac.blocks.ends import EpochSource
from gnuradio.kaisac.blocks.tags import SETTINGS_KEY, _tag
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from support.chains import STAGES, Flowgraph, made
from support.runs import ROOT, refusal, succeed
from support.signals import pair_of, process

LINK = {"ladder": "dvbs2", "esn0_db": 15}
ROBUST, FASTEST = "QPSK 1/4", "32APSK 9/10"
MINE = """
def on_alarm(now):
    return "MCS-3" if now.alarm else now.clear_sky_rung

def fixed(now):
    return now.clear_sky_rung

def broken(now):
    return 1 / 0
"""


@pytest.fixture
def mine(tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    return tmp_path / "mine.py"


def on_alarm(now):
    return "MCS-3" if now.alarm else now.clear_sky_rung


def steps(policy, seconds=20, cn0_dbhz=lambda _: 52.0, report=lambda *_: None):
    advisor, random = kaisac.LinkAdvisor(policy=policy, **LINK), np.random.default_rng(0)
    commands = [{"mcs": ROBUST}]
    for time_s in range(seconds):
        if said := report(time_s, commands[-1]["mcs"]):
            advisor.report({"esn0_db": 15 + random.normal(0, 0.2)} | said)
        commands.append(advisor.step(time_s, cn0_dbhz(time_s) + random.normal(0, 0.05)))
    return commands[1:], advisor.warnings


def test_it_is_obeyed_at_once_and_told_what_is_known():
    told = []

    def policy(now):
        told.append(now)
        return ("8psk 3/4", 0.02) if now.time_s % 2 else (3, 0)

    commands, _ = steps(policy)
    assert [(one["mcs"], one["pilot_fraction"]) for one in commands[-2:]] == [
        ("QPSK 1/2", 0),
        ("8PSK 3/4", 0.02271),
    ]
    assert (told[-1].mcs, told[-1].rung, told[-1].pilot_fraction) == ("QPSK 1/2", 3, 0)
    assert told[-1].link_esn0_db == pytest.approx(15, abs=0.2)
    assert told[-1].mcs_names[told[-1].clear_sky_rung] == "32APSK 5/6"


def test_each_risk_is_the_normal_tail_over_that_mcss_limit():
    told = []
    epochs = pair_of(200)
    epochs["cn0_1_dbhz"] = epochs["cn0_2_dbhz"] = np.nan  # A fade's errors have a heavier tail.
    process(epochs, policy=lambda now: told.append(now) or 0)
    now = told[-1]
    pairs = (now.margin_required_db, now.margin_sigma_db), (now.forecast_db, now.forecast_sigma_db)
    expected = np.max([stats.norm.sf(now.limits_db, *pair) for pair in pairs], axis=0)
    assert now.risks == pytest.approx(expected, rel=1e-6, abs=1e-12)


def test_without_a_healthy_input_it_is_not_asked():
    asked_s = []

    def policy(now):
        asked_s.append(now.time_s)
        return FASTEST

    commands, warnings = steps(policy, 60, lambda time_s: 52 if time_s < 20 else np.nan)
    assert commands[19]["mcs"] == FASTEST and max(asked_s) < 21
    assert {one["mcs"] for one in commands[22:]} == {ROBUST} and "lock_lost" in warnings


def test_an_mcs_that_loses_its_frames_is_not_commanded_because_the_policy_insists():
    def report(_, mcs):
        return {"mcs": mcs, "frames": 10, "frame_errors": 10 * (mcs == "32APSK 4/5")}

    commands, _ = steps(lambda _: "32APSK 4/5", 600, report=report)
    assert np.mean([one["mcs"] == "32APSK 4/5" for one in commands]) < 0.05


NONSENSE = st.sampled_from([None, True, -1, 22, 2.5, np.nan, "QPSK 7/8", "", (), [3, 4, 5], {}])


@given(NONSENSE | st.tuples(st.just(9), st.sampled_from([-0.1, 1, np.nan, "few"])))
def test_nonsense_gives_the_most_robust_mcs_and_a_warning(answer):
    commands, warnings = steps(lambda now: answer if now.time_s > 10 else FASTEST, 12)
    assert [one["mcs"] for one in commands[-2:]] == [FASTEST, ROBUST]
    assert "policy_failed" in warnings


def test_the_warning_says_what_was_raised_and_ends():
    def policy(now):
        return 5 // (not 10 < now.time_s < 13)

    assert "policy_failed" not in steps(policy, 30)[1]
    log = {"time_s": np.arange(30), "cn0_dbhz": np.random.default_rng(0).normal(52, 0.05, 30)}
    messages = {
        one["code"]: one["message"] for one in kaisac.run(log, policy=policy, **LINK).warnings
    }
    assert "2 epoch(s)" in messages["policy_failed"] and "ZeroDivision" in messages["policy_failed"]


def test_the_blocks_the_function_and_the_command_agree(pair, mine, tmp_path, no_plots):
    result = kaisac.run(pair, policy=on_alarm)
    alarm = result.epochs["alarm"] > 0
    assert alarm.any() and not result.epochs["rung"][alarm].any() and result.epochs["rung"].any()
    (tmp_path / "mine.toml").write_text('policy = "mine.py:on_alarm"')
    for words in (("--policy", f"{mine}:on_alarm"), ("--config", tmp_path / "mine.toml")):
        run = succeed("run", *pair, *words, "--overwrite", out=tmp_path / "out")
        assert run.commands == result.commands
    sources = [kaisac.recording_source(path=path) for path in pair]
    settings = result.summary["settings"]
    block = kaisac.receiver(policy=on_alarm, sample_rate_hz=settings["sample_rate_hz"])
    sent = Flowgraph(block, sources=sources).ran().commands()
    assert [one["mcs"] for one in sent] == [one["mcs"] for one in result.commands]


def test_a_failure_is_on_the_controllers_status():
    chain = *made(STAGES[:-1]), kaisac.mcs_controller(policy=lambda _: None)
    assert "policy_failed" in Flowgraph(EpochSource([pair_of(20)]), *chain).ran().warnings()


def test_a_policy_that_cannot_be_loaded_is_refused(pair, mine, tmp_path):
    (tmp_path / "bad.py").write_text("def (")
    for text, cause in (
        (f"{mine}:other", "no function or class named other"),
        (f"{tmp_path}/none.py:fixed", "no such file"),
        (f"{tmp_path}/bad.py:fixed", "SyntaxError"),
        (str(mine), "FILE.py:NAME"),
    ):
        assert cause in refusal("run", *pair, "--policy", text, out=tmp_path / "out")


def test_neither_stored_results_nor_a_tag_loads_code(tmp_path, no_plots):
    mark = tmp_path / "loaded"
    (tmp_path / "trap.py").write_text(f"open({str(mark)!r}, 'w').close()\nf = len\n")
    trap = f"{tmp_path}/trap.py:f"
    day = shutil.copytree(ROOT / "tests/releases/1.1/results", tmp_path / "station" / "2026-03-20")
    summary = json.loads((day / "summary.json").read_text())
    summary["settings"]["policy"] = trap
    (day / "summary.json").write_text(json.dumps(summary))
    succeed("report", day.parent, out=tmp_path / "months")
    succeed("run", day, out=tmp_path / "again")

    epochs = process(pair_of(5))
    tag = _tag(0, SETTINGS_KEY, block="risk_estimator", given={"policy": trap}, sets_link=True)
    source = blocks.vector_source_b(epochs.view("u1").tolist(), False, epochs.itemsize, [tag])
    Flowgraph(source, controller := kaisac.mcs_controller()).ran()
    assert controller._core.chain.controller.settings.policy == "risk"
    assert not mark.exists()


def test_a_fixed_rate_gets_exactly_the_score_of_no_adapt():
    policies = {"fixed": lambda _: "MCS-4", "broken": lambda _: "no such"}
    comparison = kaisac.compare(policies, epoch_s=1)
    assert comparison["fixed"] == comparison["no-adapt"] | {"policy": "fixed"}
    assert comparison["fixed"]["bler_low"] > 0 == comparison["risk"]["bler_high"]
    assert [one["code"] for one in comparison.warnings] == ["policy_failed"]
    with pytest.raises(kaisac.InputError, match="two policies are called 'risk'"):
        kaisac.compare({"risk": on_alarm})


def test_in_rain_the_rule_of_risk_in_python_scores_as_risk_does():
    def by_risk(now):
        return max(np.flatnonzero(now.risks < 1e-3), default=0)

    settings = {"rain_hours": 10, "epoch_s": 2, "dwell_s": 0, "hysteresis_db": 0, "gate": 1e-3}
    comparison = kaisac.compare([by_risk], on="rain", **settings)
    for name in ("outage", "throughput"):
        assert comparison["by_risk"][name] == pytest.approx(comparison["risk"][name], rel=1e-3)
    assert "<img" in comparison._repr_html_()


def test_compare_refuses_files_that_it_would_not_score(tmp_path):
    (log := tmp_path / "levels.csv").write_text("time_s,level_dbm\n0,-60\n1,-61\n")
    with pytest.raises(kaisac.InputError, match=r'levels.csv: .* on="rain"'):
        kaisac.compare([], log)
    with pytest.raises(kaisac.InputError, match="files must be paths"):
        kaisac.compare([], {"time_s": [0, 1], "level_dbm": [-60, -61]}, on="rain")

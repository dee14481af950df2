# SPDX-License-Identifier: GPL-3.0-or-later
"""kaisac.LinkAdvisor, and through it the decision on inputs that fail."""

import numpy as np
import pytest
from gnuradio import kaisac
from gnuradio.kaisac.control.controller import commands_in
from gnuradio.kaisac.control.ladders import load_ladder
from gnuradio.kaisac.settings import make_settings
from hypothesis import given, settings
from hypothesis import strategies as st

from support.faults import trial_figures
from support.generators import fault_mix, score
from support.signals import process

LINK = {"ladder": "dvbs2", "esn0_db": 15, "command_delay_s": 1}
NEEDS_DB = {name: needed_db for name, (needed_db, _) in score.ladder().items()}
ROBUST = "QPSK 1/4"


class Link:
    """A step each second, with a noisy beacon and a noisy modem."""

    def __init__(self, **values):
        self.advisor, self.random = kaisac.LinkAdvisor(**LINK | values), np.random.default_rng(1)
        self.time_s, self.mcs = 0, ROBUST

    def modem(self, esn0_db):
        return {"esn0_db": round(esn0_db + self.random.normal(0, 0.2), 1)}

    def run(self, seconds, cn0_dbhz=None, report=None):
        """Both may be functions of the second. Returns what each command needs."""
        needed_db = []
        for second in range(seconds):
            self.time_s += 1
            if said := report(second) if callable(report) else report and self.modem(report):
                self.advisor.report(said)
            level = cn0_dbhz(second) if callable(cn0_dbhz) else cn0_dbhz
            noisy = level and round(level + self.random.normal(0, 0.05), 2)
            self.mcs = self.advisor.step(self.time_s, cn0_dbhz=noisy)["mcs"]
            needed_db.append(NEEDS_DB[self.mcs])
        return np.array(needed_db)


def test_it_gives_the_commands_of_the_chain():
    random, epochs = np.random.default_rng(0), kaisac.blank_epochs(900)
    epochs["time_s"], epochs["epoch_s"], epochs["tone_1_hz"] = np.arange(900), 1, 20.2e9
    fade_db = 9 * np.exp(-(((epochs["time_s"] - 500) / 100) ** 2))
    epochs["cn0_1_dbhz"] = 52 - fade_db + random.normal(0, 0.1, 900)
    epochs["esn0_db"], epochs["reports"] = 13 - fade_db + random.normal(0, 0.2, 900), 1
    advisor, commands = kaisac.LinkAdvisor(epoch_s=1, **LINK), []
    for one in epochs:
        advisor.report({"time_s": one["time_s"], "esn0_db": one["esn0_db"]})
        if (command := advisor.step(one["time_s"], one["cn0_1_dbhz"])) not in commands:
            commands.append(command)
    assert len(commands) > 30
    assert commands == commands_in(process(epochs, **LINK), load_ladder(make_settings(LINK)))


@pytest.mark.parametrize("step_s", [0.1, 1, 60])
def test_without_epoch_s_it_takes_steps_as_they_come(step_s):
    advisor, random = kaisac.LinkAdvisor(**LINK), np.random.default_rng(0)
    for time_s in np.cumsum(random.uniform(0.8, 1.2, 600)) * step_s:
        command = advisor.step(time_s, cn0_dbhz=52 + random.normal(0, 0.03))
    assert command["mcs"] == "32APSK 5/6"
    assert command["valid_for_s"] == pytest.approx(31 + 2 * step_s, abs=0.4 * step_s)
    assert advisor.warnings == ["open_loop"]


@pytest.mark.parametrize(("system_k", "loss_db"), [(150, 5.82), (0, 3)])
def test_a_level_lacks_the_noise_that_rain_adds(system_k, loss_db):
    advisor = kaisac.LinkAdvisor(clear_sky_level_db=-60, system_noise_k=system_k, **LINK)
    for time_s in range(300):
        command = advisor.step(time_s, level_db=-63)
    assert NEEDS_DB[command["mcs"]] == {5.82: 8.97, 3: 11.61}[loss_db]
    assert advisor.warnings == []


def test_bad_input_is_refused_and_a_bad_report_is_a_warning():
    advisor = kaisac.LinkAdvisor(**LINK)
    advisor.report({"esn0_db": "high"})
    assert advisor.step(5, cn0_dbhz=52)["mcs"] == ROBUST
    assert "reports_dropped" in advisor.warnings
    for words, cause in [((5, 52), "grow"), ((6, "52"), "cn0_dbhz"), ((6, None, -60), "both")]:
        with pytest.raises(kaisac.InputError, match=cause):
            advisor.step(*words)
    advisor.step(100, cn0_dbhz=52)
    assert "reports_dropped" not in advisor.warnings
    with pytest.raises(kaisac.InputError, match="did you mean 'gate'"):
        kaisac.LinkAdvisor(gat=0.1)


def test_with_every_frame_lost_it_goes_to_the_most_robust_rung_and_comes_back():
    link = Link()

    def frames(lost):
        return lambda _: link.modem(15) | {"mcs": link.mcs, "frames": 10, "frame_errors": lost}

    link.run(100, 52, frames(0))
    assert (link.run(3600, 52, frames(10))[10:] == NEEDS_DB[ROBUST]).all()
    assert link.advisor.warnings == ["link_down", "rung_fails"]
    needed_db = link.run(300, 52, frames(0))
    assert np.diff(needed_db).max() < 1.5 and link.mcs == "32APSK 5/6"
    assert link.advisor.warnings == []


@pytest.mark.parametrize("cn0_dbhz", [52, None])
def test_a_rung_that_loses_lock_is_tried_ever_more_seldom(cn0_dbhz):
    link = Link()

    def report(_):
        return {"locked": False} if link.mcs.startswith("32APSK") else link.modem(15)

    needed_db = link.run(7200, cn0_dbhz, report)
    waits_s = np.diff(np.flatnonzero(needed_db > 12)[4:])
    assert len(waits_s) < 12 and waits_s[-1] > 1500
    assert np.median(needed_db) == NEEDS_DB["16APSK 5/6"]
    assert "rung_fails" in link.advisor.warnings


def test_a_modem_that_needs_more_at_every_rung_fails_only_a_few_times_in_a_shower():
    link, true_db = Link(), 15 - 10 * np.exp(-(((np.arange(2400) - 1800) / 200) ** 2))

    def report(second):
        lost = 10 * int(NEEDS_DB[link.mcs] + 1.5 > true_db[second])
        return link.modem(true_db[second]) | {"frames": 10, "frame_errors": lost}

    needed_db = link.run(2400, lambda second: 37 + true_db[second], report)
    assert np.sum(needed_db[1400:-1] + 1.5 > true_db[1401:]) <= 3
    assert np.mean(true_db - needed_db) < 3


@pytest.mark.parametrize("flicker", [0, 1])
def test_a_hung_modem_is_not_believed_again_when_the_beacon_drops_out(flicker):
    link = Link()

    def hung(second):
        return {"esn0_db": 15 + 0.1 * (second % 2) * flicker}

    link.run(300, 52, 15)
    needed_db = link.run(200, lambda second: 52 - second / 25, hung)
    assert (needed_db < 15 - np.arange(1, 201) / 25).all()
    assert link.run(2, None, hung)[-1] == NEEDS_DB[ROBUST]
    assert link.run(100, 44, lambda k: hung(k) if k != 50 else {"esn0_db": 14}).max() < 7
    assert link.advisor.warnings == ["input_frozen"]


def test_what_a_modem_taught_while_it_hung_is_taken_back():
    link = Link()
    link.run(300, 52, 12.4)
    needed_db = link.run(300, 52, lambda _: {"esn0_db": 13.4})
    assert "input_frozen" in link.advisor.warnings
    assert needed_db[60:].max() < 12.4


def test_a_modem_that_has_only_ever_given_one_value_is_frozen_once_the_beacon_fades():
    link = Link()
    link.run(100, 52, lambda _: {"esn0_db": 15})
    assert link.run(200, lambda second: 52 - second / 25, lambda _: {"esn0_db": 15})[-1] < 7
    assert "input_frozen" in link.advisor.warnings


@pytest.mark.parametrize("cn0_dbhz", [52, None])
def test_silence_is_no_evidence_for_a_few_high_reports(cn0_dbhz):
    link = Link()
    link.run(300, cn0_dbhz, 8)
    link.run(200, cn0_dbhz)
    assert "reports_stopped" in link.advisor.warnings
    assert link.run(4, cn0_dbhz, 18).max() < 8
    assert link.run(60, cn0_dbhz, 8).max() < 8


def test_only_a_report_of_lock_ends_a_loss_of_lock():
    for said in (
        *({"esn0_db": fill} for fill in (99.9, -999, "LOS")),
        *({"esn0_db": 15, key: False} for key in ("locked", "Locked", "lock")),
        {"esn0_db": 15, "locked": "SEARCH"},
        {"locked": False, "phase_noise_deg": "none at all"},
    ):
        link = Link()
        link.run(100, 52, 15)
        link.run(1, 52, lambda _, said=said: said)
        assert (link.run(600, 52) == NEEDS_DB[ROBUST]).all()
        assert link.advisor.warnings == ["link_down"]
        assert link.run(200, 52, 15)[-1] > 14


@pytest.mark.parametrize("ahead_s", [-3600, -11, -5, 5, 3600])
@pytest.mark.parametrize("from_s", [0, 50])
def test_a_modems_clock_may_be_off_and_may_be_set(ahead_s, from_s):
    link = Link()

    def timed(said):
        return said | {"time_s": link.time_s + ahead_s * (link.time_s > from_s)}

    assert link.run(100, None, lambda _: timed(link.modem(12)))[-40:].min() > 10
    assert link.run(1, None, lambda _: timed(link.modem(6)))[0] < 6
    assert link.run(1, None, lambda _: timed({"locked": False}))[0] == NEEDS_DB[ROBUST]


def test_a_step_of_gain_in_rain_is_no_better_link_unless_the_modem_has_it_too():
    for report in (None, 11, 15):
        link = Link()
        link.run(200, 52, report and 15)
        link.run(100, lambda k: 52 - k / 25, report and (lambda k, m=link.modem: m(15 - k / 25)))
        assert 0 < (report or 11) - link.run(15, 52, report)[-1] < 2.5
        assert ("level_step" in link.advisor.warnings) == (report != 15)


def test_a_beacon_that_recovers_alone_lifts_no_link_over_the_modems_clear_sky():
    link = Link()
    link.run(200, 52, 12)
    link.run(200, 48, 12)
    assert link.run(200, 52).max() < 12


@pytest.mark.parametrize("share", [0.01, 0.1, 1])
def test_losses_that_go_on_at_every_mcs_are_ignored_with_a_warning_until_they_end(share):
    link = Link()

    def report(_):
        lost = int(link.random.random() < share)
        return link.modem(15) | {"mcs": link.mcs, "frames": 100, "frame_errors": lost}

    assert link.run(3000, 52, report)[-300:].min() > 13.5
    assert link.advisor.warnings == ["stray_errors"]
    link.run(1900, 52, 15)
    assert link.advisor.warnings == []


@pytest.mark.parametrize(("every_s", "lost"), [(1, 30), (1, 100), (10, 100), (30, 100)])
def test_mcss_that_really_fail_are_not_taken_for_stray_losses(every_s, lost):
    link = Link()

    def report(second):
        errors = lost * (NEEDS_DB[link.mcs] > 8.5)
        frames = {"mcs": link.mcs, "frames": 100, "frame_errors": errors}
        return None if second % every_s else link.modem(15) | frames

    assert np.mean(link.run(4000, 52, report)[1000:] > 8.5) < 0.1
    assert "stray_errors" not in link.advisor.warnings


def test_a_report_of_no_frames_does_not_end_a_loss_of_frames():
    link = Link()
    link.run(100, 52, 15)
    link.run(1, 52, lambda _: link.modem(15) | {"frames": 10, "frame_errors": 10})
    needed_db = link.run(60, 52, lambda _: link.modem(15) | {"frames": 0, "frame_errors": 0})
    assert needed_db.max() == link.run(600, 52).max() == NEEDS_DB[ROBUST]
    assert "link_down" in link.advisor.warnings


def test_a_loss_of_lock_counts_although_the_lock_is_back_before_the_next_step():
    link = Link()

    def report(_):
        if link.mcs.startswith("32APSK"):
            link.advisor.report({"locked": False})
        return link.modem(15)

    assert np.mean(link.run(600, 52, report) > 12) < 0.1


@pytest.mark.parametrize("silent", ["neither", "modem", "beacon"])
def test_a_gap_in_either_input_does_not_hide_a_modem_that_hangs_in_whole_db(silent):
    link = Link()
    link.run(300, 52, lambda second: {"esn0_db": 15 - 2 * (second == 5)})

    def hung(_):
        return {"esn0_db": 15}

    def fading(second):
        return None if silent == "beacon" else 52 - second / 20

    link.run(200, fading, None if silent == "modem" else hung)
    assert link.run(20, 42, None if silent == "modem" else hung).max() < 5.5
    assert link.run(200, None, hung).max() < 5.5


@pytest.mark.parametrize(("start_s", "rise_s"), [(720, 120), (26 * 3600, 5 * 3600)])
def test_a_gentle_rise_of_the_level_is_forgotten(start_s, rise_s):
    end_s, random = start_s + rise_s, np.random.default_rng(0)
    epochs = kaisac.blank_epochs((end_s + 4200) // 10)
    epochs["time_s"], epochs["epoch_s"] = 10 * np.arange(len(epochs)), 10
    rise_db = np.interp(epochs["time_s"], [start_s, end_s, end_s + 300, end_s + 600], [0, 4, 4, 0])
    epochs["tone_1_hz"], epochs["cn0_1_dbhz"] = 19.7e9, random.normal(50 + rise_db, 0.1)
    last = process(epochs, **LINK, uplink_hz=29.5e9)[-30:]
    assert last["link_esn0_db"].mean() > 14.4 and not last["uplink_db"].any()


READINGS = st.one_of(st.none(), st.floats(-100, 200), st.sampled_from([52.0, 45.0, np.nan]))


@settings(max_examples=60)
@given(st.lists(st.tuples(st.floats(0.01, 100), READINGS, st.integers(1, 30)), max_size=12))
def test_no_level_earns_more_than_the_clear_sky_or_much_more_than_it_reads(parts):
    advisor, time_s = kaisac.LinkAdvisor(clear_sky_cn0_dbhz=52, **LINK), 0
    for step_s, cn0_dbhz, count in parts:
        for _ in range(count):
            command = advisor.step(time_s := time_s + step_s, cn0_dbhz)
            assert NEEDS_DB[command["mcs"]] <= 15
            if cn0_dbhz is not None and cn0_dbhz > 15 and command["mcs"] != ROBUST:
                assert NEEDS_DB[command["mcs"]] < cn0_dbhz - 37 + 3


@pytest.mark.parametrize("more", [False, True])
def test_random_faults_are_survived(more):
    figures = [trial_figures(seed, more) for seed in range(24)]
    assert [list(fault_mix.misses(one)) for one in figures] == [[]] * 24
    assert np.mean([one["outage"] for one in figures]) < 0.002
    assert np.mean([one["throughput"] for one in figures]) > 0.94

# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's four safety properties, and single faults in a closed loop."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio import kaisac

from support.generators import link_cases
from support.histories import PROPERTIES

LINK = {"tones_hz": [19.7e9], "ladder": "dvbs2", "esn0_db": 15}
# These faults are over, or have shown what they do, long before their cases end.
SHORTER_S = {"attenuator-out": 14 * 3600, "snow-slides-off": 75 * 3600, "dish-blown-off": 26 * 3600}
# For each property, rare histories that a long search has found.
RARE_SEEDS = [
    (81979, 100205),
    (80601, 85761, 85084),
    (83050, 85507, 81451, 81787, 81509, 100488),
    (83261,),
]


@pytest.mark.parametrize(("holds", "rare_seeds"), list(zip(PROPERTIES, RARE_SEEDS, strict=True)))
def test_a_property_holds_for_random_histories(holds, rare_seeds):
    for seed in (*range(60), *rare_seeds):
        holds(seed)


@pytest.mark.parametrize("name", link_cases.CASES)
def test_a_single_fault_meets_its_limits(name):
    case = link_cases.CASES[name]
    case = replace(case, seconds=SHORTER_S.get(name, case.seconds))
    assert list(link_cases.misses(case, link_cases.run(case, 1))) == []


@pytest.mark.parametrize("seed", [239, 90_017])
def test_a_filtered_step_in_rain_is_not_taken_for_too_small(seed):
    case = link_cases.CASES["filtered-gain-step"]
    assert list(link_cases.misses(case, link_cases.run(case, seed))) == []


def noisy(seed, sigma_db):
    random = np.random.default_rng(seed)
    return lambda db: round(db + random.normal(0, sigma_db), 2)


def test_power_that_a_frozen_beacon_released_is_not_held_when_it_falls_silent():
    advisor, read, frozen_s = kaisac.LinkAdvisor(**LINK, uplink_hz=29.5e9), noisy(1, 0.1), np.inf
    for time_s in range(1900):
        if time_s < 1600:
            level_db = read(np.interp(time_s, [1400, 1600], [-60, -68]))
        command = advisor.step(time_s, level_db=level_db if time_s < frozen_s + 10 else None)
        if "input_frozen" in advisor.warnings and time_s < frozen_s:
            frozen_s = time_s
            assert command["uplink_db"] > 5
    assert frozen_s < 1700
    assert command["uplink_db"] == 0


def test_a_loss_that_the_modem_reported_outlasts_the_beacons_return():
    advisor, read = kaisac.LinkAdvisor(**LINK), noisy(2, 0.1)
    for time_s in range(1500):
        if time_s < 980:
            advisor.report({"esn0_db": read(15 if time_s < 930 else 9)})
        command = advisor.step(time_s, cn0_dbhz=None if 900 <= time_s < 1000 else read(52))
    assert 6 < link_cases.RUNGS[command["mcs"]][0] < 9


@pytest.mark.parametrize("every_s", [60, 150, 300])
def test_an_mcs_that_loses_all_frames_is_blocked_however_slow_the_reports(every_s):
    advisor, read, rungs = kaisac.LinkAdvisor(**LINK), noisy(3, 0.1), [0]
    for time_s in range(0, 20_000, 10):
        if time_s % every_s == 0:
            frames = {"frames": 1000, "frame_errors": 1000 * (rungs[-1] > 12)}
            advisor.report({"esn0_db": read(15), **frames})
        rungs.append(advisor.step(time_s, cn0_dbhz=read(52))["rung"])
        assert "stray_errors" not in advisor.warnings
    # It is tried each half hour, and each try lasts until the next report.
    assert np.mean(np.array(rungs[1000:]) > 12) < 1.5 * every_s / 1800


def test_one_report_above_a_modems_ceiling_is_forgotten():
    advisor, read = kaisac.LinkAdvisor(**LINK), noisy(4, 0.3)
    for time_s in range(0, 9000, 2):
        esn0_db = min(read(np.interp(time_s, [7200, 7500], [15, 16.5])), 15)
        advisor.report({"esn0_db": 25 if time_s == 3000 else esn0_db})
        command = advisor.step(time_s)
    assert command["mcs"] == "32APSK 5/6"


def test_interference_that_ends_in_rain_is_not_kept_until_the_rain_ends():
    advisor, read = kaisac.LinkAdvisor(**LINK), noisy(5, 0.2)
    for time_s in range(1000):
        rain_db = np.interp(time_s, [600, 1000], [0, 10])
        advisor.report({"esn0_db": round(read(15 - rain_db - 3 * (time_s < 900)), 1)})
        command = advisor.step(time_s, cn0_dbhz=read(52 - rain_db))
    assert 2.5 < link_cases.RUNGS[command["mcs"]][0] < 5

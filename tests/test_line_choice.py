# SPDX-License-Identifier: GPL-3.0-or-later
"""The choice of line alone, with no samples."""

import numpy as np
import pytest
from gnuradio.kaisac import kaisac_python as native
from hypothesis import given
from hypothesis import strategies as st

NOMINAL_HZ, STEP_S = 1000, 2


def choices(seconds, *lines, visible=lambda time_s: True):
    """Each line gives its frequency and C/N0 at a time. Return the one followed at each step."""
    choice, followed, result = native.line_choice(1000), None, {}
    for time_s in range(STEP_S, seconds + 1, STEP_S):
        now = [one(time_s) for one in lines]
        if followed is not None and now[followed][1] >= 20:
            choice.follow(time_s, now[followed][0], 0, 10 ** (now[followed][1] / 10), True)
        elif followed is not None:
            followed = choice.lose()
        heard = [native.line(hz, 10 ** (dbhz / 10)) for hz, dbhz in now if dbhz >= 23]
        taken_hz = choice.choose(time_s, heard, NOMINAL_HZ, visible(time_s))
        if taken_hz is not None:
            followed = [hz for hz, _ in now].index(taken_hz)
        result[time_s] = followed = followed if visible(time_s) else None
    return result


def line(hz, *points, drift_hz_s=0.0):
    """`points` are a level, or pairs of a time and a level."""
    times_s, levels = zip(*points, strict=True) if len(points) > 1 else ([0], points)
    return lambda time_s: (hz + drift_hz_s * time_s, float(np.interp(time_s, times_s, levels)))


DEEP_FADE = line(1500, (100, 52), (200, 10), (900, 10), (1000, 52))


@given(st.floats(-8000, -2000), st.floats(25, 50), st.floats(-20, 1))
def test_a_line_heard_beside_the_beacon_is_not_taken_however_it_drifts(hz, dbhz, drift_hz_s):
    followed = choices(1100, DEEP_FADE, line(hz, dbhz, drift_hz_s=drift_hz_s))
    assert set(followed.values()) == {0, None}
    assert followed[1100] == 0


def test_a_spur_that_drifts_over_the_faded_beacons_place_is_not_taken():
    assert 1 not in choices(1100, DEEP_FADE, line(1000, 40, drift_hz_s=1)).values()


def test_a_line_that_comes_up_during_a_deep_fade_is_not_taken():
    assert 1 not in choices(1100, DEEP_FADE, line(-5000, (400, 0), (401, 60))).values()


@pytest.mark.parametrize("hz", [900, -4000])
def test_a_strong_visitor_does_not_unseat_the_beacon(hz):
    visitor = line(hz, (60, 0), (61, 62), (180, 62), (181, 0))
    assert set(choices(400, line(1500, 52), visitor).values()) == {0}


def test_a_beacon_that_comes_out_of_the_rain_unseats_a_spur():
    followed = choices(200, line(4000, (30, 32), (130, 52)), line(900, 35))
    assert (followed[20], followed[80]) == (1, 0)


def test_a_stronger_spur_is_found_out_when_only_the_other_line_fades():
    followed = choices(200, line(4000, (100, 52), (200, 42)), line(900, 56))
    assert (followed[100], followed[150]) == (1, 0)


def test_the_leak_is_taken_only_while_there_is_no_other_line():
    followed = choices(60, line(0, 60), line(4000, (30, 0), (31, 35)))
    assert (followed[20], followed[40]) == (0, 1)


def test_the_beacon_takes_its_place_back_from_a_stand_in():
    blocked = line(1500, (100, 52), (101, 0), (130, 0), (131, 52))
    followed = choices(160, blocked, line(-3000, (110, 0), (111, 45)))
    assert (followed[120], followed[140]) == (1, 0)


def test_no_verdict_is_for_ever():
    followed = choices(90_000, line(1500, (100, 52), (200, 10)), line(-3000, 40))
    assert (followed[80_000], followed[90_000]) == (None, 1)


def test_what_was_heard_under_the_horizon_is_not_the_beacon():
    rising = line(1500, (100, 0), (101, 40))
    followed = choices(200, rising, line(900, 55), visible=lambda time_s: time_s > 50)
    assert (followed[80], followed[200]) == (None, 0)

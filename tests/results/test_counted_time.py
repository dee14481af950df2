# SPDX-License-Identifier: GPL-3.0-or-later
"""The times in the results add up to the time that passed, however uneven the input's timing."""

import itertools
import json
import shutil

import numpy as np
import pytest
from gnuradio import kaisac
from gnuradio.kaisac.control.chain import FROM_ESTIMATOR, Chain
from gnuradio.kaisac.epochs import join_epochs
from gnuradio.kaisac.live_inputs import levels
from gnuradio.kaisac.results.months import Months
from gnuradio.kaisac.results.run_folder import Results
from gnuradio.kaisac.settings import make_settings
from hypothesis import example, given, settings
from hypothesis import strategies as st

from support.runs import ROOT

DURATION_S, FADE_S = 700, (300, 500)
PAUSES_S = st.lists(st.sampled_from([0.02, 0.1, 0.3, 0.7, 1, 3, 10]), min_size=1, max_size=4)


def level_db(time_s, random):
    """The fade is deeper than 3 dB during FADE_S."""
    corners_s = np.add.outer(FADE_S, [-100, 100]).ravel()
    return (
        -60 - np.interp(time_s, corners_s, [0, 6, 6, 0]) + random.normal(0, 0.1, np.shape(time_s))
    )


def times_s(pauses_s):
    return np.array(
        [
            *itertools.takewhile(
                lambda t: t < DURATION_S, itertools.accumulate(itertools.cycle(pauses_s))
            )
        ]
    )


class Clock:
    """It stands for the module `time`, and for the condition on which the station waits."""

    def __init__(self, events):
        self._events, self._now_s = sorted(events, key=lambda event: event[0]), 0.0

    def monotonic(self):
        return self._now_s

    def time(self):
        return 1774008000 + self._now_s

    def sleep(self, seconds):
        self._now_s += seconds
        while self._events and self._events[0][0] <= self._now_s:
            self._events.pop(0)[1]()

    def wait(self, seconds):
        soonest_s = self._events[0][0] - self._now_s if self._events else seconds
        self.sleep(max(min(seconds, soonest_s), 1e-4))

    def notify(self, *_):
        pass

    __enter__ = __exit__ = notify


def station_day(folder, level_pauses_s, report_pauses_s, monkeypatch):
    values = {"driver": "levels", "device": "udp://:9", "ladder": "dvbs2", "epoch_s": 0.3}
    wires, taken, random = [], [], np.random.default_rng(1)
    monkeypatch.setattr(levels.LevelInput, "_connect", lambda _, head, take: wires.append(take))
    front = levels.LevelInput(make_settings(values | {"esn0_db": 15}), taken.append)
    chain = Chain(front.settings, stages=FROM_ESTIMATOR)
    front.chain, chain.estimator.reports.live = chain, True
    results = Results(folder, front.settings, chain.controller.ladder, [], live=True)
    events = [
        (t, lambda t=t: front._clock.add(level_db(t, random))) for t in times_s(level_pauses_s)
    ]
    events += [
        (t, lambda t=t: chain.estimator.reports.add({"esn0_db": 75 + float(level_db(t, random))}))
        for t in (times_s(report_pauses_s) if report_pauses_s else ())
    ]
    monkeypatch.setattr(levels, "time", clock := Clock(events))
    front._clock._arrived = clock
    for epochs in itertools.takewhile(lambda _: clock.monotonic() < DURATION_S, front._epochs()):
        wires[0](chain.process(epochs))
    for first in range(0, len(taken), 37):
        results.add(join_epochs(taken[first : first + 37]))
    return results.summarise([])


def check_times(summary, slack_s):
    link = summary["availability"]
    assert 0 <= link["available_s"] <= link["watched_s"] + 1e-3 <= summary["duration_s"] + 2e-3
    assert summary["duration_s"] == pytest.approx(DURATION_S, abs=slack_s)
    assert link["watched_s"] > DURATION_S - 5 - 6 * slack_s  # The warm-up is not watched.


@settings(max_examples=8)
@given(PAUSES_S, st.none() | PAUSES_S)
@example([10], [0.25])
@example([0.1, 0.1, 0.7], None)
def test_a_stations_times_add_up(tmp_path_factory, level_pauses_s, report_pauses_s):
    (day := tmp_path_factory.mktemp("station") / "2026-03-20").mkdir()
    with pytest.MonkeyPatch.context() as monkeypatch:
        summary = station_day(day, level_pauses_s, report_pauses_s, monkeypatch)
    check_times(summary, slack_s := 1 + max(level_pauses_s))
    months = Months([day])
    assert 0 <= months.rows()[0]["available_percent"] <= 100
    assert months.statistics.curves()[0].counted_s <= summary["duration_s"] + 0.01
    faded_s = months.statistics.durations.thresholds[1].fades.total_s
    assert faded_s <= 200 + 10 + 2 * slack_s
    if len(set(level_pauses_s)) == 1 or max(level_pauses_s) < 1:  # Otherwise levels go stale.
        assert faded_s >= 200 - 10 - 2 * slack_s


@settings(max_examples=20)
@given(st.floats(0, 1), st.integers(0, 1000))
def test_a_logs_times_add_up(unevenness, seed):
    random = np.random.default_rng(seed)
    time_s = np.cumsum(1 + unevenness * random.uniform(-0.9, 0.9, 2 * DURATION_S))
    time_s = time_s[time_s < DURATION_S]
    result = kaisac.run({"time_s": time_s, "level_dbm": level_db(time_s, random)}, ladder="dvbs2")
    check_times(result.summary, 3)
    assert result.epochs["epoch_s"].sum() == pytest.approx(result.summary["duration_s"], abs=0.01)


def test_a_day_that_release_1_2_overcounted_stays_under_100_percent(tmp_path):
    day = shutil.copytree(ROOT / "tests/releases/1.2/station/2026-03-20", tmp_path / "2026-03-20")
    summary = json.loads((day / "summary.json").read_text())
    before = Months([day]).rows()[0]
    for name in ("known_s", "available_s", "bits_hz"):
        summary["availability"][name] *= 7.3
    (day / "summary.json").write_text(json.dumps(summary))
    after = Months([day]).rows()[0]
    assert before["available_percent"] <= after["available_percent"] <= 100

# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest

from support import ionosphere
from support.signals import epoch_times, flare_tecu, process, tracked


@pytest.mark.parametrize(("hour", "peak_tecu"), [(3, 3), (13, 15)])
def test_a_day_with_one_flare(hour, peak_tecu):
    day = next(ionosphere.days(1, hour * 3600, peak_tecu=peak_tecu))
    assert day["delay_s"] < 30
    assert day["sigma_tecu"] < 0.3
    assert day["resting"] > 0.99


def test_a_month_has_no_numerical_drift():
    first, *_, last = ionosphere.days(30, 11 * 3600, epoch_s=10, mistuning_hz=5.3)
    assert last["sigma_tecu"] == pytest.approx(first["sigma_tecu"], rel=0.3)
    assert last["nis"] == pytest.approx(first["nis"], abs=0.05)
    assert last["resting"] > 0.99


def test_the_background_is_held_through_an_event_and_follows_again():
    time_s = epoch_times(9000)
    truth_tecu = flare_tecu(time_s, 1800, 4)
    epochs = process(tracked(time_s, 20 + time_s / 600 + truth_tecu))
    held_s = time_s[epochs["background_held"] > 0]
    assert 1800 < held_s[0] < 1830
    assert 4000 < held_s[-1] < 7300
    assert np.abs(epochs["dvtec_tecu"] - truth_tecu)[time_s > 2000].max() < 0.25


def test_a_lasting_rise_does_not_hold_the_link_down_for_good():
    time_s = epoch_times(7200)
    epochs = process(tracked(time_s, 0.004 * np.maximum(time_s - 1200, 0)))
    assert epochs["alarm"].any()
    assert (epochs["rung"][time_s > 4000] == 1).all()


def test_the_band_holds_when_tec_moves_fast():
    time_s = epoch_times(1200)
    truth_tecu, around = flare_tecu(time_s, 900, 15, 150), time_s > 840
    epochs = process(tracked(time_s, truth_tecu))
    error_tecu, sigma_tecu = (
        (epochs["dvtec_tecu"] - truth_tecu)[around],
        epochs["dvtec_sigma_tecu"][around],
    )
    assert np.mean(np.abs(error_tecu) < 1.96 * sigma_tecu) >= 0.9
    assert sigma_tecu.mean() < 0.3


def test_the_forecast_beats_both_baselines():
    events = [ionosphere.forecast_event(seed) for seed in range(5000, 5020)]
    ours, holding, paper = (ionosphere.brier(events, row) for row in (1, 2, 3))
    assert ours < holding < paper


@pytest.mark.parametrize("rise_s", [1200, 2700])
def test_a_slow_rise_is_caught_and_held_in_a_still_sky(rise_s):
    time_s = epoch_times(3800 + rise_s)
    truth_tecu = flare_tecu(time_s, 2400, rise_s=rise_s)
    epochs = process(tracked(time_s, 12 + truth_tecu))
    assert np.abs(epochs["dvtec_tecu"] - truth_tecu)[time_s > 3000].max() < 0.25

# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from filterpy.kalman import KalmanFilter
from gnuradio.kaisac.control.chain import Chain
from gnuradio.kaisac.control.margin import TecBelief
from gnuradio.kaisac.sensing.estimator import UNCERTAINTY
from gnuradio.kaisac.settings import make_settings

from support import theory
from support.signals import epoch_times, flare_tecu, process, tracked, unlock

STEP_S = 0.1
GAIN_RAD_TECU = theory.gain_rad_tecu() * theory.mapping(40)
TRANSITION = np.kron(np.eye(2), [[1, STEP_S], [0, 1]])
PROCESS_NOISE = np.diag(np.square([7e-5, 2e-4, 2e-7, 5e-8])) * STEP_S
VARIANCE_RAD2 = (theory.noise_bound_tecu(52, 52) * theory.gain_rad_tecu()) ** 2


def test_the_paper_filter_agrees_with_filterpy():
    time_s = epoch_times(400)
    epochs = process(tracked(time_s, 12 + flare_tecu(time_s, 150)), filter="paper")

    peer = KalmanFilter(4, 1)
    peer.F, peer.Q, peer.R = TRANSITION, PROCESS_NOISE, VARIANCE_RAD2
    peer.H = np.array([[GAIN_RAD_TECU, 0, 1, 0]])
    peer.P = np.diag([0, 0, 1e3, 0])
    peer.x[2] = epochs["gf_phase_rad"][0]
    rows = []
    for phase_rad in epochs["gf_phase_rad"][1:]:
        peer.update(phase_rad)
        rows.append(
            [peer.x[0, 0], peer.x[1, 0], np.sqrt(peer.P[0, 0]), peer.y.item() ** 2 / peer.S.item()]
        )
        peer.predict()
    ours = np.column_stack(
        [
            epochs[name][1:]
            for name in ("dvtec_tecu", "dvtec_rate_tecu_s", "dvtec_sigma_tecu", "nis")
        ]
    )
    np.testing.assert_allclose(ours[100:], np.array(rows)[100:], rtol=2e-3, atol=2e-4)


@pytest.mark.parametrize("name", ["paper", "adaptive"])
def test_mean_nis_is_one_on_the_filters_own_model(name):
    random, time_s = np.random.default_rng(5), epoch_times(3000)
    kicks = random.standard_normal((4, len(time_s))) * np.sqrt(np.diag(PROCESS_NOISE))[:, None]
    dvtec_tecu, bias_rad = np.cumsum(kicks[::2] + STEP_S * np.cumsum(kicks[1::2], 1), 1)
    epochs = process(tracked(time_s, dvtec_tecu + bias_rad / GAIN_RAD_TECU), filter=name)
    assert np.nanmean(epochs["nis"]) == pytest.approx(1, abs=0.03)


def belief(dvtec_tecu, rate_tecu_s, covariance, rate_noise):
    epochs = process(tracked(epoch_times(0.2), 12.0))[:1]
    epochs["dvtec_tecu"], epochs["dvtec_rate_tecu_s"] = dvtec_tecu, rate_tecu_s
    uncertainty = np.array([(*covariance[0], covariance[1][1], rate_noise)], UNCERTAINTY)
    return TecBelief(make_settings({}), epochs, uncertainty)


def test_the_required_margin_is_the_papers():
    margin = belief(2.0, -0.01, [[4.0, 0], [0, 0]], 0).linearised(0)
    penalty_db = 10 * np.log10(1 + 10**1.3 * (0.0215 * theory.mapping(40)) ** 2 * 4)
    assert margin.mean_db[0] == pytest.approx(3.2 + 2.4 + 0.22 + penalty_db)
    assert margin.variance_db2[0] == pytest.approx(1.2**2 * 4)


@pytest.mark.parametrize(("dvtec_tecu", "rate_tecu_s"), [(0.4, 0.003), (0.8, -0.001), (0.0, 0.0)])
def test_the_forecasts_formulas_match_sampling_of_its_own_model(dvtec_tecu, rate_tecu_s):
    covariance, rate_noise, random = [[0.01, 1e-4], [1e-4, 4e-6]], 1e-7, np.random.default_rng(2)
    level, rate = random.multivariate_normal([dvtec_tecu, rate_tecu_s], covariance, 40_000).T
    for step in range(120):
        slowing = max(rate_tecu_s, 0) * np.exp(-step * 0.5 / 80) * 0.5 / 80
        rate = rate - slowing + np.sqrt(rate_noise * 0.5) * random.standard_normal(rate.size)
        level = level + 0.5 * rate
    margins_db = 3.2 + 1.2 * np.maximum(level, 0) + 22 * np.abs(rate)
    # The forecast trusts 0.6 of the filter's doubt about the rate.
    doubt = np.divide(covariance, [[1, 0.6], [0.6, 0.6]])
    forecast = belief(dvtec_tecu, rate_tecu_s, doubt, rate_noise / 0.6).moments(60)
    assert np.median(margins_db) - 0.01 < forecast.mean_db[0] < margins_db.mean() + 0.01
    assert forecast.chance_above(4.1)[0] == pytest.approx(np.mean(margins_db > 4.1), abs=0.03)


def test_the_window_risk_is_never_below_the_endpoints():
    time_s = epoch_times(2500)
    epochs = process(tracked(time_s, flare_tecu(time_s, 400)))[10:]
    assert (epochs["p_out_window"] >= epochs["p_out"] - 1e-12).all()
    assert (epochs["p_out_window"] - epochs["p_out"]).max() > 0.2


@pytest.mark.parametrize("first_batch", [1, 30, 31, 500])
def test_the_estimate_does_not_depend_on_the_batches_before_the_first_lock(first_batch):
    time_s = epoch_times(400)
    epochs = tracked(time_s, 12 + flare_tecu(time_s, 250))
    unlock(epochs, time_s < 3)
    chain = Chain(make_settings({}))
    parts = [chain.process(part.copy()) for part in np.split(epochs, [first_batch])]
    whole = process(epochs)
    assert whole["alarm"].any()
    for name in ("dvtec_tecu", "dvtec_sigma_tecu", "p_out"):
        np.testing.assert_allclose(np.concatenate(parts)[name], whole[name], atol=1e-9)

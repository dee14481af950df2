# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's reports, with and without a beacon."""

import json
from dataclasses import replace

import numpy as np
import pmt
import pytest
from gnuradio import gr, kaisac
from gnuradio.kaisac.blocks.ends import EpochSource
from gnuradio.kaisac.control.chain import Chain
from gnuradio.kaisac.settings import make_settings
from hypothesis import given
from hypothesis import strategies as st

from support.chains import STAGES, Flowgraph, made, post
from support.generators import logs, score
from support.runs import refusal, succeed
from support.signals import UTC_S, Collector, epoch_times, process, tracked, write_log

pytestmark = pytest.mark.usefixtures("no_plots")

LINK = {"ladder": "dvbs2", "esn0_db": 15}
WARNINGS = {
    "beacon-only": {"open_loop"},
    **{name: {"link_differs"} for name in ("weaker-link", "stronger-link", "rain-start")},
    **{name: {"link_differs"} for name in ("interference", "beacon-drop")},
}


def beacon(seconds, loss_db=lambda time_s: 0 * time_s):
    time_s = epoch_times(seconds)
    epochs = tracked(time_s, 12.0, tones_hz=(19.7e9,))
    epochs["utc_s"] = UTC_S + time_s
    epochs["cn0_1_dbhz"] += 0.05 * np.random.default_rng(1).standard_normal(len(time_s)) - loss_db(
        time_s
    )
    return epochs


def heard(epochs, esn0_db):
    """Give every third epoch a noisy report."""
    noise_db = 0.25 * np.random.default_rng(2).standard_normal(len(epochs))
    epochs["esn0_db"] = np.round(esn0_db + noise_db, 1)
    epochs["reports"] = (np.arange(len(epochs)) % 3 == 0) & np.isfinite(epochs["esn0_db"])
    return epochs


def with_reports(epochs, reports, **settings):
    chain = Chain(make_settings(LINK | settings))
    for report in reports:
        chain.estimator.reports.add(report)
    return chain.process(epochs), chain.estimator.reports


def needed_db(epochs):
    ladder = Chain(make_settings(LINK)).controller.ladder
    return 15 - ladder.limits_db[epochs["rung"].astype(int)]


@pytest.mark.parametrize("name", list(logs.SCENARIOS)[:9])
def test_the_link_is_held(name, tmp_path):
    words = logs.write(logs.SCENARIOS[name], tmp_path)
    if name == "modem-only":
        del words[1:3]  # it needs no --tones
    run = succeed("run", *words, out=tmp_path / "out")
    scored = score.score(tmp_path, run.folder)
    assert scored["outage"] <= 0.001
    assert scored["throughput"] >= (0.92 if name == "modem-only" else 0.94)
    assert scored["changes"] <= 15
    assert run.warnings == WARNINGS.get(name, set())
    if name == "weaker-link":
        assert "2.5 dB weaker" in run.err


def test_a_low_report_acts_at_once_and_trust_comes_back_slowly():
    epochs = beacon(120)
    true_db = np.where((epochs["time_s"] > 30) & (epochs["time_s"] < 60), 10, 15)
    needed = needed_db(process(heard(epochs, true_db), **LINK))
    assert needed[299] > 14
    assert (needed[300:600] < 10.3).all()
    assert needed[650] < 12 < 14 < needed[1000]


def test_wild_reports_do_no_harm():
    epochs = heard(beacon(600), 12.5)
    epochs["esn0_db"][300::150] = np.random.default_rng(3).uniform(-20, 50, 38)
    needed = needed_db(process(epochs, **LINK))[50:]
    assert needed.max() < 12.5
    assert np.mean(needed > 11.5) > 0.97


@pytest.mark.parametrize("fault", ["late", "stuck", "missing"])
def test_late_stuck_or_missing_reports_do_not_hide_a_fade(fault):
    def loss_db(time_s):
        return np.clip((time_s - 100) / 8, 0, 10)

    epochs = beacon(300, loss_db)
    time_s = epochs["time_s"]
    heard(epochs, 13 - loss_db(time_s - 1.5 * (fault == "late")))
    epochs["report_age_s"] = 1.5 * (fault == "late")
    if fault != "late":
        epochs["esn0_db"][900:], epochs["reports"][900:] = 13, fault == "stuck"
    spare_db = (13 - loss_db(time_s + 0.7) - needed_db(process(epochs, **LINK)))[50:]
    assert spare_db.min() > 0
    assert spare_db.mean() < 1.2


def test_a_beacon_that_recovers_alone_does_not_lift_the_link():
    epochs = heard(beacon(300, lambda time_s: 6.0 * (abs(time_s - 125) < 75)), 15)
    epochs["reports"][1900:] = 0
    needed = needed_db(process(epochs, **LINK))
    assert needed[1800] > 14 and needed.max() < 15


def test_the_reports_carry_the_link_while_the_beacon_is_gone():
    epochs = heard(beacon(120), 12.5)
    epochs["cn0_1_dbhz"][400:], epochs["reports"][900:] = np.nan, 0
    needed = needed_db(process(epochs, **LINK))
    assert (needed[450:900] > 10).all() and needed.max(where=epochs["time_s"] > 5, initial=0) < 12.5
    assert not epochs["rung"][930:].any()


def test_a_modem_without_lock_gets_the_most_robust_rate():
    epochs, _ = with_reports(
        beacon(30), [{"time_s": 10, "locked": False}, {"time_s": 20, "esn0_db": 15}]
    )
    assert (epochs["rung"][[95, 101, 195, 290]] > 0).tolist() == [True, False, False, True]


@pytest.mark.parametrize(("mcs", "lowest_db"), [("32APSK 5/6", 13.64), ("32APSK 9/10", 14.28)])
def test_frames_that_should_have_worked_bar_their_rung_for_a_while(mcs, lowest_db):
    reports = [
        {
            "time_s": k / 4,
            "esn0_db": 15,
            "mcs": mcs,
            "frames": 20,
            "frame_errors": int(80 < k < 120),
        }
        for k in range(240)
    ]
    needed = needed_db(with_reports(beacon(60), reports)[0])
    assert (needed[150], needed[350], needed[-1]) == pytest.approx((14.28, lowest_db, 14.28))


def test_a_clear_sky_that_sinks_for_days_is_still_a_loss():
    time_s = epoch_times(60 * 3600, 10)
    epochs = tracked(time_s, 12.0, tones_hz=(19.7e9,))
    epochs["cn0_1_dbhz"] -= np.clip((time_s - 3600) / 1000, 0, 4)
    assert process(epochs, **LINK)["link_esn0_db"][-1] == pytest.approx(11, abs=0.1)


@pytest.mark.parametrize(("height_m", "loss_db"), [(550e3, 6.02), (35786e3, 0)])
def test_esn0_holds_overhead_or_where_a_stationary_satellite_is(height_m, loss_db):
    epochs, radius_m = beacon(2), 6371e3
    epochs["range_m"] = range_m = 2 * height_m if loss_db else 38500e3
    sine = ((radius_m + height_m) ** 2 - radius_m**2 - range_m**2) / (2 * radius_m * range_m)
    epochs["elevation_deg"] = np.degrees(np.arcsin(sine))
    assert process(epochs, **LINK)["link_esn0_db"][-1] == pytest.approx(15 - loss_db, abs=0.1)


JUNK = st.one_of(st.none(), st.booleans(), st.floats(), st.integers(), st.text(max_size=9))
KEYS = ("esn0_db", "time_s", "time_utc", "locked", "mcs", "frames", "frame_errors")


@given(st.lists(st.one_of(JUNK, st.dictionaries(st.sampled_from(KEYS), JUNK)), max_size=6))
def test_no_report_is_fatal_and_each_is_used_or_counted(reports):
    epochs, inbox = with_reports(beacon(5), reports)
    assert np.isfinite(epochs["margin_required_db"]).all()
    assert epochs["reports"].sum() + inbox._dropped.total() + len(inbox._waiting) == len(reports)


def test_reports_on_the_port_correct_the_link_and_a_malformed_one_is_dropped():
    top, sink, estimator = gr.top_block(), Collector(), kaisac.risk_estimator(**LINK)
    top.connect(EpochSource([beacon(30)]), estimator, sink)
    for report in [
        {"esn0_db": "high"},
        3,
        *({"esn0_db": 11.0, "time_s": k / 2} for k in range(60)),
    ]:
        estimator._core._post(pmt.intern("report"), pmt.to_pmt(report))
    top.run()
    assert sink.epochs()["link_esn0_db"][-1] == pytest.approx(11, abs=0.1)
    assert "2 malformed" in estimator._core.chain.estimator.reports.notices()[0].message


@pytest.mark.parametrize("form", ["jsonl", "csv"])
def test_a_file_of_reports_goes_with_a_beacons_log(form, tmp_path):
    log = write_log(tmp_path / "log.csv", beacon(90), ("time_s", "cn0_1_dbhz"))
    lines = [json.dumps({"time_s": k / 2, "esn0_db": 11}) for k in range(180)] + ["{broken"]
    if form == "csv":
        lines = ["time_s,esn0_db", *(f"{k / 2},11" for k in range(180)), "90,low"]
    (tmp_path / "reports").write_text("\n".join(lines) + "\n")
    words = ("run", log, "--ladder", "dvbs2", "--esn0", 15, "--reports")
    run = succeed(*words, tmp_path / "reports", out=tmp_path / "out")
    assert run.warnings == {"link_differs", "reports_dropped"}
    assert run.epochs["mcs"][-1] == "16APSK 3/4"
    assert np.count_nonzero(run.epochs["esn0_db"] == 11) == 180
    assert "no such file" in refusal(*words, tmp_path / "none", out=tmp_path / "other")


@pytest.mark.parametrize("most_items", [7, 10**7])
def test_a_modulations_back_off_is_learned_and_reaches_a_controller_block(most_items):
    # 32APSK arrives 2 dB weaker, and then cannot carry even its most robust code, at 12.73 dB.
    random, names = np.random.default_rng(0), ("16APSK 5/6", "32APSK 3/4")
    reports = [
        {"time_s": k / 2, "mcs": names[fast], "esn0_db": random.normal(14.5 - 2 * fast, 0.1)}
        for k in range(400)
        for fast in [k < 160 and k // 20 % 2]
    ]
    chain = made(STAGES[2:], **LINK)
    for report in reports:
        post(chain[0], "report", report | {"esn0_db": float(report["esn0_db"])})
    epochs = Flowgraph(EpochSource([beacon(200)]), *chain).ran(most_items).epochs()
    assert set(needed_db(epochs)[1000:].round(2)) == {11.61}
    assert epochs["link_esn0_db"][[780, -1]] == pytest.approx([12.5, 14.5], abs=0.3)
    assert (epochs["rung"] == with_reports(beacon(200), reports)[0]["rung"]).all()


def test_dvbs2x_is_driven_like_any_ladder(tmp_path):
    words = logs.write(replace(logs.SCENARIOS["stronger-link"], seconds=100), tmp_path)
    run = succeed("run", *words, "--ladder", "dvbs2x", out=tmp_path / "out")
    assert run.epochs["mcs"][-1] in ("64APSK 4/5", "64APSK 5/6")  # 15.87 and 16.55 dB, of 17

# SPDX-License-Identifier: GPL-3.0-or-later
"""Alerts as slow priors."""

import json
from contextlib import closing

import numpy as np
import pmt
import pytest
from gnuradio import kaisac
from gnuradio.kaisac.control.alerts import AlertInbox
from gnuradio.kaisac.control.chain import Chain
from gnuradio.kaisac.epochs import copy_epochs, utc_texts
from gnuradio.kaisac.settings import make_settings
from gnuradio.kaisac.station.alerts import FileAlerts, StationAlerts
from gnuradio.kaisac.station.publisher import Publisher
from hypothesis import given, settings
from hypothesis import strategies as st

from support.gnss import utc_s
from support.runs import refusal, succeed
from support.servers import until
from support.signals import epoch_times, flare_tecu, process, tracked

START_S = utc_s("2026-03-20T12:00:00Z")


def dated(span_s, peak_tecu=3.0, seed=0):
    time_s = epoch_times(span_s, 0.5)
    epochs = tracked(time_s, 12 + flare_tecu(time_s, 900, peak_tecu), seed)
    epochs["utc_s"] = START_S + time_s
    return epochs


def alerted(epochs, at_s, **values):
    chain = Chain(make_settings(values))
    chain.estimator.alerts.schedule(START_S + np.sort(at_s))
    return chain.process(copy_epochs(epochs))


def in_force(inbox, span_s=2000):
    inbox.lay_on(epochs := dated(span_s))
    return epochs["time_s"][epochs["solar"] > 0]


def write_xrays(path, onset_s, peak_w_m2=1e-4):
    """The flux rises for five minutes, and then falls."""
    since_s = np.arange(-1800, 1800, 60.0)
    flux = 1e-6 + peak_w_m2 * np.interp(since_s, [-60, 240, 1800], [0, 1, 0])
    rows = [
        {"time_tag": f"{when[:19]}Z", "satellite": 18, "flux": value, "energy": "0.1-0.8nm"}
        for when, value in zip(utc_texts(onset_s + since_s), flux, strict=True)
    ]
    path.write_text(json.dumps(rows))
    return path


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.lists(st.floats(0, 2400), min_size=1, max_size=3),
    st.floats(0, 8),
    st.sampled_from([0.001, 0.3, 0.9]),
    st.sampled_from(["paper", "dvbs2"]),
)
def test_an_alert_never_makes_a_rate_faster_nor_moves_an_estimate(at_s, peak_tecu, gate, ladder):
    epochs, values = dated(2400, peak_tecu), {"gate": gate, "ladder": ladder}
    ours, plain = alerted(epochs, at_s, **values), process(epochs, **values)
    assert (ours["rung"] <= plain["rung"]).all()
    for name in ("dvtec_tecu", "z_norm", "alarm"):
        assert np.array_equal(ours[name], plain[name], equal_nan=True)
    before = plain["time_s"] < min(at_s) - 1e-3
    assert np.array_equal(ours["p_out"][before], plain["p_out"][before], equal_nan=True)


def test_an_alert_before_a_flare_brings_the_step_down_forward():
    def step_s(epochs):
        return epochs["time_s"][(epochs["rung"] == 0) & (epochs["time_s"] > 900)][0]

    assert step_s(alerted(dated(1200), [850])) < step_s(process(dated(1200))) - 3


def test_a_message_holds_for_its_time_and_a_bad_one_is_ignored():
    estimator = kaisac.risk_estimator()
    for message in ("flare", {"valid_for_s": -1}, {"time_utc": "soon"}, {"valid_for_s": "x"}):
        estimator._core.on_alert(pmt.to_pmt(message))
    assert not len(in_force(inbox := estimator._core.chain.estimator.alerts))
    estimator._core.on_alert(pmt.to_pmt({"time_utc": "2026-03-20T12:10:00Z", "valid_for_s": 60}))
    assert in_force(inbox)[[0, -1]] == pytest.approx([600, 660], abs=0.5)
    estimator._core.on_alert(pmt.make_dict())
    assert in_force(inbox)[[0, -1]] == pytest.approx([0, 900], abs=0.5)


def test_an_x_ray_file_confirms_a_runs_alarm(pair, pair_run, tmp_path, no_plots):
    start_s = utc_s(pair_run.summary["start_utc"])
    xrays = write_xrays(tmp_path / "xrays.json", start_s + 240)
    (alarm,) = succeed("run", *pair, "--alerts", xrays, out=tmp_path / "out").summary["alarms"]
    assert pair_run.summary["alarms"][0]["kind"] == "unknown"
    assert (alarm["kind"], alarm["confirmed"]) == ("flare", True)
    assert "live" in refusal("run", *pair, "--alerts", "tcp://127.0.0.1:1", out=tmp_path / "no")


def test_a_station_reads_the_file_again_and_warns_of_a_bad_or_old_one(tmp_path):
    path, inbox = write_xrays(tmp_path / "xrays.json", START_S + 600, 5e-6), AlertInbox()
    with closing(FileAlerts(path, inbox)) as source:
        assert not len(in_force(inbox)) and not source.notices(START_S)
        [outdated] = source.notices(START_S + 9000)
        assert outdated.code == "no_alerts" and "minutes ago" in outdated.message
        path.write_text("<html>")
        until(lambda: source.notices(START_S))
        write_xrays(path, START_S + 600)
        until(lambda: not source.notices(START_S))
    # From the end of the first minute of the rise, until 15 minutes after that of the last.
    assert in_force(inbox)[[0, -1]] == pytest.approx([660, 1800], abs=0.5)


def test_only_another_stations_flare_is_an_alert(tmp_path):
    address, inbox = f"ipc://{tmp_path}/pub", AlertInbox()
    with closing(Publisher(address)) as other, closing(StationAlerts(address, inbox)) as source:
        since_s = source._heard_s

        def send(kind):
            other.send("status", {"state": "running", "alarm": 1, "alarm_kind": kind})

        until(lambda: send("disturbance") or source._heard_s > since_s)
        assert not len(in_force(inbox, 10))
        until(lambda: send("flare") or len(in_force(inbox, 10)))

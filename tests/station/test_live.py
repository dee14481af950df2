# SPDX-License-Identifier: GPL-3.0-or-later
import json
import resource
import signal
import subprocess
import sys
import time
from functools import partial

import numpy as np
import pytest
import zmq
from gnuradio.kaisac.station.narrowing import Narrower
from gnuradio.kaisac.station.publisher import Publisher
from hypothesis import given
from hypothesis import strategies as st

from support import theory
from support.radio import SOAPY, USRP, live, run_for, station_file
from support.runs import ROOT, read_columns, refusal, succeed

STEP_HZ = 200e6 / 2**24


def from_noon():
    """Return a device argument that keeps a fast run away from midnight."""
    return f"clock_error_s={round(43200 - time.time() % 86400)}"


def station(folder, faults="", device=USRP, **values):
    return station_file(folder, ",".join(filter(None, (device, from_noon(), faults))), **values)


def noise_ratio(epochs):
    bound = theory.noise_bound_tecu(52, 52)
    return (
        np.nanstd(np.diff(epochs["dstec_tecu"])[np.diff(epochs["arc"]) == 0]) / np.sqrt(2) / bound
    )


def test_a_flare_reaches_a_subscriber_and_the_recording_gives_the_same_commands(radio, tmp_path):
    faults = f"flare_s=250,overflow_s=70,speed=60,log={tmp_path}/calls"
    config = station(
        tmp_path, faults, time_source="external", record="full", centers_hz=[1949.998e6, 1449.999e6]
    )
    with live(radio, config) as running:
        command = running.hear(lambda m: m.get("reason") == "step_down")
        running.hear(lambda m: m["type"] == "status" and m["time_s"] > 330)
        outcome = running.end(signal.SIGTERM)
        assert running.hear(lambda m: m.get("state") == "stopped")["mcs"] == "MCS-3"
    assert outcome.status == 0, outcome.err
    assert command["mcs"] == "MCS-3"
    assert 250 < command["time_s"] < 290
    assert len(outcome.alarms_s) == 1
    assert 250 < outcome.alarms_s[0] < 290
    assert outcome.summary["arcs"] >= 5
    assert (outcome.folder / "report.html").exists()
    calls = list(dict.fromkeys((tmp_path / "calls").read_text().split()))
    assert calls == [
        "clock_source",
        "time_source",
        "time_on_pps",
        "command_time",
        "tune",
        "clear",
        "timed_start",
    ]
    centers_hz = outcome.summary["settings"]["centers_hz"]
    assert centers_hz[0] == pytest.approx(round(1949.998e6 / STEP_HZ) * STEP_HZ, abs=1e-3)

    again = succeed(
        "run", *sorted(outcome.folder.glob("*-meta")), "--config", config, out=tmp_path / "again"
    )
    ours, theirs = ([c for c in run.commands if c["time_s"] < 330] for run in (outcome, again))
    assert len(ours) > 10
    for sent, repeated in zip(ours, theirs, strict=True):
        assert repeated == pytest.approx(sent, abs=1e-4)


def test_live_reports_correct_the_link_and_a_rerun_gives_the_same_commands(radio, tmp_path):
    config = station(tmp_path, "speed=8", record="full", ladder="dvbs2", esn0_db=15)
    address, noise = f"ipc://{tmp_path}/reports", np.random.default_rng(0)
    with zmq.Context() as context, context.socket(zmq.PUB) as modem:
        modem.bind(address)
        with live(radio, config, "--reports", address, "--duration", 30) as running:
            while running.process.poll() is None:
                modem.send_json({"esn0_db": round(noise.normal(10.5, 0.25), 1)})
                modem.send(b"\xff")
                time.sleep(0.03)
            outcome = running.end()
    assert "reports_dropped" in outcome.warnings
    assert np.nanmedian(outcome.epochs["link_esn0_db"]) == pytest.approx(10.5, abs=0.3)
    words = ("--config", config, "--reports", outcome.folder / "reports.jsonl")
    again = succeed("run", *sorted(outcome.folder.glob("*-meta")), *words, out=tmp_path / "again")
    ours, theirs = ([c for c in run.commands if c["time_s"] < 28] for run in (outcome, again))
    for sent, repeated in zip(ours, theirs, strict=True):
        assert repeated == pytest.approx(sent, abs=1e-4)


def test_overflows_and_the_tuning_step_raise_no_alarm(radio, tmp_path):
    outcome = run_for(radio, station(tmp_path, "overflow_s=47,speed=200"), 1500)
    assert outcome.summary["arcs"] > 25
    assert not outcome.alarms_s
    assert outcome.warnings == {"lock_lost"}
    assert noise_ratio(outcome.epochs) < 1.1


@pytest.mark.parametrize(
    ("device", "values"),
    [
        (SOAPY, {"driver": "soapy"}),
        (USRP, {"second_device": f"{USRP},serial=2,speed=20", "time_source": "external"}),
        (USRP + ",model=N310", {"radio_channels": [0, 2]}),
    ],
)
def test_other_radios_give_tec_at_the_noise_bound(radio, tmp_path, device, values):
    outcome = run_for(radio, station_file(tmp_path, f"{device},speed=20", **values), 40)
    assert noise_ratio(outcome.epochs) == pytest.approx(1, abs=0.2)


def test_a_radio_without_a_clock_gets_the_computers_time(radio, tmp_path):
    device = f"{SOAPY},clock=0,speed=1,overflow_s=2"
    outcome = run_for(radio, station_file(tmp_path, device, driver="soapy", tones_hz=[20.2e9]), 4)
    first_s = np.datetime64(outcome.summary["start_utc"][:-1], "s").astype(int)
    assert 0 < time.time() - first_s < 120
    assert outcome.summary["tones"][0]["mean_cn0_dbhz"] == pytest.approx(52, abs=1)
    assert outcome.summary["losses"][0]["reason"] == "gap"


def test_a_narrow_recording_follows_the_tones_and_keeps_their_tec(radio, tmp_path):
    config = station(
        tmp_path, "speed=20,offset_hz=7000,step_hz=1", sample_rate_hz=100e3, record="narrow"
    )
    outcome = run_for(radio, config, 60)
    again = succeed(
        "run", *sorted(outcome.folder.glob("*-meta")), "--config", config, out=tmp_path / "again"
    )
    assert again.summary["settings"]["sample_rate_hz"] == pytest.approx(100e3 / 12)
    slopes = [
        np.polyfit(*(run.epochs[name][200:500] for name in ("time_s", "dstec_tecu")), 1)[0]
        for run in (outcome, again)
    ]
    assert slopes[0] == pytest.approx(slopes[1], abs=0.005)
    assert np.nanmean(again.epochs["cn0_1_dbhz"]) == pytest.approx(52, abs=0.5)


@given(st.floats(-4e4, 4e4), st.integers(2, 50), st.integers(1, 3000))
def test_narrowing_keeps_a_tones_phase_however_the_stream_is_cut(tone_hz, decimation, cut):
    narrower = Narrower(1e5, decimation, tone_hz)
    tone = np.exp(2j * np.pi * tone_hz * np.arange(4000) / 1e5).astype(np.complex64)
    made = np.concatenate([narrower.process(part) for part in np.split(tone, [cut])])
    time_s = (narrower.lead_samples + decimation * np.arange(len(made))) / 1e5
    np.testing.assert_allclose(
        made, np.exp(2j * np.pi * (tone_hz - narrower.shift_hz) * time_s), atol=0.01
    )


def test_results_and_recordings_are_split_at_midnight(radio, tmp_path):
    error_s = round(86400 - 40 - time.time() % 86400)
    config = station_file(tmp_path, f"{USRP},speed=30,clock_error_s={error_s}", record="full")
    run_for(radio, config, 70)
    days = sorted((tmp_path / "out").iterdir())
    assert len(days) == 2
    epochs = [read_columns(day / "epochs.csv") for day in days]
    np.testing.assert_allclose(
        np.diff(np.concatenate([one["time_s"] for one in epochs])), 0.1, atol=1e-6
    )
    for day, one in zip(days, epochs, strict=True):
        assert {stamp[:10] for stamp in one["time_utc"]} == {day.name}
        assert (day / "report.html").exists()
    capture = json.loads((days[1] / "tone1.sigmf-meta").read_text())["captures"][0]
    assert capture["core:datetime"].startswith(f"{days[1].name}T00:00:00.0000")


def test_a_restart_leaves_the_earlier_results(radio, tmp_path):
    config = station(tmp_path, "speed=10")
    first = run_for(radio, config, 3).folder
    before = (first / "epochs.csv").read_bytes()
    run_for(radio, config, 3)
    assert (first / "epochs.csv").read_bytes() == before
    assert (first.with_name(f"{first.name}-2") / "epochs.csv").exists()


def test_when_samples_stop_the_most_robust_rate_is_commanded(radio, tmp_path):
    config = station(tmp_path, "speed=10,stall_s=30,stall_for_s=4", stall_timeout_s=None)
    with live(radio, config) as running:
        running.hear(lambda m: m.get("reason") == "step_up")
        assert running.hear(lambda m: m.get("reason") == "input_lost")["mcs"] == "MCS-3"
        running.hear(lambda m: m.get("state") == "stalled")
        running.hear(lambda m: m.get("reason") == "step_up")
        outcome = running.end(signal.SIGINT)
    assert outcome.status == 0
    assert "No samples" in outcome.err
    assert "input_lost" in [command["reason"] for command in outcome.commands]


@pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGQUIT])
def test_any_signal_that_ends_a_station_leaves_the_most_robust_rate(radio, tmp_path, number):
    # A shell makes its background jobs ignore SIGQUIT, and the station would inherit that.
    heed = partial(signal.signal, number, signal.SIG_DFL)
    with live(radio, station(tmp_path, "speed=10"), preexec_fn=heed) as running:
        running.hear(lambda m: m.get("reason") == "step_up")
        assert running.end(number).status == 0
        running.hear(lambda m: m.get("state") == "stopped")
    assert [m for m in running.heard if m["type"] == "command"][-1]["mcs"] == "MCS-3"


def test_a_lost_reference_is_told_and_is_no_flare(radio, tmp_path):
    outcome = run_for(radio, station(tmp_path, "speed=40,unlock_s=100"), 240)
    assert {"reference_unlocked", "incoherent"} <= outcome.warnings
    assert "10 MHz" in outcome.err
    assert not outcome.alarms_s


def test_after_a_kill_all_but_the_last_second_opens(radio, tmp_path):
    with live(radio, station(tmp_path, "speed=1", record="full", heartbeat_s=0.1)) as running:
        last_s = running.hear(lambda m: m["type"] == "command" and m["time_s"] > 4)["time_s"]
        outcome = running.end(signal.SIGKILL)
    assert outcome.epochs["time_s"][-1] > last_s - 1
    assert outcome.commands[-1]["time_s"] > last_s - 1
    assert outcome.summary["duration_s"] > last_s - 1
    again = succeed(
        "run", *sorted(outcome.folder.glob("*-meta")), "--lo", 18.25e9, out=tmp_path / "again"
    )
    assert again.summary["duration_s"] > last_s - 1


def test_commands_go_on_when_nothing_more_can_be_written(radio, tmp_path):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))

    config = station(tmp_path, "speed=60,flare_s=300", sample_rate_hz=8e3, record="full")
    with live(radio, config, preexec_fn=limit_files) as running:
        running.hear(lambda m: m.get("reason") == "step_down")
        outcome = running.end(signal.SIGTERM)
    assert outcome.status == 0, outcome.err
    assert outcome.err.count("Cannot write the results") == 1
    assert outcome.err.count("Cannot write the recording") == 1
    # A small batch may still fit after a large one did not, so the last row's time says nothing.
    assert 1000 < len(outcome.epochs["time_s"]) < 3000


def test_a_subscriber_that_never_reads_stalls_nothing(tmp_path):
    publisher = Publisher(f"ipc://{tmp_path}/pub")
    with zmq.Context() as context, context.socket(zmq.SUB) as stalled:
        stalled.subscribe("")
        stalled.connect(f"ipc://{tmp_path}/pub")
        while not stalled.poll(10):
            publisher.send("status", {})
        for number in range(50_000):
            publisher.send("command", {"number": number, "padding": "x" * 200})
        heard = 0
        while stalled.poll(200):
            heard += "number" in stalled.recv_json()
        publisher.close()
    assert 0 < heard < 50_000


def test_the_example_subscriber_prints_commands(tmp_path):
    address = f"ipc://{tmp_path}/pub"
    publisher = Publisher(address)
    command = {"time_utc": "now", "mcs": "MCS-3", "pilot_fraction": 0.2, "reason": "step_down"}
    with (tmp_path / "heard").open("w") as file:
        process = subprocess.Popen(
            [sys.executable, ROOT / "examples" / "subscriber.py", address], stdout=file
        )
    while not (tmp_path / "heard").read_text() and process.poll() is None:
        publisher.send("status", {})
        publisher.send("command", command)
        time.sleep(0.05)
    process.kill()
    process.wait()
    publisher.close()
    assert (tmp_path / "heard").read_text().split()[:4] == ["now", "MCS-3", "0.2", "step_down"]


@pytest.mark.parametrize(
    ("device", "values", "cause"),
    [
        ("", {}, "needs the setting device"),
        ("type=b200", {}, "B210 share one oscillator"),
        ("serial=123", {}, "must give the USRP's type"),
        ("type=x300", {}, "must give addr"),
        ("serial=1", {"driver": "soapy"}, "must name its Soapy driver"),
        ("driver=plutosdr", {"driver": "soapy"}, "must give uri"),
        (USRP, {"web": "localhost"}, "HOST:PORT"),
        ("speed=0", {"driver": "simulated"}, "speed must be"),
        (USRP, {"second_device": USRP + ",serial=2"}, "one reference"),
        (USRP, {"radio_channels": [0]}, "outside the 0.02 MHz"),
    ],
)
def test_a_set_up_that_cannot_work_is_refused_before_a_radio_is_opened(
    tmp_path, device, values, cause
):
    assert cause in refusal(
        "live", "--config", station_file(tmp_path, device, **values), out=tmp_path / "out"
    )


@pytest.mark.parametrize(
    ("faults", "values", "cause"),
    [
        ("model=N310", {}, "of the N310 share one oscillator"),
        ("shared_lo=1", {}, "share one oscillator"),
        ("pps=0", {"time_source": "external"}, "no PPS"),
        ("unlock_s=-1", {}, "not locked"),
        ("", {"lo_hz": []}, "lo_hz"),
    ],
)
def test_a_radio_that_cannot_work_is_refused(radio, tmp_path, faults, values, cause):
    with live(radio, station(tmp_path, faults, **values)) as running:
        outcome = running.end()
    assert outcome.status == 2
    assert cause in outcome.err
    assert "Traceback" not in outcome.err


def test_a_radio_that_has_gone_ends_the_station(radio, tmp_path):
    config = station(tmp_path, "speed=10,stall_s=5", stall_timeout_s=None, longest_stall_s=1)
    with live(radio, config) as running:
        assert running.hear(lambda m: m.get("state") == "stalled")["cn0_1_dbhz"] is None
        outcome = running.end()
    assert outcome.status == 1
    assert "stalled" in outcome.warnings


def test_an_oscillator_that_does_not_lock_after_a_timed_tune_is_tuned_again(radio, tmp_path):
    assert run_for(radio, station(tmp_path, "speed=10,ubx=1"), 3).epochs["locked_2"][-1]


def test_a_second_usrp_that_takes_another_rate_is_refused(radio, tmp_path):
    second = {"second_device": f"{USRP},serial=2,rate_hz=20001", "time_source": "external"}
    with live(radio, station(tmp_path, "serial=1", **second), "--duration", 1) as running:
        outcome = running.end()
    assert (outcome.status, "second_device 20001;" in outcome.err) == (2, True)

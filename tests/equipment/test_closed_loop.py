# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole station on a beacon receiver, LongMynd and a Pluto."""

import json
import signal
import socket
import threading
from contextlib import contextmanager

import numpy as np
import pytest
from gnuradio.kaisac import run

from support.closed_loop import close_loop, equipment_file, storm_db
from support.radio import get, live, metrics, run_for, simulated_file
from support.runs import kaisac, succeed
from support.servers import Broker, GuardedBroker, until
from support.stand_ins import MODCODS, Pluto, longmynd_lines


@contextmanager
def clear_sky(level_port, modem_port):
    """Yield the set of the devices that talk."""
    talking, done, random = {"receiver", "modem"}, threading.Event(), np.random.default_rng(1)

    def send():
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            while not done.wait(0.125):
                if "receiver" in talking:
                    sender.sendto(b"%.2f\0" % random.normal(-65, 0.05), ("127.0.0.1", level_port))
                if "modem" in talking:
                    text = "".join(longmynd_lines(random.normal(15, 0.1)))
                    sender.sendto(text.encode(), ("127.0.0.1", modem_port))

    threading.Thread(target=send, daemon=True).start()
    try:
        yield talking
    finally:
        done.set()


def check(trace, least_throughput):
    outage, throughput = trace.figures()
    assert trace.steered.mean() > 0.6 and outage <= 0.01 and throughput > least_throughput, (
        trace.err
    )
    assert trace.states <= set(MODCODS) and trace.last_mcs == "QPSK 1/4"


@pytest.mark.shared
def test_the_loop_holds_through_a_measured_storm_at_eight_times_its_speed(tmp_path):
    # The one fixed rate that outlasts it, QPSK 1/3, has under a third of the throughput.
    check(close_loop(tmp_path, storm_db(51950, 52550)), 0.5)


def test_the_loop_holds_when_the_broker_and_then_the_station_are_killed_in_a_fade(tmp_path):
    time_s = np.arange(8 * 62) / 8
    fade_db = np.interp(time_s, [14, 26, 38, 62], [0, 3, 4, 4.5])
    levels_db = np.random.default_rng(1).normal(-65, 0.07, len(time_s)) - fade_db
    trace = close_loop(tmp_path, levels_db, broker_kills=[8 * 27], station_kills=[8 * 40])
    check(trace, 0.6)
    assert trace.after_kills[1].startswith("QPSK") and trace.mcs[-1] != "QPSK 1/4"


def test_with_no_input_the_pluto_stays_robust_and_each_input_alone_drives_it(tmp_path):
    with Broker(tmp_path) as broker, Pluto(broker.port) as pluto:
        config, *ports = equipment_file(tmp_path, broker.port, web="127.0.0.1:0")
        with live(None, config) as station:
            station.hear(lambda status: "no_levels" in status.get("warnings", ()))
            assert pluto.mcs == "QPSK 1/4"
            with clear_sky(*ports) as talking:
                for device in ("receiver", "modem"):
                    talking.clear()
                    until(lambda: pluto.mcs == "QPSK 1/4")
                    talking.add(device)
                    until(lambda: "APSK" in pluto.mcs, 60)
                talking.add("receiver")
                until(lambda: abs(metrics(station.page()).get("kaisac_level_db", 0) + 65) < 1)
                outcome = station.end(signal.SIGINT)
        until(lambda: pluto.mcs == "QPSK 1/4")
    assert outcome.status == 0 and np.nanmedian(outcome.epochs["level_db"]) == pytest.approx(
        -65, abs=0.1
    )
    again = succeed(
        "run", outcome.folder / "epochs.csv", "--config", config, out=tmp_path / "again"
    )
    assert "APSK" in again.commands[-1]["mcs"]


def test_the_doctor_and_a_dry_run_read_everything_and_send_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("KAISAC_TRANSMITTER_PASSWORD", "s3cret")
    with Broker(tmp_path) as broker, Pluto(broker.port) as pluto:
        address = f"pluto://me@127.0.0.1:{broker.port}/N0CALL"
        config, *ports = equipment_file(tmp_path, broker.port, transmitter=address)
        with clear_sky(*ports):
            said = succeed("doctor", config).out
            assert all(
                text in said
                for text in ("-6", "an Es/N0 of 1", "constel 32apsk", "MCSs, from QPSK 1/4")
            )
            with live(None, config, "--dry-run") as station:
                status = station.hear(lambda message: "APSK" in (message.get("mcs") or ""))
                until(lambda: "apsk" in (tmp_path / "out.txt").read_text())
                outcome = station.end(signal.SIGKILL)
        assert (status["link_reason"], status["transmitter_state"]) == ("dry_run", "unconfirmed")
        assert "dry_run" in status["warnings"] and "Would send cmd/pluto/N0CALL/" in outcome.out
        assert {message["type"] for message in station.heard} == {"status"}
        broker.kill()
        outcome = kaisac("doctor", config)
    assert pluto.messages == []
    assert (
        outcome.status == 1
        and "refused" in outcome.out
        and outcome.out.count("nothing was read") == 3
    )
    stored = [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()]
    assert not any(b"s3cret" in data for data in stored) and "s3cret" not in json.dumps(
        station.heard
    )


def test_an_unreachable_transmitter_takes_the_link_down_and_fails_the_exit(tmp_path):
    with Broker(tmp_path) as broker, Pluto(broker.port) as pluto:
        config, *ports = equipment_file(tmp_path, broker.port, web="127.0.0.1:0")
        with clear_sky(*ports), live(None, config) as station:
            url = station.page()
            status = station.hear(lambda one: "APSK" in (one.get("transmitter_mcs") or ""))
            assert status["link_state"] == "up"
            pluto.told["dvbs2/queue"] = "50"
            station.hear(lambda one: "slow_transmitter" in one.get("warnings", ()))
            broker.kill()
            status = station.hear(lambda one: one.get("transmitter_state") == "unreachable")
            assert (status["link_state"], status["transmitter_mcs"]) == ("down", None)
            seen = until(lambda: (now := metrics(url))["kaisac_link_up"] == 0 and now)
            assert seen["kaisac_transmitter_state unreachable"] == 1
            assert "transmitter cannot be reached" in json.loads(get(f"{url}now.json"))["words"]
            outcome = station.end(signal.SIGTERM)
    log = [json.loads(line) for line in (outcome.folder / "log.jsonl").read_text().splitlines()]
    assert "transmitter_unreachable" in [one.get("reason") for one in log]
    assert outcome.status == 1 and "may keep a fast one" in log[-1]["message"]
    assert any("may keep a fast one" in one["message"] for one in outcome.summary["warnings"])


def test_the_doctor_finds_a_broker_that_refuses_the_commands(tmp_path):
    with GuardedBroker(tmp_path) as broker, Pluto(broker.port) as pluto:
        broker.let_the_station_write("other")
        address = f"pluto://station@127.0.0.1:{broker.port}/N0CALL"
        config, *ports = equipment_file(tmp_path, broker.port, transmitter=address)
        with clear_sky(*ports):
            outcome = kaisac("doctor", config)
    assert outcome.status == 1 and "the broker refuses them" in outcome.out and not pluto.messages


@pytest.mark.parametrize("tones_hz", [None, 20.2e9])
def test_a_station_adds_no_power_until_it_is_told_the_beacons_frequency(tones_hz, tmp_path):
    sky = {
        "fade_depth_db": 6,
        "fade_time_s": 160,
        "fade_width_s": 30,
        "flare_tecu": 0,
        "uplink_hz": 29.5e9,
    }
    config = simulated_file(tmp_path, "speed=40", tones_hz=tones_hz, **sky)
    outcome = run_for(None, config, 240)
    assert np.nanmax(outcome.epochs["fade_db"]) > 3
    assert (max(one["uplink_db"] for one in outcome.commands) > 3) == bool(tones_hz)
    assert ("assumed_frequency" in outcome.err) == (not tones_hz)


def test_a_run_warns_of_an_uplink_power_that_assumes_the_beacons_frequency():
    log = {"time_s": [0, 1, 2], "level_dbm": [-60, -60.1, -60]}
    for more, warned in (({}, True), ({"tones_hz": 20.2e9}, False)):
        codes = [one["code"] for one in run(log, uplink_hz=29.5e9, **more).warnings]
        assert ("assumed_frequency" in codes) == warned

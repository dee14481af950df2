# SPDX-License-Identifier: GPL-3.0-or-later
"""Beacon receivers and modems on UDP, MQTT and SNMP, and their files."""

import itertools
import socket
import threading

import numpy as np
import pytest
from gnuradio.kaisac.control.report import checked_report
from gnuradio.kaisac.equipment import plan
from gnuradio.kaisac.radio.levels import LevelClock
from gnuradio.kaisac.settings import make_settings

from support.radio import station_file
from support.runs import ROOT, refusal
from support.servers import Agent, Broker, codes, free_port, started, until
from support.stand_ins import mqtt_client


def receiver(device, **values):
    levels = []
    return plan.beacon_receiver(make_settings({"device": device, **values}), levels.append)[
        0
    ], levels


def modem(address, **values):
    reports = []
    return plan.modem(make_settings({"reports": address, **values}), reports.append), reports


def test_levels_by_udp_and_nonsense_between_them():
    port = free_port(socket.SOCK_DGRAM)
    feed, levels = receiver(f"udp://:{port}")
    with started(feed), socket.socket(type=socket.SOCK_DGRAM) as sender:
        until(lambda: sender.sendto(b"-1\0", ("127.0.0.1", port)) and levels)
        texts = (
            b"-65.33\0",
            b"nan",
            b"\xff\xfe",
            b"-65,4 dBm\r\n",
            b"-999",
            b"1 2",
            b"",
            b"1e999",
            b"-7e1",
        )
        for text in texts:
            sender.sendto(text, ("127.0.0.1", port))
        until(lambda: levels[-1] == -70)
        assert [db for db in levels if db != -1] == [-65.33, -65.4, -70]
        assert codes(feed) == {"bad_data"}
        with started(receiver(f"udp://127.0.0.1:{port}")[0]) as second:
            assert "in use" in until(second.notices)[0].message


def test_the_clock_learns_an_uneven_pace_and_goes_on_without_the_receiver():
    clock, done = LevelClock(0.05, lambda: False), threading.Event()

    def send():
        for gap_s in itertools.cycle([0.1, 0.1, 0.7]):
            if done.wait(gap_s):
                return
            clock.add(-60)

    threading.Thread(target=send, daemon=True).start()
    ticks = clock.ticks()
    until(lambda: next(ticks) and clock.step_s > 0.5)
    assert [next(ticks)[1] for _ in range(6)] == [-60] * 6
    done.set()
    assert np.isnan([next(ticks)[1] for _ in range(2)][-1])


def test_a_report_does_not_wait_for_a_slow_receiver():
    clock = LevelClock(0.05, lambda: True)
    clock.step_s = 60
    assert next(clock.ticks())[0] < 30


def test_a_receiver_on_mqtt_takes_no_level_that_was_kept_or_lacks_lock(tmp_path):
    (tmp_path / "rx.toml").write_text("""
        [receiver]
        level = { read = "{path}/data", key = "beacon.level", scale = 0.01, offset = -100 }
        lock = { read = "{path}/lock", values = [true] }
    """)
    with Broker(tmp_path) as broker:
        client = mqtt_client(broker.port)
        client.publish("roof/lock", "True", 1, retain=True)
        client.publish("roof/data", '{"beacon": {"level": 0}}', 1, retain=True).wait_for_publish()
        feed, levels = receiver(
            f"mqtt://127.0.0.1:{broker.port}/roof", device_file=tmp_path / "rx.toml"
        )
        with started(feed):
            until(lambda: client.publish("roof/data", '{"beacon": {"level": 3500}}') and levels)
            for lock, level in (("false", 100), ("true", 3000)):
                client.publish("roof/lock", lock)
                client.publish("roof/data", f'{{"beacon": {{"level": {level}}}}}')
            until(lambda: levels[-1] == -70)
        client.disconnect()
    assert set(levels) == {-65, -70}


def test_longmynd_on_mqtt(tmp_path):
    with Broker(tmp_path) as broker:
        client, (feed, reports) = mqtt_client(broker.port), modem(f"longmynd:mqtt://:{broker.port}")

        def say(state, mer, errors=0):
            topics = ("rx_state", "mer", "bch_uncorect", "bch_errors", "modulation", "fec")
            for topic, text in zip(topics, (state, mer, 1, errors, "8PSK", "2/3"), strict=True):
                client.publish(f"dt/longmynd/{topic}", text)
            return reports

        with started(feed):
            until(lambda: say("Hunting", "0.0"))
            for mer, errors in (("0.0", 0), ("7.1", 4), ("-1.5", 0)):
                say("demod_s2", mer, errors)
            until(lambda: reports[-1].get("esn0_db") == -1.5)
        client.disconnect()
    *unlocked, clean, lossy = map(checked_report, reports)
    assert not any(report.locked for report in unlocked)
    assert (clean.esn0_db, clean.mcs, clean.frame_errors, lossy.frame_errors) == (
        7.1,
        "8PSK 2/3",
        0,
        1,
    )


def test_whole_reports_on_a_topic(tmp_path):
    with Broker(tmp_path) as broker:
        client, (feed, reports) = mqtt_client(broker.port), modem(f"mqtt://:{broker.port}/a/b")
        with started(feed):
            until(lambda: client.publish("a/b", '{"esn0_db": 9}') and reports)
            until(lambda: client.publish("a/b", "[" * 5000) and codes(feed) == {"bad_data"})
        client.disconnect()
    assert reports[0] == {"esn0_db": 9}


def test_the_example_modem_on_snmp(tmp_path, monkeypatch):
    monkeypatch.setenv("KAISAC_REPORTS_PASSWORD", Agent.COMMUNITY)
    agent = Agent(tmp_path)
    agent[1], agent[2], agent[3], agent[4] = 123, 1, 19, 2**31 - 5
    file = ROOT / "examples" / "equipment" / "snmp_modem.toml"
    feed, reports = modem(f"snmp://127.0.0.1:{agent.port}", reports_file=file)
    with agent, started(feed):
        assert until(lambda: reports)[0] == {
            "esn0_db": 12.3,
            "mcs": "16APSK 3/4",
            "frame_errors": 0,
        }
        for count in (2**31 - 2, 4):  # it wraps
            agent[4], seen = count, len(reports)
            until(lambda seen=seen: len(reports) > seen + 2)
        assert sum(report["frame_errors"] for report in reports) == 3
        agent[1] = ">160"
        assert (
            checked_report(until(lambda: reports[-1]["esn0_db"] == ">16" and reports[-1])).bound
            == ">"
        )
        agent[2] = 2
        until(lambda: reports[-1] == {"locked": False})
        with started(modem(f"snmp://127.0.0.1:{agent.port}/{Agent.OID}.9.0")[0]) as missing:
            assert f"no object {Agent.OID}.9.0" in until(missing.notices)[0].message
        monkeypatch.setenv("KAISAC_REPORTS_PASSWORD", "wr0ng")
        with started(modem(f"snmp://127.0.0.1:{agent.port}/{Agent.OID}.1.0")[0]) as refused:
            assert "check the address, and the community" in until(refused.notices)[0].message


@pytest.mark.parametrize(
    ("values", "text", "cause"),
    [
        ({"device": "udp://127.0.0.1"}, "", "is none of udp://HOST:PORT"),
        ({"device": "udp://127.0.0.1:99999"}, "", "is none of"),
        ({"device": "udp://:2000?knid=cn0"}, "", "'knid' is no option"),
        ({"device": "mqtt://127.0.0.1"}, "", "give device_file, or end the address with a topic"),
        ({"device": "snmp://127.0.0.1/sysName.0"}, "", "an OID in numbers"),
        ({"record": "full"}, "", "record needs a radio"),
        ({"clear_sky_cn0_dbhz": 50}, "", "does not apply"),
        ({"reports": "mqtt://me:s3cret@127.0.0.1/a"}, "", "KAISAC_REPORTS_PASSWORD"),
        ({"reports": "snmp://127.0.0.1?community=s3cret"}, "", "KAISAC_REPORTS_PASSWORD"),
        ({"reports": "snmp://me@127.0.0.1/1.3.6"}, "", "needs its password"),
        ({"reports": "longmynd://127.0.0.1:4002"}, "", "longmynd:udp://HOST:PORT"),
        ({"reports": "longmynd:/dev/null"}, "", "is no FIFO"),
        ({"transmitter": "pluto://127.0.0.1"}, "", "call sign"),
        ({"transmitter": "pluto://127.0.0.1/A", "transmitter_power_db": 3}, "", "at most 0"),
        ({"transmitter": "pluto://127.0.0.1/A", "rungs": "QPSK 7/8"}, "", "has no 'QPSK 7/8'"),
        ({}, "[modem]\nesn0 = {read = 'a', scael = 2}", "did you mean 'modem.esn0.scale'"),
        ({}, "[modem]\nesn0 = {read = 'a', scale = '2'}", "modem.esn0.scale must be a number"),
        ({}, "[modem]\nesn0 = {read = 'a/#'}", "one topic"),
        ({}, "[modem]\nesn0 = {read = 'a'}\nlock = {read = 'b'}", "modem.lock.values is missing"),
        ({}, "[receiver]", "modem is missing"),
        ({}, "format_version = 2", "only format_version 1"),
        ({}, "[modem", "not valid TOML"),
    ],
)
def test_a_bad_address_or_file_gets_one_message(values, text, cause, tmp_path):
    if text:
        (tmp_path / "modem.toml").write_text(text)
        values = {"reports": "mqtt://127.0.0.1:9", "reports_file": "modem.toml"}
    own = {"device": "udp://127.0.0.1:9", "driver": "levels", "ladder": "dvbs2"} | values
    message = refusal("live", "--config", station_file(tmp_path, **own), out=tmp_path / "out")
    assert cause in message and "s3cret" not in message and ("modem.toml" in message) == bool(text)

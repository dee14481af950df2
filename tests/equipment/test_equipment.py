# SPDX-License-Identifier: GPL-3.0-or-later
"""Beacon receivers and modems on UDP, MQTT and SNMP, and their files."""

import itertools
import json
import os
import re
import socket
import threading
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
from gnuradio import kaisac
from gnuradio.kaisac.control.report import checked_report
from gnuradio.kaisac.equipment import plan
from gnuradio.kaisac.equipment.decoders import LevelDecoder
from gnuradio.kaisac.equipment.description import Input, Reading
from gnuradio.kaisac.equipment.senders import Senders
from gnuradio.kaisac.live_inputs.levels import LevelClock, LevelInput
from gnuradio.kaisac.settings import make_settings
from hypothesis import given
from hypothesis import strategies as st

from support.radio import station_file
from support.runs import ROOT, refusal
from support.servers import Agent, Broker, codes, free_port, program, started, until
from support.stand_ins import longmynd_lines, mqtt_client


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


@pytest.mark.parametrize(("interval_s", "expected"), [(1, []), (5, ["slow_levels"])])
def test_a_receiver_with_slow_readings_gives_a_warning(interval_s, expected):
    device = f"udp://127.0.0.1:{free_port(socket.SOCK_DGRAM)}"
    source = LevelInput(make_settings({"driver": "levels", "device": device}), lambda _: None)
    for count in range(1, 10):
        source._clock._learn_pace(count * interval_s)
    assert [notice.code for notice in source.faults()] == expected


def test_a_report_does_not_wait_for_a_slow_receiver():
    clock = LevelClock(0.05, lambda: True)
    clock.step_s = clock.next_s = 60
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

        def say(state, mer, corrected=1, errors=0, mcs="8PSK 2/3"):
            topics = ("rx_state", "mer", "bch_uncorect", "bch_errors", "modulation", "fec")
            for topic, text in zip(
                topics, (state, mer, corrected, errors, *mcs.split()), strict=True
            ):
                client.publish(f"dt/longmynd/{topic}", text)
            return reports

        with started(feed):
            until(lambda: say("Hunting", "0.0"))
            for more in (
                ("0.0",),
                ("7.1",),
                ("6.5", 1, 4),
                ("6.0", 0),
                ("-1.5", 1, 0, "none none"),
            ):
                say("demod_s2", *more)
            until(lambda: reports[-1].get("esn0_db") == -1.5)
        client.disconnect()
    checked = [checked_report(one) for one in reports]
    assert not any(report.locked for report in checked[:-4])
    assert [(one.esn0_db, one.mcs, one.frame_errors) for one in checked[-4:]] == [
        (7.1, "8PSK 2/3", 0),
        (6.5, "8PSK 2/3", 1),
        (6.0, "8PSK 2/3", 1),
        (-1.5, "", 0),
    ]


def test_a_fifo_is_only_read_and_outlasts_its_writers(tmp_path):
    os.mkfifo(fifo := tmp_path / "status")
    feed, reports = modem(f"longmynd:{fifo}")
    with started(feed):
        for mer_db in (5, 6):
            until(lambda db=mer_db: fifo.write_text("".join(longmynd_lines(db))) and reports)
            until(lambda db=mer_db: reports[-1]["esn0_db"] == db)
        reading = [
            (link.parents[1] / "fdinfo" / link.name).read_text()
            for link in Path("/proc/self/fd").iterdir()
            if link.resolve() == fifo
        ]
        flags = [int(re.search(r"flags:\s*(\d+)", text)[1], 8) & os.O_ACCMODE for text in reading]
        assert set(flags) == {os.O_RDONLY} and not codes(feed)


def used(datagrams):
    """Return the sources whose datagrams are used, and whether two were found at once."""
    senders, kept = Senders(), []
    for time_s, source in sorted(datagrams):
        if senders.admits(source, time_s):
            senders.note(source, time_s)
            kept.append((time_s, source))
    return kept, senders.rivals_s > 0


def sending(source, first_s, last_s, step_s=0.125):
    return [(float(time_s), source) for time_s in np.arange(first_s, last_s, step_s)]


@given(st.floats(0.05, 10), st.floats(0.01, 10), st.sampled_from([("a", 2), ("b", 1)]))
def test_a_second_sender_is_never_mixed_in(step_s, other_step_s, other):
    first = sending(("a", 1), 0, 30 * step_s, step_s)
    second = sending(other, 1.5 * step_s, 28 * step_s, other_step_s)
    assert used(first + second) == (first, True)


def test_a_sender_that_restarts_is_heard_and_one_that_pauses_keeps_its_place():
    before, after = sending(("a", 1), 0, 20), sending(("a", 2), 21, 40)
    assert used(before + after) == (before + after, False)
    paused = before + sending(("a", 1), 24, 40)
    assert used(paused + sending(("a", 2), 10, 40)) == (paused, True)
    assert used(before + sending(("a", 2), 10, 40))[0][-1][1] == ("a", 2)


def test_a_sender_may_open_a_new_socket_for_each_datagram():
    ports = np.random.default_rng(1).integers(32768, 61000, 50_000)
    datagrams = [(k / 8, ("a", port)) for k, port in enumerate(ports)]
    kept, rivals = used(datagrams)
    assert kept[1:] == datagrams[5:] and not rivals


def test_a_second_sender_on_udp_is_named_and_nonsense_keeps_nobody_out():
    port = free_port(socket.SOCK_DGRAM)
    feed, levels = receiver(f"udp://:{port}")
    with started(feed), ExitStack() as sockets:
        senders = {
            text: sockets.enter_context(socket.socket(type=socket.SOCK_DGRAM))
            for text in (b"hello", b"-65", b"-73")
        }
        until(lambda: senders[b"hello"].sendto(b"hello", ("127.0.0.1", port)) and codes(feed))

        def all_send():
            for text, sender in senders.items():
                sender.sendto(text, ("127.0.0.1", port))
            return len(levels) > 10

        until(all_send)
        notice = next(one for one in feed.notices() if one.code == "second_sender")
        assert f"port {senders[b'-65'].getsockname()[1]} is used" in notice.message
    assert set(levels) == {-65}


def decoded(texts, **reading):
    decoder, levels_db, causes = LevelDecoder(Input(Reading("", **reading))), [], []
    for text in texts:
        try:
            levels_db += decoder.take("", text, False)
        except ValueError as error:
            causes.append(str(error))
    return levels_db, causes


def test_live_levels_lose_the_fill_values_that_a_log_loses():
    values = [0.0, 0.0, -65, -65.2, 0.0, -999, 99.9, -66, 255, -90, -99, -128, -95]
    log = kaisac.run({"time_s": range(len(values)), "level_dbm": values}).epochs["level_db"]
    levels_db, causes = decoded(map(str, values))
    assert levels_db == list(log[np.isfinite(log)]) == [-65, -65.2, -66, -90, -99, -95]
    assert len(causes) == 7 and "fill value" in causes[0]
    assert decoded(["0", "0.2", "-3"], unit="db") == ([0, 0.2, -3], [])


def test_a_level_in_watts_is_converted_if_its_unit_is_named_and_else_refused():
    levels_db, causes = decoded(["1e-3", "3.16e-5"])
    assert not levels_db and "seems not to be in dB; name its unit" in causes[1]
    for texts, unit in ((["1e-3", "3.16e-5"], "mw"), (["1 uW", "31.6nW"], "")):
        assert decoded(texts, unit=unit)[0] == pytest.approx([-30, -45], abs=0.01)
    assert decoded(["-0.1", "0.2"]) == ([-0.1, 0.2], [])


def test_a_flood_on_mqtt_is_cut_short_and_the_newest_level_is_used(tmp_path):
    count = 60_000  # Twenty seconds of work, at the most that a feed reads.
    with Broker(tmp_path, None, "max_queued_messages 0") as broker:
        client, (feed, levels) = mqtt_client(broker.port), receiver(f"mqtt://:{broker.port}/x")
        with started(feed), socket.create_connection(("127.0.0.1", broker.port)) as flood:
            until(lambda: client.publish("x", "-60") and levels)
            # A CONNECT, and PUBLISH packets, by MQTT 3.1.1's sections 3.1 and 3.3.
            flood.sendall(b"\x10\x0d\0\4MQTT\4\2\0\0\0\1f" + b"\x30\6\0\1x-61" * count)
            until(lambda: client.publish("x", "-75") and levels[-1] == -75)
            assert codes(feed) == {"too_many_messages"} and len(levels) < count / 2
        client.disconnect()


def test_a_refused_subscription_is_told_of(tmp_path):
    rights = {"publishClientSend": True, "publishClientReceive": True, "subscribe": False}
    (file := tmp_path / "rights.json").write_text(json.dumps({"defaultACLAccess": rights}))
    [plugin] = Path(program("mosquitto")).parents[1].glob("lib/*/mosquitto_dynamic_security.so")
    broker = Broker(tmp_path, None, f"plugin {plugin}", f"plugin_opt_config_file {file}")
    with broker, started(receiver(f"mqtt://:{broker.port}/roof")[0]) as feed:
        assert "refuses the subscription to roof" in until(feed.notices)[0].message


def test_net_snmps_floats_are_numbers(tmp_path, monkeypatch):
    monkeypatch.setenv("KAISAC_REPORTS_PASSWORD", Agent.COMMUNITY)
    load = "1.3.6.1.4.1.2021.10.1.6.3"  # The load of 15 minutes, which snmpd gives as a float.
    with Agent(tmp_path) as agent:
        feed, reports = modem(f"snmp://127.0.0.1:{agent.port}/{load}")
        with started(feed):
            assert until(lambda: reports)[0]["esn0_db"] == pytest.approx(
                os.getloadavg()[2], abs=0.3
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
        ({"device": "udp://127.0.0.1"}, "", "is not one of udp://HOST:PORT"),
        ({"device": "udp://127.0.0.1:99999"}, "", "is not one of"),
        ({"device": "udp://:2000?knid=cn0"}, "", "'knid' is not an option"),
        ({"device": "mqtt://127.0.0.1"}, "", "give device_file, or end the address with a topic"),
        ({"device": "snmp://127.0.0.1/sysName.0"}, "", "an OID in numbers"),
        ({"device": "udp://:2000?unit=volts"}, "", "unit must be dB, dBm"),
        ({"record": "full"}, "", "record needs a radio"),
        ({"clear_sky_cn0_dbhz": 50}, "", "does not apply"),
        ({"reports": "mqtt://me:s3cret@127.0.0.1/a"}, "", "KAISAC_REPORTS_PASSWORD"),
        ({"reports": "snmp://127.0.0.1?community=s3cret"}, "", "KAISAC_REPORTS_PASSWORD"),
        ({"reports": "snmp://me@127.0.0.1/1.3.6"}, "", "needs its password"),
        ({"reports": "longmynd://127.0.0.1:4002"}, "", "longmynd:udp://HOST:PORT"),
        ({"reports": "longmynd:/dev/null"}, "", "is not a FIFO"),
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


@pytest.mark.parametrize(
    "usb_id", ["1d50:60a1", "03eb:800c", "1d50:6066", "2cf0:5246", "2cf0:5250"]
)
def test_the_packaged_service_may_open_an_airspy_or_a_bladerf(usb_id):
    """The drivers' own udev rules grant only `uaccess`, which does not cover a service."""
    service = (ROOT / "debian" / "gr-kaisac-station.kaisac.service").read_text()
    groups = re.search(r"^SupplementaryGroups=(.*)", service, re.M)[1].split()
    rules = "".join(path.read_text() for path in ROOT.glob("debian/gr-kaisac-station*.udev"))
    rule = r'^ATTR{idVendor}=="(\w+)", ATTR{idProduct}=="(\w+)", MODE="0660", GROUP="(\w+)"'
    granted = re.findall(rule, rules, re.M)
    assert usb_id in [f"{vendor}:{product}" for vendor, product, to in granted if to in groups]


def test_the_packaged_service_recommends_the_udev_rules_of_a_b200():
    packages = (ROOT / "debian" / "control").read_text().split("\n\n")
    [station] = (one for one in packages if one.startswith("Package: gr-kaisac-station\n"))
    assert re.search(r"^(Depends|Recommends):.*\buhd-host\b", station, re.M)

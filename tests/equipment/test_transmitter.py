# SPDX-License-Identifier: GPL-3.0-or-later
"""Steering a transmitter, through a real broker and a real SNMP agent."""

import json
import socket
import time
from functools import cache

import pytest
from gnuradio.kaisac import InputError
from gnuradio.kaisac.control.ladders import load_ladder
from gnuradio.kaisac.equipment import plan
from gnuradio.kaisac.equipment.commands import DescribedCommands
from gnuradio.kaisac.equipment.description import SHIPPED, read_description
from gnuradio.kaisac.equipment.rate_messages import RateMessages
from gnuradio.kaisac.settings import make_settings
from hypothesis import example, given
from hypothesis import strategies as st

from support.runs import ROOT
from support.servers import Agent, Broker, GuardedBroker, OldBroker, Relay, codes, started, until
from support.stand_ins import CALL, LADDER, MODCODS, Pluto, mqtt_client

ROBUST = "QPSK 1/4"
FIXED = {"frame": "long", "fecmode": "fixed", "gainvariable": "0"}


def transmitter(address, show=None, **values):
    settings = make_settings({"transmitter": address, "ladder": "dvbs2", **values})
    return plan.transmitter(plan.with_transmitters_rungs(settings), show)


def command(mcs, pilots=0.02, valid_for_s=60, **more):
    return {"mcs": mcs, "pilot_fraction": pilots, "valid_for_s": valid_for_s, **more}


@pytest.fixture
def broker(tmp_path):
    with Broker(tmp_path) as running:
        yield running


def pluto_at(broker):
    return f"pluto://127.0.0.1:{broker.port}/{CALL}"


@cache
def plutos_rates():
    output = read_description(SHIPPED / "pluto.toml", "transmitter", False, CALL)
    return RateMessages(output, "dvbs2", atomic=False)


def check_change(old, new, messages):
    """Return the last state. Each is a MODCOD, and no faster or more demanding than both."""
    state = dict(zip(("constel", "fec"), old.split(), strict=True))
    for control, value in messages:
        state[control.write.rpartition("/")[2]] = value.upper()
        name = " ".join(state.values())
        assert all(
            own <= max(ends)
            for own, *ends in zip(LADDER[name], LADDER[old], LADDER[new], strict=True)
        )
    return " ".join(state.values())


@given(st.lists(st.tuples(st.sampled_from(MODCODS), st.integers(0, 4)), min_size=2))
@example([(name, 3) for old in MODCODS for new in MODCODS for name in (old, new)])
def test_every_change_passes_only_safe_states_even_if_it_is_cut_short(changes):
    rates, mcs = plutos_rates(), changes[0][0]
    for new, delivered in changes[1:]:
        messages = rates.of(new)
        mcs = check_change(mcs, new, messages[:delivered])
        if delivered < len(messages):
            mcs = check_change(mcs, ROBUST, [rates.last_will()]) if delivered % 2 else mcs
        else:
            assert mcs == new


def two_part_file(folder, *names):
    rungs = "".join(f'"{name}" = {json.dumps(name.split()[::-1])}\n' for name in names)
    head = '[transmitter]\nrate = [{write = "fec"}, {write = "constel"}]\n[transmitter.rungs]\n'
    (folder / "tx.toml").write_text(head + rungs)
    return {"transmitter": "mqtt://127.0.0.1", "transmitter_file": folder / "tx.toml"}


def test_a_transmitters_rungs_limit_the_ladder_and_need_a_safe_order(tmp_path):
    values = two_part_file(tmp_path, "QPSK 1/2", "QPSK 8/9", "8PSK 8/9")
    settings = plan.with_transmitters_rungs(make_settings(values | {"ladder": "dvbs2x"}))
    assert load_ladder(settings).names == ("QPSK 1/2", "QPSK 8/9", "8PSK 8/9")
    assert plan.transmitter(settings).port.will[1] == "QPSK"
    with pytest.raises(InputError, match=r"not in the ladder 'paper'.*dvbs2"):
        plan.with_transmitters_rungs(make_settings(values))
    values = two_part_file(tmp_path, "QPSK 1/2", "8PSK 8/9") | {"ladder": "dvbs2"}
    with pytest.raises(
        InputError, match=r"tx.toml: no order of its messages is safe.*is not in the MCS table"
    ):
        plan.transmitter(make_settings(values))


def test_a_pluto_follows_from_the_robust_rate_and_is_left_there(broker):
    steered = transmitter(pluto_at(broker), uplink_hz=29.5e9, transmitter_power_db=-12)
    with Pluto(broker.port) as pluto:
        steered.send(command("16APSK 3/4", pilots=0, uplink_db=3.4))
        with started(steered):
            wanted = {"constel": "16apsk", "fec": "3/4", "pilots": "0", "gain": "-8.75"}
            until(lambda: pluto.state == wanted | FIXED)
            assert ROBUST in [name for _, name in pluto.history]
            time.sleep(3)
            pluto.messages.clear()
            steered.send(command("16APSK 3/4", pilots=0, uplink_db=30))
            until(lambda: pluto.messages)
            assert (pluto.messages, codes(steered)) == ([("gain", "0")], set())
            until(lambda: (steered.state, steered.mcs) == ("confirmed", "16APSK 3/4"))
            steered.send(command("8PSK 2/3", valid_for_s=1))
            until(lambda: pluto.mcs == "8PSK 2/3")
            until(lambda: pluto.mcs == ROBUST)
            steered.send(command("8PSK 2/3"))
            until(lambda: pluto.mcs == "8PSK 2/3")
        until(
            lambda: (pluto.mcs, pluto.state["gain"], pluto.state["pilots"]) == (ROBUST, "-12", "1")
        )
    assert {name for _, name in pluto.history} <= set(MODCODS) and not steered.parting_notices()


def test_a_pluto_that_differs_is_told_of_and_set_again(broker):
    with Pluto(broker.port) as pluto, started(transmitter(pluto_at(broker))) as steered:
        steered.send(command("QPSK 1/2"))
        until(lambda: pluto.mcs == "QPSK 1/2")
        pluto.ignored, pluto.state["fec"] = {"fec"}, "9/10"
        [notice] = until(steered.notices)
        assert notice.code == "transmitter_differs" and "'9/10' and not '1/2'" in notice.message
        assert (steered.state, steered.mcs) == ("differs", "QPSK 9/10")
        pluto.ignored = set()
        until(lambda: pluto.mcs == "QPSK 1/2" and not steered.notices())


def test_a_pluto_whose_modulator_hangs_is_told_of_and_at_the_end_too(broker):
    with Pluto(broker.port) as pluto:
        steered = transmitter(pluto_at(broker), transmitter_power_db=-10)
        with started(steered):
            steered.send(command("16APSK 4/5"))
            until(lambda: pluto.mcs == "16APSK 4/5")
            time.sleep(1.5)
            pluto.ignored = pluto.mute = {"fec", "constel"}
            until(lambda: codes(steered) == {"transmitter_silent"})
            assert (steered.state, steered.mcs) == ("unreachable", None)
    assert "may keep a fast one" in steered.parting_notices()[0].message


@pytest.mark.parametrize(
    ("power_db", "words"), [(None, "transmitter_power_db is not set"), (-4, "only 4 dB")]
)
def test_a_transmitter_that_cannot_add_the_uplinks_power_gives_a_warning(broker, power_db, words):
    steered = transmitter(pluto_at(broker), uplink_hz=29.5e9, transmitter_power_db=power_db)
    [notice] = (one for one in steered.notices() if one.code == "power_limited")
    assert words in notice.message


def test_a_power_in_whole_units_is_rounded_down(tmp_path):
    power = "[transmitter.power]\nwrite = '1.3.2'\nhighest_db = -5.25\n"
    rate = "[transmitter]\nrate = [{write = '1.3.1'}]\nrungs = {'QPSK 1/2' = 1}\n"
    (tmp_path / "tx.toml").write_text(rate + power)
    output = read_description(tmp_path / "tx.toml", "transmitter", True, "")
    commands = DescribedCommands(output, RateMessages(output, "dvbs2", True), -7.9)
    sent = [commands.groups(command("QPSK 1/2", uplink_db=db))[-1][0][1] for db in (0, 1, 9)]
    assert sent == [-8, -7, -6]
    (tmp_path / "tx.toml").write_text(rate + power + "step_db = 0.5")
    with pytest.raises(InputError, match="whole multiple"):
        read_description(tmp_path / "tx.toml", "transmitter", True, "")


def test_a_silent_pluto_that_comes_late_gets_the_command(broker):
    with started(transmitter(pluto_at(broker))) as steered:
        steered.send(command("8PSK 3/4"))
        until(lambda: codes(steered) == {"transmitter_silent"})
        with Pluto(broker.port, talks=False) as pluto:
            until(lambda: pluto.mcs == "8PSK 3/4")
    assert {name for _, name in pluto.history} <= set(MODCODS)


def test_a_broker_that_comes_back_carries_the_robust_rate_first(broker):
    with Pluto(broker.port) as pluto, started(transmitter(pluto_at(broker))) as steered:
        steered.send(command("32APSK 3/4"))
        until(lambda: pluto.mcs == "32APSK 3/4")
        broker.kill()
        steered.send(command("32APSK 9/10"))
        until(lambda: codes(steered) == {"no_connection"})
        steered.send(command("8PSK 2/3"))
        pluto.history.clear()
        broker.start()
        until(lambda: pluto.mcs == "8PSK 2/3" and not steered.notices())
        assert "32APSK 9/10" not in [name for _, name in pluto.history]
        broker.kill()
    assert "may keep a fast one" in steered.parting_notices()[0].message


@pytest.mark.parametrize("answer", [b"", b"HTTP/1.1 400 Bad Request\r\n\r\n" * 9])
def test_a_peer_that_hangs_or_is_no_broker_is_told_of(answer):
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = server.getsockname()[1]
        with started(transmitter(f"pluto://127.0.0.1:{port}/{CALL}")) as steered:
            for _ in range(2):
                with server.accept()[0] as peer:
                    peer.sendall(answer)
                    until(lambda: codes(steered) == {"no_connection"})
            server.close()


def test_whole_commands_over_tls_with_a_password(tmp_path, monkeypatch):
    with Broker(tmp_path, password="s3cret") as broker:
        address = f"mqtts://station@127.0.0.1:{broker.port}/tx/command"
        (tmp_path / "secret").write_text("s3cret\n")
        for query, secret, cause in (
            (f"?ca={broker.ca}", "wr0ng", "uthori"),
            ("", "s3cret", "certificate"),
        ):
            monkeypatch.setenv("KAISAC_TRANSMITTER_PASSWORD", secret)
            with started(transmitter(address + query)) as steered:
                message = until(steered.notices)[0].message
            assert cause in message and secret not in message
        monkeypatch.setenv("KAISAC_TRANSMITTER_PASSWORD_FILE", str(tmp_path / "secret"))
        heard = []
        client = mqtt_client(
            broker.port,
            "tx/command",
            lambda _, text: heard.append(json.loads(text)["mcs"]),
            (broker.ca, "s3cret"),
        )
        with started(transmitter(f"{address}?ca={broker.ca}")) as steered:
            steered.send(command("QPSK 3/4"))
            until(lambda: "QPSK 3/4" in heard)
        until(lambda: heard[0] == heard[-1] == ROBUST)
        client.disconnect()


@pytest.mark.parametrize("user", ["", f"{Agent.USER}@"], ids=["v2c", "v3"])
def test_a_modulator_on_snmp(user, tmp_path, monkeypatch):
    (tmp_path / "tx.toml").write_text(f"""
        [transmitter]
        rate = [{{ write = "{Agent.OID}.1.0" }}, {{ write = ".{Agent.OID}.2.0" }}]
        power = {{ write = "{Agent.OID}.3.0", scale = 0.1, highest_db = -5 }}
        rungs = {{ "QPSK 1/2" = [1, "1/2"], "16APSK 3/4" = [3, "3/4"] }}
    """)
    monkeypatch.setenv("KAISAC_TRANSMITTER_PASSWORD", Agent.PASSWORD if user else Agent.COMMUNITY)
    monkeypatch.setenv("KAISAC_TRANSMITTER_PASSWORD_PRIVACY", Agent.PRIVACY)
    agent = Agent(tmp_path)
    agent[1], agent[2], agent[3] = 4, "9/10", 0
    steered = transmitter(
        f"snmp://{user}127.0.0.1:{agent.port}" + "?auth=sha256" * bool(user),
        transmitter_file=tmp_path / "tx.toml",
        transmitter_power_db=-20,
    )
    with agent:
        with started(steered):
            for _ in range(2):
                steered.send(command("16APSK 3/4", uplink_db=2.3))
                until(
                    lambda: (
                        [agent[k] for k in (1, 2, 3)] == ["3", "3/4", "-177"]
                        and not steered.notices()
                    )
                )
                agent.kill()
                until(lambda: codes(steered) == {"no_connection"})
                agent[1] = 4
                agent.start()
        assert [agent[k] for k in (1, 2, 3)] == ["1", "1/2", "-200"]


def listener(port, topic="tx/#"):
    """Return a client, and the last text of each topic that it has heard."""
    heard = {}
    return mqtt_client(port, topic, heard.__setitem__), heard


def test_a_command_that_the_acl_denies_is_told_of_and_sent_again(tmp_path):
    with GuardedBroker(tmp_path) as broker:
        client, heard = listener(broker.port)
        with started(transmitter(f"mqtt://station@127.0.0.1:{broker.port}/tx/all")) as steered:
            steered.send(command("8PSK 3/4"))
            until(lambda: "8PSK 3/4" in heard.get("tx/all", ""))
            assert (steered.state, codes(steered)) == ("unconfirmed", set())
            broker.let_the_station_write("other")
            steered.send(command("QPSK 1/2"))
            assert "refuses tx/all: Not authorized" in until(steered.notices)[0].message
            assert steered.state == "unreachable"
            broker.let_the_station_write("#")
            until(lambda: "QPSK 1/2" in heard["tx/all"] and not steered.notices())
            client.disconnect()
            assert "nobody subscribes" in until(steered.notices)[0].message


def test_a_refused_power_holds_the_rate_at_the_most_robust(tmp_path):
    with GuardedBroker(tmp_path) as broker, Pluto(broker.port) as pluto:
        address = f"pluto://station@127.0.0.1:{broker.port}/{CALL}"
        with started(transmitter(address, transmitter_power_db=-12)) as steered:
            steered.send(command("8PSK 3/4", uplink_db=6))
            until(lambda: steered.state == "confirmed")
            broker.let_the_station_write(f"cmd/pluto/{CALL}/tx/dvbs2/#")
            steered.send(command("8PSK 3/4"))
            until(lambda: (steered.state, steered.mcs) == ("differs", ROBUST))
            assert pluto.state["gain"] == "-6"
    assert steered.parting_notices()


@pytest.mark.parametrize("topics, taken", [("#", True), ("other", False)])
def test_asking_the_broker_whether_it_takes_commands_delivers_none(topics, taken, tmp_path):
    with GuardedBroker(tmp_path) as broker:
        broker.let_the_station_write(topics)
        client, heard = listener(broker.port)
        asking = transmitter(f"mqtt://station@127.0.0.1:{broker.port}/tx/all", show=print)
        assert asking.would_take_commands() is taken
        client.publish("tx/last", "")
        assert list(until(lambda: heard)) == ["tx/last"]
        client.disconnect()


@pytest.mark.parametrize(
    ("line", "old", "unseen"),
    [
        ("allow_zero_length_clientid false", False, None),
        ("max_qos 0", False, "QoS 0"),
        ("", True, "3.1.1"),
        ("max_qos 0", True, "3.1.1"),
    ],
)
def test_a_strict_or_old_broker_carries_the_commands(line, old, unseen, tmp_path):
    with Broker(tmp_path, None, line) as broker:
        client, heard = listener(broker.port)
        port = OldBroker(broker.port).port if old else broker.port
        with started(transmitter(f"mqtt://127.0.0.1:{port}/tx/all")) as steered:
            steered.send(command("8PSK 3/4"))
            until(lambda: "8PSK 3/4" in heard.get("tx/all", ""))
            told = [(one.code, unseen in one.message) for one in steered.notices()]
        client.disconnect()
    assert told == ([("refusals_unseen", True)] if unseen else [])


def test_a_setting_without_read_back_is_sent_again_after_an_absence(broker, tmp_path):
    (tmp_path / "tx.toml").write_text("""
        [transmitter]
        rate = [{ write = "tx/rate", read = "state/rate" }]
        rungs = { "QPSK 1/2" = 4 }
        power = { write = "tx/power", highest_db = 10 }
    """)
    values = {"transmitter_file": tmp_path / "tx.toml", "transmitter_power_db": 0}
    client, heard = listener(broker.port)
    with started(transmitter(f"mqtt://127.0.0.1:{broker.port}", **values)) as steered:
        for _ in range(2):
            until(lambda: client.publish("state/rate", "4") and heard.get("tx/power") == "0")
            until(lambda: client.publish("state/rate", "4") and steered.mcs == "QPSK 1/2")
            heard["tx/power"] = "2"  # It has started anew.
        assert steered.state == "unconfirmed"
    client.disconnect()


@pytest.mark.parametrize("topic, text", [("mute", "1"), ("stream/mode", "pass")])
def test_a_pluto_that_is_off_the_air_differs_and_is_not_switched_on(topic, text, broker):
    with Pluto(broker.port) as pluto, started(transmitter(pluto_at(broker))) as steered:
        until(lambda: steered.state == "confirmed")
        pluto.told[topic] = text
        assert f"{topic} is '{text}'" in until(steered.notices)[0].message
        assert (steered.state, steered.mcs) == ("differs", None)
    assert topic not in dict(pluto.messages)


def test_a_plutos_queue_is_a_delay_and_no_change_is_confirmed_while_it_lasts(broker):
    with Pluto(broker.port) as pluto, started(transmitter(pluto_at(broker))) as steered:
        pluto.told["dvbs2/queue"] = "100"
        until(lambda: steered.delay_s == 10)  # 100 frames of 33,282 symbols, at 333 ksym/s
        steered.send(command("QPSK 1/2"))
        until(lambda: steered.mcs == "QPSK 1/2")
        assert steered.state == "unconfirmed"
        pluto.told |= {"dvbs2/queue": "0"}
        until(lambda: steered.state == "confirmed")


@pytest.mark.parametrize("lost_share, one_way_s", [(0.15, 0), (0, 0.6)])
def test_a_lossy_or_slow_agent_keeps_its_rate(lost_share, one_way_s, tmp_path, monkeypatch):
    monkeypatch.setenv("KAISAC_TRANSMITTER_PASSWORD", Agent.COMMUNITY)
    agent, file = Agent(tmp_path), ROOT / "examples" / "equipment" / "snmp_modem.toml"
    agent[5], agent[6] = 19, 0
    with agent, Relay(agent.port, lost_share, one_way_s) as relay:
        steered = transmitter(f"snmp://127.0.0.1:{relay.port}", transmitter_file=file)
        with started(steered):
            for mcs in ("8PSK 3/4", "16APSK 3/4") * 2:
                steered.send(command(mcs))
                until(lambda: steered.state == "confirmed" or codes(steered))
                assert (steered.mcs, codes(steered)) == (mcs, set())
            assert steered.delay_s >= one_way_s - 0.125 and bool(relay.lost) == bool(lost_share)
            relay.lost_share = 1
            until(lambda: codes(steered) == {"no_connection"})
            assert "has stopped answering" in steered.notices()[0].message
            relay.lost_share = 0
            until(lambda: steered.state == "confirmed")
        assert agent[5] == "4" and not steered.parting_notices()


def test_a_transmitter_with_only_a_power(broker, tmp_path):
    (file := tmp_path / "tx.toml").write_text(
        '[transmitter.power]\nwrite = "tx/power"\nhighest_db = 10\n'
    )
    values = {"transmitter_file": file, "ladder": "paper", "transmitter_power_db": -3}
    address, (client, heard) = f"mqtt://127.0.0.1:{broker.port}", listener(broker.port)
    with pytest.raises(InputError, match="only a power, so give uplink_hz"):
        transmitter(address, **values)
    with started(transmitter(address, uplink_hz=29.5e9, **values)) as steered:
        steered.send(command("MCS-4", uplink_db=4))
        until(lambda: heard == {"tx/power": "1"})
        assert (steered.mcs, steered.port.will[1]) == (None, -3)
    assert until(lambda: heard == {"tx/power": "-3"}) and not steered.parting_notices()
    client.disconnect()


def test_a_mistyped_mcs_is_refused(tmp_path):
    values = two_part_file(tmp_path, "QPSK 1-2", "QPSK 3/4") | {"ladder": "dvbs2"}
    with pytest.raises(InputError, match=r"tx.toml: .*'QPSK 1-2'; did you mean 'QPSK 1/2'"):
        plan.with_transmitters_rungs(make_settings(values))


def test_a_password_in_latin_1_is_refused_and_not_shown(tmp_path, monkeypatch):
    (tmp_path / "secret").write_bytes("s3cr\N{LATIN SMALL LETTER E WITH ACUTE}t".encode("latin-1"))
    monkeypatch.setenv("KAISAC_TRANSMITTER_PASSWORD_FILE", str(tmp_path / "secret"))
    with pytest.raises(InputError, match="secret: the password is not UTF-8") as refused:
        transmitter("mqtt://me@127.0.0.1:9/tx")
    assert "s3cr" not in str(refused.value)

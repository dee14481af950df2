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

from support.servers import Agent, Broker, codes, started, until
from support.stand_ins import CALL, LADDER, MODCODS, Pluto, mqtt_client

ROBUST = "QPSK 1/4"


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
    with pytest.raises(InputError, match=r"tx.toml: no order of its messages is safe.*is no rung"):
        plan.transmitter(make_settings(values))


def test_a_pluto_follows_from_the_robust_rate_and_is_left_there(broker):
    steered = transmitter(pluto_at(broker), uplink_hz=29.5e9, transmitter_power_db=-12)
    with Pluto(broker.port) as pluto:
        steered.send(command("16APSK 3/4", pilots=0, uplink_db=3.4))
        with started(steered):
            wanted = {"constel": "16apsk", "fec": "3/4", "pilots": "0", "gain": "-8.75"}
            until(lambda: pluto.state == wanted | {"frame": "long", "fecmode": "fixed"})
            assert ROBUST in [name for _, name in pluto.history]
            time.sleep(3)
            pluto.messages.clear()
            steered.send(command("16APSK 3/4", pilots=0, uplink_db=30))
            until(lambda: pluto.messages)
            assert (pluto.messages, codes(steered)) == ([("gain", "0")], set())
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
    assert "may keep a fast one" in steered.parting_notices()[0].message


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

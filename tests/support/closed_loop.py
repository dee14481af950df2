# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a station in a closed loop with a simulated beacon receiver, modem and transmitter.

The equipment is either a LongMynd receiver and a Pluto transmitter, or a modem that uses SNMP.
"""

import os
import signal
import socket
import time
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np

from . import narl
from .radio import live, station_file
from .servers import Agent, Broker, Relay, free_port
from .stand_ins import CALL, LADDER, MODCODS, Pluto, longmynd_lines

LEVELS_PER_S, DOWN_S = 8, 2.0


def storm_db(first_s, last_s):
    """Return the level of channel 1 of the measured NARL day, with one value per second."""
    levels_db = np.loadtxt(narl.DAY, usecols=1, skiprows=1)
    return levels_db[first_s:last_s]


def link_db(fade_db):
    """Return the faded Es/N0 of a link with 15 dB in clear weather and a system noise of 200 K."""
    return 15 - fade_db - 10 * np.log10(1 + 275 / 200 * (1 - 10 ** (-np.maximum(fade_db, 0) / 10)))


def equipment_file(folder, broker_port, **values):
    """Return a station file, and the UDP ports for the beacon levels and LongMynd's status."""
    ports = free_port(socket.SOCK_DGRAM), free_port(socket.SOCK_DGRAM)
    own = {
        "driver": "levels",
        "reports": f"longmynd:udp://127.0.0.1:{ports[1]}",
        "transmitter": f"pluto://127.0.0.1:{broker_port}/{CALL}",
        "tones_hz": 20.2e9,
        "ladder": "dvbs2",
        "esn0_db": 15,
    }
    return station_file(folder, f"udp://127.0.0.1:{ports[0]}", **own | values), *ports


@dataclass
class Trace:
    link_db: np.ndarray  # the true Es/N0 when each level was sent
    mcs: list[str]  # the transmitter's MODCOD just before each level was sent
    steered: np.ndarray  # whether the station had been able to reach the Pluto for 3 s
    states: set[str]  # every MODCOD that the transmitter was ever set to
    after_kills: list[str]  # the MODCOD just before each killed process was restarted
    last_mcs: str
    err: str

    def figures(self, where=None):
        """Return the outage, and the throughput as a share of the ideal policy's."""
        where = self.steered if where is None else where
        threshold_db, efficiency = np.array([LADDER[name] for name in self.mcs]).T
        every = np.array(list(LADDER.values()))
        best = np.max(every[:, 1] * (every[:, 0] <= self.link_db[:, None]), axis=1)
        works = threshold_db <= self.link_db
        return 1 - works[where].mean(), (efficiency * works)[where].sum() / best[where].sum()


def close_loop(folder, levels_db, broker_kills=(), station_kills=()):
    """Send these beacon levels to a station in real time, and return a `Trace`.

    `broker_kills` and `station_kills` are the indices of the levels at which the MQTT broker or the
    station is killed. The killed process is restarted DOWN_S seconds later.
    """
    links_db, random = link_db(np.median(levels_db[:50]) - levels_db), np.random.default_rng(1)
    mcs, steered, after_kills = [], [], []
    with ExitStack() as ending:
        broker = ending.enter_context(Broker(folder))
        pluto = ending.enter_context(Pluto(broker.port))
        sender = ending.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        config, level_port, modem_port = equipment_file(folder, broker.port)
        station = ending.enter_context(live(None, config))
        station.hear(lambda message: message["type"] == "status")
        start_s, mends, reached_s = time.monotonic(), {}, time.monotonic()
        for k, level_db in enumerate(levels_db):
            time.sleep(max(start_s + k / LEVELS_PER_S - time.monotonic(), 0))
            mcs.append(pluto.mcs if pluto.mcs in LADDER else mcs[-1])
            if reached_s == np.inf and not mends and ("fec", "1/4") in pluto.messages:
                reached_s = time.monotonic() - 3
            steered.append(time.monotonic() > reached_s + 3)
            sender.sendto(b"%.2f\0" % level_db, ("127.0.0.1", level_port))
            locked = links_db[k] >= LADDER[mcs[-1]][0]
            if k % 2 == 0:
                mer_db = links_db[k] + random.normal(0, 0.1) if locked else None
                for line in longmynd_lines(mer_db, mcs[-1]):
                    sender.sendto(line.encode(), ("127.0.0.1", modem_port))
            if k in (*broker_kills, *station_kills):
                broker.kill() if k in broker_kills else station.end(signal.SIGKILL)
                mends[k + round(DOWN_S * LEVELS_PER_S)], reached_s = k in broker_kills, np.inf
            if k in mends:
                after_kills.append(pluto.mcs)
                pluto.messages.clear()
                if mends.pop(k):
                    broker.start()
                else:
                    station = ending.enter_context(live(None, config))
        outcome = station.end(signal.SIGTERM)
        time.sleep(0.3)
        states = {name for _, name in pluto.history}
        return Trace(links_db, mcs, np.array(steered), states, after_kills, pluto.mcs, outcome.err)


def close_snmp_loop(folder, levels_db, inputs, lost_share=0.05, answer_s=1.5):
    """Let a station control a modem through an SNMP connection that delays and loses packets.

    `inputs` names the devices that are also read through SNMP: "modem", "receiver" or both. Without
    "receiver", the beacon levels arrive by UDP.
    """
    links_db, random = link_db(np.median(levels_db[:50]) - levels_db), np.random.default_rng(1)
    agent, mcs, oid = Agent(folder), [], Agent.OID
    agent[1], agent[2], agent[3], agent[4] = 150, 1, 0, round(100 * levels_db[0])
    rungs = ", ".join(f'"{name}" = {number}' for number, name in enumerate(MODCODS))
    (file := folder / "modem.toml").write_text(f"""
        [receiver]
        level = {{ read = "{oid}.4.0", scale = 0.01 }}
        [modem]
        esn0 = {{ read = "{oid}.1.0", scale = 0.1 }}
        lock = {{ read = "{oid}.2.0", values = [1] }}
        [transmitter]
        rate = [{{ write = "{oid}.3.0" }}]
        rungs = {{ {rungs} }}
    """)
    with ExitStack() as ending:
        ending.enter_context(agent)
        relay = ending.enter_context(Relay(agent.port, lost_share, answer_s / 2))
        address, level_port = f"snmp://127.0.0.1:{relay.port}", free_port(socket.SOCK_DGRAM)
        values = {"driver": "levels", "tones_hz": 20.2e9, "ladder": "dvbs2", "esn0_db": 15}
        values |= {"transmitter": address, "transmitter_file": file.name}
        if "modem" in inputs:
            values |= {"reports": address, "reports_file": file.name}
        device = address if "receiver" in inputs else f"udp://127.0.0.1:{level_port}"
        config = station_file(
            folder, device, device_file=file.name if device == address else None, **values
        )
        secrets = {
            f"KAISAC_{one}_PASSWORD": Agent.COMMUNITY
            for one in ("DEVICE", "REPORTS", "TRANSMITTER")
        }
        station = ending.enter_context(live(os.environ | secrets, config, loopback=True))
        sender = ending.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        station.hear(lambda message: message["type"] == "status")
        start_s = time.monotonic()
        for k, level_db in enumerate(levels_db):
            time.sleep(max(start_s + k / LEVELS_PER_S - time.monotonic(), 0))
            mcs.append(MODCODS[int(agent[3])])
            sender.sendto(b"%.2f\0" % level_db, ("127.0.0.1", level_port))
            agent[1] = round(10 * (links_db[k] + random.normal(0, 0.1)))
            agent[2], agent[4] = int(links_db[k] >= LADDER[mcs[-1]][0]), round(100 * level_db)
        outcome = station.end(signal.SIGTERM)
        steered = np.ones(len(mcs), bool)
        return Trace(links_db, mcs, steered, set(mcs), [], MODCODS[int(agent[3])], outcome.err)

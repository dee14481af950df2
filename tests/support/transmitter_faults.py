# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends random commands to a transmitter over a faulty connection, and measures the results."""

import math
import os
import threading
import time
from contextlib import ExitStack
from dataclasses import dataclass
from random import Random

from gnuradio.kaisac.equipment import plan
from gnuradio.kaisac.settings import make_settings

from .runs import ROOT
from .servers import Agent, GuardedBroker, Relay, started
from .stand_ins import CALL, LADDER, Pluto

KINDS = ("lost", "late", "refused", "restart", "disconnected")
NUMBERS = {"QPSK 1/2": 4, "QPSK 3/4": 7, "8PSK 3/4": 14, "16APSK 3/4": 19}
MODEM_FILE = ROOT / "examples" / "equipment" / "snmp_modem.toml"
CLEAR_DB, LATEST_S, CALM_S = -20, 4.0, 12.0


@dataclass(frozen=True)
class Fault:
    kind: str
    start_s: float
    end_s: float
    size: float  # the share of messages that are lost, or their delay as a share of LATEST_S

    @property
    def over_s(self):
        """The time by which the fault has ended and its last delayed message has arrived."""
        return self.end_s + (self.size * LATEST_S if self.kind == "late" else 0)


class Judge:
    """Draws random faults and commands, and measures how long the transmitter is set wrongly.

    Times count from the moment when the connection has first settled. `longest_worse_s` is the
    longest time with a faster MCS or more power than commanded. `longest_untold_s` is the longest
    that such a state had lasted while the station was not reporting it. `longest_recovery_s` is the
    longest time from the end of a fault until the settings were correct.
    """

    def __init__(self, seed, count=8):
        random, self.faults, self._commands, time_s = Random(seed), [], [], 2.0
        for _ in range(count):
            end_s, size = time_s + random.uniform(1, 20), min(random.uniform(0.3, 1.4), 1)
            self.faults.append(Fault(random.choice(KINDS), time_s, end_s, size))
            time_s = random.choice([end_s, self.faults[-1].over_s + CALM_S])
        self.end_s, time_s = max(one.over_s for one in self.faults) + CALM_S, 0
        while time_s < self.end_s:
            if not self._recovering(time_s):
                mcs, added_db = random.choice(list(NUMBERS)), random.choice([0, 0, 2, 6])
                command = {"mcs": mcs, "uplink_db": added_db, "pilot_fraction": 0.02}
                self._commands.append((time_s, command | {"valid_for_s": 1000}))
            time_s += random.choice([0.2, 1, 3, 15]) * random.random()
        self.command, self._worse_s, self._wrong_s = None, None, 0.0
        self.longest_worse_s = self.longest_untold_s = self.longest_recovery_s = 0.0

    def _calm_since_s(self, time_s):
        return max((one.over_s for one in self.faults if one.start_s <= time_s), default=math.inf)

    def _recovering(self, time_s):
        return time_s >= self._calm_since_s(time_s)

    def fault(self, time_s):
        return next((one for one in self.faults if one.start_s <= time_s < one.end_s), None)

    def new_command(self, time_s):
        if self._commands and self._commands[0][0] <= time_s:
            self.command = self._commands.pop(0)[1]
            return self.command
        return None

    def see(self, time_s, mcs, added_db, state):
        """Record the transmitter's true settings, and the `state` that the station reports."""
        wanted = self.command["mcs"], self.command["uplink_db"]
        if LADDER[mcs][1] > LADDER[wanted[0]][1] or added_db > wanted[1]:
            self._worse_s = time_s if self._worse_s is None else self._worse_s
            self.longest_worse_s = max(self.longest_worse_s, time_s - self._worse_s)
            if state not in ("differs", "unreachable"):
                self.longest_untold_s = max(self.longest_untold_s, time_s - self._worse_s)
        else:
            self._worse_s = None
        if (mcs, added_db) != wanted and self._recovering(time_s):
            recovery_s = time_s - self._calm_since_s(time_s)
            self.longest_recovery_s = max(self.longest_recovery_s, recovery_s)


class _RealMqtt:
    def __init__(self, folder, ending, random):
        self._broker, self._random = ending.enter_context(GuardedBroker(folder)), random
        self._pluto = ending.enter_context(Pluto(self._broker.port))
        self.settings = {"transmitter": f"pluto://station@127.0.0.1:{self._broker.port}/{CALL}"}

    def state(self):
        return self._pluto.mcs, float(self._pluto.state["gain"]) - CLEAR_DB

    def switch(self, fault, on):
        pluto, broker = self._pluto, self._broker
        if fault.kind == "refused":
            broker.let_the_station_write("other" if on else "#")
        elif fault.kind == "disconnected":
            broker.kill() if on else broker.start()
        elif not on:
            pluto.route, pluto.mute = lambda deliver: deliver(), set()
        elif fault.kind == "late":
            pluto.route = lambda deliver: threading.Timer(fault.size * LATEST_S, deliver).start()
        elif fault.kind == "lost":
            pluto.route = lambda deliver: self._random.random() < fault.size or deliver()
        else:
            pluto.route, pluto.mute = lambda _: None, set(pluto.state)
            pluto.state |= {"constel": "32apsk", "fec": "9/10", "gain": "0", "fecmode": "variable"}


class _RealSnmp:
    def __init__(self, folder, ending, random):
        os.environ["KAISAC_TRANSMITTER_PASSWORD"] = Agent.COMMUNITY
        self._agent = agent = Agent(folder)
        agent[5], agent[6], agent[7] = 4, 0, 10 * CLEAR_DB
        ending.enter_context(agent)
        self._relay = ending.enter_context(Relay(agent.port, seed=random.random()))
        address = f"snmp://127.0.0.1:{self._relay.port}"
        self.settings = {"transmitter": address, "transmitter_file": MODEM_FILE}

    def state(self):
        names = {str(number): name for name, number in NUMBERS.items()}
        return names[self._agent[5]], int(self._agent[7]) / 10 - CLEAR_DB

    def switch(self, fault, on):
        agent, relay = self._agent, self._relay
        if fault.kind == "refused":
            agent.refuse_writes(on)
        elif fault.kind == "late":
            relay.one_way_s = on * fault.size * LATEST_S
        elif fault.kind == "restart":
            agent.kill() if on else agent.start()
            if on:
                agent[5], agent[7] = 19, -50
        else:
            relay.lost_share = on * (fault.size if fault.kind == "lost" else 1)


def on_real_servers(folder, protocol, seed):
    """Run the faults in real time through mosquitto or snmpd, and return the `Judge`."""
    judge, fault = Judge(seed), None
    with ExitStack() as ending:
        world = {"MQTT": _RealMqtt, "SNMP": _RealSnmp}[protocol](folder, ending, Random(seed))
        values = world.settings | {"ladder": "dvbs2", "transmitter_power_db": CLEAR_DB}
        steered = plan.transmitter(plan.with_transmitters_rungs(make_settings(values)))
        ending.enter_context(started(steered))
        time.sleep(5)
        start_s = time.monotonic()
        while (time_s := time.monotonic() - start_s) < judge.end_s:
            if command := judge.new_command(time_s):
                steered.send(command)
            if (now := judge.fault(time_s)) != fault:
                for one, on in ((fault, False), (now, True)):
                    if one:
                        world.switch(one, on)
                fault = now
            mcs, added_db = world.state()
            # Lost messages can leave a Pluto with a modulation and a code rate that do not form a
            # valid MODCOD. That state is scored as the fastest MODCOD.
            judge.see(time_s, mcs if mcs in LADDER else "32APSK 9/10", added_db, steered.state)
            time.sleep(0.05)
    return judge

# SPDX-License-Identifier: GPL-3.0-or-later
"""Random faults between a station and a stand-in transmitter, on a simulated clock.

`./dev bench transmitter-faults` runs the same faults through the real mosquitto and snmpd.
"""

from random import Random

import pytest
from gnuradio.kaisac.equipment import connection, plan, transmitter
from gnuradio.kaisac.equipment.ports import Port, Refused, Unanswered
from gnuradio.kaisac.settings import make_settings

from support.transmitter_faults import CLEAR_DB, LATEST_S, NUMBERS, Judge

STEP_S = 0.05


class World(Port):
    """The clock, the network and the transmitter. Time passes whenever the station waits."""

    def __init__(self, seed, acknowledges):
        self.judge, self._random, self._acknowledges = Judge(seed), Random(seed), acknowledges
        self._now_s, self._echo_s, self._under_way, self._heard = -5.0, -5.0, [], []
        self._state = {"rate": 4, "power": CLEAR_DB}
        self.states = set()

    def monotonic(self):
        return self._now_s

    def is_set(self):
        return self._now_s > self.judge.end_s

    def _kind(self):
        return (fault := self.judge.fault(self._now_s)) and fault.kind

    def _send(self, arrive):
        """Return whether it arrives at once."""
        kind, fault = self._kind(), self.judge.fault(self._now_s)
        if kind in ("restart", "disconnected") or (
            kind == "lost" and self._random.random() < fault.size
        ):
            return False
        self._under_way.append((self._now_s + (kind == "late" and fault.size * LATEST_S), arrive))
        return kind != "late"

    def wait(self, seconds):
        for _ in range(max(round(seconds / STEP_S), 1)):
            self._now_s += STEP_S
            if command := self.judge.new_command(self._now_s):
                self.steered.send(command)
            if self._kind() == "restart":
                self._state |= {"rate": 19, "power": 0}
            for due in [one for one in self._under_way if one[0] <= self._now_s]:
                self._under_way.remove(due)
                due[1]()
            if self._now_s > self._echo_s + 1:
                self._echo_s, said = self._now_s, list(self._state.items())
                self._send(lambda said=said: self._heard.extend(said))
            if self.judge.command and not self.is_set():
                mcs = next(name for name, k in NUMBERS.items() if k == self._state["rate"])
                self.states.add(state := self.steered.state)
                self.judge.see(self._now_s, mcs, self._state["power"] - CLEAR_DB, state)
                self.last_state = state

    def _check_connection(self):
        if self._kind() == "disconnected":
            raise OSError("the connection was lost")

    def open(self, take):
        self._take, self._heard = take, []
        self._check_connection()

    def listen(self, longest_s):
        self.wait(longest_s)
        self._check_connection()
        while self._heard:
            name, value = self._heard.pop(0)
            self._take(f"{name}/is", str(value), False)

    def write(self, messages):
        self._check_connection()
        if self._kind() == "refused":
            raise Refused("not authorized")
        values = {control.write: value for control, value in messages}
        if not self._send(lambda: self._state.update(values)) and self._acknowledges:
            self.wait(0.2)
            raise Unanswered

    def close(self, in_order):
        pass


def trial(seed, acknowledges, reads, folder, monkeypatch):
    read = {name: f', read = "{name}/is"' if name in reads else "" for name in ("rate", "power")}
    rungs = ", ".join(f'"{name}" = {number}' for name, number in NUMBERS.items())
    (folder / "tx.toml").write_text(f"""
        [transmitter]
        rate = [{{ write = "rate"{read["rate"]} }}]
        power = {{ write = "power"{read["power"]}, highest_db = 0 }}
        rungs = {{ {rungs} }}
    """)
    world = World(seed, acknowledges)
    monkeypatch.setattr(plan, "MqttPort", lambda *_: world)
    for module in (connection, transmitter):
        monkeypatch.setattr(module, "time", world)
    world.sleep = lambda _: None
    values = {"transmitter": "mqtt://127.0.0.1", "transmitter_file": folder / "tx.toml"}
    settings = make_settings(values | {"ladder": "dvbs2", "transmitter_power_db": CLEAR_DB})
    world.steered = plan.transmitter(plan.with_transmitters_rungs(settings))
    world.steered._closing = world
    world.steered._run()
    return world


@pytest.mark.parametrize("acknowledges", [False, True], ids=["a broker", "an agent"])
def test_a_transmitter_that_is_too_fast_or_strong_is_told_of_and_recovers(
    acknowledges, tmp_path, monkeypatch
):
    worlds = [trial(k, acknowledges, ("rate", "power"), tmp_path, monkeypatch) for k in range(10)]
    assert sum(world.judge.longest_worse_s > 10 for world in worlds) > 3
    for world in worlds:
        assert world.judge.longest_untold_s <= 10 and world.judge.longest_recovery_s <= 5
        assert world.last_state == "confirmed"


@pytest.mark.parametrize("reads", [(), ("rate",)])
def test_what_is_not_read_back_recovers_and_is_never_called_confirmed(reads, tmp_path, monkeypatch):
    for seed in range(6):
        world = trial(seed, False, reads, tmp_path, monkeypatch)
        assert world.judge.longest_recovery_s <= 5 and "confirmed" not in world.states

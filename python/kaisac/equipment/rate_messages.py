# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds the messages that change a transmitter's MCS, and puts them in a safe order."""

import difflib
import itertools
from collections.abc import Sequence
from dataclasses import replace

from ..control.ladder_file import read_ladder
from ..control.ladders import plain_name
from ..problems import InputError
from ..settings.link import LADDERS
from .description import Output, Scalar
from .ports import Message

State = tuple[Scalar, ...]  # the value of each setting that selects the MCS


def _demands(output: Output, ladder: str) -> dict[State, tuple[float, float]]:
    """Return the required Es/N0 and the efficiency of each MCS that the transmitter supports.

    The values come from the table `ladder` or from the DVB-S2X table, whichever lists more of those
    MCSs.
    """
    best: dict[State, tuple[float, float]] = {}
    for table in (ladder, "dvbs2x"):
        names, columns = read_ladder(table)
        pairs = zip(columns["threshold_db"], columns["efficiency_bps_hz"], strict=True)
        known = dict(zip(map(plain_name, names), pairs, strict=True))
        found = {
            state: known[plain_name(name)]
            for name, state in output.rungs.items()
            if plain_name(name) in known
        }
        best = max(best, found, key=len)
    return best


class RateMessages:
    """Builds the messages that select an MCS, in an order that is safe from any state.

    The transmitter's state is never assumed to be known, because messages can be lost and the
    transmitter can restart.

    A transmitter may need one message for each of several settings, and so passes through other
    MCSs during a change. For DVB-S2, a safe sequence is: QPSK, the new code rate, the new
    modulation. With three settings A, B and C, the sequence is: most robust A, most robust B, new
    C, new B, new A.

    The constructor searches for an order of the settings that is safe for every change of MCS. An
    order is safe if each intermediate state is a valid MCS, is no faster than the faster of the old
    and new MCSs, and needs no more Es/N0 than the more demanding of the two.
    """

    def __init__(self, output: Output, ladder: str, atomic: bool) -> None:
        self._parts, self._atomic = output.parts, atomic
        self._states = {plain_name(name): state for name, state in output.rungs.items()}
        self._demands = _demands(output, ladder)
        self._robust = min(self._demands, key=self._demands.__getitem__)
        faults = []
        for order in itertools.permutations(range(len(self._parts))):
            self._order = order
            if atomic or not (fault := self._unsafe_state()):
                return
            faults.append(fault)
        raise InputError(
            f"no order of its messages is safe: {faults[0]}; if the transmitter has that, list it "
            "as a rung"
        )

    def _steps(self, target: State) -> list[tuple[int, Scalar]]:
        if self._atomic:
            return list(enumerate(target))
        *first, last = self._order
        back = [(part, target[part]) for part in first[::-1] if target[part] != self._robust[part]]
        return [*((part, self._robust[part]) for part in first), (last, target[last]), *back]

    def _unsafe_state(self) -> str:
        for start, target in itertools.product(self._demands, repeat=2):
            highest = list(map(max, self._demands[start], self._demands[target]))
            state = list(start)
            for part, value in self._steps(target):
                state[part] = value
                demand = self._demands.get(tuple(state))
                if not demand or demand[0] > highest[0] or demand[1] > highest[1]:
                    why = "is faster than both" if demand else "is not in the MCS table"
                    return f"from {list(start)} to {list(target)} it passes {state}, which {why}"
        return ""

    def of(self, mcs: str) -> list[Message]:
        steps = self._steps(self._states[plain_name(mcs)])
        return [(self._parts[part], value) for part, value in steps]

    def last_will(self) -> Message:
        """Return the MQTT last will, which the broker sends if the station's connection is lost.

        A last will is a single message, so it can change only one of the transmitter's settings. It
        is the message that begins every change of MCS, such as "set the modulation to QPSK". The
        constructor has checked that this message is safe whichever MCS is in use: it leaves a valid
        MCS, and never raises the required Es/N0.
        """
        return self._parts[self._order[0]], self._robust[self._order[0]]


def with_known_names(output: Output, ladder: str) -> Output:
    """Give each of the transmitter's MCS names the spelling that the MCS tables use.

    Raise InputError for a name that is in no table.
    """
    known = {
        plain_name(name): name for table in (*LADDERS, ladder) for name in read_ladder(table)[0]
    }
    for name in output.rungs:
        if plain_name(name) not in known:
            near = difflib.get_close_matches(name.upper(), known.values(), 1)
            advice = f"did you mean '{near[0]}'?" if near else "remove it, or add it to your table"
            raise InputError(f"transmitter.rungs: no MCS table has '{name:.40}'; {advice}")
    rungs = {known[plain_name(name)]: state for name, state in output.rungs.items()}
    if len(rungs) < len(output.rungs):
        raise InputError("transmitter.rungs lists an MCS twice")
    return replace(output, rungs=rungs)


def shared_rungs(output: Output, names: Sequence[str]) -> list[str]:
    own = set(map(plain_name, output.rungs))
    return [name for name in names if plain_name(name) in own]

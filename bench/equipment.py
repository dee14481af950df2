# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a station in real time with a simulated beacon receiver, modem and transmitter."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from support.closed_loop import LEVELS_PER_S, close_loop, close_snmp_loop, storm_db
from support.transmitter_faults import on_real_servers

from .common import benchmark, scratch, table

FIRST_S, LAST_S, STORM_S = 51850, 52900, 52000
KILLS_S = {
    "None": ((), ()),
    "The broker at 52330 s, the station at 52450 s": ((52330,), (52450,)),
}
THROUGH_SNMP = {
    "The transmitter": (),
    "The transmitter and the modem": ("modem",),
    "The transmitter, the modem and the beacon receiver": ("modem", "receiver"),
}
FAULT_SEEDS = range(1000, 1004)


def storm():
    """Return the measured storm's beacon levels, and a mask of the levels that are scored."""
    each_second_db = storm_db(FIRST_S, LAST_S)
    time_s = np.arange(LEVELS_PER_S * (LAST_S - FIRST_S - 1)) / LEVELS_PER_S
    levels_db = np.interp(time_s, np.arange(len(each_second_db)), each_second_db)
    levels_db += np.random.default_rng(100).normal(0, 0.03, len(time_s))
    return levels_db, time_s >= STORM_S - FIRST_S


def side_by_side(work, cases):
    """Run all cases at once. They run in real time, so each one is idle for most of the time."""
    with ThreadPoolExecutor(len(cases)) as threads:
        return list(threads.map(work, cases))


def row(name):
    levels_db, scored = storm()
    kills = ([LEVELS_PER_S * (at_s - FIRST_S) for at_s in some] for some in KILLS_S[name])
    with scratch() as folder:
        trace = close_loop(folder, levels_db, *kills)
    outage, throughput = trace.figures(scored)
    return [
        name,
        f"{outage:.2%}",
        f"{throughput:.1%}",
        ", ".join(trace.after_kills),
        trace.last_mcs,
    ]


@benchmark("equipment", needs_shared=True)
def closed_loop():
    rows = side_by_side(row, KILLS_S)
    return table(
        ["Process killed", "Outage", "Throughput", "Pluto's MCS 2 s after each kill", "Final MCS"],
        rows,
    )


def snmp_row(name):
    levels_db, scored = storm()
    with scratch() as folder:
        trace = close_snmp_loop(folder, levels_db, THROUGH_SNMP[name])
    outage, throughput = trace.figures(scored)
    return [name, f"{outage:.2%}", f"{throughput:.1%}", trace.last_mcs]


@benchmark("slow-snmp", needs_shared=True)
def slow_snmp():
    rows = side_by_side(snmp_row, THROUGH_SNMP)
    return table(["Connected through the SNMP agent", "Outage", "Throughput", "Final MCS"], rows)


def faults_row(protocol):
    def trial(seed):
        with scratch() as folder:
            return on_real_servers(folder, protocol, seed)

    judges = side_by_side(trial, FAULT_SEEDS)
    return [
        protocol,
        sum(len(one.faults) for one in judges),
        f"{max(one.longest_worse_s for one in judges):.1f}",
        f"{max(one.longest_untold_s for one in judges):.1f}",
        f"{max(one.longest_recovery_s for one in judges):.1f}",
    ]


@benchmark("transmitter-faults")
def transmitter_faults():
    header = [
        "Protocol",
        "Faults",
        "Longest time with too high an MCS or power (s)",
        "Longest such time unreported (s)",
    ]
    return table([*header, "Longest recovery (s)"], side_by_side(faults_row, ["MQTT", "SNMP"]))

# SPDX-License-Identifier: GPL-3.0-or-later
"""A station on a beacon receiver, a stand-in LongMynd and a stand-in Pluto, in real time."""

import numpy as np

from support.closed_loop import LEVELS_PER_S, close_loop, storm_db

from .common import benchmark, on_all_cores, scratch, table

FIRST_S, LAST_S, STORM_S = 51850, 52900, 52000
KILLS_S = {
    "Nothing": ((), ()),
    "The broker at 52330 s, the station at 52450 s": ((52330,), (52450,)),
}


def row(name):
    each_second_db = storm_db(FIRST_S, LAST_S)
    time_s = np.arange(LEVELS_PER_S * (LAST_S - FIRST_S - 1)) / LEVELS_PER_S
    levels_db = np.interp(time_s, np.arange(len(each_second_db)), each_second_db)
    levels_db += np.random.default_rng(100).normal(0, 0.03, len(time_s))
    kills = ([LEVELS_PER_S * (at_s - FIRST_S) for at_s in some] for some in KILLS_S[name])
    with scratch() as folder:
        trace = close_loop(folder, levels_db, *kills)
    outage, throughput = trace.figures(time_s >= STORM_S - FIRST_S)
    return [
        name,
        f"{outage:.2%}",
        f"{throughput:.1%}",
        ", ".join(trace.after_kills),
        trace.last_mcs,
    ]


@benchmark("equipment", needs_shared=True)
def closed_loop():
    rows = on_all_cores(row, [(name,) for name in KILLS_S])
    return table(["Killed", "Outage", "Throughput", "The Pluto 2 s after each", "At the end"], rows)

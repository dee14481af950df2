# SPDX-License-Identifier: GPL-3.0-or-later
"""Scores a run on a DVB-S2 link, and measures the statistics of the rain synthesiser."""

import itertools

import numpy as np
from gnuradio.kaisac.control.ladder_file import read_ladder
from gnuradio.kaisac.simulation.rain import Climate


def dvbs2_score(mcs, fade_db, esn0_db=18, late_epochs=7):
    """Return the outage, and the throughput in fades as a share of the ideal policy's.

    The outage leaves out the time in which no MODCOD would work.
    """
    names, columns = read_ladder("dvbs2")
    rungs = np.array([names.index(name) for name in mcs])
    rungs = np.concatenate([np.full(late_epochs, rungs[0]), rungs[:-late_epochs]])
    works = columns["threshold_db"] <= (esn0_db - fade_db)[:, None]
    carried = columns["efficiency_bps_hz"] * works
    ours, faded = carried[np.arange(len(rungs)), rungs], fade_db > 1
    return np.mean(ours[works.any(axis=1)] == 0), ours[faded].sum() / carried.max(axis=1)[
        faded
    ].sum()


def exceeded_percent(figures, years, seed):
    """Return the percentages of time in which synthetic rain exceeds the 1 % and 0.1 % depths."""
    depths = Climate.of(*figures).depths_db(np.random.default_rng(seed))
    chunks = itertools.islice(depths, round(years * 3.156e7 / 2**18))
    return 100 * np.mean([[np.mean(one > db) for db in figures[1:]] for one in chunks], axis=0)

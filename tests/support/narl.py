# SPDX-License-Identifier: GPL-3.0-or-later
"""A measured day of a beacon, from India's National Atmospheric Research Laboratory."""

import numpy as np

from .generators import score
from .runs import DATA, succeed

DAY = DATA / "beacon" / "NARL_6_5_2022.txt"
STORM_S, STEP_S = (52000, 53200), 62015  # a storm; and when all levels step
FLAT_S = 52362  # channel 4 reaches the receiver's floor


def run_channel(number, out):
    column = f"level_column=Amp_Channel-{number}"
    words = ("--set", column, "--ladder", "dvbs2", "--esn0", 15, "--delay", 1)
    return succeed("run", DAY, *words, out=out)


def link_db(run):
    """A link of 15 dB at 200 K that loses what the level loses against its first ten minutes."""
    fade_db = np.median(run.epochs["level_db"][:600]) - run.epochs["level_db"]
    return 15 - fade_db - 10 * np.log10(1 + 275 / 200 * (1 - 10 ** (-np.maximum(fade_db, 0) / 10)))


def outcome(run, first_s=0, last_s=STEP_S):
    """Each command meets the next row."""
    rows = np.flatnonzero((run.epochs["time_s"] >= first_s) & (run.epochs["time_s"] < last_s))
    return score.outcome(run.epochs["mcs"][rows], link_db(run)[rows + 1])

# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a day of beacon levels from India's National Atmospheric Research Laboratory (NARL)."""

import numpy as np

from .generators import score
from .runs import DATA, succeed

DAY = DATA / "beacon" / "NARL_6_5_2022.txt"
# A storm's interval, and the time of a level step in all channels.
STORM_S, STEP_S = (52000, 53200), 62015
FLAT_S = 52362  # the time at which channel 4 fades to the receiver's noise floor


def run_channel(number, out):
    column = f"level_column=Amp_Channel-{number}"
    words = ("--set", column, "--ladder", "dvbs2", "--esn0", 15, "--delay", 1)
    return succeed("run", DAY, *words, out=out)


def link_db(run):
    """Return the Es/N0 of a link that fades with the run's beacon level.

    The link has 15 dB in clear weather, and a system noise of 200 K. The clear-sky level is the
    median of the first ten minutes.
    """
    fade_db = np.median(run.epochs["level_db"][:600]) - run.epochs["level_db"]
    return 15 - fade_db - 10 * np.log10(1 + 275 / 200 * (1 - 10 ** (-np.maximum(fade_db, 0) / 10)))


def outcome(run, first_s=0, last_s=STEP_S):
    """Return the outage mask and the throughput, scoring each command against the next row."""
    rows = np.flatnonzero((run.epochs["time_s"] >= first_s) & (run.epochs["time_s"] < last_s))
    return score.outcome(run.epochs["mcs"][rows], link_db(run)[rows + 1])

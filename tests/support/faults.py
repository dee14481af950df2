# SPDX-License-Identifier: GPL-3.0-or-later
"""Defines more faults of a beacon and a modem, for the trials of generators/fault_mix.py."""

import numpy as np
from gnuradio import kaisac

from .generators import fault_mix


def beacon_flickers(s, f):
    """The beacon's reading freezes, but its last digit still varies."""
    flicker_db = 0.01 * s.rng.integers(-1, 2, f.during.sum())
    s.beacon[f.during] = np.round(s.beacon[f.during][0], 2) + flicker_db
    s.honest["beacon"] &= ~f.during


def beacon_glitches(s, f):
    """The beacon's reading occasionally jumps up, and decays back within seconds."""
    glitches = (2 + 8 * f.size) * f.during * (s.rng.random(len(s.t)) < 0.01)
    s.beacon += np.convolve(glitches, 0.5 ** np.arange(10))[: len(s.t)]


def beacon_drops(s, f):
    """The beacon's level reads 2 to 8 dB too low for a while, and the link is not affected."""
    s.beacon -= (2 + 6 * f.size) * f.during
    s.honest["beacon"] &= ~f.during


def modem_flattens(s, f):
    """For the whole trial, the modem's Es/N0 estimate levels off near 3 dB in deep fades."""
    noise_db = s.read - s.esn0
    s.read = 5 * np.log10(10 ** (s.esn0 / 5) + 10 ** (3 / 5)) + noise_db


def modem_rounds(s, f):
    """For the whole trial, the modem rounds its reports to steps of 0.5 or 1 dB."""
    step_db = 1 if f.size > 0.5 else 0.5
    s.read = np.round(s.read / step_db) * step_db


def modem_wild(s, f):
    """One report in fifty has a random value between -5 and 30 dB."""
    wild = f.during & (s.rng.random(len(s.t)) < 0.02)
    s.read[wild] = s.rng.uniform(-5, 30, wild.sum())


def modem_clock_steps(s, f):
    """The modem's clock jumps to a wrong time, and later jumps back."""
    s.clock += s.rng.choice([-1, 1]) * 3 * 1200**f.size * f.during


def modem_loses_reports(s, f):
    """Between 10 and 50 % of the modem's reports are lost."""
    s.read[f.during & (s.rng.random(len(s.t)) < 0.1 + 0.4 * f.size)] = np.nan
    s.honest["modem"] &= ~f.during


_OWN = (
    *(beacon_flickers, beacon_glitches, beacon_drops, modem_flattens, modem_rounds, modem_wild),
    *(modem_clock_steps, modem_loses_reports),
)
OWN = {make.__name__.replace("_", "-"): make for make in _OWN}
# Each fault modifies the readings that the earlier faults produced. Faults that freeze or remove
# readings are applied last, so that they hide the other faults.
_LAST = ("beacon-flickers", "beacon-frozen", "beacon-dropouts", "modem-hung", "modem-silent")
_LAST += ("modem-loses-reports",)
_ALL = fault_mix.FAULTS | OWN
MORE_FAULTS = {name: _ALL[name] for name in (*(one for one in _ALL if one not in _LAST), *_LAST)}


def trial_figures(seed, more=False):
    trial = fault_mix.Trial(seed, MORE_FAULTS if more else None)
    return fault_mix.run(trial, kaisac.LinkAdvisor(tones_hz=[19.68e9], **fault_mix.SETTINGS))

# SPDX-License-Identifier: GPL-3.0-or-later
"""More ways for a beacon and a modem to fail, for the trials of generators/fault_mix.py."""

import numpy as np
from gnuradio import kaisac

from .generators import fault_mix


def beacon_flickers(s, f):
    """It hangs, but its last digit goes up and down."""
    flicker_db = 0.01 * s.rng.integers(-1, 2, f.during.sum())
    s.beacon[f.during] = np.round(s.beacon[f.during][0], 2) + flicker_db
    s.honest["beacon"] &= ~f.during


def beacon_glitches(s, f):
    """Now and then it reads high, and sinks back within seconds."""
    glitches = (2 + 8 * f.size) * f.during * (s.rng.random(len(s.t)) < 0.01)
    s.beacon += np.convolve(glitches, 0.5 ** np.arange(10))[: len(s.t)]


def beacon_drops(s, f):
    """The level alone reads 2 to 8 dB low for a while."""
    s.beacon -= (2 + 6 * f.size) * f.during
    s.honest["beacon"] &= ~f.during


def modem_flattens(s, f):
    """For the whole trial, its estimate levels off near 3 dB."""
    noise_db = s.read - s.esn0
    s.read = 5 * np.log10(10 ** (s.esn0 / 5) + 10 ** (3 / 5)) + noise_db


def modem_rounds(s, f):
    """For the whole trial, it gives halves of a dB or whole ones."""
    step_db = 1 if f.size > 0.5 else 0.5
    s.read = np.round(s.read / step_db) * step_db


def modem_wild(s, f):
    """One report in fifty is anywhere."""
    wild = f.during & (s.rng.random(len(s.t)) < 0.02)
    s.read[wild] = s.rng.uniform(-5, 30, wild.sum())


def modem_clock_steps(s, f):
    """Its clock is set, and later set back."""
    s.clock += s.rng.choice([-1, 1]) * 3 * 1200**f.size * f.during


def modem_loses_reports(s, f):
    """A tenth to a half of them never come."""
    s.read[f.during & (s.rng.random(len(s.t)) < 0.1 + 0.4 * f.size)] = np.nan
    s.honest["modem"] &= ~f.during


_OWN = (
    *(beacon_flickers, beacon_glitches, beacon_drops, modem_flattens, modem_rounds, modem_wild),
    *(modem_clock_steps, modem_loses_reports),
)
OWN = {make.__name__.replace("_", "-"): make for make in _OWN}
# A fault that comes later acts on what the earlier ones made, so a hang hides the others.
_LAST = ("beacon-flickers", "beacon-frozen", "beacon-dropouts", "modem-hung", "modem-silent")
_LAST += ("modem-loses-reports",)
_ALL = fault_mix.FAULTS | OWN
MORE_FAULTS = {name: _ALL[name] for name in (*(one for one in _ALL if one not in _LAST), *_LAST)}


def trial_figures(seed, more=False):
    trial = fault_mix.Trial(seed, MORE_FAULTS if more else None)
    return fault_mix.run(trial, kaisac.LinkAdvisor(tones_hz=[19.68e9], **fault_mix.SETTINGS))

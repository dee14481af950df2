# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the tracker's acquisition and cycle slips against C/N0 and Doppler rate."""

import itertools

import numpy as np
from gnuradio import gr, kaisac

from support import theory
from support.signals import Collector, noisy_tone, pass_phase_rad, sample_times, track

from .common import benchmark, on_all_cores, table

RATES_HZ_S = (0, 200, 2000, 7000)
TRIALS = 20


def acquired(cn0_dbhz, rate_hz_s):
    rate_hz, found = 1.2e6, 0
    time_s = sample_times(2, rate_hz)
    for trial in range(TRIALS):
        random = np.random.default_rng([cn0_dbhz, rate_hz_s, trial])
        start_hz, sweep = random.uniform(-500e3, 500e3), random.choice([-1, 1]) * rate_hz_s
        phase_rad = 2 * np.pi * (start_hz + sweep * time_s / 2) * time_s
        last = track([noisy_tone(phase_rad, rate_hz, cn0_dbhz, random)], rate_hz)[-1]
        found += bool(abs(last["freq_1_hz"] - start_hz - sweep * last["time_s"]) < 5)
    return f"{found}"


def breaks(cn0_dbhz, rate_hz_s, step_hz=0):
    """Count the losses of lock and the undetected cycle slips in five runs.

    Return "no lock" instead if the tone is locked for no more than half of the time.
    """
    rate_hz, count, locked = 16e3, 0, []
    time_s = sample_times(140, rate_hz)
    gain = 10 ** (np.interp(time_s, [2, 18], [40 - cn0_dbhz, 0]) / 20)

    def phase_rad(at_s):
        return pass_phase_rad(at_s - 80, rate_hz_s) + 2 * np.pi * step_hz * np.maximum(
            at_s - 80.03, 0
        )

    for trial in range(5):
        samples = noisy_tone(
            phase_rad(time_s), rate_hz, cn0_dbhz, [cn0_dbhz, rate_hz_s, trial], gain
        )
        epochs = track([samples], rate_hz)[200:]
        # Sampling at 16 kS/s aliases the Doppler shift. That adds a multiple of 1600 cycles to each
        # epoch's phase step, which the modulo below removes.
        mean_rad = sum(phase_rad(epochs["time_s"] + at_s) for at_s in (-0.0289, 0.0289)) / 2
        steps = np.diff(epochs["phase_1_rad"] - mean_rad) / (2 * np.pi)
        error = np.cumsum(np.nan_to_num((steps + 800) % 1600 - 800))
        count += np.count_nonzero(epochs["loss_1"]) + np.count_nonzero(
            np.diff(np.rint(error - np.median(error[:20])))
        )
        locked.append(epochs["locked_1"].mean())
    return count if np.mean(locked) > 0.5 else "no lock"


def grid(function, levels_dbhz):
    cells = on_all_cores(function, list(itertools.product(levels_dbhz, RATES_HZ_S)))
    rows = [
        [level, *cells[k * len(RATES_HZ_S) :][: len(RATES_HZ_S)]]
        for k, level in enumerate(levels_dbhz)
    ]
    return table(["C/N0 (dB-Hz)", *(f"{rate} Hz/s" for rate in RATES_HZ_S)], rows)


@benchmark("acquisition")
def acquisition():
    return grid(acquired, (23, 25, 27, 29, 31, 33, 35, 45))


@benchmark("slips")
def slips():
    return grid(breaks, (19, 20, 22, 24, 26, 28, 30, 35))


@benchmark("frequency-step")
def frequency_step():
    levels_dbhz = (24, 27, 30, 35, 52)
    counts = on_all_cores(breaks, [(level, 0, 10) for level in levels_dbhz])
    return table(
        ["C/N0 (dB-Hz)", *levels_dbhz],
        [["Losses of lock and cycle slips in 5 steps of 10 Hz", *counts]],
    )


def locked_on_noise(rate_hz):
    top, sink = gr.top_block(), Collector()
    tone = {"tones_hz": theory.KA_HZ[0], "sample_rate_hz": rate_hz}
    top.connect(
        kaisac.beacon_source(duration_s=3600, cn0_dbhz=-100, **tone),
        kaisac.beacon_tracker(**tone),
        sink,
    )
    top.run()
    return [f"{rate_hz:.0f}", len(sink.epochs()), int(sink.epochs()["locked_1"].sum())]


@benchmark("noise")
def noise():
    return table(
        ["Sample rate (S/s)", "Epochs", "Epochs with lock"],
        on_all_cores(locked_on_noise, [(1e6,), (4e3,), (1e5,)]),
    )

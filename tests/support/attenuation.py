# SPDX-License-Identifier: GPL-3.0-or-later
"""Compares the measured attenuation and the uplink power with simulated and real data."""

from dataclasses import replace

import numpy as np

from . import narl
from .generators import dish, field
from .runs import DATA, read_columns, succeed

SCENARIOS = ("daily-swing", "rain-noise-iq", "sun", "gain-hunt")
WET_DB = 0.5
NARL_UPLINK = ("--tones", "20.2G", "--set", "uplink_hz=30.5G", "--set", "uplink_limit_db=12")
# The dry periods of the NARL day. The second period contains the level step.
NARL_DRY_S = ((0, 48000), (58000, 71000), (74000, 80000))


def rms(values):
    return np.sqrt(np.nanmean(np.square(values))) if len(values) else 0.0


def errors_db(name, seed, folder):
    """Return the rms error of the attenuation in dry weather, and its rms error in rain."""
    if name in field.SCENARIOS:
        words = field.write(replace(field.SCENARIOS[name], seed=seed), folder)
        truth = read_columns(folder / "truth.csv")
        points = truth["time_s"], truth["attenuation_db"]
    else:
        words = dish.write(scenario := replace(dish.SCENARIOS[name], seed=seed), folder)
        points = tuple(zip(*scenario.loss_db or [(0, 0)], strict=True))
    epochs = succeed("run", *words, out=folder / "out").epochs
    true_db = np.interp(epochs["time_s"], *points)
    error_db = epochs["attenuation_db"] - true_db
    return rms(error_db[true_db <= WET_DB]), rms(error_db[true_db > WET_DB])


def modem_dry_share(out):
    """Return the share of dry time in which a modem's log gives over 0.5 dB of attenuation.

    A time is dry if the rain gauge recorded no rain within six hours of it.
    """
    epochs = succeed("run", DATA / "links" / "modem_esno.csv.bz2", out=out).epochs
    gauge = read_columns(DATA / "links" / "modem_rain_gauge.csv")
    time_s, gauge_s = (
        np.array([text[:19] for text in one["time_utc"]], "M8[s]").astype(float)
        for one in (epochs, gauge)
    )
    dry = np.abs(time_s[:, None] - gauge_s[gauge["gauge"] > 0]).min(1) > 6 * 3600
    return np.mean(epochs["attenuation_db"][dry] > WET_DB)


def narl_day(folder):
    """Return the figures of the NARL day, with an uplink at the frequency of channel 3.

    The uplink power is computed from channel 1, and compared with the attenuation of channel 3.
    """
    runs = [
        succeed(
            "run",
            narl.DAY,
            "--set",
            f"level_column=Amp_Channel-{k}",
            *NARL_UPLINK,
            out=folder / f"{k}",
        )
        for k in (1, 3)
    ]
    first, third = (run.epochs for run in runs)
    peaks_db, deeper_s = (
        read_columns(folder / "1" / "events.csv")["peak_db"],
        runs[0].summary["fade"]["deeper_s"],
    )
    time_s, needed_db = first["time_s"], third["attenuation_db"]
    dry = np.any([(start_s <= time_s) & (time_s < end_s) for start_s, end_s in NARL_DRY_S], axis=0)
    return {
        "peaks_db": peaks_db[peaks_db > 5],
        "wet_share": max(deeper_s[10] / deeper_s[0], np.mean(first["attenuation_db"] > 1)),
        "error_db": rms((first["uplink_db"] - needed_db)[(needed_db > 2) & (needed_db < 13.5)]),
        "idle_share": np.mean(first["uplink_db"][dry] < 0.5),
    }

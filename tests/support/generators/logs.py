# SPDX-License-Identifier: GPL-3.0-or-later
"""Generates a log of a beacon and a modem with known true values, using no gr-kaisac code.

Each scenario writes log.csv, and the true values in truth.csv, which score.py reads. The log has
one row every 0.1 s. While the modem is locked, every third row has its Es/N0, rounded to 0.1 dB.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path

import numpy as np
from scipy import signal

from . import pair

EPOCH_S, ESN0_DB, MODEM_NOISE_DB, MODEM_LOCK_DB = 0.1, 15.0, 0.25, -3.0
# The pass starts and ends at an elevation of 10 degrees.
PASS_START = pair.PASS.start - timedelta(seconds=130)
Points = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Log:
    seconds: float = 2400.0
    tones_hz: tuple[float, ...] = (19.68e9,)  # With two tones, the log also has their phases.
    cn0_dbhz: float = 52.0
    # Each shower is (peak time s, half width s, depth dB).
    showers: tuple[tuple[float, float, float], ...] = ((800, 200, 9), (1700, 130, 14))
    fade_ratio: float = 1.0  # tone 2's fade in dB divided by tone 1's
    rain_tecu_db: float = 0.0  # the apparent slant TEC per dB of rain; see method.md
    flare: tuple[float, float] | None = None  # (onset time s, peak vertical TEC in TECU)
    link_offset_db: Points = ((0, 0),)  # a gain of the link alone, as (time s, dB) points
    beacon_offset_db: Points = ((0, 0),)  # a gain of the beacon alone, in the same form
    has_beacon: bool = True
    has_modem: bool = True
    # A pass of a low-orbit satellite. The loss of the beacon and the link then varies with the
    # range, and with a gas attenuation that is 0.35 dB at the zenith.
    low_pass: bool = False
    unscored_s: Points = ((0, 30),)
    seed: int = 1


def wander(rng: np.random.Generator, count: int, time_s: float) -> np.ndarray:
    """Return a Gauss-Markov process with unit variance and the correlation time `time_s`."""
    keep = np.exp(-EPOCH_S / time_s)
    start = [keep * rng.standard_normal()]
    return signal.lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.standard_normal(count), zi=start)[
        0
    ]


def write(s: Log, folder: Path) -> list[str]:
    """Write the scenario; return the arguments that `kaisac run` needs for it."""
    folder.mkdir(parents=True, exist_ok=True)
    rng = np.random.default_rng(s.seed)
    t = np.arange(EPOCH_S / 2, s.seconds, EPOCH_S)
    args = [str(folder / "log.csv"), "--tones", *(f"{hz:.0f}" for hz in s.tones_hz)]
    args += ["--ladder", "dvbs2", "--esn0", f"{ESN0_DB:g}"]

    rain = np.zeros(t.shape)
    for middle, half_width, depth in s.showers:
        rain += depth * np.exp(-(((t - middle) / half_width) ** 2))
    rain *= np.exp(0.15 * wander(rng, t.size, 300))
    loss = 0.1 * (1 + rain) ** (5 / 12) * wander(rng, t.size, 1.6)  # scintillation
    if s.low_pass:
        distance, elevation = pair.look(pair.TLE, PASS_START, t)
        loss += 20 * np.log10(distance / distance.min())
        loss += 0.35 / np.sin(np.radians(elevation)) - 0.35
        (folder / "satellite.tle").write_text("\n".join(pair.TLE) + "\n")
        args += ["--tle", str(folder / "satellite.tle"), "--site", *map(str, pair.SITE)]
        if not s.has_modem:
            args += ["--set", f"clear_sky_cn0_dbhz={s.cn0_dbhz:g}"]
            args += ["--set", f"clear_sky_range_m={distance.min():.0f}"]

    dvtec = np.zeros(t.shape)
    if s.flare:
        dvtec = pair.flare(pair.Scenario(flare_onset_s=s.flare[0], flare_tecu=s.flare[1]), t)
    drop_sizes = 1 + 0.2 * wander(rng, t.size, 900)
    seeming_tecu = pair.mapping(40.0) * (12 + dvtec) + s.rain_tecu_db * drop_sizes * rain

    clear = s.cn0_dbhz + np.interp(t, *zip(*s.beacon_offset_db, strict=True)) - loss
    log: dict[str, np.ndarray] = {}
    for k, hz in enumerate(s.tones_hz if s.has_beacon else (), 1):
        level = clear - rain * (s.fade_ratio if k == 2 else 1)
        sigma = np.where(level > 20, 1 / np.sqrt(2 * EPOCH_S * 10 ** (level / 10)), np.nan)
        log[f"cn0_{k}_dbhz"] = level + 8.686 * sigma * rng.standard_normal(t.size)
        if len(s.tones_hz) == 2:
            phase = 2 * np.pi * 40.3e16 * seeming_tecu / (pair.C * hz)
            log[f"phase_{k}_rad"] = phase + sigma * rng.standard_normal(t.size)
    esn0 = ESN0_DB + np.interp(t, *zip(*s.link_offset_db, strict=True)) - loss - rain
    if s.has_modem:
        heard = (np.arange(t.size) % 3 == 0) & (esn0 > MODEM_LOCK_DB)
        reading = np.round(esn0 + MODEM_NOISE_DB * rng.standard_normal(t.size), 1)
        log["esn0_db"] = np.where(heard, reading, np.nan)

    with (folder / "log.csv").open("w") as file:
        print("time_s", "time_utc", *log, sep=",", file=file)
        for second, row in zip(t, zip(*log.values(), strict=True), strict=False):
            when = f"{PASS_START + timedelta(seconds=second):%Y-%m-%dT%H:%M:%S.%fZ}"
            cells = ("" if np.isnan(value) else f"{value:.6f}" for value in row)
            print(f"{second:.2f}", when, *cells, sep=",", file=file)
    scored = ~np.any([(t >= first) & (t < last) for first, last in s.unscored_s], axis=0)
    rows = np.column_stack([t, clear - rain, esn0, dvtec, scored])
    header = "time_s,cn0_dbhz,esn0_db,dvtec_tecu,scored"
    np.savetxt(folder / "truth.csv", rows, "%.4f", ",", header=header, comments="")
    return args


RAIN = Log()
PASS = Log(seconds=490, showers=(), low_pass=True)
ALPHASAT = Log(
    seconds=3600,
    tones_hz=(19.701e9, 39.402e9),
    showers=((1200, 300, 3), (2600, 200, 6)),
    fade_ratio=3.3,
    rain_tecu_db=-0.27,
    has_modem=False,
)
SCENARIOS = {
    "beacon-only": replace(RAIN, has_modem=False),
    "modem-only": replace(RAIN, has_beacon=False),
    "weaker-link": replace(RAIN, link_offset_db=((0, -2.5),)),
    "stronger-link": replace(RAIN, link_offset_db=((0, 2),)),
    "rain-start": replace(RAIN, showers=((0, 500, 7), (1700, 130, 14))),
    "interference": replace(
        RAIN,
        link_offset_db=((1200, 0), (1200.1, -2.7), (2100, -2.7), (2100.1, 0)),
        unscored_s=((0, 30), (1199, 1202)),
    ),
    "beacon-drop": replace(RAIN, beacon_offset_db=((1200, 0), (1200.1, -6))),
    "pass": replace(PASS, has_modem=False),
    "pass-modem": PASS,
    "alphasat-rain": ALPHASAT,
    "alphasat-rain-flare": replace(ALPHASAT, flare=(1300, 3)),
    "pair-rain": replace(
        ALPHASAT,
        tones_hz=(20.2e9, 19.7e9),
        cn0_dbhz=60,
        showers=((1200, 300, 8), (2600, 150, 18)),
        fade_ratio=0.95,
        rain_tecu_db=-0.09,
    ),
}

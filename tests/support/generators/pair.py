# SPDX-License-Identifier: GPL-3.0-or-later
"""Generates a two-tone SigMF recording with known true values, using no gr-kaisac code.

Each scenario writes tone1.sigmf-*, tone2.sigmf-* and truth.csv, which has one row for the middle
of each 0.1 s epoch. A satellite pass also writes satellite.tle.
This module needs NumPy and SciPy, and sgp4 for a pass.

A tone that is sent at frequency f, and received by a radio tuned to fc, has this baseband phase:

    2 pi (f - fc) t  -  2 pi f (range / c + clock error)  +  2 pi 40.3 TEC / (c f)  +  LNB phase
"""

from __future__ import annotations

import json
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline

DATA = Path(__file__).resolve().parents[4] / "shared" / "data"
C = 299_792_458.0
EARTH_M, SHELL_M = 6_371e3, 350e3
EPOCH_S = 0.1
SITE = (52.2, 0.1, 20.0)  # latitude, longitude, height in metres
TLE = (  # a made-up satellite in a 550 km, 53 degree orbit
    "1 99001U 25001A   25172.00000000  .00000000  00000-0  00000-0 0  9994",
    "2 99001  53.0000   0.0000 0001000   0.0000   0.0000 15.05000000    12",
)


@dataclass(frozen=True)
class Scenario:
    seconds: float = 1500.0
    sample_rate: float = 4e3
    tones_hz: tuple[float, float] = (20.2e9, 19.7e9)
    offsets_hz: tuple[float, float] = (410.0, -270.0)  # tone minus tuned frequency
    cn0_dbhz: tuple[float, float] = (52.0, 52.0)
    start: datetime = datetime(2025, 6, 21, 11, 0, tzinfo=timezone.utc)
    elevation_deg: float = 40.0
    range_rate_m_s: float = 1.2  # amplitude of a geostationary satellite's daily swing
    tle: tuple[str, str] | None = None  # if set, it overrides `elevation_deg` and `range_rate_m_s`
    vtec0_tecu: float = 12.0
    vtec_drift_tecu_h: float = 0.0
    flare_tecu: float = 0.0
    flare_onset_s: float = 900.0
    flare_rise_s: float = 70.0
    flare_decay_s: float = 900.0
    measured_flare: tuple[Path, str] | None = None  # a GPS phase log and the flare's onset time
    # The relative frequency error of the reference that the LNB and the radio share.
    clock_error: float = 3e-9
    clock_walk: float = 1e-11  # the random walk of `clock_error`, per square root of a second
    measured_clock: Path | None = None  # a phase log from data/phase, added to the clock error
    mistuning_hz: float = 0.0  # a tuning error of the second channel, not shown in the metadata
    lnb_wander_hz: float = 0.0  # the peak frequency deviation of an LNB with no external reference
    fade: tuple[float, float, float] | None = None  # (peak time s, half width s, depth dB)
    blockage_s: tuple[float, float] | None = None  # an interval with noise but no signal
    # An interval whose samples are missing. A new SigMF capture starts after it.
    dropped_s: tuple[float, float] | None = None
    spur: tuple[float, float] | None = None  # (offset from tone 1 in Hz, dB relative to tone 1)
    inverted: bool = False  # an inverted spectrum, as from an LNB with a high-side oscillator
    seed: int = 1


def mapping(elevation_deg: np.ndarray) -> np.ndarray:
    return 1 / np.sqrt(1 - (EARTH_M * np.cos(np.radians(elevation_deg)) / (EARTH_M + SHELL_M)) ** 2)


def measured_flare(log: Path, onset: str, t: np.ndarray) -> np.ndarray:
    """Return a flare's vertical TEC at `t` seconds after its onset, minus the earlier trend."""
    f1, f2 = 1575.42e6, 1227.6e6
    stamps = np.loadtxt(log, str, delimiter=",", skiprows=1, usecols=0)
    when = np.array([np.datetime64(stamp.rstrip("Z")) for stamp in stamps])
    since = (when - np.datetime64(onset)) / np.timedelta64(1, "s")
    one, two, elevation = np.loadtxt(log, delimiter=",", skiprows=1, usecols=(1, 2, 3)).T
    slant = (one - f1 / f2 * two) / (2 * np.pi * 40.3e16 / C * (1 / f1 - f1 / f2**2))
    before = (since > -720) & (since < -120)
    slant -= np.polyval(np.polyfit(since[before], slant[before], 1), since)
    return CubicSpline(since, slant / mapping(elevation))(t)


def measured_clock(log: Path, t: np.ndarray) -> np.ndarray:
    """Return a clock's time error in seconds, from a 10489.8 MHz carrier phase logged at 100 Hz."""
    phase = np.unwrap(np.fromfile(log, "<f4")[1::2].astype(float))[8000:]
    return CubicSpline(np.arange(phase.size) / 100, phase)(t) / (2 * np.pi * 10489.8e6)


def flare(s: Scenario, t: np.ndarray) -> np.ndarray:
    if s.measured_flare:
        return measured_flare(*s.measured_flare, t - s.flare_onset_s)

    def shape(x: np.ndarray) -> np.ndarray:
        return (1 - np.exp(-((x / s.flare_rise_s) ** 2))) * np.exp(-x / s.flare_decay_s)

    peak = shape(np.linspace(0, 5 * s.flare_rise_s, 2000)).max()
    return s.flare_tecu * shape(np.maximum(t - s.flare_onset_s, 0)) / peak


def look(tle: tuple[str, str], start: datetime, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the satellite's range in metres and elevation in degrees, as seen from SITE."""
    from sgp4.api import Satrec, jday

    day, part = jday(*start.timetuple()[:6])
    part = part + t / 86400
    _, teme, _ = Satrec.twoline2rv(*tle).sgp4_array(np.full(t.shape, day), part)
    noon = (280.46061837 + 360.98564736629 * (day - 2451545.0)) % 360
    turn = np.radians(noon + 360.98564736629 * part)
    x, y, z = teme.T * 1e3
    sat = np.stack([x * np.cos(turn) + y * np.sin(turn), y * np.cos(turn) - x * np.sin(turn), z], 1)
    lat, lon, e2 = np.radians(SITE[0]), np.radians(SITE[1]), 6.69437999014e-3
    up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    normal = 6378137.0 / np.sqrt(1 - e2 * np.sin(lat) ** 2)
    ray = sat - (up * (normal + SITE[2]) - [0, 0, e2 * normal * np.sin(lat)])
    distance = np.linalg.norm(ray, axis=1)
    return distance, np.degrees(np.arcsin(ray @ up / distance))


def truth(s: Scenario) -> dict[str, np.ndarray]:
    """Return the true values of all the slowly varying quantities, at intervals of 1 ms."""
    t = np.arange(0, s.seconds + 0.002, 0.001)
    if s.tle:
        coarse = np.linspace(0, t[-1], 400)
        distance, elevation = (
            np.polynomial.Chebyshev.fit(coarse, v, 40)(t) for v in look(s.tle, s.start, coarse)
        )
    else:
        day = 2 * np.pi / 86164
        distance = s.range_rate_m_s / day * np.sin(day * t + 0.7)
        elevation = np.full(t.shape, s.elevation_deg)
    walk = np.cumsum(np.random.default_rng(s.seed).standard_normal(t.size)) * np.sqrt(0.001)
    clock = np.cumsum(s.clock_error + s.clock_walk * walk) * 0.001
    if s.measured_clock:
        clock += measured_clock(s.measured_clock, t)
    dvtec = flare(s, t)
    gain_db = np.zeros(t.shape)
    if s.fade:
        gain_db -= s.fade[2] * np.exp(-(((t - s.fade[0]) / s.fade[1]) ** 2))
    if s.blockage_s:
        gain_db[(t >= s.blockage_s[0]) & (t < s.blockage_s[1])] = -200
    return {
        "time_s": t,
        "delay_s": (distance - distance[0]) / C + clock,
        "elevation_deg": elevation,
        "dvtec_tecu": dvtec,
        "stec_tecu": mapping(elevation) * (s.vtec0_tecu + s.vtec_drift_tecu_h * t / 3600 + dvtec),
        "lnb_rad": s.lnb_wander_hz * 130 * (1 - np.cos(2 * np.pi * t / 130)),
        "gain_db": gain_db,
    }


def write_tone(s: Scenario, k: int, slow: dict[str, np.ndarray], folder: Path) -> np.ndarray:
    """Write tone `k`'s recording, and return its baseband frequency in Hz at 1 ms intervals."""
    f, grid = s.tones_hz[k], slow["time_s"]
    rng = np.random.default_rng([s.seed, k])
    phase = 2 * np.pi * ((s.offsets_hz[k] + k * s.mistuning_hz) * grid - f * slow["delay_s"])
    phase += 2 * np.pi * 40.3e16 * slow["stec_tecu"] / (C * f) + slow["lnb_rad"] + rng.uniform(0, 7)
    phase_at = CubicSpline(grid, phase)
    noise = np.sqrt(s.sample_rate / 10 ** (s.cn0_dbhz[k] / 10) / 2)
    spur = 10 ** (s.spur[1] / 20) if s.spur and k == 0 else 0.0
    scale = 30000 / (1 + spur + 6 * noise)
    total = round(s.seconds * s.sample_rate)
    spans = [(0, total)]
    if s.dropped_s:
        first, last = (round(edge * s.sample_rate) for edge in s.dropped_s)
        spans = [(0, first), (last, total)]
    captures, written = [], 0
    with (folder / f"tone{k + 1}.sigmf-data").open("wb") as data:
        for begin, end in spans:
            when = s.start + timedelta(seconds=begin / s.sample_rate)
            captures.append(
                {
                    "core:sample_start": written,
                    "core:frequency": f - s.offsets_hz[k],
                    "core:datetime": when.strftime("%Y-%m-%dT%H:%M:%S.%fZ"),
                }
            )
            written += end - begin
            for at in range(begin, end, 1 << 20):
                t = np.arange(at, min(at + (1 << 20), end)) / s.sample_rate
                iq = 10 ** (np.interp(t, grid, slow["gain_db"]) / 20) * np.exp(1j * phase_at(t))
                if s.spur and spur:
                    iq += spur * np.exp(2j * np.pi * (s.offsets_hz[0] + s.spur[0]) * t)
                pairs = (iq.conj() if s.inverted else iq).view(float)
                pairs += noise * rng.standard_normal(pairs.size, np.float32)
                np.rint(pairs * scale).astype("<i2").tofile(data)
    about = {"core:datatype": "ci16_le", "core:sample_rate": s.sample_rate, "core:version": "1.0.0"}
    meta = {"global": about, "captures": captures, "annotations": []}
    (folder / f"tone{k + 1}.sigmf-meta").write_text(json.dumps(meta, indent=1))
    return np.gradient(phase, grid) / (2 * np.pi)


def write(s: Scenario, folder: Path) -> list[str]:
    """Write the scenario; return the arguments that `kaisac run` needs for it."""
    folder.mkdir(parents=True, exist_ok=True)
    slow = truth(s)
    columns = {n: slow[n] for n in ("time_s", "elevation_deg", "stec_tecu", "dvtec_tecu")}
    for k in (0, 1):
        columns[f"freq_{k + 1}_hz"] = write_tone(s, k, slow, folder)
        columns[f"cn0_{k + 1}_dbhz"] = s.cn0_dbhz[k] + slow["gain_db"]
    rows = np.column_stack(list(columns.values()))[50::100]
    np.savetxt(folder / "truth.csv", rows, "%.6f", ",", header=",".join(columns), comments="")

    args = [str(folder / f"tone{k}.sigmf-meta") for k in (1, 2)]
    args += ["--tones", *(f"{f:.0f}" for f in s.tones_hz)]
    if s.tle:
        (folder / "satellite.tle").write_text("\n".join(s.tle) + "\n")
        args += ["--tle", str(folder / "satellite.tle"), "--site", *map(str, SITE)]
        args += ["--vtec0", str(s.vtec0_tecu)]
    else:
        args += ["--elevation", str(s.elevation_deg)]
    return args + ["--inverted"] * s.inverted


FLARE = Scenario(flare_tecu=3.0)
PASS = Scenario(
    seconds=230,
    sample_rate=1e6,
    offsets_hz=(12e3, -8e3),
    tle=TLE,
    start=datetime(2025, 6, 21, 11, 30, 35, tzinfo=timezone.utc),
)
SCENARIOS = {
    "flare": FLARE,
    "measured-flare": Scenario(
        measured_flare=(DATA / "gnss/garl_20031102_G01.csv", "2003-11-02T17:15:17")
    ),
    "measured-giant": Scenario(
        measured_flare=(DATA / "gnss/asc1_20031028_G05.csv", "2003-10-28T11:01:47")
    ),
    "measured-clock": replace(FLARE, measured_clock=DATA / "phase/qo100_2019-11-23.f32x2"),
    "mistuned": replace(FLARE, mistuning_hz=5.3),
    "spur": replace(FLARE, spur=(900.0, -6.0)),
    "quiet": Scenario(seconds=3600, vtec_drift_tecu_h=6.0),
    "weak": replace(FLARE, cn0_dbhz=(35.0, 38.0)),
    "blocked": replace(FLARE, blockage_s=(500, 512)),
    "dropped": replace(FLARE, dropped_s=(600.25, 601.0)),
    "rain": replace(FLARE, flare_tecu=0.0, fade=(900, 150, 18)),
    "inverted": replace(FLARE, inverted=True),
    "free-lnb": Scenario(lnb_wander_hz=40.0),
    "pass": PASS,  # This scenario writes 1.8 GB.
    "pass-flare": replace(PASS, flare_tecu=3.0, flare_onset_s=120),
}

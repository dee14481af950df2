# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the files of real GNSS receivers, and generates synthetic data as rows or as RINEX."""

import gzip
from datetime import datetime, timezone
from functools import cache

import numpy as np
from gnuradio.kaisac.epochs import join_epochs
from gnuradio.kaisac.gnss.files import GnssFiles
from gnuradio.kaisac.gnss.gathering import Gathered
from gnuradio.kaisac.gnss.navigation import Orbits
from gnuradio.kaisac.gnss.rows import Row
from gnuradio.kaisac.gnss.sensor import Sensor
from gnuradio.kaisac.gnss.signals import Reading
from gnuradio.kaisac.settings import make_settings

from . import theory
from .gnss import GPS_HZ, logged, utc_s
from .runs import DATA

RECEIVERS = DATA / "gnss" / "receivers"
_ORBITS = {"AJAC": "GRAS*_EN*", "NYA1": "NYA1*N.rnx.gz", "KMS3": "KMS3*_MN*"}
DAYS = ("garl3020", "garl3030", "garl3050", "galb3450", "AJAC", "ankr", "qaq1", "asc1", "NYA1")
SHORT = ("GRAS", "KMS3", "F9T")
# The time of each flare's steep rise in TEC, from the README of the shared data.
FLARES = {
    "garl3020": "2003-10-29T20:40:17Z",
    "garl3050": "2003-11-01T22:30:17Z",
    "AJAC": "2024-07-28T10:36:12Z",
    **dict.fromkeys(("ankr", "qaq1", "asc1"), "2003-10-28T11:01:47Z"),
}
# The times of the two precursors of the X17 flare.
PRECURSORS = "2003-10-28T09:54:17Z", "2003-10-28T10:20:17Z"
NOON_S, SITE = utc_s("2024-03-20T12:00:00Z"), (45.0, 0.0, 0.0)


def files_of(name):
    (own,) = (p for p in RECEIVERS.glob(f"{name}*") if "N.rnx" not in p.name)
    orbits = f"brdc{own.name[4:8]}*" if name.islower() else _ORBITS.get(name, "none")
    return [own, *RECEIVERS.glob(orbits)]


def ubx_log():
    return gzip.decompress(files_of("F9T")[0].read_bytes())


def read(paths):
    """Return the epochs, a table of UTC, TEC and elevation for each satellite, and the warnings."""
    files, batches = GnssFiles(Gathered(paths), make_settings({})), []
    files.listeners.append(batches.append)
    epochs, tables = join_epochs(list(files.batches())), {}
    for one in batches:
        for k, name in enumerate(one.names):
            table = np.array([one.utc_s, one.tec_tecu[:, k], one.elevation_deg[:, k]])
            tables[name] = np.hstack(
                [tables.get(name, table[:, :0]), table[:, np.isfinite(table[1])]]
            )
    return epochs, tables, {notice.code for notice in files.notices()}


@cache
def measured(name):
    return read(files_of(name))


def alarms_utc_s(epochs, solar=2):
    return epochs["utc_s"][(np.diff(epochs["alarm"], prepend=0) > 0) & (epochs["solar"] == solar)]


def sorted_alarms(name):
    """Return the delay of the alarm for the known flare, and the times of all other flare alarms.

    Alarms at the X17 flare's precursors are left out.
    """
    found_s, late_s = alarms_utc_s(measured(name)[0]), np.nan
    for text in PRECURSORS:
        found_s = found_s[np.abs(found_s - utc_s(text)) > 60]
    if name in FLARES and (own := np.abs(found_s - utc_s(FLARES[name])) < 300).any():
        late_s, found_s = found_s[own][0] - utc_s(FLARES[name]), found_s[~own]
    return late_s, found_s


def arc_errors(name):
    """Return the largest errors of TEC and elevation against each reference arc of the same day."""
    epochs, tables, _ = measured(name)
    day = datetime.fromtimestamp(epochs["utc_s"][10], timezone.utc)
    errors = []
    for path in (DATA / "gnss").rglob(f"{name[:4].lower()}_{day:%Y%m%d}_*.csv"):
        tones_hz = (GPS_HZ[0], 1176.45e6) if path.stem[-3] == "E" else GPS_HZ
        arc, (time_s, tec_tecu, elevation_deg) = logged(path, tones_hz), tables[path.stem[-3:]]
        metres = [
            -arc[f"phase_{n}_rad"] * 299792458 / (2 * np.pi * hz)
            for n, hz in enumerate(tones_hz, 1)
        ]
        theirs_tecu = (metres[0] - metres[1]) / (
            40.308e16 * (tones_hz[1] ** -2 - tones_hz[0] ** -2)
        )
        at = np.searchsorted(time_s, arc["utc_s"] - 0.5)
        assert np.allclose(time_s[at], arc["utc_s"], rtol=0, atol=0.01)
        errors.append(
            (
                np.ptp(tec_tecu[at] - theirs_tecu),
                np.abs(elevation_deg[at] - arc["elevation_deg"]).max(),
            )
        )
    return errors


def sky(step_s=30, seed=0, span_s=5400, count=8):
    """Return times, and each satellite's elevation and slant TEC in a quiet ionosphere."""
    time_s, random = np.arange(0, span_s, step_s, float), np.random.default_rng(seed)
    elevation_deg = 50 + 28 * np.sin(time_s[:, None] / 5000 + np.linspace(0, 5.5, count))
    wander_tecu = random.normal(0, 0.003 * step_s**0.5, elevation_deg.shape).cumsum(axis=0)
    return time_s, elevation_deg, theory.mapping(elevation_deg) * 20 + wander_tecu


def rows_of(time_s, elevation_deg, tec_tecu, start_s=NOON_S):
    names = [f"G{k + 1:02d}" for k in range(tec_tecu.shape[1])]
    return [
        Row(
            start_s + at_s,
            {n: Reading(v, False, "1C 2W") for n, v in zip(names, values, strict=True) if v == v},
            {n: (up, 0) for n, up in zip(names, ups, strict=True)},
            SITE,
        )
        for at_s, ups, values in zip(time_s, elevation_deg, tec_tecu, strict=True)
    ]


def sense(rows, orbits=None, cuts=()):
    sensor = Sensor(make_settings({}), round(rows[1].gps_s - rows[0].gps_s), orbits or Orbits([]))
    parts = [rows[a:b] for a, b in zip([0, *cuts], [*cuts, None], strict=True)]
    return join_epochs([epochs for part in parts for epochs in sensor.batches(part)])


def rinex(time_s, tec_tecu, version=3, clock_s=0.0, x_m=4517590.9):
    """Return the text of a RINEX observation file. `clock_s` is the clock error in each row."""

    def heading(text, label):
        return f"{text:60}{label}"

    types = "G    3 C1C L1C L2W" if version >= 3 else "     3    C1    L1    L2"
    lines = [
        heading(f"{version:9.2f}{'':11}{'OBSERVATION DATA':20}G", "RINEX VERSION / TYPE"),
        heading(f"{x_m:14.4f}{0:14.4f}{4487348.4:14.4f}", "APPROX POSITION XYZ"),
        heading(types, "SYS / # / OBS TYPES" if version >= 3 else "# / TYPES OF OBSERV"),
        heading("", "END OF HEADER"),
    ]
    names = [f"G{k + 1:02d}" for k in range(tec_tecu.shape[1])]
    for at_s, values, off_s in zip(
        time_s, tec_tecu, np.broadcast_to(clock_s, len(time_s)), strict=True
    ):
        when, records = datetime.fromtimestamp(NOON_S + at_s, timezone.utc), []
        for value in values:
            cycles = [
                (2.2e7 + 300 * at_s - 40.308e16 * value / hz**2) * hz / 299792458 + off_s * hz
                for hz in GPS_HZ
            ]
            records.append("".join(f"{number:14.3f}  " for number in (2.2e7, *cycles)))
        stamp = f"{when:%m %d %H %M}{when.second:11.7f}  0{len(names):3d}"
        if version >= 3:
            lines += [f"> {when:%Y} {stamp}", *map(str.__add__, names, records)]
        else:
            more = [" " * 32 + "".join(names[12:])] * (len(names) > 12)
            lines += [f" {when:%y} {stamp}{''.join(names[:12])}", *more, *records]
    return "\n".join(lines) + "\n"

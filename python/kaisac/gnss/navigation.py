# SPDX-License-Identifier: GPL-3.0-or-later
"""Computes each satellite's elevation and azimuth from broadcast or precise orbits."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..problems import InputError
from ..sensing.geometry import site_frame
from .rinex import calendar_s, header_lines, satellite_name, version_of
from .rows import BEIDOU_BEHIND_GPS_S, GPS_ORIGIN_S, WEEK_S
from .signals import SYSTEMS
from .sp3 import interpolated_m, read_sp3
from .unpack import Packed

_GRAVITY_M3_S2, _EARTH_RAD_S = 3.986005e14, 7.2921151467e-5
_OLDEST_S = 86400  # A broadcast orbit of this age is still accurate to a hundredth of a degree.
_WIDTH, _ORBIT_LINES = 19, 5
# The index of each orbital element among the numbers that follow a record's first line. `extra` is
# the correction to the mean motion, `tilt` is the inclination, and `toe` is the time of ephemeris.
_ELEMENTS = {"extra": 2, "anomaly": 3, "e": 5, "root_a": 7, "toe": 8, "node": 10, "tilt": 12}
_ELEMENTS |= {"perigee": 14, "node_rate": 15}
_ORBIT = np.dtype([(name, float) for name in ("gps_s", *_ELEMENTS)])
# Matches the CNAV records of GPS and QZSS in RINEX 4. They hold the time of prediction (t_op) in
# place of the time of ephemeris (toe), so toe is taken from the record's clock reference time.
_WITHOUT_TOE = re.compile(r"> EPH [GJ]\d\d CN")
_BEIDOU_STATIONARY = {f"C{number:02d}" for number in (*range(1, 6), *range(59, 64))}
# BeiDou's geostationary satellites give their elements in a plane that is tilted by this angle.
_BEIDOU_TILT_RAD = np.radians(5)


def _orbit(first: str, more: list[str], start: int, has_toe: bool) -> tuple[float, ...]:
    """Parse one navigation record into the fields of `_ORBIT`."""
    numbers = [line[start + k * _WIDTH :][:_WIDTH] for line in more for k in range(4)]
    values = {name: float(re.sub("[Dd]", "E", numbers[k])) for name, k in _ELEMENTS.items()}
    if not (np.abs(list(values.values())) < WEEK_S).all():
        raise ValueError(first)
    if not (0 <= values["e"] < 0.5 and 4000 < values["root_a"] < 7000):
        raise ValueError(first)
    clock_s = calendar_s(first[start - 1 : start + _WIDTH])
    if not has_toe:
        values["toe"] = (clock_s - GPS_ORIGIN_S) % WEEK_S
    ahead_s = (values["toe"] - (clock_s - GPS_ORIGIN_S) + WEEK_S / 2) % WEEK_S - WEEK_S / 2
    behind_s = BEIDOU_BEHIND_GPS_S if first[0] == "C" else 0
    return clock_s + ahead_s + behind_s, *values.values()


def _orbits(path: Path) -> Iterator[tuple[str, tuple[float, ...]]]:
    header = header_lines(path, lines := Packed(path).lines())
    old = version_of(path, header) < 3
    system = {"N": "G", "E": "E", "L": "E"}.get(header[0][20], "?") if old else ""
    start = 3 if old else 4  # the column at which the numbers begin
    record: list[str] = []
    has_toe = True
    for line in lines:
        if line.startswith(">"):
            has_toe = not _WITHOUT_TOE.match(line)
        record = [line] if line[:3].strip() else [*record[:_ORBIT_LINES], line]
        if len(record) == _ORBIT_LINES and (named := system + record[0])[:1] in SYSTEMS:
            try:
                yield satellite_name(named), _orbit(record[0], record[1:], start, has_toe)
            except (ValueError, LookupError):
                # A damaged record is skipped. The satellite's other records cover its time.
                continue


def _broadcast_m(name: str, orbit: np.ndarray, gps_s: np.ndarray) -> np.ndarray:
    """Return the satellite's Earth-fixed positions from its broadcast orbit.

    The harmonic corrections are omitted, because they move a satellite by less than a kilometre.
    """
    age_s, a_m, e = gps_s - orbit["gps_s"], orbit["root_a"] ** 2, orbit["e"]
    eccentric = mean = (
        orbit["anomaly"] + (np.sqrt(_GRAVITY_M3_S2 / a_m**3) + orbit["extra"]) * age_s
    )
    for _ in range(6):
        eccentric = mean + e * np.sin(eccentric)
    flat_m = a_m * (np.cos(eccentric) - e + 1j * np.sqrt(1 - e**2) * np.sin(eccentric))
    flat_m = flat_m * np.exp(1j * orbit["perigee"])
    node = orbit["node"] + orbit["node_rate"] * age_s - _EARTH_RAD_S * orbit["toe"]
    xy_m = (flat_m.real + 1j * flat_m.imag * np.cos(orbit["tilt"])) * np.exp(1j * node)
    yz_m = xy_m.imag + 1j * flat_m.imag * np.sin(orbit["tilt"])
    if name in _BEIDOU_STATIONARY:
        yz_m = yz_m * np.exp(1j * _BEIDOU_TILT_RAD)
    xy_m = (xy_m.real + 1j * yz_m.real) * np.exp(-1j * _EARTH_RAD_S * age_s)
    return np.column_stack([xy_m.real, xy_m.imag, yz_m.imag])


class Orbits:
    """Uses a precise orbit if there is one, and otherwise the broadcast orbit nearest in time."""

    def __init__(self, navigation: Sequence[Path], precise: Sequence[Path] = ()) -> None:
        found = defaultdict(list)
        for path in navigation:
            for name, orbit in _orbits(path):
                found[name].append(orbit)
        self._broadcast = {name: np.array(sorted(some), _ORBIT) for name, some in found.items()}
        self._precise = read_sp3(precise)
        if (paths := [*navigation, *precise]) and not (self._broadcast or self._precise):
            raise InputError(f"{paths[0]}: it holds no orbit of GPS, Galileo, BeiDou or QZSS")

    def _position_m(self, name: str, gps_s: np.ndarray) -> np.ndarray:
        position_m = np.full((len(gps_s), 3), np.nan)
        orbits: Any = self._broadcast.get(name)
        if orbits is not None:
            middles_s = (orbits["gps_s"][1:] + orbits["gps_s"][:-1]) / 2
            nearest = orbits[np.searchsorted(middles_s, gps_s)]
            position_m = _broadcast_m(name, nearest, gps_s)
            position_m[np.abs(gps_s - nearest["gps_s"]) >= _OLDEST_S] = np.nan
        if (rows := self._precise.get(name)) is not None:
            precise_m = interpolated_m(rows, gps_s)
            position_m = np.where(np.isnan(precise_m), position_m, precise_m)
        return position_m

    def look_deg(self, name: str, gps_s: np.ndarray, site: Sequence[float]) -> np.ndarray:
        """Return a row of elevations and a row of azimuths, with NaN where no orbit is known."""
        site_m, axes = site_frame(site)
        east, north, up = axes @ (self._position_m(name, gps_s) - site_m).T
        look = [np.arctan2(up, np.hypot(east, north)), np.arctan2(east, north) % (2 * np.pi)]
        return np.degrees(look)

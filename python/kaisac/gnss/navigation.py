# SPDX-License-Identifier: GPL-3.0-or-later
"""Elevation and azimuth from the broadcast orbits of RINEX navigation files, or precise ones."""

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
_OLDEST_S = 86400  # such an orbit is still good to a hundredth of a degree
_WIDTH, _ORBIT_LINES = 19, 5
# Where the elements stand among a record's numbers, after its first line.
_ELEMENTS = {"extra": 2, "anomaly": 3, "e": 5, "root_a": 7, "toe": 8, "node": 10, "tilt": 12}
_ELEMENTS |= {"perigee": 14, "node_rate": 15}
_ORBIT = np.dtype([(name, float) for name in ("gps_s", *_ELEMENTS)])
# These RINEX 4 records of GPS and QZSS hold t_op in the place of toe. Their toe is the clock's.
_WITHOUT_TOE = re.compile(r"> EPH [GJ]\d\d CN")
_BEIDOU_STATIONARY = {f"C{number:02d}" for number in (*range(1, 6), *range(59, 64))}
_BEIDOU_TILT_RAD = np.radians(5)  # of the plane against which those give their elements


def _orbit(first: str, more: list[str], start: int, has_toe: bool) -> tuple[float, ...]:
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
    return clock_s + ahead_s + BEIDOU_BEHIND_GPS_S * (first[0] == "C"), *values.values()


def _orbits(path: Path) -> Iterator[tuple[str, tuple[float, ...]]]:
    header = header_lines(path, lines := Packed(path).lines())
    old = version_of(path, header) < 3
    system = {"N": "G", "E": "E", "L": "E"}.get(header[0][20], "?") * old
    record: list[str] = []
    has_toe = True
    for line in lines:
        if line.startswith(">"):
            has_toe = not _WITHOUT_TOE.match(line)
        record = [line] if line[:3].strip() else [*record[:_ORBIT_LINES], line]
        if len(record) == _ORBIT_LINES and (named := system + record[0])[:1] in SYSTEMS:
            try:
                yield satellite_name(named), _orbit(record[0], record[1:], 4 - old, has_toe)
            except (ValueError, LookupError):
                continue  # others of the day stand in for it


def _broadcast_m(name: str, orbit: np.ndarray, gps_s: np.ndarray) -> np.ndarray:
    """The harmonic terms, which move a satellite by under a kilometre, are left out."""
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
    yz_m = yz_m * np.exp(1j * _BEIDOU_TILT_RAD * (name in _BEIDOU_STATIONARY))
    xy_m = (xy_m.real + 1j * yz_m.real) * np.exp(-1j * _EARTH_RAD_S * age_s)
    return np.column_stack([xy_m.real, xy_m.imag, yz_m.imag])


class Orbits:
    """A precise orbit is used where there is one, and else the nearest broadcast orbit."""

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
        """Return a row of elevations and one of azimuths, NaN where no orbit is known."""
        site_m, axes = site_frame(site)
        east, north, up = axes @ (self._position_m(name, gps_s) - site_m).T
        look = [np.arctan2(up, np.hypot(east, north)), np.arctan2(east, north) % (2 * np.pi)]
        return np.degrees(look)

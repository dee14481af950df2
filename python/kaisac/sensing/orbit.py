# SPDX-License-Identifier: GPL-3.0-or-later
"""Computes a satellite's elevation and range from its orbital elements."""

import copy
import itertools
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..epochs import last_true, utc_text
from ..problems import InputError, Notice
from ..settings.signal import OrbitSettings
from ..text.decoding import file_stamp
from ..warnings import warning
from .elements import pick_elements
from .geometry import site_frame

_UNIX_EPOCH_JD = 2440587.5
_DAY_S, _SIDEREAL_DAY_MIN = 86400.0, 1436.07
# How long the input may lack UTC time stamps before that is an error. A program may set its radio's
# clock shortly after it starts.
_UTC_WAIT_S = 30.0
# A spur drifts by less than this during a pass. At 2 GHz and above, a satellite's Doppler shift
# changes by more within a minute.
_SPUR_DRIFT_HZ = 2000.0
# Below this elevation the satellite has certainly set, even allowing for refraction and old
# elements.
_SURELY_SET_DEG = -2.0

# Elements cause a warning when they are older than `_OLD_DAYS_LOW` for a low orbit, or
# `_OLD_DAYS_HIGH` for a high one. A satellite in low orbit drifts some kilometres a day from its
# elements, whereas station-keeping holds one in high orbit in place.
_OLD_DAYS_LOW, _OLD_DAYS_HIGH = 7, 30
_LOW_ORBIT_RAD_MIN = 2 * np.pi / 225

_BLEND_S = 6 * 3600.0  # the longest time over which new elements are blended in
_DECAYED = 6  # SGP4's error code for a satellite that has decayed

_PASS_STEP_S = 10.0  # Interpolating at this interval gives the rise time to a second.
_PASS_BACK_S, _PASS_AHEAD_S = 6 * 3600.0, 2 * _DAY_S


@dataclass(frozen=True)
class Pass:
    rise_utc_s: float
    set_utc_s: float
    peak_deg: float

    def fields(self) -> dict[str, Any]:
        times = {"rise_utc": utc_text(self.rise_utc_s), "set_utc": utc_text(self.set_utc_s)}
        return times | {"peak_deg": round(self.peak_deg, 1)}


class Orbit:
    """Follows a satellite as it is seen from a site."""

    def __init__(self, settings: OrbitSettings) -> None:
        if not settings.tle:
            raise InputError("tle must name a file of two-line elements")
        self._path, self._wanted = Path(settings.tle), settings.satellite
        self._mask_deg, self._stamp = settings.elevation_mask_deg, file_stamp(self._path)
        self._pass: Pass | None = None
        self._pass_until_s = -np.inf
        elements, self._satellite = pick_elements(self._path, self._wanted)
        self.number, self._decay_utc_s = elements.number, elements.decay_utc_s
        # The orbit with the previous elements, and the time at which they were replaced.
        self._replaced: tuple[Orbit, float] | None = None
        self.name = elements.name or f"satellite {elements.number}"
        self.notices: dict[str, Notice] = {}
        self.utc_wait_s, self._untimed_s = _UTC_WAIT_S, 0.0
        self._risen, self._local_lines = False, {tone: np.full(2, np.nan) for tone in (1, 2)}

        self._site_m, (_, _, self._up) = site_frame(settings.site)

    def configure(self, settings: OrbitSettings) -> None:
        self._mask_deg, self._pass_until_s = settings.elevation_mask_deg, -np.inf

    def refresh(self, utc_s: float) -> None:
        """Reload the elements if their file has changed. If they are invalid, keep the old ones."""
        if (stamp := file_stamp(self._path)) == self._stamp:
            return
        self._stamp = stamp
        try:
            elements, satellite = pick_elements(self._path, self._wanted)
            if elements.number != self.number:
                raise InputError(f"{self._path} now gives satellite {elements.number}")
            trial = copy.copy(self)
            trial._satellite, trial._decay_utc_s = satellite, elements.decay_utc_s
            trial.look(utc_s, np.array([0, _PASS_AHEAD_S]))
        except InputError as error:
            self.notices["bad_elements"] = warning("bad_elements", cause=error)
            return
        self._replaced = self._replaced or (copy.copy(self), utc_s)
        self._satellite, self._decay_utc_s = satellite, elements.decay_utc_s
        self._pass_until_s = -np.inf
        self.notices.pop("bad_elements", None)

    def next_pass(self, utc_s: float) -> Pass | None:
        """Return the current or next pass, or None if no pass ends within two days."""
        if utc_s < self._pass_until_s:
            return self._pass
        after_s = np.arange(-_PASS_BACK_S, _PASS_AHEAD_S, _PASS_STEP_S)
        over_deg = self.look(utc_s, after_s)[0] - self._mask_deg
        edges = np.flatnonzero(np.diff(over_deg >= 0))
        edges_s = after_s[edges] + _PASS_STEP_S * over_deg[edges] / -np.diff(over_deg)[edges]
        self._pass, self._pass_until_s = None, utc_s + _PASS_BACK_S
        for (rise, rise_s), (end, set_s) in itertools.pairwise(zip(edges, edges_s, strict=True)):
            if over_deg[rise] < 0 and set_s > 0:
                peak_deg = over_deg[rise : end + 1].max() + self._mask_deg
                self._pass = Pass(utc_s + rise_s, utc_s + set_s, float(peak_deg))
                self._pass_until_s = self._pass.set_utc_s
                break
        return self._pass

    def _check(self, errors: np.ndarray, teme_km: np.ndarray, utc_s: np.ndarray) -> None:
        if (utc_s > self._decay_utc_s).any():
            day = str(utc_text(self._decay_utc_s))[:10]
            raise InputError(
                f"{self._path}: {self.name} decayed on {day}; choose another satellite"
            )
        record = self._satellite
        # Long after a satellite has decayed, SGP4 reports no error but returns a very distant
        # position.
        farthest_km = 2 * (1 + record.alta) * record.radiusearthkm
        if errors.any() or not (np.abs(teme_km) < farthest_km).all():
            falls = record.bstar > 0 and utc_s.max() > self._elements_utc_s
            decayed = falls or _DECAYED in errors
            raise InputError(
                f"{self._path}: the orbit of {self.name} cannot be carried to the signal's date"
                + (", since by these elements it has decayed" if decayed else "")
                + "; use elements from within a few days of it"
            )

    @property
    def _elements_utc_s(self) -> float:
        return (self._satellite.jdsatepoch - _UNIX_EPOCH_JD + self._satellite.jdsatepochF) * _DAY_S

    def look(self, utc_s: float, after_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the elevation in degrees and the range in metres, at `after_s` after `utc_s`."""
        days, rest_s = divmod(utc_s, _DAY_S)
        day_jd, part = _UNIX_EPOCH_JD + days, (rest_s + after_s) / _DAY_S
        errors, teme_km, _ = self._satellite.sgp4_array(np.full(part.shape, day_jd), part)
        self._check(errors, teme_km, utc_s + after_s)
        # The next two lines compute the Earth's rotation angle (Greenwich mean sidereal time). They
        # omit its higher-order terms and UT1 - UTC. This can shift the direction from the site to a
        # satellite in low orbit by about 0.05 degrees.
        day_start_deg = (280.46061837 + 360.98564736629 * (day_jd - 2451545.0)) % 360
        turn = np.exp(-1j * np.radians(day_start_deg + 360.98564736629 * part))
        equator_km = (teme_km[:, 0] + 1j * teme_km[:, 1]) * turn
        ray_m = 1e3 * np.array([equator_km.real, equator_km.imag, teme_km[:, 2]]).T - self._site_m
        range_m = np.sqrt((ray_m**2).sum(axis=1))
        return np.degrees(np.arcsin((ray_m * self._up).sum(axis=1) / range_m)), range_m

    def overhead_range_m(self, utc_s: float) -> float:
        """Return the satellite's height above the site, or its range if it is geostationary."""
        [elevation_deg], [range_m] = self.look(utc_s, np.zeros(1))
        if self.stationary:
            return range_m
        ground_m, up_m = np.linalg.norm(self._site_m), range_m * np.sin(np.radians(elevation_deg))
        return np.sqrt(ground_m**2 + range_m**2 + 2 * ground_m * up_m) - ground_m

    @property
    def stationary(self) -> bool:
        return abs(self._satellite.no_kozai * _SIDEREAL_DAY_MIN / (2 * np.pi) - 1) < 0.02

    def _look_without_step(self, utc_s: np.ndarray) -> np.ndarray:
        """Return the elevation and range, blending in new elements gradually during a pass.

        A sudden change of the computed path would be mistaken for a change of TEC.
        """
        new = np.array(self.look(0.0, utc_s))
        if not self._replaced:
            return new
        orbit, since_s = self._replaced
        try:
            old = np.array(orbit.look(0.0, utc_s))
        except InputError:
            old, since_s = new, -np.inf
        share = np.clip((utc_s - since_s) / _BLEND_S, 0, 1)
        share[np.logical_or.accumulate(old[0] < self._mask_deg)] = 1
        if share[-1] == 1:
            self._replaced = None
        return old + share * (new - old)

    def process(self, epochs: np.ndarray) -> None:
        timed = np.isfinite(epochs["utc_s"])
        self._untimed_s += epochs["epoch_s"][~timed].sum()
        if self._untimed_s > self.utc_wait_s:
            raise InputError("tle needs the signal's time in UTC, and the input does not give it")
        if not timed.any():
            return
        utc_s = epochs["utc_s"][timed]
        epochs["elevation_deg"][timed], epochs["range_m"][timed] = self._look_without_step(utc_s)
        epochs["satellite"][timed] = self.number

        age_days = abs(utc_s[-1] - self._elements_utc_s) / _DAY_S
        low = self._satellite.no_kozai > _LOW_ORBIT_RAD_MIN
        if age_days > (_OLD_DAYS_LOW if low else _OLD_DAYS_HIGH):
            self.notices["old_elements"] = warning("old_elements", subject=self.name, days=age_days)
        else:
            self.notices.pop("old_elements", None)
        self._blank_unusable(epochs)

    def may_be_heard(self, utc_s: float) -> bool:
        try:
            return bool(self.look(utc_s, np.zeros(1))[0][0] > _SURELY_SET_DEG)
        except InputError:
            return True  # `process` reports the error.

    def _blank_unusable(self, epochs: np.ndarray) -> None:
        """Blank the measurements below the elevation mask, and those that come from a spur.

        A carrier that was received while the satellite was below the horizon counts as a spur, for
        as long as its frequency stays the same.
        """
        under = epochs["elevation_deg"] < self._mask_deg
        self._risen |= not under.all()
        if self._risen:
            self.notices.pop("below_horizon", None)
        else:
            self.notices["below_horizon"] = warning("below_horizon", subject=self.name)
        for tone in (1, 2):
            lines, cn0_dbhz = epochs[f"line_{tone}"], epochs[f"cn0_{tone}_dbhz"]
            local = (epochs["elevation_deg"] < _SURELY_SET_DEG) & (lines > 0) & (cn0_dbhz > 0)
            received = np.column_stack(
                [self._local_lines[tone], [lines, epochs[f"freq_{tone}_hz"]]]
            )
            local_line, local_hz = last_local = received[:, last_true(local)]
            self._local_lines[tone] = last_local[:, -1]
            # A carrier that was received before the predicted rise is blanked as a spur, but only
            # while its frequency stays constant. If the prediction is late, that carrier may be the
            # satellite itself, whose Doppler shift changes.
            stays = np.abs(received[1, 1:] - local_hz) < _SPUR_DRIFT_HZ
            silent = under | ((lines == local_line) & stays)
            epochs[f"locked_{tone}"][silent] = 0
            for name in (f"cn0_{tone}_dbhz", f"freq_{tone}_hz", f"phase_{tone}_rad"):
                epochs[name][silent] = np.nan

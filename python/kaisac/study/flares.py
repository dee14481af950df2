# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds flares in X-ray flux."""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy import signal

from ..epochs import utc_text
from ..problems import InputError
from ..xrays.reader import LEAST_RISE, MINUTE_S, XraySeries

_WEAKEST_W_M2 = 1e-7  # class B1
# The onset is the time at which the flux has completed this share of its rise to the peak. A
# smaller change cannot be distinguished from the variation before the flare.
_ONSET_SHARE = 0.05
_LONGEST_RISE_S = 5400
_BRIDGED_GAP_S = 200  # A longer gap splits the series into separate stretches.
_NEAR_S = 900

# No flare's X-ray flux falls by the factor `_ECLIPSE_FALL` within `_ECLIPSE_FALL_S`. Such a fall
# means that the satellite has entered the Earth's shadow. An eclipse is assumed to last at most
# `_LONGEST_ECLIPSE_S`.
_ECLIPSE_FALL, _ECLIPSE_FALL_S, _LONGEST_ECLIPSE_S = 10, 180, 5400
_PENUMBRA_S = 150


@dataclass(frozen=True)
class Flare:
    peak_utc_s: float
    peak_w_m2: float
    onset_utc_s: float
    whole: bool  # whether the file contains the flare's rise
    # The times of the one-minute flux samples, from before the onset until the next flare or gap.
    minutes_utc_s: np.ndarray
    excess_w_m2: np.ndarray  # the flux above its level before the flare

    @property
    def rise_s(self) -> float:
        return self.peak_utc_s - self.onset_utc_s

    @property
    def goes_class(self) -> str:
        decade = int(np.clip(np.floor(np.log10(self.peak_w_m2)), -8, -4))
        return f"{'ABCMX'[decade + 8]}{self.peak_w_m2 / 10.0**decade:.1f}"


def _sunlit(utc_s: np.ndarray, flux: np.ndarray, step_s: float) -> np.ndarray:
    """Return a mask of the samples that were taken in full sunlight.

    It excludes eclipses that the file's quality flags do not mark. It also excludes the samples
    next to any gap, because the Sun may have been partly eclipsed there.
    """
    dark = np.zeros(len(utc_s), bool)
    earlier = np.searchsorted(utc_s, utc_s - max(_ECLIPSE_FALL_S, step_s))
    for at in np.flatnonzero(flux[earlier] > _ECLIPSE_FALL * flux):
        end = np.searchsorted(utc_s, utc_s[at] + _LONGEST_ECLIPSE_S)
        lit = np.flatnonzero(flux[at:end] > flux[earlier[at]] / 3)
        dark[at : at + lit[0] if lit.size else end] = True
    kept = np.flatnonzero(~dark)
    for gap in np.flatnonzero(np.diff(utc_s[kept]) > max(_BRIDGED_GAP_S, 2.5 * step_s)):
        edges_s = utc_s[kept[gap]] - _PENUMBRA_S, utc_s[kept[gap + 1]] + _PENUMBRA_S
        dark[slice(*np.searchsorted(utc_s, edges_s))] = True
    return ~dark


def _flare(
    series: XraySeries, utc_s: np.ndarray, flux: np.ndarray, base: int, top: int, whole: bool
) -> Flare:
    background = flux[base] if whole else flux.min()
    excess = np.maximum(flux - background, 0)
    low = np.flatnonzero(excess[base:top] <= _ONSET_SHARE * excess[top])
    onset = base + low[-1] if low.size else base
    near = slice(*np.searchsorted(series.utc_s, utc_s[top] + np.array([-2, 3]) * MINUTE_S))
    peak = near.start + np.argmax(series.flux_w_m2[near])
    start = np.searchsorted(utc_s, max(utc_s[base], utc_s[onset] - 10 * MINUTE_S))
    return Flare(
        float(series.utc_s[peak]),
        float(series.flux_w_m2[peak]),
        float(utc_s[onset]),
        whole,
        utc_s[start:],
        excess[start:],
    )


def _in_stretch(series: XraySeries, utc_s: np.ndarray, flux: np.ndarray) -> list[Flare]:
    tops, _ = signal.find_peaks(np.log(flux), np.log(_WEAKEST_W_M2), prominence=np.log(LEAST_RISE))
    bases = []
    for before, top in itertools.pairwise([0, *tops]):
        first = max(before, np.searchsorted(utc_s, utc_s[top] - _LONGEST_RISE_S))
        bases.append(int(first + np.argmin(flux[first : top + 1])))
    ends = [base + 1 for base in bases[1:]] + [len(flux)]
    return [
        _flare(series, utc_s[:end], flux[:end], base, top, True)
        for base, top, end in zip(bases, tops, ends, strict=False)
        if flux[top] >= LEAST_RISE * flux[base]
    ]


def _stretches(series: XraySeries) -> list[tuple[np.ndarray, np.ndarray]]:
    utc_s, flux = series.minutes()
    step_s = float(np.median(np.diff(utc_s))) if len(utc_s) > 1 else MINUTE_S
    lit = _sunlit(utc_s, flux, step_s)
    utc_s, flux = utc_s[lit], flux[lit]
    cuts = np.flatnonzero(np.diff(utc_s) > max(_BRIDGED_GAP_S, 2.5 * step_s)) + 1
    return list(zip(np.split(utc_s, cuts), np.split(flux, cuts), strict=True)) if lit.any() else []


def find_flares(series: XraySeries) -> list[Flare]:
    """Return the flares whose rise and peak are both in the data."""
    return [flare for stretch in _stretches(series) for flare in _in_stretch(series, *stretch)]


def largest_flare(series: XraySeries) -> Flare:
    """Return the flare with the highest peak flux, however weak it is.

    Unlike `find_flares`, this also accepts a flare that the file's start or end cuts off. It does
    not accept one whose rise is hidden in a gap within the file.
    """
    stretches, found = _stretches(series), find_flares(series)
    for number, (utc_s, flux) in enumerate(stretches):
        top = int(np.argmax(flux))
        base = int(np.argmin(flux[: top + 1]))
        rose = flux[top] >= LEAST_RISE * flux[base]
        if number == 0 or rose:
            found.append(_flare(series, utc_s, flux, base, top, bool(rose)))
    if not found:
        raise InputError(f"{series.path}: it holds no flux between its gaps")
    return max(found, key=lambda flare: flare.peak_w_m2)


def flare_at(series: XraySeries, utc_s: float) -> Flare:
    nearest = min(
        find_flares(series), key=lambda flare: abs(flare.peak_utc_s - utc_s), default=None
    )
    if (
        nearest is None
        or not nearest.onset_utc_s - _NEAR_S <= utc_s <= nearest.peak_utc_s + _NEAR_S
    ):
        raise InputError(
            f"{series.path}: no flare was seen at {utc_text(utc_s)}; see kaisac replay --list"
        )
    return nearest

# SPDX-License-Identifier: GPL-3.0-or-later
"""Follows the TEC on the path to each satellite, and removes cycle slips.

A step is the change of a path's slant TEC from one row to the next. A jump is the difference
between two successive steps.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..sensing.geometry import mapping_factor
from .navigation import Orbits
from .rows import Row, leap_seconds
from .trailing import Trailing, row_medians, rows_in, widened

MASK_DEG = 15.0  # At lower elevations, multipath dominates the measurement.
_DEFAULT_MAPPING = 1.5  # the mapping factor that is assumed when the elevation is unknown
# Each path's TEC is output relative to a reference, which is at first the path's first value. If
# the TEC jumps by this much, the new value becomes the reference, to keep plots readable.
_NEW_CONSTANT_TECU = 50
# ROTI, the rate-of-TEC index, is the standard deviation of TEC's rate of change over `_ROTI_S`.
# Each rate is measured over `_ROT_STEP_S`.
_ROTI_S, _ROT_STEP_S = 300, 30

# The smallest jump in TEC that can count as a cycle slip. It is low enough to catch a simultaneous
# slip of one cycle on GPS L1 and L2, which changes the measured TEC by only 0.5 TECU.
_LEAST_SLIP_TECU = 0.3
_SLIP_SIGMAS, _NOISE_S = 6, 600
# The largest flares change the rate of TEC by at most this much each second.
_FLARE_TECU_S2 = 0.005
# A flare does not change TEC equally on all paths. The slip test therefore lets a path's jump
# differ from the median jump of all paths by this fraction of that median.
_FLARE_SPREAD = 0.7
# A jump in TEC is "wild" if it is `_WILD_TECU` larger than any flare could cause. A path is too
# noisy to use if at least `_WILD_SHARE` of its recent samples are wild. There must also be at least
# `_LEAST_WILD` wild jumps, so that a single cycle slip does not disqualify the path.
_WILD_TECU, _WILD_SHARE, _LEAST_WILD = 1.0, 0.1, 5
# A slip in the receiver is recognised when at least `_LEAST_ALIKE` paths have jumps that agree to
# within the fraction `_ALIKE_SHARE`.
_ALIKE_SHARE, _LEAST_ALIKE = 0.04, 3


@dataclass(frozen=True)
class Paths:
    """Tables with one row for each time and one column for each satellite. NaN means unknown."""

    names: list[str]
    time_s: np.ndarray
    utc_s: np.ndarray
    signals: np.ndarray
    arc: np.ndarray
    tec_tecu: np.ndarray
    elevation_deg: np.ndarray
    azimuth_deg: np.ndarray
    roti_tecu_min: np.ndarray
    mapping: np.ndarray
    noisy: np.ndarray  # whether the phases jump too often for cycle slips to be detected
    step_tecu: np.ndarray  # the change of slant TEC since the last row; NaN at a suspected slip

    @property
    def satellites_now(self) -> int:
        """The number of satellites that give TEC in the last row."""
        return int(np.isfinite(self.tec_tecu[-1]).sum())


@dataclass
class _Last:
    """The state of one satellite's path at its most recent observation."""

    column: int
    zero_tecu: float = np.nan
    tec_tecu: float = np.nan
    signals: str = ""
    row: int = -2


def _alike(jump_tecu: np.ndarray, mapping: np.ndarray) -> np.ndarray:
    """Return a mask of the TEC jumps that have the same size on the paths to several satellites.

    Such jumps come from a slip inside the receiver, which shifts those satellites' phases equally.
    A flare's jump would instead be proportional to each path's mapping factor.
    """
    size_tecu, known = row_medians(jump_tecu), np.isfinite(jump_tecu)
    slanted_tecu = mapping * row_medians(jump_tecu / mapping)
    flat, slanted, count = (
        np.nansum(np.abs(table), axis=1, keepdims=True)
        for table in (jump_tecu - size_tecu, jump_tecu - slanted_tecu, known)
    )
    alike = flat < np.maximum(slanted / 2, _ALIKE_SHARE * count * np.abs(size_tecu))
    return known & alike & (count >= _LEAST_ALIKE)


class PathFollower:
    """Converts observations to `Paths`.

    The rows must be `step_s` apart, with an empty row for each observation that is missing.
    """

    def __init__(self, step_s: float, shell_height_m: float, orbits: Orbits) -> None:
        self._step_s, self._shell_height_m, self._orbits = step_s, shell_height_m, orbits
        self._last: dict[str, _Last] = {}
        self._rows, self._start_s, self._arcs = 0, np.nan, np.empty(0)
        self._before, self._noise = Trailing(1, 1), Trailing(rows_in(_NOISE_S, step_s), 1)
        self._wild = Trailing(rows_in(_NOISE_S, step_s))
        self._rot = Trailing(rows_in(_ROT_STEP_S, step_s))
        self._roti = [Trailing(max(rows_in(_ROTI_S, step_s), 2)) for _ in range(2)]

    def _tables(self, rows: Sequence[Row]) -> tuple[np.ndarray, np.ndarray]:
        """Return the measurements, and the names of the two GNSS signals that each was made from.

        The first array is indexed by [quantity, time, satellite]. Its five quantities are the
        loss-of-lock flag, the TEC, the TEC's change since the previous row, the elevation and the
        azimuth. The array of names is indexed by [time, satellite].
        """
        places, values, signals = [], [], []
        for k, row in enumerate(rows):
            for name, (tec_tecu, flagged, pair) in row.readings.items():
                last = self._last.get(name) or self._last.setdefault(name, _Last(len(self._last)))
                step_tecu = tec_tecu - last.tec_tecu
                if jumped := not abs(step_tecu) < _NEW_CONSTANT_TECU:
                    last.zero_tecu = tec_tecu
                if jumped or pair != last.signals or last.row != self._rows + k - 1:
                    step_tecu = np.nan
                last.tec_tecu, last.signals, last.row = tec_tecu, pair, self._rows + k
                look_deg = row.looks_deg.get(name, (np.nan, np.nan))
                places.append((k, last.column))
                values.append((flagged, tec_tecu - last.zero_tecu, step_tecu, *look_deg))
                signals.append(pair)
        self._rows += len(rows)
        table = np.full((len(rows), max(len(self._last), 1), 5), np.nan)
        pairs = np.full(table.shape[:2], "", "U5")
        if places:
            where = tuple(np.transpose(places))
            table[where], pairs[where] = values, signals
        return np.moveaxis(table, 2, 0), pairs

    def _slips(
        self, jump_tecu: np.ndarray, flagged: np.ndarray, mapping: np.ndarray, pairs: np.ndarray
    ) -> np.ndarray:
        """Return a mask of the cycle slips, which are the jumps of TEC that no flare can explain.

        A jump counts as a slip if it is too large for a flare, or occurs on one path only. It also
        counts if its slant TEC is equal on several paths, since a flare's effect would vary with
        each path's elevation.

        The receiver's loss-of-lock flag is not enough to declare a slip, because some receivers set
        it throughout the rise of a large flare.
        """
        shared_tecu = mapping * np.nan_to_num(row_medians(jump_tecu / mapping))
        own_tecu = np.abs(jump_tecu - shared_tecu)
        noise_tecu = self._noise.means(np.minimum(own_tecu, _LEAST_SLIP_TECU), 0.1)
        least_tecu = np.fmax(_LEAST_SLIP_TECU, _SLIP_SIGMAS * noise_tecu * ~flagged)
        slips = own_tecu > least_tecu + _FLARE_SPREAD * np.abs(shared_tecu)
        slips |= np.abs(jump_tecu) > least_tecu + _FLARE_TECU_S2 * self._step_s**2 * mapping
        large = ~slips & (np.abs(jump_tecu) > _LEAST_SLIP_TECU)
        for pair in np.unique(pairs[large]):
            slips |= _alike(np.where(large & (pairs == pair), jump_tecu, np.nan), mapping)
        return slips | (flagged & np.isnan(jump_tecu))

    def _noisy(self, jump_tecu: np.ndarray, mapping: np.ndarray) -> np.ndarray:
        wild = np.abs(jump_tecu) > _WILD_TECU + _FLARE_TECU_S2 * self._step_s**2 * mapping
        wild_count, count = self._wild.sums(np.where(np.isnan(jump_tecu), np.nan, wild))
        # `wild` marks the TEC jumps that are far too large for a flare. A noisy path normally needs
        # at least `_LEAST_WILD` of them. A newly seen path has few samples, so it counts as noisy
        # as soon as a third of its samples have such a jump.
        return wild_count >= np.maximum(_WILD_SHARE * count, np.clip(count / 3, 1, _LEAST_WILD))

    def _roti_tecu_min(self, step_tecu: np.ndarray) -> np.ndarray:
        rate_tecu_min = self._rot.means(step_tecu) * 60 / self._step_s
        mean, square = (one.means(rate_tecu_min**n, 0.5) for n, one in enumerate(self._roti, 1))
        return np.sqrt(np.maximum(square - mean**2, 0))

    def add(self, rows: Sequence[Row], site: Sequence[float]) -> Paths:
        (flagged, tec_tecu, step_tecu, *look_deg), pairs = self._tables(rows)
        gps_s = np.array([row.gps_s for row in rows])
        self._start_s = np.fmin(self._start_s, gps_s[0])
        for k, name in enumerate(self._last if site else ()):
            if (seen := np.isfinite(tec_tecu[:, k])).any():
                found_deg = self._orbits.look_deg(name, gps_s[seen], site)
                for table, angles_deg in zip(look_deg, found_deg, strict=True):
                    table[seen, k] = np.where(np.isnan(angles_deg), table[seen, k], angles_deg)
        elevation_deg, azimuth_deg = look_deg
        mapping = np.nan_to_num(
            mapping_factor(elevation_deg, self._shell_height_m), nan=_DEFAULT_MAPPING
        )
        jump_tecu = step_tecu - self._before.oldest(step_tecu)
        step_tecu[self._slips(jump_tecu, flagged > 0, mapping, pairs)] = np.nan
        noisy = self._noisy(jump_tecu, mapping) & np.isfinite(tec_tecu)
        begins = np.isfinite(tec_tecu) & np.isnan(step_tecu)
        arc = widened(self._arcs, begins.shape[1], -1) + begins.cumsum(axis=0)
        self._arcs = arc[-1]
        return Paths(
            list(self._last),
            (gps_s - self._start_s).round(3),
            gps_s - [leap_seconds(one) for one in gps_s],
            pairs,
            arc,
            tec_tecu,
            elevation_deg,
            azimuth_deg,
            self._roti_tecu_min(step_tecu),
            mapping,
            noisy,
            np.where(np.isnan(jump_tecu) | noisy | (elevation_deg < MASK_DEG), np.nan, step_tecu),
        )

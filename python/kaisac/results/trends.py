# SPDX-License-Identifier: GPL-3.0-or-later
"""The quantities that timelines plot, decimated in a way that keeps every peak.

The data is passed around as a three-dimensional array called `extremes`. Axis 0 selects a bin's
minimum or maximum, axis 1 selects the quantity in `NAMES`, and axis 2 selects the time bin.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..control.ladders import Ladder

TRENDS, TREND_S = "trends.bin", 5.0
# The quantities in trends.bin, in the order that docs/reference/files.md describes. They can also
# be derived from epochs.csv.
STORED = (
    *("level_db", "cn0_1_dbhz", "cn0_2_dbhz", "clear_sky_db", "fade_db", "dvtec_tecu", "z_norm"),
    *("link_esn0_db", "esn0_db", "needed_esn0_db", "margin_db", "efficiency_bps_hz"),
    *("pilot_fraction", "uplink_db"),
)
_NOT_STORED = "dvtec_low_tecu", "dvtec_high_tecu", "z_threshold", "margin_ahead_db", "command_risk"
NAMES = ("time", *STORED, *_NOT_STORED)
ROW = {name: row for row, name in enumerate(NAMES)}
TREND = np.dtype([("utc_s", "<f8"), ("low", "<f4", len(STORED)), ("high", "<f4", len(STORED))])
# A results page shows every epoch of a run with up to this many epochs, which is 55 minutes at 10
# Hz.
MOST_BINS = 1 << 15
_BATCH_EPOCHS = 256


def quantities(time_s: np.ndarray, epochs: Any, ladder: Ladder, **more: np.ndarray) -> np.ndarray:
    """Return the plotted quantities, with a row for each of `NAMES` and a column for each epoch.

    `epochs` may also be a mapping that has only some of the epoch fields.
    """
    unknown, names = np.full(len(time_s), np.nan), getattr(epochs, "dtype", None)

    def field(name: str) -> np.ndarray:
        return epochs[name] if name in (names.names if names else epochs) else unknown

    def of_mcs(values: Any) -> np.ndarray:
        return np.append(values, np.nan)[rungs]

    rungs = np.nan_to_num(field("rung"), nan=-1).astype(int)
    limit_db, band_tecu = of_mcs(ladder.limits_db), 1.96 * field("dvtec_sigma_tecu")
    derived: Mapping[str, np.ndarray] = more | {
        "time": time_s,
        "clear_sky_db": np.fmin(field("level_db"), field("cn0_1_dbhz")) + field("fade_db"),
        "needed_esn0_db": of_mcs([ladder.thresholds_db[name] for name in ladder.names]),
        "efficiency_bps_hz": of_mcs(ladder.efficiency_bps_hz),
        "margin_db": limit_db - field("margin_required_db"),
        "margin_ahead_db": limit_db - field("forecast_db"),
        "dvtec_low_tecu": field("dvtec_tecu") - band_tecu,
        "dvtec_high_tecu": field("dvtec_tecu") + band_tecu,
    }
    return np.array([derived[name] if name in derived else field(name) for name in NAMES], float)


def merged(extremes: Any, starts: np.ndarray) -> np.ndarray:
    """Merge the time bins of `extremes` into longer ones, which begin at the indices `starts`."""
    lows, highs = extremes
    return np.array([np.fmin.reduceat(lows, starts, 1), np.fmax.reduceat(highs, starts, 1)])


def by_time(extremes: Any, bin_s: float) -> np.ndarray:
    """Merge the consecutive time bins of `extremes` that fall in the same interval of `bin_s`."""
    return merged(extremes, np.flatnonzero(np.diff(extremes[0][0] // bin_s, prepend=np.nan) != 0))


class Overview:
    """Reduces a whole run to time bins, each with every plotted quantity's minimum and maximum.

    Whenever there are more than `MOST_BINS` bins, they are merged in pairs.
    """

    def __init__(self) -> None:
        self.bin_epochs, self._count, self._waiting_count = 1, 0, 0
        self._bins = [np.empty((2, len(NAMES), 0))]
        self._waiting = [np.empty((len(NAMES), 0))]

    def add(self, values: np.ndarray) -> None:
        self._waiting.append(values)
        self._waiting_count += values.shape[1]
        if self._waiting_count < max(self.bin_epochs, _BATCH_EPOCHS):
            return
        values, self._waiting_count = (
            np.hstack(self._waiting),
            self._waiting_count % self.bin_epochs,
        )
        whole, rest = np.hsplit(values, [values.shape[1] - self._waiting_count])
        self._waiting = [rest]
        self._bins.append(self._binned(whole))
        self._count += self._bins[-1].shape[2]
        while self._count > MOST_BINS:
            self._bins = [merged(np.concatenate(self._bins, 2), np.arange(0, self._count, 2))]
            self._count, self.bin_epochs = self._bins[0].shape[2], 2 * self.bin_epochs

    def _binned(self, values: np.ndarray) -> np.ndarray:
        if self.bin_epochs == 1:
            return np.broadcast_to(values, (2, *values.shape))
        return merged((values, values), np.arange(0, values.shape[1], self.bin_epochs))

    def extremes(self) -> np.ndarray:
        return np.concatenate([*self._bins, self._binned(np.hstack(self._waiting))], 2)


class TrendWriter:
    """Makes the records of trends.bin: each plotted quantity's minimum and maximum every 5 s."""

    def __init__(self) -> None:
        self._waiting: list[np.ndarray] = []

    def add(self, values: np.ndarray) -> bytes:
        """Add values, and return the bytes of any records that are now complete."""
        is_new = self._waiting and values[0, 0] // TREND_S != self._waiting[0][0, 0] // TREND_S
        done = self.finish() if is_new else b""
        self._waiting.append(values[: 1 + len(STORED)])
        return done

    def finish(self) -> bytes:
        if not self._waiting:
            return b""
        values, self._waiting = np.hstack(self._waiting), []
        lows, highs = by_time((values, values), TREND_S)
        records = np.empty(lows.shape[1], TREND)
        records["utc_s"], records["low"], records["high"] = lows[0], lows[1:].T, highs[1:].T
        return records.tobytes()


def read_trends(path: Path, first_s: float, last_s: float, bin_s: float) -> np.ndarray:
    """Read the minima and maxima in a time range.

    Records that a power cut has filled with zeros are skipped, because their time is 0.
    """
    records: np.ndarray = np.fromfile(path, TREND, path.stat().st_size // TREND.itemsize)
    with np.errstate(invalid="ignore"):
        records = records[(records["utc_s"] > max(first_s, 0)) & (records["utc_s"] <= last_s)]
    starts = np.flatnonzero(np.diff(records["utc_s"] // bin_s, prepend=np.nan) != 0)
    extremes = np.full((2, len(NAMES), len(starts)), np.nan)
    for side, extreme, name in ((0, np.fmin, "low"), (1, np.fmax, "high")):
        extremes[side, 0] = extreme.reduceat(records["utc_s"], starts)
        extremes[side, 1 : 1 + len(STORED)] = extreme.reduceat(records[name], starts).T
    return extremes

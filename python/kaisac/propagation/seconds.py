# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes and reads the one-second records from which the attenuation statistics are computed."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..epochs import HEALTH, LEVEL_KINDS
from ..sensing.combination import DB_PER_NEPER, thermal_variance_rad2
from ..settings import Settings
from .means import Groups
from .rain_noise import warming_of, with_rain_noise_db

SECONDS = "seconds.bin"
# docs/reference/files.md describes this layout. If the layout changes, the file name must too.
SECOND = np.dtype(
    [("time_s", "<f8"), ("utc_s", "<f8")]
    + [(name, "<f4") for name in ("span_s", "depth_db", "drift_db", "variance_db2")]
    + [("warming", "<f4"), ("elevation_deg", "<f4"), ("floor", "?")]
)
# Epochs are processed in batches of this length. A live run delivers them singly, and processing
# each one alone would be slow.
_BATCH_S = 10
_READ_ROWS = 1 << 17
_LARGEST = {"time_s": 1e11, "utc_s": 1e11, "span_s": 1e5, "depth_db": 1e3, "drift_db": 100}
_LARGEST |= {"variance_db2": 1e6, "warming": 1e6, "elevation_deg": 360}
_CARRIER_KINDS = [LEVEL_KINDS.index("level"), LEVEL_KINDS.index("attenuation")]
_FIELDS = (
    *("time_s", "utc_s", "epoch_s", "elevation_deg", "cn0_1_dbhz", "noise_db", "level_kind"),
    *("fade_db", "attenuation_db", "drift_mdb", "beacon_health", "modem_health"),
)


class Seconds:
    """Averages epochs into one-second records. An epoch longer than a second gives one record."""

    def __init__(self, settings: Settings) -> None:
        self._warming = warming_of(settings.system_noise_k)
        self._mask_deg = settings.elevation_mask_deg if settings.tle else -np.inf
        self._waiting = np.empty((len(_FIELDS), 0))
        self.peak_fade_db = -np.inf

    def add(self, epochs: np.ndarray) -> np.ndarray:
        """Add epochs, and return the one-second averages of each completed `_BATCH_S` interval."""
        self._waiting = np.hstack([self._waiting, np.array([epochs[n] for n in _FIELDS], float)])
        time_s = self._waiting[0]
        return self._take(int(np.searchsorted(time_s, time_s[-1] // _BATCH_S * _BATCH_S)))

    def finish(self) -> np.ndarray:
        return self._take(self._waiting.shape[1])

    def _take(self, count: int) -> np.ndarray:
        done, self._waiting = np.hsplit(self._waiting, [count])
        if (hidden := done[_FIELDS.index("elevation_deg")] < self._mask_deg).all():
            return np.empty(0, SECOND)
        return self._reduce(dict(zip(_FIELDS, done[:, ~hidden], strict=True)))

    def _reduce(self, epochs: dict[str, np.ndarray]) -> np.ndarray:
        groups = Groups(epochs["time_s"], 1)
        by_modem = epochs["beacon_health"] == HEALTH["none"]
        from_iq = np.isfinite(epochs["noise_db"])
        of_carrier = ~by_modem & (from_iq | np.isin(epochs["level_kind"], _CARRIER_KINDS))
        warming = np.where(of_carrier, 0, self._warming)
        depth_db = with_rain_noise_db(epochs["attenuation_db"], warming)
        thermal_db2 = DB_PER_NEPER**2 * thermal_variance_rad2(
            np.where(from_iq, epochs["cn0_1_dbhz"], np.inf), epochs["epoch_s"]
        )
        health = np.where(by_modem, epochs["modem_health"], epochs["beacon_health"])

        seconds = np.empty(len(groups.starts), SECOND)
        for name in ("time_s", "utc_s", "elevation_deg"):
            seconds[name] = groups.mean(epochs[name])
        seconds["span_s"] = groups.sum(epochs["epoch_s"])
        seconds["depth_db"] = mean_db = groups.mean(depth_db)
        seconds["drift_db"] = groups.sum(epochs["drift_mdb"]) / 1000
        seconds["variance_db2"] = groups.mean(
            (depth_db - groups.spread(mean_db)) ** 2 - thermal_db2
        )
        seconds["warming"] = np.minimum.reduceat(warming, groups.starts)
        seconds["floor"] = groups.sum(health == HEALTH["floor"]) > 0
        self.peak_fade_db = np.fmax.reduce(
            groups.mean(epochs["fade_db"]), initial=self.peak_fade_db
        )
        return seconds


def _plausible(seconds: np.ndarray) -> np.ndarray:
    whole = seconds["span_s"] > 0
    for name, largest in _LARGEST.items():
        with np.errstate(invalid="ignore"):
            whole &= (np.abs(seconds[name]) <= largest) | (
                np.isnan(seconds[name]) & (name != "time_s")
            )
    return whole


def read_seconds(path: Path) -> Iterator[np.ndarray]:
    """Yield the file's records, skipping a truncated record and any corruption from a power cut."""
    with path.open("rb") as file:
        while len(data := file.read(_READ_ROWS * SECOND.itemsize)) >= SECOND.itemsize:
            seconds: np.ndarray = np.frombuffer(data, SECOND, len(data) // SECOND.itemsize)
            if (whole := _plausible(seconds)).any():
                yield seconds[whole]

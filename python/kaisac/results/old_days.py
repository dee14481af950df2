# SPDX-License-Identifier: GPL-3.0-or-later
"""Recomputes the one-second data of days stored by an earlier release, from their epochs."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..control.risk import RiskEstimator
from ..logs.folders import EPOCHS
from ..logs.log import Log
from ..propagation.seconds import Seconds
from ..sensing.geometry import EARTH_RADIUS_M
from ..sensing.orbit import Orbit
from ..settings import Settings
from .folder import draft_of

# Two consecutive days belong to the same run if `time_s` advances by at most this much between
# them. A station's `time_s` does not restart at midnight.
_SAME_RUN_S = 60
_USED = (
    *("tones_hz", "system_noise_k", "clear_sky_cn0_dbhz", "clear_sky_level_db"),
    *("clear_sky_range_m", "tle", "satellite", "site", "elevation_mask_deg"),
)


def _range_m(epochs: np.ndarray, orbit: Orbit) -> np.ndarray:
    """Compute the range from the stored elevation and the orbit's height.

    The range cannot be predicted directly, because that day's orbital elements have since been
    replaced.
    """
    height_m = orbit.overhead_range_m(epochs["utc_s"][0])
    up_m = EARTH_RADIUS_M * np.sin(np.radians(epochs["elevation_deg"]))
    return np.sqrt(up_m**2 + height_m * (height_m + 2 * EARTH_RADIUS_M)) - up_m


class OldDays:
    """Rebuilds a stored day's seconds.bin from its epochs, if that file is missing or incomplete.

    The file has one record per second, from which the attenuation statistics are computed. Reading
    a day is slow, so the result is kept in `cache`, outside the station's folder.
    """

    def __init__(self, cache: Path) -> None:
        self._cache = cache
        self._estimator, self._last_s = RiskEstimator(Settings()), np.nan

    def rework(self, folder: Path, stored: Settings) -> Path:
        stat = (folder / EPOCHS).stat()
        path = self._cache / f"{folder.name}-{stat.st_size}-{stat.st_mtime_ns}.bin"
        if not path.exists():
            data = b"".join(part.tobytes() for part in self._seconds(folder / EPOCHS, stored))
            self._cache.mkdir(exist_ok=True)
            draft_of(path).write_bytes(data)
            draft_of(path).replace(path)
        return path

    def _seconds(self, path: Path, stored: Settings) -> Iterator[np.ndarray]:
        settings = Settings.of(stored.chosen(_USED))
        log, seconds = Log([path], settings), Seconds(settings)
        orbit = Orbit(settings) if settings.tle else None
        for epochs in log.batches():
            if not 0 < epochs["time_s"][0] - self._last_s <= max(_SAME_RUN_S, 2 * log.epoch_s):
                self._estimator = RiskEstimator(settings)
            self._last_s = epochs["time_s"][-1]
            if orbit:
                epochs["range_m"] = _range_m(epochs, orbit)
            self._estimator.process(epochs)
            yield seconds.add(epochs)
        yield seconds.finish()

# SPDX-License-Identifier: GPL-3.0-or-later
"""Converts a GNSS receiver's observations to epochs that contain TEC and flare alarms."""

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from .. import kaisac_python as native
from ..epochs import DARK, EPOCH, EPOCH_BYTES, SUNLIT, blank_epochs
from ..problems import Notice
from ..sensing.combination import Combination
from ..sensing.geometry import is_sunlit
from ..settings import Settings
from ..warnings import warning
from .common_rise import LEAST_PATHS, THRESHOLD, CommonRise
from .navigation import Orbits
from .paths import PathFollower, Paths
from .rows import Row
from .signals import L1_HZ, L2_HZ
from .vertical import VerticalTec

TONES_HZ = L1_HZ, L2_HZ
_BATCH_ROWS = 1024
# Longer gaps are not filled with empty rows, because no filter has a longer memory.
_LONGEST_GAP_S = 1800
_NOISE_TECU = 0.02
# A warning is raised if more than `_SPARSE_SHARE` of the elevations or of the detector's outputs
# are missing, or if more than `_NOISY_SHARE` of the observations are noisy.
_SPARSE_SHARE, _NOISY_SHARE = 0.3, 0.1
SETTLING_S = 300  # The flare detector needs this much data at the start to learn the TEC's trend.


class Sensor:
    def __init__(self, settings: Settings, step_s: float, orbits: Orbits) -> None:
        self.step_s, self.site = step_s, settings.site
        self.listeners: list[Callable[[Paths], None]] = []
        self._paths = PathFollower(step_s, settings.shell_height_m, orbits)
        self._rise, self._vertical = CommonRise(step_s), VerticalTec(step_s)
        self._latch = native.alarm_latch()
        self._latch.threshold = settings.threshold or THRESHOLD
        self._latch.hysteresis = settings.threshold_hysteresis
        self._last_s, self._arc, self._had_tec = math.nan, -1, False
        self.rows_out_of_order = 0
        # The counts behind the warnings of `take_notices`:
        # [0] observations without an elevation, [1] noisy observations, [2] all observations,
        # [3] epochs after `SETTLING_S` without a detector output, [4] all epochs after that time.
        self._counts = np.zeros(5, int)

    def _evenly(self, rows: Iterable[Row]) -> Iterator[tuple[Row, bool]]:
        """Yield a row for every time step, and whether it is a real row or fills a gap."""
        for row in rows:
            steps = (row.gps_s - self._last_s) / self.step_s
            self.rows_out_of_order += steps <= 0
            if steps < 0.97:
                continue
            for k in range(1, round(min(np.nan_to_num(steps), _LONGEST_GAP_S / self.step_s + 2))):
                yield Row(self._last_s + k * self.step_s, {}), False
            self._last_s, self.site = row.gps_s, self.site or row.site
            yield row, True

    def _epochs(self, paths: Paths) -> np.ndarray:
        epochs = blank_epochs(len(paths.time_s))
        tecu = self._vertical.tecu(paths)
        has_tec = np.isfinite(tecu)
        arcs = self._arc + np.cumsum(np.diff(has_tec.astype(int), prepend=self._had_tec) > 0)
        self._arc, self._had_tec = arcs[-1], has_tec[-1]
        fields = {
            "time_s": paths.time_s,
            "utc_s": paths.utc_s,
            "epoch_s": self.step_s,
            "tone_1_hz": L1_HZ,
            "tone_2_hz": L2_HZ,
            "locked_1": np.isfinite(paths.tec_tecu).any(axis=1),
            "locked_2": np.isfinite(paths.tec_tecu).any(axis=1),
            "arc": np.maximum(arcs, 0),
            "elevation_deg": 90,
            "mapping": 1,
            "gf_gain_rad_tecu": Combination.of(*TONES_HZ).gain_rad_tecu,
            "dstec_tecu": tecu,
            "dstec_variance_tecu2": np.where(has_tec, _NOISE_TECU**2, np.nan),
            "z_norm": self._rise.z_norm(paths),
            "onset_age_s": self._rise.reach_s,
            "solar": np.where(is_sunlit(paths.utc_s, self.site), SUNLIT, DARK) if self.site else 0,
        }
        for name, values in fields.items():
            epochs[name] = values
        self._latch.process(epochs)
        return epochs

    def _process(self, batch: list[tuple[Row, bool]]) -> np.ndarray:
        rows, given = zip(*batch, strict=True)
        paths = self._paths.add(rows, self.site)
        epochs = self._epochs(paths)
        for listener in self.listeners:
            listener(paths)
        seen, settled = np.isfinite(paths.tec_tecu), np.array(given) & (paths.time_s > SETTLING_S)
        no_elevation, no_output = (
            seen & np.isnan(paths.elevation_deg),
            settled & np.isnan(epochs["z_norm"]),
        )
        self._counts += [
            no_elevation.sum(),
            paths.noisy.sum(),
            seen.sum(),
            no_output.sum(),
            settled.sum(),
        ]
        return epochs.view(EPOCH_BYTES)[list(given)].view(EPOCH)

    def batches(self, rows: Iterable[Row]) -> Iterator[np.ndarray]:
        batch = []
        for one in self._evenly(rows):
            batch.append(one)
            if len(batch) == _BATCH_ROWS:
                yield self._process(batch)
                batch = []
        if batch:
            yield self._process(batch)

    def take_notices(self) -> list[Notice]:
        """Return the warnings that apply to the rows since the last call."""
        (no_elevation, noisy, seen, no_output, settled), self._counts = (
            self._counts,
            np.zeros(5, int),
        )
        notices = []
        if no_elevation > _SPARSE_SHARE * seen:
            notices.append(warning("no_orbits", share=no_elevation / seen))
        if noisy > _NOISY_SHARE * seen:
            notices.append(warning("noisy_phase", share=noisy / seen))
        if no_output > _SPARSE_SHARE * settled:
            notices.append(warning("few_paths", share=no_output / settled, least=LEAST_PATHS))
        return notices

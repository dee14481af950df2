# SPDX-License-Identifier: GPL-3.0-or-later
"""The geometry-free combination of two phases."""

from dataclasses import dataclass

import numpy as np

from .. import kaisac_python as native
from ..settings.sensing import DifferencerSettings
from .geometry import mapping_factor

LIGHT_M_S = 299_792_458.0
DB_PER_NEPER = 20 / np.log(10)


def ionosphere_rad_tecu(tone_hz: float) -> float:
    """Return how far one TECU on the path advances a tone's phase."""
    return 2 * np.pi * 40.3e16 / (LIGHT_M_S * tone_hz)


def thermal_variance_rad2(cn0_dbhz: np.ndarray, epoch_s: np.ndarray | float) -> np.ndarray:
    """Return the variance of a tone's mean phase over one epoch."""
    return np.exp(cn0_dbhz * (-np.log(10) / 10)) / (2 * epoch_s)


@dataclass(frozen=True)
class Combination:
    """phase 1 - ratio * phase 2."""

    ratio: float
    gain_rad_tecu: float

    @classmethod
    def of(cls, first_hz: float, second_hz: float, name: str = "scaled") -> "Combination":
        ratio = first_hz / second_hz if name == "scaled" else 1.0
        return cls(ratio, ionosphere_rad_tecu(first_hz) - ratio * ionosphere_rad_tecu(second_hz))

    def variance_tecu2(
        self, cn0_1_dbhz: np.ndarray, cn0_2_dbhz: np.ndarray, epoch_s: float
    ) -> np.ndarray:
        """Return the noise bound on slant TEC, squared."""
        first, second = (thermal_variance_rad2(cn0, epoch_s) for cn0 in (cn0_1_dbhz, cn0_2_dbhz))
        return (first + self.ratio**2 * second) / self.gain_rad_tecu**2


class Differencer:
    """Turns two phases into slant TEC with its variance, cut into arcs."""

    def __init__(self, settings: DifferencerSettings) -> None:
        self.settings = settings
        self._arcs = native.arc_monitor()
        # Fields that a message has set, and that replace the epochs' own. Any thread may add one.
        self.told: dict[str, float] = {}
        self._corrections = 0

    def configure(self, settings: DifferencerSettings) -> None:
        # The path has not moved, so a step of the mapping factor must not read as one of TEC.
        self._corrections += settings.elevation_deg != self.settings.elevation_deg
        self.settings = settings

    def process(self, epochs: np.ndarray) -> None:
        for name, value in self.told.copy().items():
            epochs[name] = value
        epochs["arc"] += self._corrections
        first = epochs[0]
        combination = Combination.of(
            first["tone_1_hz"], first["tone_2_hz"], self.settings.combination
        )
        elevation_deg = epochs["elevation_deg"]
        elevation_deg[np.isnan(elevation_deg)] = self.settings.elevation_deg
        epochs["mapping"] = mapping_factor(elevation_deg, self.settings.shell_height_m)
        epochs["gf_phase_rad"] = epochs["phase_1_rad"] - combination.ratio * epochs["phase_2_rad"]
        epochs["gf_gain_rad_tecu"] = combination.gain_rad_tecu
        epochs["dstec_variance_tecu2"] = combination.variance_tecu2(
            epochs["cn0_1_dbhz"], epochs["cn0_2_dbhz"], first["epoch_s"]
        )
        self._arcs.process(epochs)

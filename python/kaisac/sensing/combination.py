# SPDX-License-Identifier: GPL-3.0-or-later
"""Forms the geometry-free combination of two phases, in which range and clock errors cancel."""

from dataclasses import dataclass

import numpy as np

from .. import kaisac_python as native
from ..settings.sensing import DifferencerSettings
from .geometry import mapping_factor

LIGHT_M_S = 299_792_458.0
DB_PER_NEPER = 20 / np.log(10)


def ionosphere_rad_tecu(tone_hz: float) -> float:
    """Return the phase advance that one TECU of slant TEC causes at this frequency."""
    return 2 * np.pi * 40.3e16 / (LIGHT_M_S * tone_hz)


def thermal_variance_rad2(cn0_dbhz: np.ndarray, epoch_s: np.ndarray | float) -> np.ndarray:
    """Return the variance of a tone's mean phase over one epoch."""
    return np.exp(cn0_dbhz * (-np.log(10) / 10)) / (2 * epoch_s)


@dataclass(frozen=True)
class Combination:
    """The combination `phase_1 - ratio * phase_2`, and its sensitivity to slant TEC."""

    ratio: float
    gain_rad_tecu: float

    @classmethod
    def of(cls, first_hz: float, second_hz: float, name: str = "scaled") -> "Combination":
        ratio = first_hz / second_hz if name == "scaled" else 1.0
        return cls(ratio, ionosphere_rad_tecu(first_hz) - ratio * ionosphere_rad_tecu(second_hz))

    def variance_tecu2(
        self, cn0_1_dbhz: np.ndarray, cn0_2_dbhz: np.ndarray, epoch_s: float
    ) -> np.ndarray:
        """Return the variance of slant TEC that thermal noise alone causes."""
        first, second = (thermal_variance_rad2(cn0, epoch_s) for cn0 in (cn0_1_dbhz, cn0_2_dbhz))
        return (first + self.ratio**2 * second) / self.gain_rad_tecu**2


class Differencer:
    """Converts two phases to slant TEC and its variance, and divides the result into arcs."""

    def __init__(self, settings: DifferencerSettings) -> None:
        self.settings = settings
        self._arcs = native.arc_monitor()
        # Epoch fields that the block's input messages have set. These values override the ones in
        # the epochs. Any thread may add entries.
        self.told: dict[str, float] = {}
        self._corrections = 0  # the number of times that `elevation_deg` has been changed

    def configure(self, settings: DifferencerSettings) -> None:
        # A new `elevation_deg` setting makes the mapping factor jump, although the path has not
        # moved. A new arc starts, so that the jump is not mistaken for a change of TEC.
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

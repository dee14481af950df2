# SPDX-License-Identifier: GPL-3.0-or-later
"""Calibrates the flare detector and the outage forecast on epochs from a quiet ionosphere."""

import numpy as np
from scipy import optimize, stats

from ..control.ladders import load_ladder
from ..control.margin import Margin
from ..control.risk import RiskEstimator
from ..epochs import copy_epochs
from ..problems import InputError, Notice
from ..sensing.calibration import HELD_SETTINGS, METHODS, Calibration, DetectorCalibration
from ..sensing.detector import OnsetDetector
from ..settings import Settings
from ..warnings import warning

PAPER_BLOCKS = 24
_LEAST_BLOCKS = 10
# The paper calibrates its outage forecast to give this mean risk when the ionosphere is quiet.
_QUIET_RISK = 0.10
_KEPT_STEP_S = 1.0  # the interval between the forecasts that are kept for the calibration
# A detector threshold so high that no alarm is ever raised. An alarm would restart the detector's
# filters, which would distort the maxima of their output that the calibration measures.
UNREACHED_THRESHOLD = 1000.0


class _Blocks:
    """Collects the maximum of a detector's output in each of a series of consecutive windows."""

    def __init__(self, settings: Settings) -> None:
        self._detector = OnsetDetector(settings)
        self._size = max(1, round(settings.window_s / settings.epoch_s))
        self._left = np.empty(0)
        self.maxima: list[float] = []
        self._mean_squares: list[float] = []

    def add(self, epochs: np.ndarray) -> None:
        self._detector.process(epochs)
        z = np.concatenate([self._left, epochs["z_norm"][np.isfinite(epochs["z_norm"])]])
        whole = len(z) // self._size * self._size
        blocks, self._left = z[:whole].reshape(-1, self._size), z[whole:]
        self.maxima += blocks.max(axis=1).tolist()
        self._mean_squares += (blocks**2).mean(axis=1).tolist()

    def fit(self, rescale: bool) -> DetectorCalibration:
        scale = float(np.sqrt(np.mean(self._mean_squares))) if rescale else 1.0
        maxima = np.array(self.maxima) / scale
        location, spread = stats.gumbel_r.fit(maxima)
        return DetectorCalibration(scale, float(location), float(spread), maxima.round(4).tolist())


def outage_offset_db(forecast: Margin, settings: Settings) -> float:
    """Return the offset to the available margin that makes the mean outage risk `_QUIET_RISK`.

    The paper prescribes this calibration, and calls the offset c.
    """
    ladder = load_ladder(settings)

    def excess(offset_db: float) -> float:
        return (
            forecast.chance_above(ladder.available_db[ladder.resting] + offset_db).mean()
            - _QUIET_RISK
        )

    return float(optimize.brentq(excess, -1e4, 1e4))


class Calibrator:
    """Builds a calibration from epochs that the default processing chain has already filled in."""

    def __init__(self, settings: Settings, name: str) -> None:
        self._settings = settings.changed(calibration=None, threshold=UNREACHED_THRESHOLD)
        self._name = name
        self._blocks = {m: _Blocks(self._settings.changed(detector=m)) for m in METHODS}
        self._estimators = {
            m: RiskEstimator(self._settings.changed(filter=m, forecast="paper")) for m in METHODS
        }
        self._forecasts: dict[str, list[np.ndarray]] = {method: [] for method in METHODS}
        self._count = 0

    def add(self, given: np.ndarray) -> None:
        for field, cause in (
            ("incoherent", "the tones are incoherent"),
            ("alarm", "an alarm comes"),
        ):
            if (at := np.flatnonzero(given[field])).size:
                raise InputError(
                    f"{self._name} is not quiet: {cause} at {given['time_s'][at[0]]:.0f} s"
                )
        epochs, epoch_s = copy_epochs(given), self._settings.epoch_s
        index = self._count + np.arange(len(epochs))
        self._count += len(epochs)
        for method in METHODS:
            self._blocks[method].add(epochs)
            self._estimators[method].process(epochs)
            kept = index % max(1, round(_KEPT_STEP_S / epoch_s)) == 0
            kept &= (index * epoch_s > self._settings.window_s) & np.isfinite(epochs["forecast_db"])
            self._forecasts[method].append(
                np.array([epochs["forecast_db"][kept], epochs["forecast_sigma_db"][kept] ** 2])
            )

    def finish(self) -> tuple[Calibration, list[Notice]]:
        window_s = self._settings.window_s
        blocks = min(len(one.maxima) for one in self._blocks.values())
        wanted = (
            f"the paper's {PAPER_BLOCKS} need {(PAPER_BLOCKS + 1) * window_s:g} s of unbroken TEC"
        )
        if blocks < _LEAST_BLOCKS:
            raise InputError(
                f"{self._name} is too short: it gives {blocks} windows of {window_s:g} s, at "
                f"least {_LEAST_BLOCKS} are needed, and {wanted}"
            )
        calibration = Calibration(
            {name: getattr(self._settings, name) for name in HELD_SETTINGS},
            # Scale the "paper" detector's output to unit rms. The "adaptive" one scales itself.
            {method: self._blocks[method].fit(rescale=method == "paper") for method in METHODS},
            {
                method: outage_offset_db(
                    Margin(*np.hstack(self._forecasts[method])), self._settings
                )
                for method in METHODS
            },
        )
        if blocks < PAPER_BLOCKS:
            return calibration, [warning("short_calibration", windows=blocks, wanted=wanted)]
        return calibration, []

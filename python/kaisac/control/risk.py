# SPDX-License-Identifier: GPL-3.0-or-later
"""Estimates the required margin and the outage risk from TEC, beacon level and modem reports."""

from dataclasses import dataclass

import numpy as np

from .. import kaisac_python as native
from ..epochs import copy_epochs
from ..sensing.calibration import Calibration, check_held, load_calibration
from ..sensing.estimator import TecEstimator
from ..settings.link import RiskSettings
from ..settings.part import per_tone
from .alerts import AlertInbox, stretches
from .decision import BOUNDS, FORECAST_BYTES, decide
from .ladders import load_ladder
from .margin import TecBelief
from .reports import ReportInbox

# This layout mirrors `ionosphere_margin` in lib/link/cross_check.h.
_IONOSPHERE = np.dtype([("moments", float, (3, 2))])
_NO_TEC = np.full(1, np.nan, _IONOSPHERE)


@dataclass(frozen=True)
class Learned:
    """What a run has learned, which a later run can start from."""

    # The learned clear-sky levels, indexed as [tone][kind][period].
    # - Kind 0 is the level as received, and kind 1 is corrected for the satellite's distance.
    # - Period 0 is the maximum of the last 24 hours, and period 1 is the all-time maximum.
    clear_sky_dbhz: list[list[list[float]]]
    link_weaker_db: float  # The Es/N0 that the settings predict minus the modem's measured Es/N0.
    # The extra margin that blocks an MCS after frame errors or a loss of lock.
    frame_margin_db: float = 0.0


def _link_config(settings: RiskSettings, calibration: Calibration | None) -> native.link_config:
    ladder = load_ladder(settings)
    limit_db = ladder.limits_db[ladder.resting]
    if calibration and settings.forecast == "paper":
        offset_db = calibration.outage_offset_db[settings.filter]
        limit_db = ladder.available_db[ladder.resting] + offset_db
    return native.link_config(
        fade=native.fade_config(
            clear_sky_dbhz=per_tone(settings.clear_sky_cn0_dbhz or (np.nan,), 2),
            clear_sky_level_db=(settings.clear_sky_level_db or (np.nan,))[0],
            clear_sky_range_m=settings.clear_sky_range_m or np.nan,
        ),
        esn0_db=settings.esn0_db,
        has_esn0=settings.ladder != "paper",
        base_margin_db=settings.base_margin_db,
        fade_scale=settings.fade_scale,
        system_noise_k=settings.system_noise_k,
        resting_limit_db=limit_db,
        dead_margin_db=ladder.limits_db[0] + 1,
    )


class RiskEstimator:
    """Estimates dVTEC, the fade, the required margin, and the clear-sky MCS's outage risk."""

    def __init__(self, settings: RiskSettings, calibration: Calibration | None = None) -> None:
        self.settings = settings
        self._tec = TecEstimator(settings)
        self._primed: TecEstimator | None = None
        self._has_tec = False
        self._calibration = calibration = calibration or load_calibration(settings)
        if calibration and settings.forecast == "paper":
            check_held(calibration, settings.calibration, horizon_s=settings.horizon_s)
        self.reports, self.alerts = ReportInbox(load_ladder(settings)), AlertInbox()
        self._link = native.link_estimator(_link_config(settings, calibration))
        self.learned = self._learned()  # Updated after each batch, for other threads to read.

    def configure(self, settings: RiskSettings) -> None:
        self.settings = settings
        self._link.configure(_link_config(settings, self._calibration))

    def _learned(self) -> Learned:
        return Learned(self._link.clear_sky(), self._link.weaker_db)

    def recall(self, learned: Learned) -> None:
        """Start from what an earlier run learned."""
        self._link.recall_clear_sky(learned.clear_sky_dbhz)
        self._link.weaker_db = learned.link_weaker_db
        self.learned = self._learned()

    def _margins(self, tec: TecEstimator, epochs: np.ndarray) -> np.ndarray:
        settings = self.settings
        belief = TecBelief(settings, epochs, tec.process(epochs))
        ahead = belief.linearised if settings.forecast == "paper" else belief.moments
        margins = belief.linearised(0.0), ahead(settings.horizon_s / 2), ahead(settings.horizon_s)
        ionosphere = np.empty(len(epochs), _IONOSPHERE)
        for k, margin in enumerate(margins):
            ionosphere["moments"][:, k, 0] = margin.mean_db
            ionosphere["moments"][:, k, 1] = margin.variance_db2
        return ionosphere

    def _ionosphere(self, epochs: np.ndarray, alerted: bool) -> np.ndarray:
        """Return the margin that the ionosphere requires.

        `alerted` means that an external source, such as X-ray data, reports a flare. A second
        filter that expects a flare then runs too, and the larger of the two results is used.
        """
        self._primed = (self._primed or self._tec.primed_copy()) if alerted else None
        primed = self._margins(self._primed, copy_epochs(epochs)) if self._primed else None
        ionosphere = self._margins(self._tec, epochs)
        if primed is not None:
            ionosphere["moments"] = np.maximum(ionosphere["moments"], primed["moments"])
        return ionosphere

    def _decide(self, epochs: np.ndarray, ionosphere: np.ndarray) -> None:
        back_off_db, bounds = self.reports.lay_on(epochs), np.empty(len(epochs), BOUNDS)
        self._link.bound(epochs, ionosphere, back_off_db, self.settings.horizon_s, bounds)
        self._link.fill(epochs, decide(bounds).view(FORECAST_BYTES).ravel())

    def process(self, epochs: np.ndarray) -> None:
        self.alerts.lay_on(epochs)
        if not self._has_tec:
            # The TEC filters are slow, so they are skipped until an epoch has a TEC value. The
            # batch is split at that epoch, so that the results do not depend on the batch size.
            with_tec = np.isfinite(epochs["dstec_tecu"]).nonzero()[0]
            self._has_tec = len(with_tec) > 0
            first = with_tec[0] if self._has_tec else len(epochs)
            if first:
                self._decide(epochs[:first], _NO_TEC.repeat(first))
            epochs = epochs[first:]
        for part, alerted in stretches(epochs):
            self._decide(epochs[part], self._ionosphere(epochs[part], alerted))
        self.learned = self._learned()

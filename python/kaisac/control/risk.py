# SPDX-License-Identifier: GPL-3.0-or-later
"""From slant TEC, level and the modem's reports to the required margin and the outage risk."""

from dataclasses import dataclass

import numpy as np

from .. import kaisac_python as native
from ..epochs import last_true
from ..sensing.calibration import Calibration, check_held, load_calibration
from ..sensing.estimator import TecEstimator
from ..sensing.fade import FORECAST, FadeEstimator
from ..settings.link import RiskSettings
from .ladders import load_ladder
from .margin import Margin, TecBelief
from .reports import ReportInbox

_TEC_HELD_S = 600.0  # a flare decays in about this time
_MODELS = np.dtype([("assumed", FORECAST), ("changes", FORECAST)])


@dataclass(frozen=True)
class Learned:
    clear_sky_dbhz: list[list[list[float]]]  # for each tone, a `sky_memory` of lib/link/clear_sky.h
    link_weaker_db: float
    frame_margin_db: float


class RiskEstimator:
    """Gives dVTEC, the fade, the required margin now and ahead, and the resting rate's risk."""

    def __init__(self, settings: RiskSettings, calibration: Calibration | None = None) -> None:
        self.settings = settings
        self._tec = TecEstimator(settings)
        self._fade, self._has_levels = FadeEstimator(settings), False
        self._last_tec = np.full(7, -np.inf)  # the time, and the three margins' means and variances
        ladder = load_ladder(settings)
        self._limit_db = ladder.limits_db[ladder.resting]
        self.reports, self._reported = ReportInbox(ladder), False
        self._link = native.link_estimator(
            native.link_config(
                esn0_db=settings.esn0_db,
                dead_loss_db=ladder.limits_db[0] - settings.base_margin_db + 1,
                allowed_error_share=ladder.allowed_error_share,
            )
        )
        self.learned = self._learned()  # kept up to date, for other threads to read
        calibration = calibration or load_calibration(settings)
        if calibration and settings.forecast == "paper":
            check_held(calibration, settings.calibration, horizon_s=settings.horizon_s)
            offset_db = calibration.outage_offset_db[settings.filter]
            self._limit_db = ladder.available_db[ladder.resting] + offset_db

    def _learned(self) -> Learned:
        return Learned(self._fade.memory(), *self._link.memory())

    def recall(self, learned: Learned) -> None:
        """Start from what an earlier run learned."""
        self._fade.recall(learned.clear_sky_dbhz)
        self._link.recall([learned.link_weaker_db, learned.frame_margin_db])
        self.learned = self._learned()

    def _ionosphere(self, epochs: np.ndarray) -> np.ndarray:
        settings = self.settings
        belief = TecBelief(settings, epochs, self._tec.process(epochs))
        ahead = belief.linearised if settings.forecast == "paper" else belief.moments
        margins = belief.linearised(0.0), ahead(settings.horizon_s / 2), ahead(settings.horizon_s)
        return np.array([(margin.mean_db, margin.variance_db2) for margin in margins])

    def _bridge(self, epochs: np.ndarray, margins: np.ndarray, where: np.ndarray) -> None:
        """Where a level comes without TEC, hold the last margin, and later take the quiet one."""
        known = np.isfinite(margins[0, 0])
        if where.any():
            rows = np.column_stack([self._last_tec, np.vstack([epochs["time_s"], *margins])])
            last = rows[:, last_true(known)[where]]
            held = epochs["time_s"][where] - last[0] < _TEC_HELD_S
            held &= epochs["incoherent"][where] == 0
            quiet = np.array([[self.settings.base_margin_db], [0]])
            margins[..., where] = np.where(held, last[1:].reshape(3, 2, -1), quiet)
        if known.any():
            at = len(known) - 1 - known[::-1].argmax()
            self._last_tec = np.append(epochs["time_s"][at], margins[..., at])

    def _modelled(self, epochs: np.ndarray) -> np.ndarray:
        """Return the link's loss as the ionosphere and the beacon give it."""
        scale = self.settings.fade_scale
        margins, loss = (
            self._ionosphere(epochs),
            self._fade.process(epochs, self.settings.horizon_s),
        )
        fade = np.ascontiguousarray(loss["fade"]["moments"].transpose(1, 2, 0))
        self._bridge(epochs, margins, np.isnan(margins[0, 0]) & np.isfinite(fade[0, 0]))
        margins[:, 0] += loss["spreading_db"] - self.settings.base_margin_db
        fade *= np.array([[scale], [scale**2]])
        models = np.empty(len(epochs), _MODELS)
        changes = margins + fade
        changes[:, 0] -= scale * loss["rebased_db"]
        models["changes"]["moments"] = changes.transpose(2, 0, 1)

        # A log without levels has no fade. Once there has been one, its absence is lost input.
        if not self._has_levels:
            known = np.flatnonzero(np.isfinite(fade[0, 0]) & (scale > 0))
            self._has_levels = bool(known.size)
            fade[..., : known[0] if known.size else None] = 0
        # A level above the clear sky earns no margin, and one that has sunk is still a loss.
        fade[:, 0] = np.maximum(fade[:, 0] + scale * loss["sunk_db"], 0)
        margins += fade
        models["assumed"]["moments"] = margins.transpose(2, 0, 1)
        tail = loss["fade"]["tail"] * np.nan_to_num(fade[2, 1] / (margins[2, 1] + 1e-18))
        models["assumed"]["tail"] = models["changes"]["tail"] = tail
        return models

    def process(self, epochs: np.ndarray) -> None:
        settings, models = self.settings, self._modelled(epochs)
        reports = self.reports.take(epochs)
        epochs["link_offset_db"] = np.nan
        self._link.process(epochs, reports, models, settings.horizon_s)
        self.learned = self._learned()
        if settings.ladder == "paper":  # it has no Es/N0, until a modem gives one
            reported = self._reported | (last_true(epochs["reports"] > 0) > 0)
            epochs["link_esn0_db"][~reported], self._reported = np.nan, bool(reported[-1])

        epochs["tail"] = tail = models["assumed"]["tail"]
        now, halfway, end = (
            Margin(settings.base_margin_db + mean_db, variance_db2, tail)
            for mean_db, variance_db2 in models["assumed"]["moments"].transpose(1, 2, 0)
        )
        epochs["margin_required_db"] = now.mean_db
        epochs["margin_sigma_db"] = np.sqrt(now.variance_db2)
        epochs["forecast_db"] = end.mean_db
        epochs["forecast_sigma_db"] = np.sqrt(end.variance_db2)
        risks = [margin.chance_above(self._limit_db) for margin in (now, halfway, end)]
        epochs["p_out"] = risks[-1]
        # Dunn and Sidak's rule: an upper bound for these three instants, which move together.
        epochs["p_out_window"] = 1 - (1 - risks[0]) * (1 - risks[1]) * (1 - risks[2])

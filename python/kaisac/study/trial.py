# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulates one flare for every policy, with the same noise for all of them."""

from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np

from ..control.alerts import VALID_FOR_S
from ..control.chain import Chain
from ..control.controller import Controller
from ..control.ladders import load_ladder
from ..control.margin import required_margin_db
from ..epochs import ALERTED, copy_epochs
from ..problems import InputError, Notice
from ..sensing.calibration import Calibration
from ..sensing.combination import Combination
from ..settings import Settings
from ..settings.part import PAPER_PRESET
from ..simulation.modem import last_reported_db, modem_reports
from ..simulation.sky import Sky
from .calibrator import PAPER_BLOCKS, UNREACHED_THRESHOLD, Calibrator
from .events import Event
from .policies import POLICIES, Contender, Reactive
from .scoring import (
    FAIR,
    FIXED_PILOTS,
    PAPER_BONUS_DB,
    PAPER_PILOT_FRACTION,
    Score,
    delayed,
    moving_mean,
)

# The flare begins 30 minutes into a trial. The first 20 minutes let the filters settle, and are not
# scored.
ONSET_S = 1800.0
_SCORED_BEFORE_S, _SCORED_AFTER_PEAK_S = 600.0, 3600.0
_CALIBRATION_SEED = 77


def paper_settings(settings: Settings) -> Settings:
    """Return the settings of the paper's method.

    The paper subtracts the two tones' phases without scaling them by frequency, so a change of
    range does not cancel. That does no harm in these trials, because the simulated range is fixed.
    """
    gain_rad_tecu = abs(
        Combination.of(settings.tones_hz[0], settings.tones_hz[1], "plain").gain_rad_tecu
    )
    return settings.changed(link_rad_tecu=gain_rad_tecu, **PAPER_PRESET)


@cache
def frozen_calibration(settings: Settings) -> Calibration:
    """Calibrate the flare detector and outage forecast on a quiet day that no trial uses."""
    quiet = settings.changed(
        flare_tecu=0,
        duration_s=(PAPER_BLOCKS + 1) * settings.window_s,
        detector=None,
        threshold=UNREACHED_THRESHOLD,
    )
    sky, random = Sky(quiet), np.random.default_rng([settings.seed, _CALIBRATION_SEED])
    calibrator = Calibrator(quiet, "the simulated quiet day")
    calibrator.add(Chain(quiet).process(sky.tracked(sky.truth(sky.epoch_times_s()), random)))
    return calibrator.finish()[0]


def check_for_trials(settings: Settings) -> None:
    if len(settings.tones_hz) != 2 or settings.ladder != "paper" or settings.tle:
        raise InputError(
            "a flare replay needs two tones, the paper's MCS table and a fixed elevation: "
            "check tones_hz, ladder and tle"
        )


class Trial:
    def __init__(
        self, event: Event, settings: Settings, number: int = 0, own: Sequence[Contender] = ()
    ) -> None:
        self.contenders = POLICIES | {one.name: one for one in own}
        self.notices: list[Notice] = []  # warnings about the user's policies
        self._runs: dict[str, np.ndarray] = {}
        self.event, self.settings = (
            event,
            settings.changed(
                calibration=None,
                fade_depth_db=0,
                rain=None,
                rain_climate=None,
                scintillation_db=None,
                clear_sky_cn0_dbhz=None,
                doppler_hz=0,
                doppler_rate_hz_s=0,
            ),
        )
        self.ladder = load_ladder(settings)
        self._seed = [settings.seed, number]
        duration_s = ONSET_S + max(event.peak_s, 0) + _SCORED_AFTER_PEAK_S
        self._sky = Sky(
            self.settings.changed(duration_s=duration_s), lambda time_s: event.at(time_s - ONSET_S)
        )
        if np.isfinite(event.onset_utc_s):
            self._sky.start_utc_s = event.onset_utc_s - ONSET_S
        self.truth = self._sky.truth(self._sky.epoch_times_s())
        self.scored = slice(round((ONSET_S - _SCORED_BEFORE_S) / settings.epoch_s), None)
        rate_tecu_s = np.gradient(self.truth.dvtec_tecu, self.truth.time_s)
        self.true_margin_db = required_margin_db(settings, self.truth.dvtec_tecu, rate_tecu_s)

    @cached_property
    def _tracked(self) -> np.ndarray:
        return self._sky.tracked(self.truth, np.random.default_rng([*self._seed, 0]))

    def _chained(self, name: str) -> np.ndarray:
        """Run the processing chain with this policy, and return its epochs.

        The result is cached.
        """
        if name not in self._runs:
            contender, epochs = self.contenders[name], copy_epochs(self._tracked)
            if contender.policy == "paper":
                chain = Chain(
                    settings := paper_settings(self.settings), frozen_calibration(settings)
                )
            else:
                chain = Chain(self.settings.changed(policy=contender.policy))
            for field, values in self._reports.items() if contender.uses_reports else ():
                epochs[field] = values
            self._runs[name] = chain.process(epochs)
            self.notices += chain.controller.policy_notices()
        return self._runs[name]

    @property
    def ours(self) -> np.ndarray:
        """The epochs from gr-kaisac's default chain."""
        return self._chained("risk")

    def alerted(self, late_s: float) -> np.ndarray:
        """Return the MCS choices of `risk` with flare alerts that are delayed by `late_s`."""
        epochs = copy_epochs(self._tracked)
        since_s = epochs["time_s"] - ONSET_S - late_s
        epochs["solar"][(since_s >= 0) & (since_s < self.event.rise_s + VALID_FOR_S)] = ALERTED
        return Chain(self.settings.changed(policy="risk")).process(epochs)["rung"].astype(int)

    @property
    def papers(self) -> np.ndarray:
        """This trial's epochs, processed with the paper's method instead of gr-kaisac's default."""
        return self._chained("adapt-1+2")

    @cached_property
    def _reports(self) -> dict[str, np.ndarray]:
        settings, random = self.settings, np.random.default_rng([*self._seed, 1])
        esn0_db = settings.esn0_db + settings.base_margin_db - self.true_margin_db
        return modem_reports(self.truth.time_s, settings.epoch_s, esn0_db, -np.inf, random)

    @cached_property
    def _reported_margin_db(self) -> np.ndarray:
        """The required margin in each epoch, according to the modem's latest report."""
        settings = self.settings
        loss_db = settings.esn0_db - last_reported_db(self._reports, settings.epoch_s)
        return settings.base_margin_db + np.nan_to_num(loss_db)

    def cover(self, needed_db: np.ndarray, **changes: float | None) -> np.ndarray:
        """For each epoch, return the MCS that the controller chooses for the margin `needed_db`.

        The result is capped at the clear-sky MCS.
        """
        given = {name: value for name, value in changes.items() if value is not None}
        rungs = Controller(self.settings.changed(**given)).rungs(self.truth.time_s, needed_db)
        return np.minimum(rungs, self.ladder.resting)

    def reactive(self, acm: Reactive) -> np.ndarray:
        smoothed_db = moving_mean(
            self._reported_margin_db, round(acm.smoothing_s / self.settings.epoch_s)
        )
        return self.cover(
            smoothed_db + acm.enter_db - self.ladder.needed_db,
            hysteresis_db=acm.hysteresis_db,
            dwell_s=acm.dwell_s,
        )

    def rungs(self, policy: str, tuned: Reactive | None = None) -> np.ndarray:
        """Return the MCS that a policy commands after each epoch."""
        contender = self.contenders[policy]
        if contender.baseline:
            return contender.baseline(self, tuned)
        return self._chained(policy)["rung"].astype(int)

    def _pilots(self, protocol: str) -> np.ndarray | float:
        return (
            PAPER_PILOT_FRACTION
            if protocol == FIXED_PILOTS
            else self.papers["pilot_fraction"][self.scored]
        )

    def fair_score(
        self, rungs: np.ndarray, delay_s: float | None, pilots: str = FIXED_PILOTS
    ) -> Score:
        epoch_s = self.settings.epoch_s
        rungs = rungs if delay_s is None else delayed(rungs, delay_s, epoch_s)
        return Score.of(
            self.ladder,
            rungs[self.scored],
            self.true_margin_db[self.scored],
            self._pilots(pilots),
            epoch_s,
        )

    def score(
        self,
        policy: str,
        scoring: str = FAIR,
        pilots: str = FIXED_PILOTS,
        tuned: Reactive | None = None,
    ) -> Score:
        rungs, settings = self.rungs(policy, tuned), self.settings
        if scoring == FAIR:
            return self.fair_score(
                rungs, None if policy == "clairvoyant" else settings.command_delay_s, pilots
            )
        papers = self.papers
        adapting = (
            (papers["alarm"] > 0)
            & (papers["p_out"] > settings.gate)
            & (policy in ("adapt-1", "adapt-1+2"))
        )
        required_db = (papers["margin_required_db"] - PAPER_BONUS_DB * adapting)[self.scored]
        in_force = delayed(rungs, 0, settings.epoch_s)[self.scored]
        return Score.of(self.ladder, in_force, required_db, self._pilots(pilots), settings.epoch_s)

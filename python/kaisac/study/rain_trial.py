# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulates hours of rain on one beacon, for the policy `risk` and for conventional modems."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..control.chain import BATCH_EPOCHS, Chain
from ..control.controller import Controller
from ..epochs import copy_epochs
from ..settings import Settings
from ..settings.simulation import RAIN_CLIMATES
from ..simulation.level_log import read_level_log
from ..simulation.modem import last_reported_db, modem_reports
from ..simulation.sky import Sky
from .modems import Modem
from .policies import Contender
from .scoring import delayed

SPELL_S = 5 * 3600  # the length of a spell, which is one simulated period of rain
LOST_DBHZ = 20  # Below this C/N0, the tracker loses a geostationary tone.
_SETTLING_S = 60
# The modem loses lock this far below the most robust MCS's threshold. With the MCS table `dvbs2`,
# that is at an Es/N0 of -3 dB.
_LOCK_UNDER_LOWEST_DB = 0.65


def synthetic_spells(settings: Settings, count: int, stream: int) -> list[Settings]:
    """Return the settings for `count` periods of synthetic rain.

    The periods cycle through the built-in rain climates, unless the user chose a climate.
    """
    seeds = np.random.default_rng([settings.seed, stream]).integers(2**32, size=count).tolist()
    own = settings.rain_climate or RAIN_CLIMATES.get(settings.rain)
    climates = [own] if own else list(RAIN_CLIMATES.values())
    return [
        settings.changed(
            rain=None, rain_climate=climates[k % len(climates)], seed=seed, duration_s=SPELL_S
        )
        for k, seed in enumerate(seeds)
    ]


def measured_spell(settings: Settings, path: Path, number: int) -> Settings:
    """Return the settings for a period of rain that replays a beacon's measured log.

    The processing chain is given the same fixed clear-sky level from which the true fade is
    computed. If the chain learned its own, it would follow the log's slow drift and disagree.
    """
    duration_s = read_level_log(path, settings)[1]
    return settings.changed(
        rain=path,
        rain_climate=None,
        duration_s=duration_s,
        clear_sky_cn0_dbhz=settings.cn0_dbhz[0],
        seed=(settings.seed + number) % 2**32,
    )


class RainTrial:
    def __init__(
        self, settings: Settings, gates: Sequence[float], own: Sequence[Contender] = ()
    ) -> None:
        self.settings = settings
        sky, random = Sky(settings), np.random.default_rng(settings.seed)
        chains = [Chain(settings) for _ in range(2)]
        controllers = [[Controller(settings.changed(gate=gate)) for gate in gates] for _ in chains]
        owns = [Controller(settings.changed(policy=one.policy)) for one in own]
        # `chains[0]` and `controllers[0]` get only the beacon. Index 1 also gets modem reports.
        controllers[0] += owns  # The user's policies get only the beacon.
        self.time_s, self.ladder = sky.epoch_times_s(), chains[0].controller.ladder
        truths = [
            sky.truth(self.time_s[start : start + 8 * BATCH_EPOCHS])
            for start in range(0, len(self.time_s), 8 * BATCH_EPOCHS)
        ]
        loss_db = settings.fade_scale * np.concatenate([truth.fade_db for truth in truths])
        reports = modem_reports(
            self.time_s,
            settings.epoch_s,
            settings.esn0_db - loss_db,
            min(self.ladder.thresholds_db.values()) - _LOCK_UNDER_LOWEST_DB,
            np.random.default_rng([settings.seed, 3]),
        )
        parts, start = [], 0
        for truth in truths:
            alone = sky.tracked(truth, random)
            alone["cn0_1_dbhz"][truth.cn0_dbhz[0] < LOST_DBHZ] = np.nan
            both = copy_epochs(alone)
            for name, values in reports.items():
                both[name] = values[start : start + len(both)]
            start += len(both)
            parts.append([alone["cn0_1_dbhz"].copy()])
            for chain, some, epochs in zip(chains, controllers, (alone, both), strict=True):
                chain.process(epochs)
                for controller in some:
                    controller.process(epochs)
                    parts[-1].append(epochs["rung"].copy())
        cn0_dbhz, *rungs = np.hstack(parts)
        self.required_db = settings.base_margin_db + loss_db
        self._measured_loss_db = {
            False: settings.fade_scale * (settings.cn0_dbhz[0] - cn0_dbhz),
            True: settings.esn0_db - last_reported_db(reports, settings.epoch_s),
        }
        # Each row of `rungs` is one controller's MCS index in every epoch. The rows are, in order:
        # - gr-kaisac with only the beacon, at each risk threshold;
        # - each of the user's policies;
        # - gr-kaisac with modem reports too, at each risk threshold.
        ends = len(gates), len(gates) + len(own)
        self.risk, self.own, self.risk_with_reports = np.split(np.array(rungs, int), ends)
        self.notices = [notice for one in owns for notice in one.policy_notices()]
        self._scored = (self.required_db <= self.ladder.limits_db[0]) & (self.time_s > _SETTLING_S)
        self._best = self.ladder.best_rungs(self.required_db)

    def modem(self, modem: Modem, margins_db: np.ndarray) -> list[np.ndarray]:
        """Return the modem's MCS in every epoch, for each of these margins."""
        measured_loss_db = self._measured_loss_db[modem.uses_reports]
        covered_db = modem.covered_db(self.settings, self.ladder, measured_loss_db)
        return [
            modem.controller(self.settings).rungs(self.time_s, covered_db + margin_db)
            for margin_db in margins_db
        ]

    def sums(self, rungs: np.ndarray) -> np.ndarray:
        """Return the totals from which a policy's results are computed.

        In order, they are the scored time, the outage time, the delivered bits per hertz, the ideal
        policy's bits per hertz, the time in which no MCS would work, and the number of MCS changes.
        Time in which no MCS would work is not scored. An MCS in outage delivers no bits.
        """
        epoch_s, efficiency = self.settings.epoch_s, self.ladder.efficiency_bps_hz
        # The command delay starts at the end of the epoch that produced the command.
        in_force = delayed(rungs, self.settings.command_delay_s + epoch_s, epoch_s)[self._scored]
        best = self._best[self._scored]
        works = in_force <= best
        counts = [
            len(best),
            np.sum(~works),
            efficiency[in_force[works]].sum(),
            efficiency[best].sum(),
            np.sum(self.time_s > _SETTLING_S) - len(best),
        ]
        return np.append(np.array(counts) * epoch_s, np.count_nonzero(np.diff(in_force)))

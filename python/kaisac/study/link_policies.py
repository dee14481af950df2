# SPDX-License-Identifier: GPL-3.0-or-later
"""Defines two policies for a simulated DVB-S2 link: gr-kaisac's, and a conventional ACM."""

import itertools
from collections.abc import Callable

import numpy as np

from ..control.chain import Chain
from ..control.controller import Command, commands_in
from ..control.ladders import Ladder
from ..settings import Settings
from ..simulation.coded_link import Report
from ..simulation.modem import DELAY_S
from .modems import Modem
from .scoring import delayed

ALLOWED_LOSS = 1e-3
SETTLING_S = 30.0
_MODEMS = [
    Modem(0, window_s, hysteresis_db, uses_reports=True)
    for window_s, hysteresis_db in itertools.product((0, 2, 10), (0.1, 0.3))
]
_MARGINS_DB = np.arange(0, 4.05, 0.1)
_FRAME_SYMBOLS = 33282  # the length of the longest DVB-S2 frame


def command_for(name: str, time_s: float = 0.0) -> Command:
    """Return a command for the named MCS. It leaves the pilots on, and never expires."""
    return {"time_s": time_s, "mcs": name}


class Forecast:
    """gr-kaisac's own policy: it runs the processing chain on epochs, and returns the commands.

    The chain uses the modem's reports only if `uses_reports` is set. Each function in `listeners`
    is called with the processed epochs.
    """

    def __init__(self, settings: Settings, uses_reports: bool) -> None:
        self._chain, self._uses_reports = Chain(settings), uses_reports
        self.listeners: list[Callable[[np.ndarray], None]] = []
        self.reports, self.controller = self._chain.estimator.reports, self._chain.controller

    def __call__(self, epochs: np.ndarray, reports: list[Report]) -> list[Command]:
        if self._uses_reports:
            for report in reports:
                self.reports.add(report)
        self._chain.process(epochs)
        for listener in self.listeners:
            listener(epochs)
        return commands_in(epochs, self._chain.controller.ladder)


class TunedModem:
    """A conventional ACM that uses only the modem's reports, and always sends pilots.

    It is tuned on the true Es/N0 of the same scenario on which it is scored. The tuning maximises
    throughput, subject to a limit on outage: the Es/N0 may be below the MCS's threshold for at most
    the fraction `ALLOWED_LOSS` of the time.
    """

    def __init__(self, settings: Settings, ladder: Ladder, esn0_db: np.ndarray) -> None:
        self._settings, self._ladder = settings, ladder
        self.modem, self.margin_db = self._tune(esn0_db)
        self._controller = self.modem.controller(settings)
        self._arrivals: list[tuple[float, float]] = [(-np.inf, np.nan)]
        self._reported_loss_db = np.empty(0)

    def _tune(self, esn0_db: np.ndarray) -> tuple[Modem, float]:
        settings, ladder, epoch_s = self._settings, self._ladder, self._settings.epoch_s
        loss_db, time_s = settings.esn0_db - esn0_db, np.arange(len(esn0_db)) * epoch_s
        # Allow for two frames of extra delay. A report waits for the end of a frame, and a command
        # waits for the start of the next frame.
        frame_s = _FRAME_SYMBOLS / settings.symbol_rate_hz
        reported_loss_db = delayed(
            loss_db, DELAY_S + settings.command_delay_s + 2 * frame_s, epoch_s
        )
        required_db = loss_db + settings.base_margin_db
        best = ladder.best_rungs(required_db)
        scored = (time_s > SETTLING_S) & (required_db <= ladder.limits_db[0])
        scores = {}
        for modem in _MODEMS:
            covered_db = modem.covered_db(settings, ladder, reported_loss_db)
            for margin_db in _MARGINS_DB:
                rungs = modem.controller(settings).rungs(time_s, covered_db + margin_db)
                works = (rungs <= best)[scored]
                out = max(np.sum(~works), ALLOWED_LOSS * len(works))
                scores[modem, margin_db] = -out, ladder.efficiency_bps_hz[rungs[scored]] @ works
        return max(scores, key=lambda key: scores[key])

    def __call__(self, epochs: np.ndarray, reports: list[Report]) -> list[Command]:
        settings, time_s = self._settings, epochs["time_s"].copy()
        self._arrivals += [(one["arrived_s"], one.get("esn0_db", np.nan)) for one in reports]
        arrived_s, esn0_db = np.transpose(self._arrivals)
        latest = np.searchsorted(arrived_s, time_s + settings.epoch_s / 2, "right") - 1
        del self._arrivals[: latest[-1]]
        earlier_db = self._reported_loss_db[-1 - round(self.modem.window_s / settings.epoch_s) :]
        self._reported_loss_db = np.append(earlier_db, settings.esn0_db - esn0_db[latest])
        covered_db = self.modem.covered_db(settings, self._ladder, self._reported_loss_db)
        rungs = self._controller.rungs(time_s, covered_db[-len(time_s) :] + self.margin_db)
        return [
            command_for(self._ladder.names[rungs[k]], time_s[k])
            for k in np.flatnonzero(np.diff(rungs, prepend=-1))
        ]

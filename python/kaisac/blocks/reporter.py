# SPDX-License-Identifier: GPL-3.0-or-later
"""The base class of the blocks that send status messages and warnings as well as MCS commands."""

import math
from collections import deque
from collections.abc import Collection, Sequence

import numpy as np

from ..control.controller import Command
from ..control.link_agreement import check_link_epochs, check_link_settings
from ..control.risk import RiskEstimator
from ..epochs import copy_epochs, join_epochs
from ..problems import Notice
from ..settings import Settings
from ..status.link_status import Status
from ..status.watch import Watch
from ..warnings import warning
from .commander import STATUS_PORT, Commander

_ROUNDING_S = 1e-6


class Reporter(Commander):
    """A block that sends MCS commands, and also logs warnings and sends status messages.

    It takes the link's settings from upstream tags. A status is sent with the first epoch, and then
    after each second of signal time.
    """

    def __init__(
        self, name: str, settings: Settings, stages: Collection[type], plots: Sequence[str]
    ) -> None:
        super().__init__(name, settings, stages, plots)
        ladder = self.chain.controller.ladder
        self._warnings, self._status = Watch(settings, ladder), Status(settings, ladder)
        self._unreported: list[np.ndarray] = []  # the epochs of the current second
        self._commands: deque[Command] = deque()  # commands that no status has included yet
        self.listeners.append(self._commands.append)
        self._command: Command = {}
        self._second, self._link_checked, self._ended = math.nan, False, False

    def configure(self, own: Settings) -> None:
        upstream, mine = self.upstream, own.chosen(own.given)
        if RiskEstimator not in self.chain.stages and upstream.link_block:
            theirs = Settings.of(upstream.given[upstream.link_block])
            # Check that the estimator and the controller agree on the link's settings. This is done
            # only once, because a slider may later change a setting in the estimator alone.
            if not self._link_checked:
                check_link_settings(upstream.link_block, theirs, self.name(), own)
                self._link_checked = True
            mine = {name: value for name, value in mine.items() if name not in theirs.LINK}
        settings = Settings.of(upstream.settings | mine)
        self.chain.configure(settings)
        ladder = self.chain.controller.ladder
        self._warnings.settings, self._warnings.ladder = settings, ladder
        self._status.configure(settings, ladder)

    def process(self, epochs: np.ndarray) -> None:
        if RiskEstimator not in self.chain.stages and not self.upstream.link_block:
            check_link_epochs(epochs, self.name(), self.chain.controller.settings)
        super().process(epochs)
        self._ended = False
        seconds = np.floor(epochs["time_s"] + epochs["epoch_s"] / 2 + _ROUNDING_S)
        start = 0
        for last in np.flatnonzero(seconds != np.concatenate([[self._second], seconds[:-1]])):
            self._unreported.append(epochs[start : last + 1])
            self._report(until_s=epochs["time_s"][last] + _ROUNDING_S)
            start = last + 1
        if start < len(epochs):
            self._unreported.append(copy_epochs(epochs[start:]))
        self._second = seconds[-1]

    def _other_notices(self) -> list[Notice]:
        """Return a warning if the input has stalled, or if its samples are clipping."""
        if self.stalled:
            return [warning("stalled")]
        return [warning("clipping")] if self.upstream.clipping else []

    def _report(self, until_s: float = math.inf, *, stopped: bool = False) -> None:
        upstream_fields = self.upstream.fields
        # A GNSS receiver has no tones, and reports a missing signal with its own warnings.
        self._warnings.ignored = ("no_tone",) if "satellites" in upstream_fields else ()
        if self._unreported:
            epochs, self._unreported = join_epochs(self._unreported), []
            self._warnings.add(epochs)
            self._status.add(epochs)
        while self._commands and self._commands[0]["time_s"] <= until_s:
            self._command = self._commands.popleft()
        time_s, utc_s = (self._status.last[name][0] for name in ("time_s", "utc_s"))
        fields, notices = self.chain.status(time_s, utc_s)
        notices += self._warnings.take_notices() + self._other_notices()
        self._log.update(notices, np.nan_to_num(time_s))
        if self.sender.is_heard(STATUS_PORT):
            untold = [notice.code for notice in self._warnings.untold_notices()] if stopped else []
            codes = sorted(self.upstream.codes.union(self._log.codes, untold))
            status = self._status.fields(
                self._command,
                upstream_fields | fields,
                codes,
                stalled=self.stalled,
                stopped=stopped,
            )
            self.sender.send(status, STATUS_PORT)

    def stall(self) -> None:
        super().stall()
        self._report()

    def end(self) -> None:
        with self._lock:
            super().end()
            if not self._ended:
                self._ended = True
                self._report(stopped=True)

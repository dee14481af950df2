# SPDX-License-Identifier: GPL-3.0-or-later
"""A running station, which connects its live input to the disk, ZeroMQ and the equipment."""

import math
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..control.controller import Command, frequency_notices
from ..epochs import copy_epochs
from ..equipment.ports import Message
from ..gnss.paths import Paths
from ..live_inputs.drivers import live_input_for
from ..live_inputs.gnss import GnssInput
from ..problems import Notice
from ..settings import Settings
from ..status.active import ActiveWarnings
from ..status.link_status import Status, known
from ..status.watch import Watch
from ..text.cells import parse_utc_s
from ..warnings import warning
from ..warnings.entry import STARTING_S
from .archive import Archive
from .day_results import take_over
from .days import DAY_S, DayFolders
from .equipment import Equipment
from .memory import Memory
from .publisher import Publisher
from .recorder import Recorders

_EPOCH_WAIT_S = 0.2
_SILENT_INPUT_CODES = "no_tone", "reports_stopped"
# The web page shows a warning for this long after its cause was last seen. Causes are checked only
# once a second, so this keeps a warning visible between checks.
_HOLDING_S = 2.5
# The longest interval between saves of state.json. The clear-sky level in that file is a 120 s
# average, so it changes little between saves.
_SAVE_EVERY_S = 30.0


class Station:
    """A running station.

    If the callback `show` is given, this is a dry run. Messages meant for the transmitter are then
    passed to `show`, and no command is sent.
    """

    def __init__(
        self,
        settings: Settings,
        out: Path,
        publisher: Publisher,
        forget: bool,
        show: Callable[[list[Message]], None] | None = None,
    ) -> None:
        self._publisher = publisher
        self._permanent_notices = frequency_notices(settings, live=True)
        if self._permanent_notices:
            settings = settings.changed(uplink_limit_db=0)
        self.front = front = live_input_for(settings, self._take)
        self.reports = front.chain.estimator.reports
        self.equipment = Equipment(settings, self.reports, show)
        # The callbacks that receive each command. They must not block.
        self.outlets: list[Callable[[Command], None]] = []
        if not show:
            self.outlets.append(partial(publisher.send, "command"))
        if self.equipment.transmitter:
            self.outlets.append(self.equipment.transmitter.send)
        # Whether `stop` is known to have left the transmitter at its most robust MCS.
        self.left_safe = True
        self.ladder = front.chain.controller.ladder
        orbit = front.chain.orbit
        self._memory, self._saved_s = Memory(settings, orbit.number if orbit else 0), 0.0
        self._state_notices = [] if forget else self._memory.recall(out)
        if self._memory.learned:
            front.chain.recall(self._memory.learned)
            front.add_spurs(self._memory.spurs_hz)
        earlier = take_over(out)

        self.settings = settings = front.settings
        folders = DayFolders(out)
        self._archive = Archive(folders, settings, self.ladder, earlier)
        self._satellites: int | None = None
        if isinstance(front, GnssInput):
            self._satellites = 0
            front.port.listeners.append(self._take_paths)
        self._recorders = Recorders(folders, settings, len(front.outputs), front.speed)
        for k, recorder in enumerate(self._recorders.each):
            front.top.connect(front.outputs[k % len(front.outputs)], recorder)
        front.commander.listeners.append(self._send)
        self.reports.live = True
        self.reports.listeners.append(self._archive.add_report)

        # These two warnings apply only to a radio. Beacon and GNSS receivers have their own
        # warnings, and deliver readings at their own rate.
        self._ignored = () if settings.has_radio else ("no_tone", "missing_rows")
        self._watch, self._stalled_until_utc_s = Watch(settings, self.ladder), -math.inf
        self._status, self.faults = Status(settings, self.ladder), ActiveWarnings()
        self.meter = self._status.meter
        self._watching = threading.Lock()
        self._taken_s = time.monotonic()
        self._epoch_done = threading.Event()
        self._command: Command = {}
        self._chain_fields: dict[str, Any] = {}
        self._sending, self._stopping = threading.Lock(), False

    def _send(self, command: Command) -> None:
        with self._sending:
            if not self._stopping:
                for outlet in self.outlets:
                    outlet(command)
                self._archive.add_command(command)
                self._command = command

    def _take_paths(self, paths: Paths) -> None:
        self._archive.add_paths(paths)
        self._satellites = paths.satellites_now

    def _take(self, epochs: np.ndarray) -> None:
        epochs = copy_epochs(epochs)
        self._archive.add_epochs(epochs, self.equipment.link_reason)
        self._recorders.follow(epochs)
        with self._watching:
            self._taken_s = time.monotonic()
            self._status.add(epochs)
            # After a stall, the tracker fills the gap with empty epochs. These must not raise
            # warnings about a silent beacon or modem.
            fill_gap = epochs["utc_s"][0] < self._stalled_until_utc_s
            self._watch.ignored = (*self._ignored, *(_SILENT_INPUT_CODES if fill_gap else ()))
            self._watch.add(epochs)
        self._epoch_done.set()

    @property
    def _last(self) -> np.ndarray:
        return self._status.last

    @property
    def _stalled(self) -> bool:
        return self.front.commander.stalled

    @property
    def utc_s(self) -> float:
        """The current time on the sample clock, extrapolated during a stall.

        Before the first epoch, this is the time of the first command, or else the computer's time.
        """
        stalled_s = self._stalled * self.front.speed * (time.monotonic() - self._taken_s)
        command_s = parse_utc_s(self._command.get("time_utc") or "")
        return known(self._last["utc_s"][0] + stalled_s) or known(command_s) or time.time()

    @property
    def time_s(self) -> float:
        return float(self._last["time_s"][0])

    @property
    def recalled(self) -> bool:
        learned = self._memory.learned
        return bool(learned and np.isfinite(learned.clear_sky_dbhz).any())

    @property
    def views(self) -> list[Any]:
        return self._archive.views

    def _save_state(self) -> None:
        self._saved_s = self.time_s
        self._memory.note_spurs(self._archive.views)
        self._archive.add_state(self._memory.text(self.front.chain.learned))

    def _disk_faults(self) -> list[Notice]:
        return [*self._recorders.take_faults(), *filter(None, [self._archive.disk.take_fault()])]

    def _follow_command_delay(self) -> None:
        """Extend the forecast to cover the measured delay of the commands."""
        commander, delay_s = self.front.commander, self.equipment.command_delay_s
        if delay_s != commander.settings.command_delay_s:
            further = delay_s > self.settings.command_delay_s
            horizon_s = max(self.settings.horizon_s, delay_s if further else 0)
            commander.change(command_delay_s=delay_s, horizon_s=horizon_s)

    def start(self) -> None:
        self.equipment.start()
        self.front.start()

    def check(self, others: list[Notice]) -> list[Notice]:
        """Return the warnings that have just begun. If the chain has failed, raise its error."""
        self.front.raise_failure()
        # Reading a radio's lock sensors holds the GIL, which could delay a command. The sensors are
        # therefore read just after an epoch has been processed.
        self._epoch_done.clear()
        fresh = self._epoch_done.wait(_EPOCH_WAIT_S)
        faults = self.front.faults(self._last["utc_s"][0] if fresh else math.nan)
        if math.isfinite(utc_s := float(self._last["utc_s"][0])):
            self.front.refresh_elements(utc_s)
        self._chain_fields, of_chain = self.front.chain.status(self.time_s, utc_s)
        faults += of_chain + self._permanent_notices + self.equipment.notices()
        self._follow_command_delay()
        if self.settings.reports and self.time_s > STARTING_S and not self._last["modem_health"]:
            faults.append(warning("no_reports", subject=self.settings.reports))
        faults += self._disk_faults()
        # Warn about an unusable state.json for a day, which is how long it takes to learn the
        # clear-sky level again. `time_s` is NaN before the first epoch.
        if not self.time_s > DAY_S:
            faults += self._state_notices
        faults += others
        self._archive.views = self.front.views()
        if self.time_s - self._saved_s > min(_SAVE_EVERY_S, max(self._saved_s, STARTING_S)):
            self._save_state()
        with self._watching:
            return self._publish_warnings(faults + self._watch.take_notices())

    def _publish_warnings(self, faults: list[Notice], ends: bool = False) -> list[Notice]:
        """Pass the active warnings to the archive and the status. Return the new ones."""
        begun = self.faults.update(faults, time.monotonic())
        self.mark_time()
        # Archive nothing before the first epoch, whose date selects the day's folder. If the input
        # has stalled or the run is ending, that epoch may never come, so do not wait for it.
        if self._stalled or ends or not math.isnan(self.time_s):
            self._archive.add_notices(self.utc_s, faults, self.faults.current())
        return begun

    def mark_time(self) -> None:
        """Update the event log on disk, so that it is complete if the station is killed."""
        if self._stalled and not math.isnan(self.time_s):
            self._stalled_until_utc_s = self.utc_s
        self._archive.mark_time(self.utc_s, self._stalled)

    def status(self, *, stopped: bool = False) -> dict[str, Any]:
        others = self._chain_fields | self.reports.status_fields | {"satellites": self._satellites}
        others |= self.equipment.status_fields()
        return self._status.fields(
            self._command, others, self.faults.codes(), stalled=self._stalled, stopped=stopped
        )

    def holding_faults(self) -> list[Notice]:
        """Return the warnings whose cause is still present, as seen in the last `_HOLDING_S`."""
        return self.faults.current(time.monotonic() - _HOLDING_S)

    def page_fields(self) -> dict[str, Any]:
        """Return the values that the web page shows in addition to the status."""
        [epoch], transmitter = self._last, self.equipment.transmitter
        is_running = not self._stalled and epoch["rung"] >= 0
        limit_db = self.ladder.limits_db[int(epoch["rung"])] if is_running else math.nan
        given_hz = self.settings.symbol_rate_hz if "symbol_rate_hz" in self.settings.given else None
        return {
            "utc_s": self.utc_s,
            "level_db": self.meter.now_dbhz if is_running else None,
            "level_unit": "dB" if self.front.gives_level else "dB-Hz",
            "margin_db": known(limit_db - epoch["margin_required_db"]),
            "symbol_rate_hz": (transmitter and transmitter.symbol_rate_hz) or given_hz,
        }

    def stop(self, cause: str = "") -> list[Notice]:
        """Command the most robust MCS, shut down, and return any final warnings."""
        with self._sending:
            self._stopping = True
        # Send this command first, because stopping a disconnected radio can take a long time.
        self._command = self.front.commander.give_up()
        for outlet in self.outlets:
            outlet(self._command)
        self.front.stop()
        parting = self.equipment.close()
        self.left_safe = not parting
        with self._watching:
            last = self._watch.take_notices() + self._watch.untold_notices() + parting
            begun = self._publish_warnings(self.holding_faults() + last, ends=True)
        self._publisher.send("status", self.status(stopped=True))
        self._save_state()
        for recorder in self._recorders.each:
            recorder.close()
        self._archive.close(" ".join(filter(None, [cause, *(one.message for one in parting)])))
        return begun + self.faults.update(self._disk_faults(), time.monotonic())

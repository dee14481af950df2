# SPDX-License-Identifier: GPL-3.0-or-later
"""A running station: the front end, joined to the disk and to ZeroMQ."""

import contextlib
import math
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..control.controller import Command
from ..epochs import ALERTED, LOSS_REASONS, blank_epochs, copy_epochs, utc_text
from ..gnss.paths import Paths
from ..problems import InputError, Notice
from ..radio.drivers import front_for
from ..radio.gnss import GnssFront
from ..settings import Settings
from ..status.active import ActiveWarnings
from ..status.alarms import alarm_kind
from ..status.link_state import REASON_CODES
from ..status.link_status import LinkStatus, known, state_fields
from ..status.pointing import PointingMeter
from ..status.watch import Watch
from ..warnings import warning
from ..warnings.entry import STARTING_S
from .archive import Archive
from .days import DAY_S, DayFolders, drop_cut_lines, latest_first, own_day_folders
from .event_log import EventLog
from .memory import Memory
from .publisher import Publisher
from .recorder import Recorders

_SHOWN = (
    *("time_s", "locked_1", "locked_2", "freq_1_hz", "freq_2_hz", "cn0_1_dbhz", "cn0_2_dbhz"),
    *("elevation_deg", "dvtec_tecu", "dvtec_sigma_tecu", "z_norm", "alarm", "fade_db", "p_out"),
    *("link_esn0_db", "attenuation_db", "level_db"),
)
_EPOCH_WAIT_S = 0.2
_SAVE_EVERY_S = 30.0  # a quarter of the mean that gives the clear sky
_GAP, _STALLED = LOSS_REASONS.index("gap"), REASON_CODES.index("stalled")


class Station:
    def __init__(self, settings: Settings, out: Path, publisher: Publisher, forget: bool) -> None:
        self._publisher = publisher
        # Whoever acts on the commands. None may wait.
        self.outlets: list[Callable[[Command], None]] = [partial(publisher.send, "command")]
        self.front = front = front_for(settings, self._take)
        self.ladder = front.stages.commander.stage.ladder
        orbit = front.stages.orbit
        self._memory, self._saved_s = Memory(settings, orbit.number if orbit else 0), 0.0
        self._news = [] if forget else self._memory.recall(out)
        if self._memory.learned:
            front.stages.recall(self._memory.learned)
            front.add_spurs(self._memory.spurs_hz)
        for folder in latest_first(own_day_folders(out))[:2]:
            with contextlib.suppress(OSError):
                drop_cut_lines(folder)

        self.settings = settings = front.settings
        folders = DayFolders(out)
        self._archive = Archive(folders, settings, self.ladder)
        self._satellites: int | None = None
        if isinstance(front, GnssFront):
            self._satellites = 0
            front.port.listeners.append(self._take_paths)
        self._recorders = Recorders(folders, settings, len(front.outputs), front.speed)
        for k, recorder in enumerate(self._recorders.each):
            front.top.connect(front.outputs[k % len(front.outputs)], recorder)
        front.stages.commander.listeners.append(self._send)
        self.reports = front.stages.reports
        self.reports.live = True
        self.reports.listeners.append(self._archive.add_report)

        # Other receivers have warnings of their own, and their rows come at their own pace.
        self._watch = Watch(
            settings, self.ladder, () if settings.has_radio else ("no_tone", "missing_rows")
        )
        self._link = LinkStatus(settings, self.ladder)
        self.reports.listeners.append(self._link.add_report)
        self.meter, self.faults = PointingMeter(settings.epoch_s), ActiveWarnings()
        self._log, self._watching = EventLog(self._archive.add_event), threading.Lock()
        self._last, self._gaps, self._taken_s = blank_epochs(1), 0, time.monotonic()
        self._epoch_done = threading.Event()
        self._command: Command = {}
        self._next_pass: dict[str, Any] | None = None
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
        self._satellites = int(np.isfinite(paths.tec_tecu[-1]).sum())

    def _take(self, epochs: np.ndarray) -> None:
        epochs = copy_epochs(epochs)
        self._archive.add_epochs(epochs)
        self._gaps += int(np.sum((epochs["loss_1"] == _GAP) | (epochs["loss_2"] == _GAP)))
        self.meter.add(epochs)
        self._recorders.follow(epochs)
        with self._watching:
            self._last, self._taken_s = epochs[-1:], time.monotonic()
            self._watch.add(epochs)
            utc_s = np.nan_to_num(epochs["utc_s"], nan=time.time())
            self._log.add_link(utc_s, self._link.state.reasons(epochs), epochs["epoch_s"][0])
        self._epoch_done.set()

    @property
    def _stalled(self) -> bool:
        return self.front.stages.commander.stalled

    @property
    def utc_s(self) -> float:
        """The samples' time, which goes on while they stall; before the first, the computer's."""
        stalled_s = self._stalled * self.front.speed * (time.monotonic() - self._taken_s)
        return known(self._last["utc_s"][0] + stalled_s) or time.time()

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
        self._archive.add_state(self._memory.text(self.front.stages.learned))

    def _follow_orbit(self) -> None:
        orbit, utc_s = self.front.stages.orbit, float(self._last["utc_s"][0])
        if not (orbit and math.isfinite(utc_s)):
            return
        self.front.refresh_elements(utc_s)
        with contextlib.suppress(InputError):  # the chain says so when it gets there
            found = orbit.next_pass(utc_s)
            self._next_pass = found.fields() if found else None

    def _disk_faults(self) -> list[Notice]:
        return [*self._recorders.take_faults(), *filter(None, [self._archive.disk.take_fault()])]

    def check(self, others: list[Notice]) -> list[Notice]:
        """Return the faults that have just begun. Raises the error that ended the chain, if any."""
        self.front.raise_failure()
        # Reading a sensor holds Python's lock, so it is done just after a command.
        self._epoch_done.clear()
        fresh = self._epoch_done.wait(_EPOCH_WAIT_S)
        faults = self.front.faults(self._last["utc_s"][0] if fresh else math.nan)
        self._follow_orbit()
        # The chain keeps these two for the summary of a whole run.
        ended = {
            "below_horizon": bool(self._next_pass),
            "reports_dropped": not self.reports.dropped_lately(np.nan_to_num(self.time_s)),
        }
        faults += [one for one in self.front.stages.notices() if not ended.get(one.code)]
        if self.settings.reports and self.time_s > STARTING_S and not self._last["modem_health"]:
            faults.append(warning("no_reports", subject=self.settings.reports))
        # It takes a day to learn the clear sky again.
        faults += self._disk_faults() + self._news * (not self.time_s > DAY_S) + others
        self._archive.views = self.front.views()
        if self.time_s - self._saved_s > min(_SAVE_EVERY_S, max(self._saved_s, STARTING_S)):
            self._save_state()
        with self._watching:
            return self._tell(faults + self._watch.take_notices())

    def _tell(self, faults: list[Notice]) -> list[Notice]:
        """Give the warnings that hold to the results and the status. Return the new ones."""
        self._archive.add_notices(faults)
        begun = self.faults.update(faults, time.monotonic())
        if self._stalled:
            self._log.add_link(np.array([self.utc_s]), np.array([_STALLED]), 0)
        if self._stalled or not math.isnan(self.time_s):  # the day is not known before
            self._log.add_warnings(self.utc_s, faults, self.faults.current())
        return begun

    def status(self, state: str = "") -> dict[str, Any]:
        stalled = self._stalled
        last = (newest := blank_epochs(1) if stalled else self._last)[0]
        commanded = ("mcs", "efficiency_bps_hz", "pilot_fraction", "uplink_db")
        return {
            "state": state
            or ("stalled" if stalled else "starting" if math.isnan(self.time_s) else "running"),
            "time_utc": utc_text(last["utc_s"]),
            **{name: known(last[name]) for name in _SHOWN},
            **{name: self._command.get(name) for name in commanded},
            **self._link.fields(newest, stalled),
            "best_cn0_dbhz": None if self.meter.of_level else self.meter.best_dbhz,
            "best_level_db": self.meter.best_dbhz if self.meter.of_level else None,
            "alarm_kind": alarm_kind(last, self.settings.site) if last["alarm"] else None,
            "alert": bool(last["solar"] & ALERTED),
            "satellites": 0 if stalled and self._satellites else self._satellites,
            "next_pass": self._next_pass,
            "gaps": self._gaps,
            "warnings": self.faults.codes(),
        }

    def stop(self, cause: str = "") -> list[Notice]:
        """Leave the link at its most robust rate, and return any last faults."""
        with self._sending:
            self._stopping = True
        # First, since a radio that has gone can take long to stop.
        self._command = self.front.stages.commander.give_up()
        for outlet in self.outlets:
            outlet(self._command)
        self.front.stop()
        self._publisher.send("status", self.status("stopped") | state_fields("stopped"))
        with self._watching:
            begun = self._tell(self._watch.take_notices(last=True))
            self._log.stop(self.utc_s, cause)
        self._save_state()
        for recorder in self._recorders.each:
            recorder.close()
        self._archive.close()
        return begun + self.faults.update(self._disk_faults(), time.monotonic())

# SPDX-License-Identifier: GPL-3.0-or-later
"""A running station: the front end, joined to the disk and to ZeroMQ."""

import contextlib
import math
import threading
from pathlib import Path
from typing import Any

import numpy as np

from ..control.controller import Command
from ..epochs import LOSS_REASONS, blank_epochs, copy_epochs, utc_text
from ..problems import InputError, Notice
from ..radio.front_end import FrontEnd
from ..results.link_watch import LinkWatch
from ..results.notices import NO_TONE_CURE, SignalWatch, ladder_notices
from ..settings import Settings
from .archive import Archive
from .days import DayFolders, drop_cut_lines, own_day_folders
from .faults import Faults
from .memory import Memory
from .pointing import PointingMeter
from .publisher import Publisher
from .recorder import Recorders

_SHOWN = (
    *("time_s", "locked_1", "locked_2", "freq_1_hz", "freq_2_hz", "cn0_1_dbhz", "cn0_2_dbhz"),
    *("elevation_deg", "dvtec_tecu", "dvtec_sigma_tecu", "z_norm", "alarm", "fade_db", "p_out"),
    "link_esn0_db",
)
_EPOCH_WAIT_S = 0.2
_SETTLING_S = 10.0  # for the first report to come, or the beacon to be found
_SAVE_EVERY_S = 30.0  # a quarter of the mean that gives the clear sky
_NEWS_S = 600.0  # how long the page shows that the state was dropped
_GAP = LOSS_REASONS.index("gap")
_NO_BEACON = Notice("no_tone", f"The beacon is not heard; heavy rain can hide it. {NO_TONE_CURE}")


class Station:
    def __init__(self, settings: Settings, out: Path, publisher: Publisher, forget: bool) -> None:
        self._publisher = publisher
        self.front = front = FrontEnd(settings, self._take)
        self.ladder = front.stages.commander.stage.ladder
        self.doubts = ladder_notices(settings, self.ladder, bool(settings.reports))
        orbit = front.stages.orbit
        self._memory, self._saved_s = Memory(settings, orbit.number if orbit else 0), 0.0
        self._news = [] if forget else self._memory.recall(out)
        if self._memory.learned:
            front.stages.recall(self._memory.learned)
            front.add_spurs(self._memory.spurs_hz)
        for folder in own_day_folders(out)[-2:]:
            with contextlib.suppress(OSError):
                drop_cut_lines(folder)

        self.settings = settings = front.settings
        folders = DayFolders(out)
        self._archive = Archive(folders, settings, self.ladder)
        self._recorders = Recorders(folders, settings, len(front.outputs), front.radio.speed)
        for k, recorder in enumerate(self._recorders.each):
            front.top.connect(front.outputs[k % len(front.outputs)], recorder)
        front.stages.commander.listeners.append(self._send)
        self.reports = front.stages.reports
        self.reports.live = True
        self.reports.listeners.append(self._archive.add_report)

        self._link, self._signal = (
            LinkWatch(settings, self.ladder),
            SignalWatch(len(settings.tones_hz)),
        )
        self.meter, self.faults = PointingMeter(settings.epoch_s), Faults()
        self._last, self._gaps, self._heard_s = blank_epochs(1), 0, 0.0
        self._epoch_done = threading.Event()
        self._command: Command = {}
        self._next_pass: dict[str, Any] | None = None
        self._sending, self._stopping = threading.Lock(), False

    def _send(self, command: Command) -> None:
        with self._sending:
            if not self._stopping:
                self._publisher.send("command", command)
                self._archive.add_command(command)
                self._command = command

    def _take(self, epochs: np.ndarray) -> None:
        epochs = copy_epochs(epochs)
        self._archive.add_epochs(epochs)
        self._gaps += int(np.sum((epochs["loss_1"] == _GAP) | (epochs["loss_2"] == _GAP)))
        for watch in (self._signal, self._link, self.meter):
            watch.add(epochs)
        self._recorders.follow(epochs)
        self._last = last = epochs[-1:]
        hidden = self.settings.tle and last["elevation_deg"] < self.settings.elevation_mask_deg
        if hidden or np.isfinite(last["cn0_1_dbhz"]) or np.isfinite(last["cn0_2_dbhz"]):
            self._heard_s = self.time_s
        self._epoch_done.set()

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
        # Python stands still while a sensor is read, so that is done just after a command.
        self._epoch_done.clear()
        fresh = self._epoch_done.wait(_EPOCH_WAIT_S)
        faults = self.front.faults(self._last["utc_s"][0] if fresh else math.nan)
        self._follow_orbit()
        faults += [
            notice
            for notice in self.front.stages.notices()
            if not (notice.code == "below_horizon" and self._next_pass)
        ]
        faults += self._disk_faults() + self._news * (not self.time_s > _NEWS_S) + others
        if self.settings.reports and not self._link.reports and self.time_s > _SETTLING_S:
            message = (
                f"No report has come from {self.settings.reports}; is the modem's bridge running?"
            )
            faults.append(Notice("no_reports", message))
        for fault in faults:
            self._archive.add_notice(fault)
        self._archive.views = self.front.views()
        if self.time_s - self._saved_s > min(_SAVE_EVERY_S, max(self._saved_s, _SETTLING_S)):
            self._save_state()
        if self.time_s > _SETTLING_S:
            # A beacon that is not heard has its own warning, which knows of the horizon.
            faults += [one for one in self._link.take_notices() if one.code != "lock_lost"]
        faults += [_NO_BEACON] * (self.time_s - self._heard_s > _SETTLING_S)
        return self.faults.update(faults + self._signal.take_notices())

    def status(self, state: str = "") -> dict[str, Any]:
        stalled = self.front.stages.commander.stalled
        last = (blank_epochs(1) if stalled else self._last)[0]
        commanded = ("mcs", "efficiency_bps_hz", "pilot_fraction")
        return {
            "state": state
            or ("stalled" if stalled else "starting" if math.isnan(self.time_s) else "running"),
            "time_utc": utc_text(last["utc_s"]),
            **{name: float(last[name]) if math.isfinite(last[name]) else None for name in _SHOWN},
            **{name: self._command.get(name) for name in commanded},
            "best_cn0_dbhz": self.meter.best_dbhz,
            "next_pass": self._next_pass,
            "gaps": self._gaps,
            "warnings": sorted({fault.code for fault in self.faults.current()}),
        }

    def stop(self) -> list[Notice]:
        """Leave the link at its most robust rate, and return any last faults."""
        with self._sending:
            self._stopping = True
        # First, since a radio that has gone can take long to stop.
        self._command = self.front.stages.commander.give_up()
        self._publisher.send("command", self._command)
        self.front.stop()
        self._publisher.send("status", self.status("stopped"))
        self._save_state()
        for recorder in self._recorders.each:
            recorder.close()
        self._archive.close()
        return self.faults.update(self._disk_faults())

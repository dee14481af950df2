# SPDX-License-Identifier: GPL-3.0-or-later
"""A running station: the front end, joined to the disk and to ZeroMQ."""

import math
import re
import threading
import time
from pathlib import Path
from typing import Any

import numpy as np

from ..control.controller import Command
from ..epochs import LOSS_REASONS, blank_epochs, copy_epochs, utc_text
from ..problems import Notice
from ..radio.front_end import FrontEnd
from ..results.link_watch import LinkWatch
from ..results.notices import SignalWatch
from ..sensing.tuning import tunings
from ..settings import Settings
from .archive import Archive, DayFolders
from .publisher import Publisher
from .recorder import Recorder

_SHOWN = (
    *("time_s", "locked_1", "locked_2", "freq_1_hz", "freq_2_hz", "cn0_1_dbhz", "cn0_2_dbhz"),
    *("elevation_deg", "dvtec_tecu", "dvtec_sigma_tecu", "z_norm", "alarm", "fade_db", "p_out"),
    "link_esn0_db",
)
_EPOCH_WAIT_S = 0.2
_REPORTS_AHEAD_S = 5.0  # further, and the modem's clock is wrong
_FIRST_REPORT_S = 10.0
_GAP = LOSS_REASONS.index("gap")
_FAULT_LINGERS_S = 10.0  # so that one that comes and goes is told once


class Station:
    def __init__(self, settings: Settings, out: Path, publisher: Publisher) -> None:
        self._publisher = publisher
        self._front = FrontEnd(settings, self._take)
        self.settings = settings = self._front.settings
        self.folders = DayFolders(out)
        self.ladder = self._front.stages.commander.stage.ladder
        self._archive = Archive(self.folders, settings, self.ladder)
        self._tunings = tunings(settings)
        self._recorders: list[Recorder] = []
        outputs = self._front.outputs
        count = {"off": 0, "full": len(outputs), "narrow": len(self._tunings)}[settings.record]
        for k, tuning in enumerate(self._tunings[:count]):
            self._recorders.append(Recorder(f"tone{k + 1}", self.folders, settings, tuning))
            self._front.top.connect(outputs[k % len(outputs)], self._recorders[-1])
        self._writers: list[Recorder | Archive] = [*self._recorders, self._archive]
        self._front.stages.commander.listeners.append(self._send)
        self.reports = self._front.stages.reports
        self.reports.furthest_ahead_s = _REPORTS_AHEAD_S
        self.reports.listeners.append(self._archive.add_report)
        self._link = LinkWatch(settings)
        self._signal = SignalWatch(len(settings.tones_hz))
        self._last, self._gaps = blank_epochs(1), 0
        self._epoch_done = threading.Event()
        self._command: Command = {}
        self._sending, self._stopping = threading.Lock(), False
        self._faults: dict[tuple[str, str], float] = {}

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
        self._signal.add(epochs)
        self._link.add(epochs)
        self._last = epochs[-1:]
        self._epoch_done.set()
        for k, (recorder, tuning) in enumerate(
            zip(self._recorders, self._tunings, strict=False), 1
        ):
            if math.isfinite(freq_hz := epochs[f"freq_{k}_hz"][-1]):
                recorder.tone_hz = -freq_hz if tuning.inverted else freq_hz

    @property
    def time_s(self) -> float:
        return float(self._last["time_s"][0])

    def start(self) -> None:
        self._front.start()

    def _disk_faults(self) -> list[Notice]:
        faults = (part.disk.take_fault() for part in self._writers)
        return [fault for fault in faults if fault]

    def _fresh(self, faults: list[Notice]) -> list[Notice]:
        now_s = time.monotonic()
        self._faults = {f: s for f, s in self._faults.items() if now_s - s < _FAULT_LINGERS_S}
        # A message that differs only in its figures is the same fault.
        keyed = {(fault.code, re.sub(r"\d[\d.]* ", "", fault.message)): fault for fault in faults}
        fresh = [fault for key, fault in keyed.items() if key not in self._faults]
        self._faults |= dict.fromkeys(keyed, now_s)
        return fresh

    def check(self) -> list[Notice]:
        """Return the faults that have just begun. Raises the error that ended the chain, if any."""
        self._front.raise_failure()
        # Python stands still while a sensor is read, so that is done just after a command.
        self._epoch_done.clear()
        self._epoch_done.wait(_EPOCH_WAIT_S)
        faults = self._front.faults() + self._front.stages.notices() + self._disk_faults()
        for fault in faults:
            self._archive.add_notice(fault)
        self._archive.views = self._front.views()
        if self.time_s > _FIRST_REPORT_S:
            faults += self._link.take_notices()
        return self._fresh(faults + self._signal.take_notices())

    def publish_status(self, state: str = "") -> dict[str, Any]:
        stalled = self._front.stages.commander.stalled
        last = (blank_epochs(1) if stalled else self._last)[0]
        status = {
            "state": state
            or ("stalled" if stalled else "starting" if math.isnan(self.time_s) else "running"),
            "time_utc": utc_text(last["utc_s"]),
            **{name: float(last[name]) if math.isfinite(last[name]) else None for name in _SHOWN},
            **{name: self._command.get(name) for name in ("mcs", "pilot_fraction")},
            "gaps": self._gaps,
            "warnings": sorted({code for code, _ in self._faults}),
        }
        self._publisher.send("status", status)
        return status

    def stop(self) -> list[Notice]:
        """Leave the link at its most robust rate, and return any last faults."""
        with self._sending:
            self._stopping = True
        # First, since a radio that has gone can take long to stop.
        self._command = self._front.stages.commander.give_up()
        self._publisher.send("command", self._command)
        self._front.stop()
        self.publish_status("stopped")
        for part in self._writers:
            part.close()
        return self._fresh(self._disk_faults())

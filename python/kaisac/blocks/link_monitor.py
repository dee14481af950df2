# SPDX-License-Identifier: GPL-3.0-or-later
"""The Link Monitor block. Only its widget, in monitor_widget.py, needs Qt."""

import threading
import time
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..epochs import EPOCH
from ..problems import optional_module
from ..sensing.streams import ArcPhase
from ..settings.part import About
from ..values import Number
from .commander import STATUS_PORT
from .fields import LinkReader
from .lifetime import Hierarchy, Kept

_SPAN_S = About(600.0, "", "Span (s)", Number(10, 86400), "")
_COPIED = (
    *("time_s", "epoch_s", "cn0_1_dbhz", "cn0_2_dbhz", "level_db", "dvtec_tecu"),
    *("dvtec_sigma_tecu", "z_norm", "z_threshold", "p_out", "rung", "tone_2_hz"),
)
TRACES = np.dtype([(name, float) for name in (*_COPIED, "gf_phase_rad", "command_risk")])


class History(LinkReader):
    """Keeps the plotted fields for the last `span_s` seconds."""

    def __init__(self, span_s: float) -> None:
        super().__init__("link_monitor", [])
        self.span_s, self._gf_phase = span_s, ArcPhase()
        self._lock, self._parts = threading.Lock(), [np.empty(0, TRACES)]
        self._joined_s = 0.0  # the newest epoch's time when `traces()` last discarded old data

    def step(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        epochs = self.next_epochs(inputs[0])
        part = np.empty(len(epochs), TRACES)
        for name in _COPIED:
            part[name] = epochs[name]
        part["level_db"][epochs["level_kind"] == 0] = np.nan
        part["gf_phase_rad"] = self._gf_phase.since_arc_start_rad(epochs)
        part["command_risk"] = self.command_risk(epochs)
        with self._lock:
            self._parts.append(part)
        # `traces()` discards old data as a side effect. Calling it here limits the memory in use,
        # even if no widget ever asks for the data.
        if abs(part["time_s"][-1] - self._joined_s) > self.span_s:
            self.traces()
        return len(epochs)

    def traces(self) -> np.ndarray:
        with self._lock:
            traces = np.concatenate(self._parts)
            if len(traces):
                # The time jumps back when a File Source repeats its file. Only the data since the
                # last jump are kept.
                restarts = np.flatnonzero(np.diff(traces["time_s"]) < 0)
                traces = traces[restarts[-1] + 1 if restarts.size else 0 :]
                self._joined_s = traces["time_s"][-1]
                traces = traces[traces["time_s"] > self._joined_s - self.span_s]
            self._parts = [traces]
        return traces


class StatusInbox(Kept, gr.basic_block):
    """Keeps the controller's newest status message.

    This is a separate block from `History`. A block with a stream input finishes when its stream
    ends, which is before the last status message arrives.
    """

    def __init__(self) -> None:
        gr.basic_block.__init__(self, "link_monitor_status", [], [])
        self.status: dict[str, Any] = {}
        self.heard_s = time.monotonic()
        self.message_port_register_in(pmt.intern(STATUS_PORT))
        self.set_msg_handler(pmt.intern(STATUS_PORT), self.on_status)
        self._keep()

    def on_status(self, message: Any) -> None:
        status = pmt.to_python(message) if pmt.is_dict(message) else None
        if isinstance(status, dict) and "link_state" in status:
            self.status, self.heard_s = status, time.monotonic()
        else:
            gr.logger("link_monitor").warn("ignored a message that is not a controller's status")


class link_monitor(Hierarchy):
    """Shows the link state, the MCS and the warnings as text, and plots the output of each stage.

    Connect the controller's epochs to the input, and its `status` messages to the port `status`.
    The plots share one time axis, which covers the last `span_s` seconds. They have gaps where
    values are unknown. Add `qwidget()` to a Qt layout; a QApplication must exist first.
    """

    def __init__(self, *, span_s: float = _SPAN_S.default) -> None:
        history = History(_SPAN_S.checked("span_s", span_s))
        super().__init__(gr.io_signature(1, 1, EPOCH.itemsize), gr.io_signature(0, 0, 0))
        self._history, self._inbox = history, StatusInbox()
        self._widget: Any = None
        self.connect(self, history)
        self._expose(self._inbox, STATUS_PORT, inward=True)

    def qwidget(self) -> Any:
        """Return the monitor's Qt widget, to add to a layout. The first call creates it."""
        if self._widget is None:
            # pyqtgraph uses whichever Qt binding is already imported. GNU Radio 3.10 uses PyQt5.
            optional_module("PyQt5.QtWidgets", "the Link Monitor")
            optional_module("pyqtgraph", "the Link Monitor")
            from .monitor_widget import MonitorWidget

            self._widget = MonitorWidget(self._history, self._inbox)
        return self._widget

    def set_span_s(self, span_s: float) -> None:
        self._history.span_s = _SPAN_S.checked("span_s", span_s)

    def failure(self) -> Exception | None:
        """Return the error that made this block end the flowgraph, if one did."""
        return self._history.failure()

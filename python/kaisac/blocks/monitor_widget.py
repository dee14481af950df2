# SPDX-License-Identifier: GPL-3.0-or-later
"""The Link Monitor's Qt widget."""

import atexit
import html
import re
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from PyQt5 import QtCore, QtGui, QtWidgets, sip

from ..status.words import SILENT_S, headline
from ..warnings import WARNINGS
from .link_monitor import History, StatusInbox

_REDRAW_MS, _FIRST_SPAN_S = 250, 150.0
_BLUE, _ORANGE, _GREY = "#0072b2", "#d55e00", "#777777"
_SEVERITY_COLOURS = {"good": "#1b7a3d", "doubt": "#9a6700", "bad": "#b3261e", "idle": "#555555"}
_LEAST_AXIS_PIXELS, _MOST_MCS_TICKS, _BAND_POINTS = 88, 4, 600
_WINDOW_BORDER = QtCore.QSize(60, 60)
# The shaded 95 % interval of the TEC estimate extends this many standard deviations each way.
_BAND_SIGMAS = 1.96
_MISSING_STEPS = 2  # A curve gets a gap where the time step is longer than this many epochs.


@dataclass(frozen=True)
class Panel:
    title: str
    least_range: float  # the smallest range of the y axis, so that noise does not fill the panel
    curves: tuple[tuple[str, str, str], ...]  # each curve's field name, label and colour
    needs_tec: bool = False


_PANELS = {
    "level": Panel(
        "C/N0<br>(dB-Hz)",
        4,
        (
            ("cn0_1_dbhz", "tone 1", _BLUE),
            ("cn0_2_dbhz", "tone 2", _ORANGE),
            ("level_db", "", _BLUE),
        ),
    ),
    "phase": Panel("GF phase<br>(rad)", 0.1, (("gf_phase_rad", "", _BLUE),), True),
    "tec": Panel(
        "dVTEC<br>(TECU)", 1, (("dvtec_tecu", "estimate and<br>95 % interval", _BLUE),), True
    ),
    "detector": Panel(
        "Detector",  # No unit is shown, because a user's own detector may use any.
        1,
        (("z_norm", "output", _BLUE), ("z_threshold", "threshold", _GREY)),
        True,
    ),
    "risk": Panel(
        "Outage<br>risk",
        1,
        (("p_out", "clear-sky MCS", _ORANGE), ("command_risk", "commanded MCS", _BLUE)),
    ),
    "mcs": Panel("MCS", 1, (("rung", "", _BLUE),)),
}


def state_text(status: dict[str, Any], age_s: float, epoch_s: float) -> tuple[str, str]:
    """Return a sentence about the link, and its severity: "good", "doubt", "bad" or "idle"."""
    if not status:
        return "No status has arrived yet. It comes from the controller's status port.", "idle"
    if status["state"] == "stopped":
        return f"The input has ended. {status['mcs']} is commanded.", "idle"
    if status["state"] != "stalled" and age_s > max(SILENT_S, 3 * epoch_s):
        return (
            f"No status has arrived for {age_s:.0f} s. The last command was {status['mcs']}."
        ), "bad"
    return headline(status, 0)


def _warning_html(code: str) -> str:
    entry = WARNINGS.get(code)
    words = html.escape(f"{entry.meaning} {entry.advice}" if entry else "")
    return f"<b>Warning ({html.escape(code)}):</b> " + re.sub("`(.*?)`", r"<tt>\1</tt>", words)


def _legend(panel: Panel) -> pg.LabelItem:
    lines = (f'<font color="{colour}">{label}</font>' for _, label, colour in panel.curves if label)
    return pg.LabelItem("<br>".join(lines), justify="left")


def _with_gaps(traces: np.ndarray) -> np.ndarray:
    """Put a row of unknown values wherever epochs are missing."""
    after = np.flatnonzero(np.diff(traces["time_s"]) > _MISSING_STEPS * traces["epoch_s"][1:]) + 1
    blanks = np.full(len(after), np.nan, traces.dtype)
    blanks["time_s"] = traces["time_s"][after]
    return np.insert(traces, after, blanks)


def _band_path(traces: np.ndarray) -> QtGui.QPainterPath:
    """Return the outline of the TEC estimate's 95 % interval, with gaps where TEC is unknown."""
    path, known = (
        QtGui.QPainterPath(),
        np.isfinite(traces["dvtec_tecu"] + traces["dvtec_sigma_tecu"]),
    )
    for first, end in np.flatnonzero(np.diff(known, prepend=False, append=False)).reshape(-1, 2):
        part = traces[first : end : len(traces) // _BAND_POINTS + 1]
        time_s, half_tecu = part["time_s"], _BAND_SIGMAS * part["dvtec_sigma_tecu"]
        upper, lower = part["dvtec_tecu"] + half_tecu, part["dvtec_tecu"] - half_tecu
        path.addPath(
            pg.arrayToQPath(np.append(time_s, time_s[::-1]), np.append(upper, lower[::-1]))
        )
    return path


class _ValueAxis(pg.AxisItem):
    """An axis with at least two tick labels. In a short panel, pyqtgraph often draws only one."""

    def tickSpacing(self, low: float, high: float, pixels: float) -> list[tuple[float, float]]:
        most = abs(high - low) / 2.2 or 1
        decade = 10 ** np.floor(np.log10(most))
        return [(max(step * decade for step in (1, 2, 5) if step * decade <= most * 1.0001), 0)]


class MonitorWidget(QtWidgets.QWidget):
    def __init__(self, history: History, inbox: StatusInbox) -> None:
        super().__init__()
        self._history, self._inbox = history, inbox
        self.state, self.warnings = QtWidgets.QLabel(), QtWidgets.QLabel()
        # The MCS names can come from a user's file, so they must not be interpreted as HTML.
        self.state.setTextFormat(QtCore.Qt.TextFormat.PlainText)
        self.warnings.setTextFormat(QtCore.Qt.TextFormat.RichText)
        self.warnings.setStyleSheet("background: #fdf5e3; color: black; padding: 4px 8px")
        self._canvas = pg.GraphicsLayoutWidget()
        self._canvas.setBackground("w")
        self._canvas.ci.setSpacing(2)
        layout = QtWidgets.QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for label in (self.state, self.warnings):
            label.setWordWrap(True)
            layout.addWidget(label)
        layout.addWidget(self._canvas, stretch=1)
        self.setSizePolicy(QtWidgets.QSizePolicy.Expanding, QtWidgets.QSizePolicy.Expanding)

        self.curves: dict[str, pg.PlotDataItem] = {}
        self.plots = {name: self._plot(panel) for name, panel in _PANELS.items()}
        # The titles are horizontal, because rotated titles would overlap beside such short panels.
        self._titles = {name: pg.LabelItem(one.title, color="k") for name, one in _PANELS.items()}
        # The legends stand beside the panels, where they cannot cover a curve.
        self._legends = {name: _legend(one) for name, one in _PANELS.items()}
        self._band = QtWidgets.QGraphicsPathItem()
        self._band.setPen(pg.mkPen(None))
        self._band.setBrush(pg.mkBrush(f"{_BLUE}40"))
        self.plots["tec"].addItem(self._band, ignoreBounds=True)
        self.plots["risk"].setYRange(0, 1, padding=0.2)
        self.plots["risk"].getAxis("left").setTicks([[(0, "0"), (0.5, "0.5"), (1, "1")]])
        names_pixels = (_MOST_MCS_TICKS + 1) * self.fontMetrics().height()
        self.plots["mcs"].getViewBox().setMinimumHeight(names_pixels)
        self.plots["mcs"].getAxis("bottom").setStyle(showValues=True)
        self.plots["mcs"].setLabel("bottom", "Signal time (s)", color="k")
        self._has_tec: bool | None = None
        # What the plots show: (time of the newest epoch, length of the time axis). They are redrawn
        # only when this changes.
        self._drawn: tuple[float, float] | None = None
        self._lay_out(has_tec=True)

        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self.refresh)
        self._timer.start(_REDRAW_MS)
        self.refresh()

    def sizeHint(self) -> QtCore.QSize:
        return QtCore.QSize(900, 640)

    def showEvent(self, event: Any) -> None:
        """Enlarge GRC's window, which opens so small that the MCS plot at the bottom is hidden."""
        super().showEvent(event)
        window, contents = self.window(), self.parentWidget() or self
        wanted = (contents.sizeHint() + _WINDOW_BORDER).boundedTo(self.screen().availableSize())
        if not (event.spontaneous() or window.isMaximized()):
            window.resize(window.size().expandedTo(wanted))

    def _plot(self, panel: Panel) -> pg.PlotItem:
        plot = pg.PlotItem(axisItems={"left": _ValueAxis("left")})
        plot.showGrid(x=True, y=True, alpha=0.15)
        plot.setMouseEnabled(x=False, y=False)
        plot.setMenuEnabled(False)
        plot.hideButtons()
        plot.setLimits(minYRange=panel.least_range)
        for side in ("left", "bottom"):
            axis = plot.getAxis(side)
            axis.setTextPen("k")
            axis.enableAutoSIPrefix(False)
        plot.getAxis("left").setWidth(_LEAST_AXIS_PIXELS)
        plot.getAxis("bottom").setStyle(showValues=False)
        for trace, _, colour in panel.curves:
            # Qt draws a noisy curve very slowly with a wide pen.
            pen = pg.mkPen(colour, width=2 if trace == "rung" else 1)
            self.curves[trace] = plot.plot(pen=pen, connect="finite")
        return plot

    def _lay_out(self, has_tec: bool) -> None:
        """Arrange the panels. With one tone there is no TEC, so the three TEC panels are hidden."""
        if has_tec != self._has_tec:
            self._has_tec = has_tec
            self._canvas.clear()
            shown = [name for name, panel in _PANELS.items() if has_tec or not panel.needs_tec]
            for row, name in enumerate(shown):
                self._canvas.addItem(self._titles[name], row, 0)
                self._canvas.addItem(self.plots[name], row, 1)
                if has_tec or name != "level":
                    self._canvas.addItem(self._legends[name], row, 2)
            self.curves["cn0_2_dbhz"].setVisible(has_tec)

    def _name_mcs(self, rungs: np.ndarray) -> None:
        names = self._history.mcs_names
        if not (known := rungs[np.isfinite(rungs)]).size:
            return
        highest = (
            int(known.max()) if len(names) > _MOST_MCS_TICKS else max(known.max(), len(names) - 1)
        )
        ticks = np.unique(np.linspace(0, highest, _MOST_MCS_TICKS).round().astype(int))
        labels = [(int(rung), names[rung] if rung < len(names) else str(rung)) for rung in ticks]
        self.plots["mcs"].getAxis("left").setTicks([labels])
        self.plots["mcs"].setYRange(0, max(highest, 1), padding=0.15)
        # pyqtgraph omits a label that is wider than its axis. All axes get the same width, so that
        # the time axes stay aligned.
        pixels = max(self.fontMetrics().horizontalAdvance(f"{name}    ") for _, name in labels)
        for plot in self.plots.values():
            plot.getAxis("left").setWidth(max(pixels, _LEAST_AXIS_PIXELS))

    def _draw(self, traces: np.ndarray) -> None:
        self._lay_out(bool(np.isfinite(traces["tone_2_hz"][-1])))
        traces, span_s = _with_gaps(traces), self._history.span_s
        for name, curve in self.curves.items():
            if np.isfinite(traces[name]).any():
                curve.setData(traces["time_s"], traces[name])
            else:
                curve.setData([], [])
        self._band.setPath(_band_path(traces))
        self._name_mcs(traces["rung"])
        of_level = np.isfinite(traces["level_db"]).any()
        self._titles["level"].setText("Level<br>(dB)" if of_level else _PANELS["level"].title)
        # The time axis starts short, and doubles in length until it covers the whole span.
        start_s, shown_s = traces["time_s"][0], _FIRST_SPAN_S
        while shown_s < traces["time_s"][-1] - start_s:
            shown_s *= 2
        for plot in self.plots.values():
            plot.setXRange(start_s, start_s + min(shown_s, span_s), padding=0.005)

    def refresh(self) -> None:
        """Redraw with the newest epochs and status. A timer calls this method."""
        traces, status = self._history.traces(), self._inbox.status
        epoch_s = traces["epoch_s"][-1] if len(traces) else 0
        text, severity = state_text(status, time.monotonic() - self._inbox.heard_s, epoch_s)
        self.state.setText(text)
        colour = _SEVERITY_COLOURS[severity]
        self.state.setStyleSheet(
            f"background: {colour}; color: white; font-size: 14pt; padding: 6px 8px"
        )
        codes = status.get("warnings", [])
        self.warnings.setText("<br>".join(map(_warning_html, codes)))
        self.warnings.setVisible(bool(codes))
        if len(traces) and (now := (traces["time_s"][-1], self._history.span_s)) != self._drawn:
            self._drawn = now
            self._draw(traces)


@atexit.register
def _destroy_monitors() -> None:
    """Destroy the monitors before PyQt5's own exit handler does, which could crash the program.

    That handler destroys the remaining Qt objects while it iterates over a table of them.
    Destroying a plot runs pyqtgraph's Python code, which creates Qt objects and so may reallocate
    the table.
    """
    for widget in QtWidgets.QApplication.allWidgets():
        if isinstance(widget, MonitorWidget):
            sip.delete(widget)

# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that work on epochs. Each runs one plain class on a copy of its input."""

import math
import zlib
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..control.risk import RiskEstimator
from ..epochs import EPOCH
from ..problems import InputError
from ..sensing.combination import Differencer
from ..sensing.detector import OnsetDetector
from ..sensing.orbit import Orbit
from ..settings import section
from ..settings.link import RiskSettings
from ..settings.sensing import DetectorSettings, DifferencerSettings
from ..settings.signal import OrbitSettings
from ..signature import takes_settings
from .shell import EPOCH_PORT, Guarded, Shell, as_epochs

ELEVATION_PORT, REPORT_PORT, ALERT_PORT = "elevation", "report", "alert"
_BACKGROUND = ("vtec0_tecu", "vtec0_sigma_tecu")


class Core(Guarded):
    def __init__(self, shell: Shell, stage: Any, more_inputs: int = 0) -> None:
        inputs = [EPOCH_PORT] + [np.float32] * more_inputs
        outputs = [EPOCH_PORT] + [np.float32] * len(shell.PLOTS)
        super().__init__(type(shell).__name__, inputs, outputs)
        self.stage = stage
        self._plots = shell.PLOTS

    def process(self, epochs: np.ndarray, more_inputs: list[np.ndarray]) -> None:
        self.stage.process(epochs)

    def step(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        outputs[0][:] = inputs[0]
        epochs = as_epochs(outputs[0])
        if not (np.isfinite(epochs["time_s"]).all() and 0 < epochs["epoch_s"][0] < math.inf):
            raise InputError("the input is not a stream of epochs: time_s or epoch_s is not set")
        self.process(epochs, inputs[1:])
        for name, output in zip(self._plots, outputs[1:], strict=True):
            # Qt's sinks cannot scale a plot that holds NaN.
            output[:] = np.where(np.isnan(epochs[name]), 0, epochs[name])
        return len(epochs)

    def change(self, **values: Any) -> None:
        self.stage.settings = self.stage.settings.changed(**values)


class _OrbitCore(Core):
    def process(self, epochs: np.ndarray, more_inputs: list[np.ndarray]) -> None:
        known = set(self.stage.notices)
        self.stage.process(epochs)
        for code in self.stage.notices.keys() - known:
            gr.logger(self.name()).warn(self.stage.notices[code].message)


@takes_settings
class orbit_geometry(Shell):
    """Gives each epoch the satellite's elevation and range, from a TLE and a site.

    It goes between the tracker and the differencer, and needs rx_time tags in UTC.
    """

    PLOTS = ("elevation_deg",)
    SETTINGS = ("tle", "satellite", "site", "elevation_mask_deg")

    def __init__(self, **values: Any) -> None:
        orbit = Orbit(OrbitSettings.of(values, self.SETTINGS))
        super().__init__([EPOCH.itemsize])
        self.wrap(_OrbitCore(self, orbit))


class _DifferencerCore(Core):
    def __init__(self, shell: Shell, stage: Differencer, elevation_input: bool) -> None:
        super().__init__(shell, stage, int(elevation_input))
        self._told: dict[str, float] = {}
        self.message_port_register_in(pmt.intern(ELEVATION_PORT))
        self.set_msg_handler(pmt.intern(ELEVATION_PORT), self.on_elevation)

    def on_elevation(self, message: Any) -> None:
        try:
            told = pmt.to_python(message)
            told = (
                told
                if isinstance(told, dict)
                else {"elevation_deg": told[1] if isinstance(told, tuple) else told}
            )
            elevation_deg = float(told["elevation_deg"])
            if not abs(elevation_deg) <= 90:
                raise ValueError(elevation_deg)
        except (KeyError, IndexError, TypeError, ValueError, RuntimeError):
            gr.logger(self.name()).warn(f"ignored a message that is no elevation: {message}")
            return
        self._told["elevation_deg"] = elevation_deg
        if "satellite" in told:
            self._told["satellite"] = zlib.crc32(str(told["satellite"]).encode())

    def process(self, epochs: np.ndarray, more_inputs: list[np.ndarray]) -> None:
        for name, value in self._told.items():
            epochs[name] = value
        if more_inputs:
            epochs["elevation_deg"] = more_inputs[0]
        self.stage.process(epochs)


@takes_settings
class gf_differencer(Shell):
    """Combines the two phases so that range and clock cancel, and gives slant TEC.

    It starts a new arc at each slip or gap, and gives no TEC while the tones are incoherent.
    Elevation comes from the stream input (a float for each epoch), else the last message, else
    the epochs themselves, else the setting.
    """

    PLOTS = ("dstec_tecu",)
    SETTINGS = ("elevation_deg", "combination", "shell_height_m")

    def __init__(self, *, elevation_input: bool = False, **values: Any) -> None:
        stage = Differencer(DifferencerSettings.of(values, self.SETTINGS))
        super().__init__([EPOCH.itemsize] + [gr.sizeof_float] * elevation_input)
        self.wrap(_DifferencerCore(self, stage, elevation_input))
        self._expose(self._core, ELEVATION_PORT, inward=True)


@takes_settings
class onset_detector(Shell):
    """Raises an alarm when TEC starts to rise as it does in a flare.

    The threshold follows from the false-alarm rate. No calibration is needed.
    """

    PLOTS = ("z_norm", "z_threshold", "alarm")
    SETTINGS = section("detector") + _BACKGROUND

    def __init__(self, **values: Any) -> None:
        stage = OnsetDetector(DetectorSettings.of(values, self.SETTINGS))
        super().__init__([EPOCH.itemsize])
        self.wrap(Core(self, stage))

    def set_threshold(self, threshold: float | None) -> None:
        self._core.change(threshold=threshold)

    def set_false_alarm_rate(self, false_alarm_rate: float | None) -> None:
        self._core.change(false_alarm_rate=false_alarm_rate)


def _fields(message: Any) -> Any:
    """Return a message's dictionary, which a PDU carries in front."""
    return (
        {}
        if pmt.is_null(message)
        else pmt.to_python(pmt.car(message) if pmt.is_pdu(message) else message)
    )


class _EstimatorCore(Core):
    def __init__(self, shell: Shell, stage: RiskEstimator) -> None:
        super().__init__(shell, stage)
        self._warned = False
        self.message_port_register_in(pmt.intern(REPORT_PORT))
        self.set_msg_handler(pmt.intern(REPORT_PORT), self.on_report)
        self.message_port_register_in(pmt.intern(ALERT_PORT))
        self.set_msg_handler(pmt.intern(ALERT_PORT), self.on_alert)

    def on_alert(self, message: Any) -> None:
        try:
            self.stage.alerts.add(_fields(message))
        except (TypeError, ValueError, RuntimeError) as error:
            gr.logger(self.name()).warn(f"ignored an alert: {error}")

    def on_report(self, message: Any) -> None:
        try:
            self.stage.reports.add(_fields(message))
        except (TypeError, ValueError, RuntimeError):
            self.stage.reports.refuse("a report must be a dictionary of plain values")
        if not self._warned and (notices := self.stage.reports.notices()):
            self._warned = True
            gr.logger(self.name()).warn(notices[0].message)


@takes_settings
class risk_estimator(Shell):
    """Filters dVTEC and the fade, and forecasts the required margin and the outage risk.

    A modem's reports, as dictionaries on the message port `report`, correct the estimate.
    A dictionary on `alert` says that a flare has begun, and makes it more cautious for a while.
    """

    PLOTS = ("dvtec_tecu", "dvtec_sigma_tecu", "fade_db", "margin_required_db", "p_out")
    SETTINGS = (
        section("link") + section("estimator") + section("fade") + _BACKGROUND + ("calibration",)
    )

    def __init__(self, **values: Any) -> None:
        stage = RiskEstimator(RiskSettings.of(values, self.SETTINGS))
        super().__init__([EPOCH.itemsize])
        self.wrap(_EstimatorCore(self, stage))
        for port in (REPORT_PORT, ALERT_PORT):
            self._expose(self._core, port, inward=True)

    def set_horizon_s(self, horizon_s: float | None) -> None:
        self._core.change(horizon_s=horizon_s)

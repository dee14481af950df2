# SPDX-License-Identifier: GPL-3.0-or-later
"""The GNU Radio block that copies its input epochs and runs one or more stages on the copy."""

import math
import zlib
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..control.chain import Chain
from ..control.controller import Controller
from ..control.risk import RiskEstimator
from ..problems import InputError
from ..sensing.combination import Differencer
from ..settings import Settings
from .shell import EPOCH_PORT, Guarded, as_epochs
from .tags import OWN_KEYS, Upstream, back_off_tag, settings_tag
from .warning_log import WarningLog

ELEVATION_PORT, REPORT_PORT, ALERT_PORT = "elevation", "report", "alert"

# Most float outputs give 0 while their value is unknown. The outputs listed here give a pessimistic
# value instead, because 0 would suggest that the link is safe. NaN is avoided, because every value
# is unknown in the first epochs, and a single NaN would permanently corrupt any recursive filter
# downstream.
UNKNOWN_READS = {"p_out": 1, "fade_db": 99, "margin_required_db": 99, "dvtec_sigma_tecu": 99}


def checked_epochs(port_items: np.ndarray) -> np.ndarray:
    epochs = as_epochs(port_items)
    if not (np.isfinite(epochs["time_s"]).all() and 0 < epochs["epoch_s"][0] < math.inf):
        raise InputError("the input is not a stream of epochs: time_s or epoch_s is not set")
    return epochs


def _fields(message: Any) -> Any:
    """Return a message's dictionary. For a PDU, that is its metadata."""
    if pmt.is_null(message):
        return {}
    return pmt.to_python(pmt.car(message) if pmt.is_pdu(message) else message)


class ChainCore(Guarded):
    """A block that runs processing stages, such as the detector, on a stream of epochs.

    Output 0 carries the epochs. The other outputs carry the fields that `plots` names.
    """

    def __init__(
        self,
        name: str,
        settings: Settings,
        stages: Collection[type],
        plots: Sequence[str] = (),
        *,
        elevation_input: bool = False,
    ) -> None:
        chain = Chain(settings, stages=stages)
        inputs = [EPOCH_PORT, np.float32] if elevation_input else [EPOCH_PORT]
        super().__init__(name, inputs, [EPOCH_PORT] + [np.float32] * len(plots))
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.chain, self.upstream, self._log = chain, Upstream(), WarningLog(name)
        self._plots, self._elevation_input = plots, elevation_input
        # Any thread may replace `settings`. The new settings are applied before the next batch.
        self.settings = self._applied = settings
        self._tag_due = True

        self.message_inputs: list[str] = []
        if Differencer in stages:
            self._listen(ELEVATION_PORT, self.on_elevation)
        if RiskEstimator in stages:
            self._listen(REPORT_PORT, self.on_report)
            self._listen(ALERT_PORT, self.on_alert)

    def _listen(self, port: str, handler: Any) -> None:
        self.message_inputs.append(port)
        self.message_port_register_in(pmt.intern(port))
        self.set_msg_handler(pmt.intern(port), handler)

    def on_elevation(self, message: Any) -> None:
        try:
            told = pmt.to_python(message)
            if not isinstance(told, dict):
                told = {"elevation_deg": told[1] if isinstance(told, tuple) else told}
            elevation_deg = float(told["elevation_deg"])
            if not abs(elevation_deg) <= 90:
                raise ValueError(elevation_deg)
        except (KeyError, IndexError, TypeError, ValueError, RuntimeError):
            gr.logger(self.name()).warn(f"ignored a message that is not an elevation: {message}")
            return
        fields = self.chain.stages[Differencer].told
        if not self._elevation_input:
            fields["elevation_deg"] = elevation_deg
        if "satellite" in told:
            fields["satellite"] = zlib.crc32(str(told["satellite"]).encode())

    def on_alert(self, message: Any) -> None:
        try:
            self.chain.estimator.alerts.add(_fields(message))
        except (TypeError, ValueError, RuntimeError) as error:
            gr.logger(self.name()).warn(f"ignored an alert: {error}")

    def on_report(self, message: Any) -> None:
        reports = self.chain.estimator.reports
        try:
            reports.add(_fields(message))
        except (TypeError, ValueError, RuntimeError):
            reports.refuse("a report must be a dictionary of plain values")

    def change(self, **values: Any) -> None:
        self.settings = self.settings.changed(**values)

    def start(self) -> bool:
        self._tag_due = True  # Resend the settings tag, for any newly connected blocks.
        return super().start()

    def configure(self, own: Settings) -> None:
        """Apply this block's own settings. A subclass may add settings from upstream blocks."""
        self.chain.configure(own)

    def process(self, epochs: np.ndarray) -> None:
        self.chain.process(epochs)
        last = epochs[-1]
        fields, notices = self.chain.status(last["time_s"], last["utc_s"])
        self._log.update(notices, last["time_s"])
        self._log.tag_changes(self, fields)

    def _follow_settings(self) -> None:
        own = self.settings
        changed = own is not self._applied
        if changed or self.upstream.settings_changed:
            self.configure(own)
            self._applied, self.upstream.settings_changed = own, False
        if changed or self._tag_due:
            self._tag_due, sets_link = False, RiskEstimator in self.chain.stages
            given = own.chosen(own.given)
            self.add_item_tag(
                0, settings_tag(self.nitems_written(0), self.name(), given, sets_link)
            )

    def step(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        count, tags = self.upstream.read(self, len(inputs[0]))
        for tag in tags:
            # gr-kaisac's own tags go only to the epoch output. On a float output, a Qt plot would
            # draw them as labels.
            for port in range(1 if str(tag.key) in OWN_KEYS else len(outputs)):
                self.add_item_tag(port, tag)
        self._follow_settings()
        while self.upstream.back_offs_db:
            extra_db = self.upstream.back_offs_db.pop(0)
            if Controller in self.chain.stages:
                self.chain.controller.set_back_off(extra_db)
        outputs[0][:count] = inputs[0][:count]
        epochs = checked_epochs(outputs[0][:count])
        if self._elevation_input:
            epochs["elevation_deg"] = inputs[1][:count]
        self.process(epochs)
        for row, extra_db in self.chain.back_off_changes:
            self.add_item_tag(0, back_off_tag(self.nitems_written(0) + row, extra_db))
        for name, output in zip(self._plots, outputs[1:], strict=True):
            values = epochs[name]
            output[:count] = np.where(np.isnan(values), UNKNOWN_READS.get(name, 0), values)
        return count

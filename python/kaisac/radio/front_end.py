# SPDX-License-Identifier: GPL-3.0-or-later
"""The station's radio, tuned, feeding the chain."""

from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from ..blocks.beacon_tracker import beacon_tracker
from ..blocks.ends import EpochSink
from ..blocks.receiver import EpochStages, first_failure
from ..blocks.sample_source import CLIPPED_SHARE
from ..problems import InputError, Notice
from ..settings import Settings
from .plan import check_tuned, plan_channels
from .soapy import SoapyRadio
from .usrp import OSCILLATOR, REFERENCE, Usrp, wait_for

_STALL_TIMEOUT_S = 1.0
_LOCK_WAIT_S = 5.0
_BUFFER_S, _MOST_BUFFERED = 1.0, 1 << 23  # the radio runs on while the tracker searches
_PROBED_SAMPLES = 1024
_FULL_SCALE = 0.99

_FAULTS = {
    REFERENCE: Notice(
        "reference_unlocked",
        "The radio is not locked to its 10 MHz reference; check clock_source and the cable.",
    ),
    OSCILLATOR: Notice("oscillator_unlocked", "The radio's local oscillator is not locked."),
    "clipping": Notice(
        "clipping", "The radio clips, so levels and fades read wrong; lower gain_db."
    ),
    "stalled": Notice(
        "stalled", "No samples come from the radio; the most robust rate is commanded."
    ),
}


class FrontEnd:
    def __init__(self, settings: Settings, take: Callable[[np.ndarray], None]) -> None:
        channels = plan_channels(settings)
        if "stall_timeout_s" not in settings.given:
            settings = settings.changed(stall_timeout_s=_STALL_TIMEOUT_S)
        self.stages = EpochStages(settings)
        self.stages.commander.start_grace_s += settings.epoch_s
        try:
            self._radio = (Usrp if settings.driver == "uhd" else SoapyRadio)(settings, channels)
            self._await_lock(REFERENCE)
            centers_hz = self._radio.tune()
            check_tuned(channels, centers_hz, self._radio.sample_rate_hz)
            self._await_lock(OSCILLATOR)
        except InputError:
            raise
        except (RuntimeError, ValueError, IndexError) as error:
            cause = " ".join(str(error).split())
            raise InputError(f"device '{settings.device}' cannot be set up: {cause}") from None
        self.settings = settings.changed(
            sample_rate_hz=self._radio.sample_rate_hz, centers_hz=centers_hz
        )
        self.outputs = self._radio.outputs
        self.top = gr.top_block("kaisac")
        self._tracker = tracker = beacon_tracker(
            wide=len(channels) < len(settings.tones_hz),
            **self.settings.chosen(beacon_tracker.SETTINGS),
        )
        self._blocks = [tracker, *self.stages.blocks, EpochSink(take)]
        self.top.connect(*self._blocks)
        for link in self._radio.links:
            self.top.connect(*link)
        self._probes = [blocks.probe_signal_vc(_PROBED_SAMPLES) for _ in channels]
        rate_hz, size = self.settings.sample_rate_hz, gr.sizeof_gr_complex
        for port, (output, probe) in enumerate(zip(self.outputs, self._probes, strict=True)):
            output[0].set_min_output_buffer(
                output[1], min(int(_BUFFER_S * rate_hz), _MOST_BUFFERED)
            )
            self.top.connect(output, (tracker, port))
            thin = blocks.keep_one_in_n(size, max(1, int(rate_hz / _PROBED_SAMPLES)))
            self.top.connect(output, thin, blocks.stream_to_vector(size, _PROBED_SAMPLES), probe)

    def _await_lock(self, sensor: str) -> None:
        if not wait_for(lambda: sensor not in self._radio.unlocked(), _LOCK_WAIT_S):
            raise InputError(_FAULTS[sensor].message)

    def start(self) -> None:
        self._radio.arm()
        self.top.start()

    def stop(self) -> None:
        self.top.stop()
        self.top.wait()

    def views(self) -> list[Any]:
        return self._tracker._views()

    def raise_failure(self) -> None:
        if failure := first_failure(self._blocks):
            raise failure

    def faults(self) -> list[Notice]:
        """Return what is wrong with the radio now."""
        if self.stages.commander.stalled:
            return [_FAULTS["stalled"]]  # asking a radio that has gone could take long
        try:
            names = self._radio.unlocked()
        except RuntimeError as error:
            return [Notice("sensor_failed", f"The radio's lock sensors cannot be read: {error}")]
        values = np.array([probe.level() for probe in self._probes], np.complex64).view(np.float32)
        if np.mean(np.abs(values) >= _FULL_SCALE, axis=1).max() > CLIPPED_SHARE:
            names.add("clipping")
        return [notice for name, notice in _FAULTS.items() if name in names]

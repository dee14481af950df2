# SPDX-License-Identifier: GPL-3.0-or-later
"""The block `gnss_source`, which derives TEC and flare alarms from a GNSS receiver's data."""

import time
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr

from ..control.alerts import VALID_FOR_S
from ..epochs import EPOCH, SUNLIT, utc_text
from ..gnss.files import GnssFiles
from ..gnss.gathering import Gathered
from ..gnss.paths import Paths
from ..gnss.port import GnssPort, is_port
from ..problems import InputError
from ..settings import make_settings
from ..signature import takes_settings
from .chain_core import ALERT_PORT
from .ends import EpochSource
from .lifetime import Hierarchy
from .warning_log import WarningLog


class _Source(EpochSource):
    def __init__(self, source: GnssFiles | GnssPort) -> None:
        super().__init__(self._watched(source.batches()))
        self._source, self._alarm, self._log = source, 0.0, WarningLog("gnss_source")
        self._satellites = 0
        source.listeners.append(self._count)
        self.message_port_register_out(pmt.intern(ALERT_PORT))

    def _count(self, paths: Paths) -> None:
        self._satellites = paths.satellites_now

    def _warn(self, is_last: bool) -> None:
        # The warnings about files are given once, at the end. The warnings about a live receiver
        # are updated continuously, even while no epochs arrive.
        if is_last or isinstance(self._source, GnssPort):
            self._log.update(self._source.notices(), time.monotonic())
        self._log.tag_changes(self, {"satellites": self._satellites})

    def _watched(self, batches: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        # The warnings about files are sent in a stream tag on the last batch. Files are therefore
        # read one batch ahead, to find out which batch is the last.
        ahead = isinstance(self._source, GnssFiles)
        pairs: Iterator[tuple[Any, Any]] = (
            pairwise(chain(batches, [None])) if ahead else ((one, one) for one in batches)
        )
        for epochs, following in pairs:
            alarms = np.append(self._alarm, epochs["alarm"])
            self._alarm = alarms[-1]
            for utc_s in epochs["utc_s"][(np.diff(alarms) > 0) & (epochs["solar"] & SUNLIT > 0)]:
                alert = {"time_utc": utc_text(utc_s), "valid_for_s": VALID_FOR_S}
                self.message_port_pub(pmt.intern(ALERT_PORT), pmt.to_pmt(alert))
            self._warn(is_last=following is None)
            yield epochs


@takes_settings
class gnss_source(Hierarchy):
    """Outputs a GNSS receiver's TEC and flare alarms as epochs for the Risk Estimator.

    For a live u-blox receiver, `source` is its serial port or tcp://HOST:PORT. Otherwise `source`
    names RINEX or UBX files and their orbit files, or a folder of them. Each flare is also
    announced on the message port `alert`.
    """

    SETTINGS = ("site", "threshold", "threshold_hysteresis", "shell_height_m")

    def __init__(self, *, source: str | Path | Collection[str | Path], **values: Any) -> None:
        settings = make_settings(values, self.SETTINGS)
        names = [source] if isinstance(source, str | Path) else list(source)
        reader: GnssFiles | GnssPort
        if not names:
            raise InputError("source must name a receiver's port, or its files")
        if is_port(str(names[0])):
            reader = GnssPort(str(names[0]), settings)
        else:
            reader = GnssFiles(gathered := Gathered([Path(name) for name in names]), settings)
            if gathered.others:
                raise InputError(f"{gathered.others[0]}: not a RINEX, SP3 or UBX file")
        super().__init__(gr.io_signature(0, 0, 0), gr.io_signature(1, 1, EPOCH.itemsize))
        self._core = _Source(reader)
        self.connect(self._core, self)
        self.connect(self._core, blocks.null_sink(EPOCH.itemsize))
        self._expose(self._core, ALERT_PORT, inward=False)

    def failure(self) -> Exception | None:
        """Return the error that made this block end the flowgraph, if one did."""
        return self._core.failure()

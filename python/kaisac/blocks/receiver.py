# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole chain as one block."""

from typing import Any, Literal

from ..control.chain import stages_for
from ..signature import takes_settings
from .beacon_tracker import beacon_tracker, input_sizes
from .reporter import Reporter
from .shell import first_failure
from .stages import (
    ChainShell,
    gf_differencer,
    mcs_controller,
    onset_detector,
    orbit_geometry,
    risk_estimator,
)

_PARTS: tuple[Any, ...] = (
    beacon_tracker,
    orbit_geometry,
    gf_differencer,
    onset_detector,
    risk_estimator,
    mcs_controller,
)


@takes_settings
class receiver(ChainShell):
    """Takes IQ samples, and sends MCS and pilot commands.

    The block contains the tracker and all later stages. It has the settings and the message ports
    of all of them.
    """

    PLOTS = (
        *("cn0_1_dbhz", "cn0_2_dbhz", "locked_1", "locked_2", "dvtec_tecu"),
        *("z_norm", "z_threshold", "alarm", "fade_db", "margin_required_db", "p_out"),
        *("efficiency_bps_hz", "pilot_fraction"),
    )
    SETTINGS = tuple(dict.fromkeys(name for part in _PARTS for name in part.SETTINGS))
    LIVE = tuple(name for part in _PARTS for name in part.LIVE)

    def __init__(
        self, *, wide: bool = False, sample_type: Literal["fc32", "sc16"] = "fc32", **values: Any
    ) -> None:
        settings = self._settings(values)
        tracker = beacon_tracker(
            wide=wide, sample_type=sample_type, **settings.chosen(beacon_tracker.SETTINGS)
        )
        core = Reporter("receiver", settings, stages_for(settings), self.PLOTS)
        super().__init__(core, input_sizes(len(settings.tones_hz), wide, sample_type), tracker)
        self._tracker = tracker

    def failure(self) -> Exception | None:
        return first_failure([self._tracker, self._core])

    def _change(self, **values: Any) -> None:
        if values.keys() <= set(beacon_tracker.LIVE):
            self._tracker._change(**values)
        else:
            super()._change(**values)

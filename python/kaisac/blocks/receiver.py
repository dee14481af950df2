# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole chain as one block."""

from dataclasses import replace
from typing import Any, Literal

from ..control.chain import stage_notices
from ..control.reports import ReportInbox
from ..control.risk import Learned, RiskEstimator
from ..problems import Notice
from ..sensing.orbit import Orbit
from ..settings import Settings, make_settings
from ..signature import takes_settings
from .beacon_tracker import beacon_tracker, input_sizes
from .mcs_controller import ControllerCore, mcs_controller
from .shell import COMMAND_PORT, Shell
from .stages import (
    ALERT_PORT,
    ELEVATION_PORT,
    REPORT_PORT,
    gf_differencer,
    onset_detector,
    orbit_geometry,
    risk_estimator,
)

_STAGES: tuple[Any, ...] = (
    orbit_geometry,
    gf_differencer,
    onset_detector,
    risk_estimator,
    mcs_controller,
)


class EpochStages:
    """The blocks that follow a tracker or a log, or with `gnss`, a source of TEC and alarms."""

    def __init__(self, settings: Settings, gnss: bool = False) -> None:
        kinds = _STAGES[-2:] if gnss else _STAGES if settings.tle else _STAGES[1:]
        self.blocks: list[Any] = [kind(**settings.chosen(kind.SETTINGS)) for kind in kinds]
        self.estimator, self.controller = self.blocks[-2:]

    @property
    def commander(self) -> ControllerCore:
        return self.controller._core

    @property
    def reports(self) -> ReportInbox:
        return self.risk.reports

    @property
    def risk(self) -> RiskEstimator:
        return self.estimator._core.stage

    @property
    def learned(self) -> Learned:
        return replace(self.risk.learned, frame_margin_db=self.commander.stage.frame_margin_db)

    def recall(self, learned: Learned) -> None:
        self.risk.recall(learned)
        self.commander.stage.recall(learned.frame_margin_db)

    @property
    def orbit(self) -> Orbit | None:
        first = self.blocks[0]
        return first._core.stage if isinstance(first, orbit_geometry) else None

    def notices(self) -> list[Notice]:
        return stage_notices(self.orbit, self.risk)


def first_failure(shells: list[Any]) -> Exception | None:
    return next(filter(None, (shell.failure() for shell in shells)), None)


@takes_settings
class receiver(Shell):
    """IQ samples in, MCS and pilot commands out: the tracker and every stage after it.

    It takes the settings of all of them, and its float outputs are what a dashboard shows.
    """

    PLOTS = (
        "cn0_1_dbhz",
        "cn0_2_dbhz",
        "locked_1",
        "locked_2",
        "dvtec_tecu",
        "z_norm",
        "z_threshold",
        "alarm",
        "fade_db",
        "margin_required_db",
        "p_out",
        "efficiency_bps_hz",
        "pilot_fraction",
    )
    SETTINGS = tuple(
        dict.fromkeys(name for kind in (beacon_tracker, *_STAGES) for name in kind.SETTINGS)
    )

    def __init__(
        self, *, wide: bool = False, sample_type: Literal["fc32", "sc16"] = "fc32", **values: Any
    ) -> None:
        settings = make_settings(values, self.SETTINGS)
        tracker = beacon_tracker(
            wide=wide, sample_type=sample_type, **settings.chosen(beacon_tracker.SETTINGS)
        )
        sizes = input_sizes(len(settings.tones_hz), wide, sample_type)
        stages = EpochStages(settings)
        super().__init__(sizes)
        self._stages = stages
        self._blocks = [tracker, *stages.blocks]

        for port in range(len(sizes)):
            self.connect((self, port), (tracker, port))
        self.connect(*self._blocks, self)
        for port, name in enumerate(self.PLOTS, 1):
            owner = next(block for block in self._blocks if name in block.PLOTS)
            self.connect((owner, 1 + owner.PLOTS.index(name)), (self, port))
        differencer, self._detector = stages.blocks[-4:-2]
        self._expose(differencer, ELEVATION_PORT, inward=True)
        self._expose(stages.estimator, REPORT_PORT, inward=True)
        self._expose(stages.estimator, ALERT_PORT, inward=True)
        self._expose(stages.controller, COMMAND_PORT, inward=False)

    def failure(self) -> Exception | None:
        return first_failure(self._blocks)

    def set_threshold(self, threshold: float | None) -> None:
        self._detector.set_threshold(threshold)

    def set_false_alarm_rate(self, false_alarm_rate: float | None) -> None:
        self._detector.set_false_alarm_rate(false_alarm_rate)

    def set_horizon_s(self, horizon_s: float | None) -> None:
        self._stages.estimator.set_horizon_s(horizon_s)

    def set_gate(self, gate: float | None) -> None:
        self._stages.controller.set_gate(gate)

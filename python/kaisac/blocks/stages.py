# SPDX-License-Identifier: GPL-3.0-or-later
"""The public blocks that each run one stage of the chain."""

from collections.abc import Sequence
from typing import Any

from gnuradio import gr

from ..control.controller import Controller
from ..control.risk import RiskEstimator
from ..epochs import EPOCH
from ..sensing.combination import Differencer
from ..sensing.detector import OnsetDetector
from ..sensing.orbit import Orbit
from ..settings import Settings, make_settings, section
from ..signature import takes_settings
from .chain_core import ChainCore
from .commander import END_PORT, STATUS_PORT, Commander
from .reporter import Reporter
from .shell import COMMAND_PORT, Shell

_BACKGROUND = ("vtec0_tecu", "vtec0_sigma_tecu")


class ChainShell(Shell):
    """A public block that wraps a `ChainCore` and exposes its message ports."""

    def __init__(self, core: ChainCore, sizes: Sequence[int] = (), head: Any = None) -> None:
        """`sizes` gives the inputs' item sizes. `head` is an optional block in front of `core`."""
        super().__init__(list(sizes or [EPOCH.itemsize]))
        self.wrap(core, head)
        for port in core.message_inputs:
            self._expose(core, port, inward=True)
        if isinstance(core, Commander):
            self.msg_connect(core, END_PORT, core.sender, END_PORT)
            for port in (COMMAND_PORT, STATUS_PORT):
                self._expose(core.sender, port, inward=False)

    def _change(self, **values: Any) -> None:
        self._core.change(**values)

    @classmethod
    def _settings(cls, values: dict[str, Any]) -> Settings:
        return make_settings(values, cls.SETTINGS)


@takes_settings
class orbit_geometry(ChainShell):
    """Adds the satellite's elevation and range to each epoch, calculated from a TLE and a site.

    Place the block between the tracker and the differencer. The samples need rx_time tags in UTC.
    """

    PLOTS = ("elevation_deg",)
    SETTINGS = ("tle", "satellite", "site", "elevation_mask_deg")
    LIVE = ("elevation_mask_deg",)

    def __init__(self, **values: Any) -> None:
        super().__init__(ChainCore("orbit_geometry", self._settings(values), [Orbit], self.PLOTS))


@takes_settings
class gf_differencer(ChainShell):
    """Combines the two phases so that range and clock errors cancel, and gives slant TEC.

    The block starts a new arc after each cycle slip or gap. It gives no TEC while the two tones are
    not phase-coherent, as when their oscillators are not locked together.

    The block takes the elevation from the first available source, in this order: the optional float
    input, the last message on the port `elevation`, the elevation in the incoming epochs, and the
    setting `elevation_deg`.
    """

    PLOTS = ("dstec_tecu",)
    SETTINGS = ("elevation_deg", "combination", "shell_height_m", "preset")
    LIVE = ("elevation_deg",)

    def __init__(self, *, elevation_input: bool = False, **values: Any) -> None:
        settings = self._settings(values)
        core = ChainCore(
            "gf_differencer", settings, [Differencer], self.PLOTS, elevation_input=elevation_input
        )
        super().__init__(core, [EPOCH.itemsize, gr.sizeof_float] if elevation_input else ())


@takes_settings
class onset_detector(ChainShell):
    """Raises an alarm when TEC starts to rise as it does in a solar flare.

    The threshold is calculated from the false-alarm rate, so no calibration is needed.
    """

    PLOTS = ("z_norm", "z_threshold", "alarm")
    SETTINGS = (*section("detector"), *_BACKGROUND, "preset")
    LIVE = ("false_alarm_rate", "threshold", "threshold_hysteresis")

    def __init__(self, **values: Any) -> None:
        settings = self._settings(values)
        super().__init__(ChainCore("onset_detector", settings, [OnsetDetector], self.PLOTS))


@takes_settings
class risk_estimator(ChainShell):
    """Estimates the rise in TEC and the fade, and forecasts the required margin and outage risk.

    Modem reports, sent as dictionaries to the message port `report`, correct the estimate. A
    dictionary on the port `alert` announces a flare, and makes the forecast more cautious for a
    while. The block passes the link's settings on to the controller.
    """

    PLOTS = ("dvtec_tecu", "dvtec_sigma_tecu", "fade_db", "margin_required_db", "p_out")
    SETTINGS = (
        *(*section("link"), *section("estimator"), *section("fade")),
        *(*_BACKGROUND, "calibration", "preset"),
    )
    LIVE = (
        *("esn0_db", "command_delay_s", "base_margin_db", "horizon_s"),
        *("margin_db_per_tecu", "margin_db_per_tecu_s", "operating_snr_db", "link_rad_tecu"),
    )

    def __init__(self, **values: Any) -> None:
        settings = self._settings(values)
        super().__init__(ChainCore("risk_estimator", settings, [RiskEstimator], self.PLOTS))


@takes_settings
class mcs_controller(ChainShell):
    """Sends MCS and pilot commands as dictionaries on the message port `command`.

    A command is sent at the start, on each change, and periodically as a heartbeat. The most robust
    MCS is commanded while the input is lost, when the input ends, and when a block fails. The port
    `status` gives the link state and the warnings every second. The link's settings come from the
    estimator, so you do not need to give them again.
    """

    PLOTS = ("efficiency_bps_hz", "pilot_fraction")
    SETTINGS = (*section("link"), *section("control"), "base_margin_db", "preset")
    INHERITED = Settings.LINK
    LIVE = (
        *("gate", "dwell_s", "hysteresis_db", "pilot_saturation_db", "loss_timeout_s"),
        *("heartbeat_s", "uplink_limit_db"),
    )

    def __init__(self, **values: Any) -> None:
        settings = self._settings(values)
        super().__init__(Reporter("mcs_controller", settings, [Controller], self.PLOTS))

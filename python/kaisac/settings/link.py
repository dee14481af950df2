# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of the link, the forecast of its outage risk, and the MCS commands."""

from dataclasses import dataclass
from typing import Any

from ..problems import InputError
from ..values import Choice, ChoiceOrCode, Number, Numbers, Text
from .part import DURATION_S, PresetSettings, setting
from .sensing import (
    CalibrationSettings,
    DetectorSettings,
    DifferencerSettings,
    FadeSettings,
    FilterSettings,
)

LADDERS = ("paper", "dvbs2", "dvbs2x", "nr", "nr256")

# These are the defaults with any MCS table other than the paper's. `horizon_s` has no fixed value
# here, because it defaults to `command_delay_s`.
REAL_LINK_DEFAULTS = {
    "base_margin_db": 0.0,
    "margin_db_per_tecu": 1e-5,
    "margin_db_per_tecu_s": 0.0,
    "link_rad_tecu": 0.0,
    "horizon_s": None,
    "gate": 1e-3,
    "dwell_s": 0.2,
}


# fmt: off
@dataclass(frozen=True)
class LadderSettings(PresetSettings):
    """The link and its MCS table."""

    # The estimator and the controller must have the same values for these settings.
    LINK = ("ladder", "rungs", "esn0_db", "target_bler", "command_delay_s", "base_margin_db")

    ladder: str = setting(
        "paper", "link", "MCS table", Text(path=True, names=LADDERS),
        "The table of modulation and coding schemes to choose from: paper, dvbs2, dvbs2x, nr, "
        "nr256, or a CSV file.")
    rungs: str = setting(
        "", "link", "MCS subset", Text(),
        "Restricts the table to these MCSs. Separate their names with commas. If it is empty, all "
        "MCSs are used.")
    esn0_db: float = setting(
        15.0, "link", "Clear-sky Es/N0 (dB)", Number(-50, 100),
        "The modem's Es/N0 in clear weather. If the modem sends reports, they correct this value. "
        "With the paper's MCS table, it is used only if there are reports.")
    target_bler: float = setting(
        0.1, "link", "Target BLER", Number(1e-9, 0.5),
        "A block error rate above this value counts as an outage.")
    command_delay_s: float = setting(
        0.6, "link", "Command delay (s)", Number(0, 600),
        "The time from sending a command until the transmitter applies it. With any MCS table "
        "other than the paper's, it is also the default forecast horizon.")
    base_margin_db: float = setting(
        3.2, "estimator", "Base margin (dB)", Number(-30, 30),
        "The required margin in clear weather with a quiet ionosphere (m0 in the paper).")
    pilot_range: tuple[float, ...] = setting(
        (0.15, 0.30), "control", "Pilot range", Numbers(Number(0, 0.9), (2,)),
        "The smallest and the largest pilot fraction, for the paper's MCS table.")
    pilot_step: float = setting(
        0.01, "control", "Pilot step", Number(1e-3, 0.9),
        "The step size of the pilot fraction, for the paper's MCS table.")

    def check(self) -> None:
        super().check()
        if self.pilot_range[0] > self.pilot_range[1]:
            raise InputError("pilot_range must give the smaller fraction first")

    def other_defaults(self) -> dict[str, Any]:
        real = {name: self.command_delay_s if value is None else value
                for name, value in REAL_LINK_DEFAULTS.items()}
        return super().other_defaults() | ({} if self.ladder == "paper" else real)


@dataclass(frozen=True)
class MarginSettings(LadderSettings):
    """The extra margin that a disturbed ionosphere requires."""

    margin_db_per_tecu: float = setting(
        1.2, "estimator", "Margin (dB/TECU)", Number(0, 100),
        "The extra margin for each TECU by which vertical TEC exceeds its quiet background (k1 in "
        "the paper).")
    margin_db_per_tecu_s: float = setting(
        22.0, "estimator", "Margin (dB/(TECU/s))", Number(0, 1e4),
        "The extra margin for each TECU/s of change in vertical TEC (k2 in the paper).")
    operating_snr_db: float = setting(
        13.0, "estimator", "Operating SNR (dB)", Number(-30, 60),
        "The SNR used to convert the uncertainty of the TEC estimate into extra margin (gamma0 in "
        "the paper).")
    link_rad_tecu: float = setting(
        0.0215, "estimator", "Link phase (rad/TECU)", Number(0, 1000),
        "The phase error on the data link for each TECU of uncertainty in the TEC estimate. It "
        "does not depend on the beacon's frequencies.")


@dataclass(frozen=True)
class RiskSettings(MarginSettings, FadeSettings, CalibrationSettings, FilterSettings):
    """The forecast of the required margin and the outage risk."""

    forecast: str = setting(
        "adaptive", "estimator", "Forecast", Choice(("adaptive", "paper")),
        "The method 'adaptive' calculates the distribution of the required margin. The "
        "method 'paper' uses a linear approximation.")
    horizon_s: float = setting(
        60.0, "estimator", "Forecast horizon (s)", Number(0, 3600),
        "How far ahead the outage risk is forecast.")


@dataclass(frozen=True)
class ControlSettings(LadderSettings):
    """The settings that decide when the MCS, the pilots and the uplink power change."""

    policy: Any = setting(  # noqa: RUF009
        "risk", "control", "Policy", ChoiceOrCode(("risk", "paper")),
        "The rule that chooses the MCS. The policy 'risk' takes the fastest MCS whose outage risk "
        "is below the risk threshold. The policy 'paper' is the paper's Algorithm 1. Outside GRC, "
        "you can also give a Python function or FILE.py:NAME.")
    gate: float = setting(
        0.3, "control", "Risk threshold", Number(1e-9, 0.99),
        "An MCS is commanded only if its outage risk is at most this value.")
    dwell_s: float = setting(
        10.0, "control", "Hold-off time (s)", DURATION_S,
        "How long the risk of a faster MCS must stay acceptable before that MCS is commanded.")
    hysteresis_db: float = setting(
        0.1, "control", "Hysteresis (dB)", Number(0, 30),
        "The extra margin that is needed to step up to a faster MCS.")
    pilot_saturation_db: float = setting(
        3.0, "control", "Pilot saturation (dB)", Number(0.01, 100),
        "The required margin at which the pilot fraction reaches the middle of its range.")
    loss_timeout_s: float = setting(
        0.5, "control", "Loss timeout (s)", DURATION_S,
        "If no level, TEC or modem report arrives for this long, the most robust MCS is commanded.")
    stall_timeout_s: float = setting(
        0.0, "control", "Stall timeout (s)", DURATION_S,
        "If samples are overdue by this long on the computer's clock, the most robust MCS is "
        "commanded. 0 disables the check. Set it whenever the input is a radio; kaisac live then "
        "uses 1 by default.")
    heartbeat_s: float = setting(
        30.0, "control", "Heartbeat (s)", Number(0.01, 1e6),
        "An unchanged command is repeated at this interval. Each command stays valid for slightly "
        "longer than the interval.")
    uplink_hz: float = setting(
        0.0, "control", "Uplink (Hz)", Number(0, 1e11, hertz=True),
        "The uplink's frequency, for uplink power control. If it is set, each command says how "
        "much power to add. 0 disables power control.")
    uplink_limit_db: float = setting(
        10.0, "control", "Uplink limit (dB)", Number(0, 30),
        "The largest extra power that a command may ask of the uplink.")

    def check(self) -> None:
        super().check()
        if 0 < self.uplink_hz < 1e9:
            raise InputError("uplink_hz must be 1 GHz or more, such as 29.5e9, or 0 to disable "
            "power control")
        if self.policy == "paper" and self.ladder != "paper":
            raise InputError("policy paper reacts only to flares, so it needs the paper's MCS "
            "table (ladder paper)")


@dataclass(frozen=True)
class ChainSettings(ControlSettings, RiskSettings, DetectorSettings, DifferencerSettings):
    """The settings of all stages after the tracker."""

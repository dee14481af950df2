# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of the link, its risk and its commands."""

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

# With any ladder but the paper's, these are the defaults. None stands for command_delay_s.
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

    # The estimator and the controller must agree on these.
    LINK = ("ladder", "rungs", "esn0_db", "target_bler", "command_delay_s", "base_margin_db")

    ladder: str = setting(
        "paper", "link", "MCS table", Text(path=True, names=LADDERS),
        "The modulation and coding schemes to choose from: paper, dvbs2, dvbs2x, nr, nr256, or a "
        "CSV file.")
    rungs: str = setting(
        "", "link", "MCS subset", Text(),
        "The names of the only MCSs of the table to use, with commas between them. If it is "
        "empty, all are used.")
    esn0_db: float = setting(
        15.0, "link", "Clear-sky Es/N0 (dB)", Number(-50, 100),
        "The modem's Es/N0 in clear weather. If the modem sends reports, they correct this value. "
        "The paper's table uses it only with reports.")
    target_bler: float = setting(
        0.1, "link", "Target BLER", Number(1e-9, 0.5),
        "A block error rate above this is an outage.")
    command_delay_s: float = setting(
        0.6, "link", "Command delay (s)", Number(0, 600),
        "How long a command takes to act. With another table than the paper's, it is also the "
        "default horizon.")
    base_margin_db: float = setting(
        3.2, "estimator", "Base margin (dB)", Number(-30, 30),
        "The margin that is required in a quiet, clear sky (the paper's m0).")
    pilot_range: tuple[float, ...] = setting(
        (0.15, 0.30), "control", "Pilot range", Numbers(Number(0, 0.9), (2,)),
        "The least and the largest pilot fraction of the paper's table.")
    pilot_step: float = setting(
        0.01, "control", "Pilot step", Number(1e-3, 0.9),
        "The step in which the pilot fraction of the paper's table moves.")

    def check(self) -> None:
        super().check()
        if self.pilot_range[0] > self.pilot_range[1]:
            raise InputError("pilot_range must give the least fraction first")

    def other_defaults(self) -> dict[str, Any]:
        real = {name: self.command_delay_s if value is None else value
                for name, value in REAL_LINK_DEFAULTS.items()}
        return super().other_defaults() | ({} if self.ladder == "paper" else real)


@dataclass(frozen=True)
class MarginSettings(LadderSettings):
    """The margin that the ionosphere takes."""

    margin_db_per_tecu: float = setting(
        1.2, "estimator", "Margin (dB/TECU)", Number(0, 100),
        "The margin that each TECU of dVTEC requires (k1).")
    margin_db_per_tecu_s: float = setting(
        22.0, "estimator", "Margin (dB/(TECU/s))", Number(0, 1e4),
        "The margin that each TECU/s of dVTEC's rate requires (k2).")
    operating_snr_db: float = setting(
        13.0, "estimator", "Operating SNR (dB)", Number(-30, 60),
        "The SNR that scales the penalty for dVTEC's uncertainty (the paper's gamma0).")
    link_rad_tecu: float = setting(
        0.0215, "estimator", "Link phase (rad/TECU)", Number(0, 1000),
        "The phase error that each TECU of that uncertainty causes on the link, whichever tones "
        "sense it.")


@dataclass(frozen=True)
class RiskSettings(MarginSettings, FadeSettings, CalibrationSettings, FilterSettings):
    """The forecast."""

    forecast: str = setting(
        "adaptive", "estimator", "Forecast", Choice(("adaptive", "paper")),
        "adaptive takes the exact mean and variance of the margin. paper linearises the margin.")
    horizon_s: float = setting(
        60.0, "estimator", "Horizon (s)", Number(0, 3600),
        "How far ahead the outage risk is forecast.")


@dataclass(frozen=True)
class ControlSettings(LadderSettings):
    """When the rung and the pilots change."""

    policy: Any = setting(  # noqa: RUF009
        "risk", "control", "Policy", ChoiceOrCode(("risk", "paper")),
        "risk takes the fastest MCS whose outage risk is under the risk threshold. paper is the "
        "paper's Algorithm 1. Outside GRC it can also be a Python function, or FILE.py:NAME.")
    gate: float = setting(
        0.3, "control", "Risk threshold", Number(1e-9, 0.99),
        "The largest outage risk that an MCS may have and still be commanded.")
    dwell_s: float = setting(
        10.0, "control", "Dwell (s)", DURATION_S,
        "How long a faster MCS must stay safe before it is commanded.")
    hysteresis_db: float = setting(
        0.1, "control", "Hysteresis (dB)", Number(0, 30),
        "The spare margin that a step up needs.")
    pilot_saturation_db: float = setting(
        3.0, "control", "Pilot saturation (dB)", Number(0.01, 100),
        "The required margin at which the pilot fraction is half way through its range.")
    loss_timeout_s: float = setting(
        0.5, "control", "Loss timeout (s)", DURATION_S,
        "After this long with no level, TEC or report, the most robust MCS is commanded.")
    stall_timeout_s: float = setting(
        0.0, "control", "Stall timeout (s)", DURATION_S,
        "When samples are this late by the computer's clock, the most robust MCS is commanded. 0 "
        "turns that off. Set it behind a radio; kaisac live uses 1.")
    heartbeat_s: float = setting(
        30.0, "control", "Heartbeat (s)", Number(0.01, 1e6),
        "An unchanged command is repeated this often. Each is valid for a little longer.")
    uplink_hz: float = setting(
        0.0, "control", "Uplink (Hz)", Number(0, 1e11, hertz=True),
        "The uplink's frequency. With it, each command says how much power to add. 0 turns that "
        "off.")
    uplink_limit_db: float = setting(
        10.0, "control", "Uplink limit (dB)", Number(0, 30),
        "The most power that is added to the uplink.")

    def check(self) -> None:
        super().check()
        if 0 < self.uplink_hz < 1e9:
            raise InputError("uplink_hz must be 1 GHz or more, such as 29.5e9; or 0 for no control")
        if self.policy == "paper" and self.ladder != "paper":
            raise InputError("policy paper answers only flares, so it needs the paper's ladder")


@dataclass(frozen=True)
class ChainSettings(ControlSettings, RiskSettings, DetectorSettings, DifferencerSettings):
    """Every stage from phases to commands."""

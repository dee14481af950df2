# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of what is measured: TEC, flares and the fade."""

from dataclasses import dataclass

from ..values import Choice, Number, Numbers, Text
from .part import DURATION_S, Part, setting

_METHOD = Choice(("adaptive", "paper"))
# By an epoch's level_kind. The other kinds count from the clear sky already.
CLEAR_SKY_SETTINGS = {
    "none": "clear_sky_cn0_dbhz",
    "level": "clear_sky_level_db",
    "snr": "clear_sky_level_db",
}


# fmt: off
@dataclass(frozen=True)
class DifferencerSettings(Part):
    """From two phases to slant TEC."""

    elevation_deg: float = setting(
        40.0, "geometry", "Elevation (deg)", Number(0, 90),
        "Used where no orbit, log, stream or message gives it.")
    shell_height_m: float = setting(
        350e3, "geometry", "Shell height (m)", Number(50e3, 2000e3),
        "Of the thin shell that stands for the ionosphere.")
    combination: str = setting(
        "scaled", "differencer", "Combination", Choice(("scaled", "plain")),
        "scaled cancels range and clock. plain is the paper's difference, for a fixed path.")


@dataclass(frozen=True)
class BackgroundSettings(Part):
    """The quiet ionosphere."""

    vtec0_tecu: float = setting(
        12.0, "geometry", "Background VTEC (TECU)", Number(0, 500),
        "The quiet vertical TEC to start from. It is refined while the elevation changes.")
    vtec0_sigma_tecu: float = setting(
        15.0, "geometry", "Its sigma (TECU)", Number(0.01, 500),
        "How far vtec0_tecu may be off.")


@dataclass(frozen=True)
class CalibrationSettings(Part):
    """A frozen calibration."""

    calibration: str = setting(
        "", "detector", "Calibration file", Text(path=True),
        "From kaisac calibrate. It freezes the threshold, and the paper forecast's offset.")


@dataclass(frozen=True)
class DetectorSettings(CalibrationSettings, BackgroundSettings):
    """The onset detector."""

    detector: str = setting(
        "adaptive", "detector", "Detector", _METHOD,
        "adaptive tries three speeds of onset and learns the noise. paper has one fixed template.")
    false_alarm_rate: float = setting(
        1e-3, "detector", "False alarms per window", Number(1e-12, 0.5),
        "The chance of a false alarm in one window. The threshold follows from it.")
    window_s: float = setting(
        200.0, "detector", "Window (s)", Number(10, 3600),
        "The span that false_alarm_rate refers to, and the length of the paper's template.")
    threshold: float = setting(
        0.0, "detector", "Threshold (sigma)", Number(0, 1000),
        "A fixed threshold on z_norm; 0 derives it from false_alarm_rate.")
    threshold_hysteresis: float = setting(
        0.7, "detector", "Hysteresis (sigma)", Number(0, 100),
        "An alarm ends once z_norm has stayed this far under the threshold for 15 s.")
    high_pass_s: float = setting(
        200.0, "detector", "High-pass (s)", Number(10, 1e4),
        "The time constant of the paper detector's high-pass filter.")


@dataclass(frozen=True)
class FilterSettings(BackgroundSettings):
    """The Kalman filter of TEC."""

    filter: str = setting(
        "adaptive", "estimator", "Filter", _METHOD,
        "adaptive mixes several process noises and follows the background. paper does neither.")
    background_s: float = setting(
        300.0, "estimator", "Background (s)", Number(60, 1e5),
        "The time constant with which the background follows TEC in quiet times.")
    longest_hold_s: float = setting(
        7200.0, "estimator", "Longest hold (s)", DURATION_S,
        "The background follows again at the latest this long after an alarm began.")
    process_noise: tuple[float, ...] = setting(
        (7e-5, 2e-4, 2e-7, 5e-8), "estimator", "Process noise", Numbers(Number(1e-15, 10), (4,)),
        "The paper filter's sigmas per root second: TECU, TECU/s, rad and rad/s.")


@dataclass(frozen=True)
class FadeSettings(Part):
    """What a fade counts from, and what it means for the link."""

    clear_sky_cn0_dbhz: tuple[float, ...] = setting(
        (), "fade", "Clear-sky C/N0 (dB-Hz)", Numbers(Number(0, 150), (0, 1, 2)),
        "The level from which a fade counts: one for both tones, or one each. Empty to learn it.")
    clear_sky_level_db: tuple[float, ...] = setting(
        (), "fade", "Clear-sky level (dB)", Numbers(Number(-250, 200), (0, 1)),
        "The same for a log of a level or an SNR, in its own unit; watts count as dBm.")
    clear_sky_range_m: float = setting(
        0.0, "fade", "Its range (m)", Number(0, 1e12),
        "With a TLE, the range at which that level and esn0_db hold; 0 for overhead.")
    fade_scale: float = setting(
        1.0, "fade", "Fade scale", Number(0, 20),
        "The link's fade over the beacon's, for another frequency. 0 leaves the fade out.")
    system_noise_k: float = setting(
        200.0, "fade", "System noise (K)", Number(0, 1e5),
        "The link's in a clear sky. It gives the noise that rain adds, which a level lacks and a "
        "logged C/N0 or Es/N0 holds. 0 leaves that out.")

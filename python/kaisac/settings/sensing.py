# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of what is measured: TEC, flares and the fade."""

from dataclasses import dataclass

from ..values import Choice, Number, Numbers, Text
from .part import DURATION_S, Part, PresetSettings, setting

_METHOD = Choice(("adaptive", "paper"))
# By an epoch's level_kind. The other kinds count from the clear sky already.
CLEAR_SKY_SETTINGS = {
    "none": "clear_sky_cn0_dbhz",
    "level": "clear_sky_level_db",
    "snr": "clear_sky_level_db",
}


# fmt: off
@dataclass(frozen=True)
class DifferencerSettings(PresetSettings):
    """From two phases to slant TEC."""

    elevation_deg: float = setting(
        40.0, "geometry", "Elevation (deg)", Number(0, 90),
        "The satellite's elevation, where no orbit, log, stream or message gives it.")
    shell_height_m: float = setting(
        350e3, "geometry", "Shell height (m)", Number(50e3, 2000e3),
        "The height of the thin shell that stands for the ionosphere.")
    combination: str = setting(
        "scaled", "differencer", "Combination", Choice(("scaled", "plain")),
        "scaled cancels range and clock. plain is the paper's difference of the phases, and suits "
        "only a fixed path.")


@dataclass(frozen=True)
class BackgroundSettings(PresetSettings):
    """The quiet ionosphere."""

    vtec0_tecu: float = setting(
        12.0, "geometry", "Background VTEC (TECU)", Number(0, 500),
        "The quiet vertical TEC to start from. It is refined while the elevation changes.")
    vtec0_sigma_tecu: float = setting(
        15.0, "geometry", "Background sigma (TECU)", Number(0.01, 500),
        "The standard deviation of the error in that background.")


@dataclass(frozen=True)
class CalibrationSettings(Part):
    """A frozen calibration."""

    calibration: str = setting(
        "", "detector", "Calibration file", Text(path=True),
        "A file from kaisac calibrate. It fixes the detector's threshold, and the offset of the "
        "paper's forecast.")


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
        "The time that the false-alarm rate refers to. It is also the length of the paper's "
        "template.")
    threshold: float = setting(
        0.0, "detector", "Threshold (sigma)", Number(0, 1000),
        "A fixed threshold on the detector's output. 0 derives it from the false-alarm rate.")
    threshold_hysteresis: float = setting(
        0.7, "detector", "Hysteresis (sigma)", Number(0, 100),
        "An alarm ends once the detector's output has stayed this far under the threshold for 15 "
        "s.")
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
        "The standard deviations per root second of the paper filter's four states: TECU, TECU/s, "
        "rad and rad/s.")


@dataclass(frozen=True)
class FadeSettings(Part):
    """What a fade counts from, and what it means for the link."""

    clear_sky_cn0_dbhz: tuple[float, ...] = setting(
        (), "fade", "Clear-sky C/N0 (dB-Hz)", Numbers(Number(0, 150), (0, 1, 2)),
        "The C/N0 from which a fade counts: one for both tones, or one for each. If it is empty, "
        "it is learned.")
    clear_sky_level_db: tuple[float, ...] = setting(
        (), "fade", "Clear-sky level (dB)", Numbers(Number(-250, 200), (0, 1)),
        "The level from which a fade counts, for an input that gives a level or an SNR. Watts "
        "count as dBm.")
    clear_sky_range_m: float = setting(
        0.0, "fade", "Clear-sky range (m)", Number(0, 1e12),
        "With a TLE, the range at which the clear-sky level and Es/N0 hold. 0 means overhead.")
    fade_scale: float = setting(
        1.0, "fade", "Fade scale", Number(0, 20),
        "The link's fade divided by the beacon's, for a link at another frequency. 0 leaves the "
        "fade out.")
    system_noise_k: float = setting(
        200.0, "fade", "System noise (K)", Number(0, 1e5),
        "The link's noise temperature in a clear sky. It gives the noise that rain adds, which a "
        "level lacks and a C/N0 or an Es/N0 includes. 0 leaves that noise out.")

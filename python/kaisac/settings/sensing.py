# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings for measuring TEC, flares and fades."""

from dataclasses import dataclass

from ..values import Choice, Number, Numbers, Text
from .part import DURATION_S, Part, PresetSettings, setting

_METHOD = Choice(("adaptive", "paper"))
# The setting that gives the clear-sky level, for each `level_kind` of an epoch. The kind "none"
# means that the input gives a C/N0. The kinds "fade" and "attenuation" need no setting, because
# they are already relative to clear sky.
CLEAR_SKY_SETTINGS = {
    "none": "clear_sky_cn0_dbhz",
    "level": "clear_sky_level_db",
    "snr": "clear_sky_level_db",
}


# fmt: off
@dataclass(frozen=True)
class DifferencerSettings(PresetSettings):
    """The settings for converting two carrier phases to slant TEC."""

    elevation_deg: float = setting(
        40.0, "geometry", "Elevation (deg)", Number(0, 90),
        "The satellite's elevation. It is used only if no orbit, log column, input stream or "
        "message provides one.")
    shell_height_m: float = setting(
        350e3, "geometry", "Shell height (m)", Number(50e3, 2000e3),
        "The height of the ionosphere in the thin-shell model, which converts slant TEC to "
        "vertical TEC.")
    combination: str = setting(
        "scaled", "differencer", "Combination", Choice(("scaled", "plain")),
        "How the two phases are combined. The method 'scaled' cancels changes of range and clock. "
        "The method 'plain' is the paper's simple phase difference, and works only if the range is "
        "constant.")


@dataclass(frozen=True)
class BackgroundSettings(PresetSettings):
    """The settings that describe the background TEC of the quiet ionosphere."""

    vtec0_tecu: float = setting(
        12.0, "geometry", "Background VTEC (TECU)", Number(0, 500),
        "The initial estimate of the vertical TEC of the quiet ionosphere. The estimate is refined "
        "while the elevation changes.")
    vtec0_sigma_tecu: float = setting(
        15.0, "geometry", "Background sigma (TECU)", Number(0.01, 500),
        "The uncertainty of the initial background VTEC, as a standard deviation.")


@dataclass(frozen=True)
class CalibrationSettings(Part):
    """The setting that names a stored calibration of the detector."""

    calibration: str = setting(
        "", "detector", "Calibration file", Text(path=True),
        "A file written by kaisac calibrate. It sets the detector's threshold, and the constant "
        "offset in the paper's forecast.")


@dataclass(frozen=True)
class DetectorSettings(CalibrationSettings, BackgroundSettings):
    """The settings of the detector that finds the onset of a flare."""

    detector: str = setting(
        "adaptive", "detector", "Detector", _METHOD,
        "The detector 'adaptive' tests three rise times and estimates the noise by itself. The "
        "detector 'paper' uses one fixed template.")
    false_alarm_rate: float = setting(
        1e-3, "detector", "False alarms per window", Number(1e-12, 0.5),
        "The probability of a false alarm in one window. The detector's threshold is calculated "
        "from it.")
    window_s: float = setting(
        200.0, "detector", "Window (s)", Number(10, 3600),
        "The length of the window to which the false-alarm rate refers. It is also the length of "
        "the paper's template.")
    threshold: float = setting(
        0.0, "detector", "Threshold (sigma)", Number(0, 1000),
        "A fixed threshold for the detector's output. With 0, the threshold is calculated from the "
        "false-alarm rate.")
    threshold_hysteresis: float = setting(
        0.7, "detector", "Hysteresis (sigma)", Number(0, 100),
        "An alarm ends when the detector's output has stayed this far below the threshold for 15 "
        "s.")
    high_pass_s: float = setting(
        200.0, "detector", "High-pass (s)", Number(10, 1e4),
        "The time constant of the high-pass filter in the paper's detector.")


@dataclass(frozen=True)
class FilterSettings(BackgroundSettings):
    """The settings of the Kalman filter that estimates TEC."""

    filter: str = setting(
        "adaptive", "estimator", "Filter", _METHOD,
        "The filter 'adaptive' combines Kalman filters with different process noise, and tracks "
        "the background TEC. The filter 'paper' is a single Kalman filter with a fixed background.")
    background_s: float = setting(
        300.0, "estimator", "Background (s)", Number(60, 1e5),
        "The time constant with which the background estimate follows TEC while there is no flare.")
    longest_hold_s: float = setting(
        7200.0, "estimator", "Longest background hold (s)", DURATION_S,
        "The background estimate is held constant during a flare. This is the longest time for "
        "which it is held, counted from the start of the alarm.")
    process_noise: tuple[float, ...] = setting(
        (7e-5, 2e-4, 2e-7, 5e-8), "estimator", "Process noise", Numbers(Number(1e-15, 10), (4,)),
        "The process noise of the four states of the paper's filter, as standard deviations per "
        "square root of a second. The states are in TECU, TECU/s, rad and rad/s.")


@dataclass(frozen=True)
class FadeSettings(Part):
    """The settings for the clear-sky level, and for deriving the link's fade from the beacon's."""

    clear_sky_cn0_dbhz: tuple[float, ...] = setting(
        (), "fade", "Clear-sky C/N0 (dB-Hz)", Numbers(Number(0, 150), (0, 1, 2)),
        "The beacon's C/N0 in clear weather, from which fades are measured. Give one value for "
        "both tones, or one for each. If it is empty, the value is learned from the signal.")
    clear_sky_level_db: tuple[float, ...] = setting(
        (), "fade", "Clear-sky level (dB)", Numbers(Number(-250, 200), (0, 1)),
        "The beacon's level in clear weather, for an input that gives a level or an SNR instead of "
        "a C/N0. If the input is in watts, give this value in dBm.")
    clear_sky_range_m: float = setting(
        0.0, "fade", "Clear-sky range (m)", Number(0, 1e12),
        "The distance to the satellite at which the clear-sky level and Es/N0 apply. It is used "
        "only with a TLE. 0 means the distance when the satellite is overhead.")
    fade_scale: float = setting(
        1.0, "fade", "Fade scale", Number(0, 20),
        "The link's fade in dB divided by the beacon's fade in dB, for a link at another "
        "frequency. 0 makes the link ignore fades.")
    system_noise_k: float = setting(
        200.0, "fade", "System noise (K)", Number(0, 1e5),
        "The link's system noise temperature in clear weather. It is used to calculate how much "
        "rain raises the noise. A C/N0 or an Es/N0 includes that rise, but a level does not. 0 "
        "ignores the noise from rain.")

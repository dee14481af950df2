# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of simulations and studies."""

from dataclasses import dataclass

from ..problems import InputError
from ..values import Number, Numbers, Text
from .link import LadderSettings
from .part import Part, setting
from .sensing import BackgroundSettings, DifferencerSettings, FadeSettings
from .signal import OrbitSettings, TrackerSettings

# Each city's percentage of time with rain, and the attenuations in dB that are exceeded for 1 % and
# 0.1 % of the time. The values are from ITU-R P.618 at 20 GHz and 35 degrees of elevation.
RAIN_CLIMATES = {
    "madrid": (3.99, 0.92, 3.83),
    "london": (5.36, 0.96, 4.01),
    "milan": (7.66, 1.53, 6.13),
    "new-york": (8.77, 1.91, 7.52),
    "miami": (2.91, 3.57, 14.14),
    "singapore": (4.33, 5.2, 23.04),
}


# fmt: off
@dataclass(frozen=True)
class LogSettings(TrackerSettings, FadeSettings):
    """The settings for reading a log of levels or phases."""

    level_column: str = setting(
        "", "simulation", "Level column", Text(),
        "The heading of the level or fade column to use, if a log has several.")
    columns: str = setting(
        "", "simulation", "Log's columns", Text(listing=True),
        "Column names for a log that has no header row. Separate them with commas, as in "
        "date,time,level_dbm.")


@dataclass(frozen=True)
class SkySettings(LogSettings, OrbitSettings, BackgroundSettings, DifferencerSettings):
    """The settings of a simulated scenario: the beacon, its Doppler shift, a flare and rain."""

    duration_s: float = setting(
        2400.0, "simulation", "Duration (s)", Number(0, 1e8),
        "The length of the simulation. With 0, the beacon_source block runs until it is stopped.")
    start_utc: str = setting(
        "2026-03-20T12:00:00Z", "simulation", "Start (UTC)", Text(),
        "The time of the first sample.")
    cn0_dbhz: tuple[float, ...] = setting(
        (52.0,), "simulation", "C/N0 (dB-Hz)", Numbers(Number(-100, 120), (1, 2)),
        "The C/N0 in clear weather. Give one value for both tones, or one for each.")
    doppler_hz: float = setting(
        0.0, "simulation", "Doppler (Hz)", Number(-1e7, 1e7, hertz=True),
        "The Doppler shift of tone 1 at the start. With a TLE, the orbit's Doppler shift is added "
        "to it.")
    doppler_rate_hz_s: float = setting(
        0.0, "simulation", "Doppler rate (Hz/s)", Number(-1e5, 1e5),
        "The constant rate at which the Doppler shift changes.")
    flare_tecu: float = setting(
        3.0, "simulation", "Flare (TECU)", Number(0, 200),
        "The largest rise of vertical TEC during the flare. 0 gives no flare.")
    flare_onset_s: float = setting(
        400.0, "simulation", "Flare onset (s)", Number(0, 1e8),
        "The time at which the flare starts.")
    flare_rise_s: float = setting(
        150.0, "simulation", "Flare rise (s)", Number(1, 1e5),
        "The time from a flare's onset to its peak.")
    flare_decay_s: float = setting(
        800.0, "simulation", "Flare decay (s)", Number(1, 1e6),
        "The time constant of a flare's decay.")
    fade_depth_db: float = setting(
        0.0, "simulation", "Single fade (dB)", Number(0, 300),
        "The depth of a single bell-shaped fade. 0 gives no such fade.")
    fade_time_s: float = setting(
        900.0, "simulation", "Fade time (s)", Number(0, 1e8),
        "The time at which the single fade is deepest.")
    fade_width_s: float = setting(
        240.0, "simulation", "Fade width (s)", Number(0.01, 1e6),
        "The width of the single fade at half its depth.")
    rain: str = setting(
        "", "simulation", "Rain", Text(path=True, names=tuple(RAIN_CLIMATES)),
        "For synthetic rain at 20 GHz by ITU-R P.1853, name one of these cities: "
        f"{', '.join(RAIN_CLIMATES)}. To replay measured fades, give a level log.")
    rain_climate: tuple[float, ...] = setting(
        (), "simulation", "Rain climate (%, dB, dB)", Numbers(Number(0.01, 100), (0, 3)),
        "Synthetic rain for any other site. Give the percentage of time with rain, then the "
        "attenuations that are exceeded for 1 % and for 0.1 % of the time.")
    rain_events_db: float = setting(
        3.0, "simulation", "Rain events (dB)", Number(0, 20),
        "The simulation keeps only the rain events that reach this depth, and puts five dry "
        "minutes between them. 0 keeps all events.")
    scintillation_db: float = setting(
        0.1, "simulation", "Scintillation (dB rms)", Number(0, 5),
        "The scintillation in clear weather. It increases with the rain. A simulation without rain "
        "has scintillation only if you give this setting.")
    seed: int = setting(
        1, "simulation", "Seed", Number(0, 2**32, whole=True),
        "The seed of the random numbers. The same seed gives the same samples.")

    def check(self) -> None:
        super().check()
        if self.rain and self.rain_climate:
            raise InputError("give rain or rain_climate, not both")


@dataclass(frozen=True)
class WaveformSettings(Part):
    """The settings that the DVB-S2 modulator, decoder and receiver blocks share."""

    symbol_rate_hz: float = setting(
        100e3, "waveform", "Symbol rate (sym/s)", Number(1e3, 1e9, hertz=True),
        "The symbol rate of the DVB-S2 link. The blocks also use it as their clock, to expire "
        "commands and to schedule reports.")
    gold_code: int = setting(
        0, "waveform", "Gold code", Number(0, 262141, whole=True),
        "The number of the physical layer's scrambling code. Nearly all links use 0.")


@dataclass(frozen=True)
class CodedLinkSettings(WaveformSettings, LadderSettings, SkySettings):
    """The settings of a DVB-S2 link through the simulated channel."""

    link_offset_db: float = setting(
        0.0, "waveform", "Link offset (dB)", Number(-50, 50),
        "The simulated link's true clear-sky Es/N0 minus esn0_db. Only kaisac link uses it.")
    phase_noise_deg: float = setting(
        0.0, "waveform", "Phase noise (deg)", Number(0, 10),
        "The rms change of the carrier's phase from one symbol to the next. Only kaisac link uses "
        "it.")
    samples_per_symbol: float = setting(
        0.0, "waveform", "Samples per symbol", Number(0, 16),
        "With 2 or more, kaisac link shapes the pulses, applies the simulated Doppler shift and "
        "runs the complete receiver. With 0, it passes the symbols straight to the decoder.")
    clock_error_ppm: float = setting(
        0.0, "waveform", "Clock error (ppm)", Number(-500, 500),
        "How much faster the transmitter's clock runs than the receiver's. It needs a "
        "samples_per_symbol of 2 or more.")

    def check(self) -> None:
        super().check()
        if (self.samples_per_symbol or self.clock_error_ppm) and self.samples_per_symbol < 2:
            raise InputError("samples_per_symbol must be 2 or more. It may be 0 only without "
            "clock_error_ppm")


@dataclass(frozen=True)
class StudySettings(Part):
    """The settings of `kaisac study` and `kaisac replay`."""

    solar_zenith_deg: float = setting(
        0.0, "study", "Solar zenith (deg)", Number(0, 90),
        "The Sun's zenith angle, which is needed to convert X-ray flux to TEC. If site is given, "
        "the angle is calculated instead.")
    rain_hours: float = setting(
        100.0, "study", "Rain (hours)", Number(10, 1e5),
        "The hours of synthetic rain on which kaisac study scores the policies.")

# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of the signal, and of where it comes from."""

from dataclasses import dataclass

from ..problems import InputError
from ..values import Flag, Number, Numbers, Text
from .part import RADIO_HZ, Part, setting


# fmt: off
@dataclass(frozen=True)
class SignalSettings(Part):
    """Where the tones lie in the samples."""

    tones_hz: tuple[float, ...] = setting(
        (20.2e9, 19.7e9), "signal", "Tones (Hz)", Numbers(Number(1e4, 1e12, hertz=True), (1, 2)),
        "The sky frequency of each tone. One tone gives the fade, and two give TEC as well.")
    sample_rate_hz: float = setting(
        4000.0, "signal", "Sample rate (S/s)", Number(640, 2.5e9, hertz=True),
        "The sample rate of the radio, the simulation or bare samples. A recording's header "
        "overrides it.")
    centers_hz: tuple[float, ...] = setting(
        (), "signal", "Centres (Hz)", Numbers(RADIO_HZ, (0, 1, 2)),
        "The frequency that each input is tuned to, on the sky or at IF. An rx_freq tag overrides "
        "it. With neither, each input is taken to be centred on its tone.")
    lo_hz: tuple[float, ...] = setting(
        (), "signal", "LNB oscillator (Hz)", Numbers(RADIO_HZ, (0, 1, 2)),
        "The LNB's oscillator: one for both tones, or one for each. It is needed where the "
        "centres are at IF.")
    inverted: bool = setting(
        False, "signal", "Mirrored spectrum", Flag(),
        "Says that the LNB mirrors the spectrum. An oscillator above the tone implies it.")
    channel_delay_s: float = setting(
        0.0, "signal", "Channel delay (s)", Number(-1e-3, 1e-3),
        "How much later tone 2 reaches its sampler than tone 1. It matters only under Doppler.")

    def check(self) -> None:
        super().check()
        if len(set(self.tones_hz)) < len(self.tones_hz):
            raise InputError("tones_hz must be two different frequencies")
        # No mixer shifts a tone by so little.
        if low := [hz for hz in self.lo_hz if 0 < hz < min(self.tones_hz) / 500]:
            raise InputError(
                f"lo_hz is in hertz, and {low[0]:.10g} is no LNB's oscillator; "
                'write it as 18.25e9 or "18250 MHz"'
            )


@dataclass(frozen=True)
class TrackerSettings(SignalSettings):
    """How they are sought and followed."""

    epoch_s: float = setting(
        0.1, "tracker", "Epoch (s)", Number(1e-3, 600),
        "The time between results. A phase log has its own.")
    search_hz: float = setting(
        0.0, "tracker", "Search (+/- Hz)", RADIO_HZ,
        "How far from its nominal frequency a tone is sought. 0 searches the whole band.")
    max_doppler_rate_hz_s: float = setting(
        7000.0, "tracker", "Doppler rate (+/- Hz/s)", Number(0, 13000),
        "The fastest change of frequency at which a tone is sought.")
    loop_bandwidth_hz: float = setting(
        0.0, "tracker", "Loop bandwidth (Hz)", Number(0, 80),
        "The noise bandwidth of the phase-locked loop. 0 lets it follow the C/N0.")
    trust_center: bool = setting(
        False, "tracker", "Trust a tone at 0 Hz", Flag(),
        "Says that the samples have no DC offset, as after digital downconversion. Otherwise a "
        "carrier at 0 Hz drives the link only once its phase has turned or it has faded.")


@dataclass(frozen=True)
class RecordingSettings(TrackerSettings):
    """What a file of samples does not say itself."""

    sample_format: str = setting(
        "", "recording", "Sample format", Text(),
        "The format of bare samples: cf32, ci16, ci8, cu8, or any other SigMF type.")
    channels: tuple[float, ...] = setting(
        (), "recording", "Channels", Numbers(Number(1, 64, whole=True), (0, 1, 2)),
        "Which channels of a recording hold the tones, counted from 1.")


@dataclass(frozen=True)
class OrbitSettings(Part):
    """Which satellite, seen from where."""

    tle: str = setting(
        "", "geometry", "TLE file", Text(path=True),
        "A file of orbital elements, as TLE or OMM. They give the elevation and the range in each "
        "epoch.")
    satellite: str = setting(
        "", "geometry", "Satellite", Text(),
        "The satellite's name or catalogue number, if the TLE file holds several.")
    site: tuple[float, ...] = setting(
        (), "geometry", "Site (deg, deg, m)", Numbers(Number(-1e3, 1e5), (0, 3)),
        "The antenna's latitude north, longitude east and height. An orbit needs it, and it tells "
        "whether an alarm comes in daylight.")
    elevation_mask_deg: float = setting(
        0.0, "geometry", "Elevation mask (deg)", Number(0, 90),
        "With a TLE, the beacon is not used under this elevation, and a pass begins at it.")

    def check(self) -> None:
        super().check()
        if self.tle and not self.site:
            raise InputError("tle needs site: the antenna's latitude, longitude and height")
        if self.satellite and not self.tle:
            raise InputError("satellite needs tle: the file that holds its elements")
        if self.site and (abs(self.site[0]) > 90 or abs(self.site[1]) > 360):
            raise InputError("site must have a latitude within 90 and a longitude within 360")

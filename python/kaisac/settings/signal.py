# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of the signal, the tracker, recordings and the satellite's orbit."""

from dataclasses import dataclass

from ..problems import InputError
from ..values import Flag, Number, Numbers, Text
from .part import RADIO_HZ, Part, setting


# fmt: off
@dataclass(frozen=True)
class SignalSettings(Part):
    """The frequencies of the tones, and how they are mixed down and sampled."""

    tones_hz: tuple[float, ...] = setting(
        (20.2e9, 19.7e9), "signal", "Tones (Hz)", Numbers(Number(1e4, 1e12, hertz=True), (1, 2)),
        "The frequency of each tone at the antenna. One tone is enough to measure the fade. Two "
        "tones also give TEC.")
    sample_rate_hz: float = setting(
        4000.0, "signal", "Sample rate (S/s)", Number(640, 2.5e9, hertz=True),
        "The sample rate of the radio, the simulation or a file of raw samples. A recording's "
        "header overrides it.")
    centers_hz: tuple[float, ...] = setting(
        (), "signal", "Centres (Hz)", Numbers(RADIO_HZ, (0, 1, 2)),
        "The centre frequency of each input, either at the antenna or at IF. An rx_freq tag "
        "overrides it. If there is no value and no tag, each input is assumed to be centred on its "
        "tone.")
    lo_hz: tuple[float, ...] = setting(
        (), "signal", "LNB oscillator (Hz)", Numbers(RADIO_HZ, (0, 1, 2)),
        "The frequency of the LNB's local oscillator. Give one value for both tones, or one for "
        "each. It is needed if the centre frequencies are at IF.")
    inverted: bool = setting(
        False, "signal", "Mirrored spectrum", Flag(),
        "Set this if the LNB inverts the spectrum. Inversion is assumed automatically if the "
        "oscillator's frequency is above the tone's.")
    channel_delay_s: float = setting(
        0.0, "signal", "Channel delay (s)", Number(-1e-3, 1e-3),
        "The extra delay of tone 2 relative to tone 1 in the receiver's cables and filters. It "
        "matters only if there is a Doppler shift.")

    def check(self) -> None:
        super().check()
        if len(set(self.tones_hz)) < len(self.tones_hz):
            raise InputError("tones_hz must be two different frequencies")
        # No real LNB has so low an oscillator frequency, so the value must be in the wrong unit.
        if low := [hz for hz in self.lo_hz if 0 < hz < min(self.tones_hz) / 500]:
            raise InputError(
                f"lo_hz is in hertz, and {low[0]:.10g} is too low for an LNB; write it as 18.25e9 "
                'or "18250 MHz"'
            )


@dataclass(frozen=True)
class TrackerSettings(SignalSettings):
    """The acquisition and tracking of the tones."""

    epoch_s: float = setting(
        0.1, "tracker", "Epoch (s)", Number(1e-3, 600),
        "The time step of the results. A phase log keeps its own time step.")
    search_hz: float = setting(
        0.0, "tracker", "Search (+/- Hz)", RADIO_HZ,
        "How far from a tone's nominal frequency the tracker searches. 0 searches the whole band.")
    max_doppler_rate_hz_s: float = setting(
        7000.0, "tracker", "Doppler rate (+/- Hz/s)", Number(0, 13000),
        "The largest frequency drift that the tracker allows for when it searches for a tone.")
    loop_bandwidth_hz: float = setting(
        0.0, "tracker", "Loop bandwidth (Hz)", Number(0, 80),
        "The noise bandwidth of the phase-locked loop. With 0, the bandwidth adapts to the C/N0.")
    trust_center: bool = setting(
        False, "tracker", "Trust a tone at 0 Hz", Flag(),
        "Set this if the samples have no DC offset, for example after digital downconversion. "
        "Otherwise a carrier at 0 Hz is used for link adaptation only after its phase has changed "
        "or it has faded.")


@dataclass(frozen=True)
class RecordingSettings(TrackerSettings):
    """The properties of a recording that the file itself may not state."""

    sample_format: str = setting(
        "", "recording", "Sample format", Text(),
        "The format of a file of raw samples: cf32, ci16, ci8, cu8, or any other SigMF data type.")
    channels: tuple[float, ...] = setting(
        (), "recording", "Channels", Numbers(Number(1, 64, whole=True), (0, 1, 2)),
        "The channels of a recording that contain the tones, numbered from 1.")


@dataclass(frozen=True)
class OrbitSettings(Part):
    """The satellite's orbit and the antenna's position."""

    tle: str = setting(
        "", "geometry", "TLE file", Text(path=True),
        "A file of orbital elements, in TLE or OMM format. The elevation and the range in each "
        "epoch are calculated from it.")
    satellite: str = setting(
        "", "geometry", "Satellite", Text(),
        "The satellite's name or catalogue number, if the TLE file holds several.")
    site: tuple[float, ...] = setting(
        (), "geometry", "Site (deg, deg, m)", Numbers(Number(-1e3, 1e5), (0, 3)),
        "The antenna's latitude (north), longitude (east) and height. It is required with a TLE. "
        "It is also used to tell whether an alarm occurs in daylight.")
    elevation_mask_deg: float = setting(
        0.0, "geometry", "Elevation mask (deg)", Number(0, 90),
        "The lowest elevation at which the beacon is used. A pass begins and ends at this "
        "elevation. It applies only with a TLE.")

    def check(self) -> None:
        super().check()
        if self.tle and not self.site:
            raise InputError("tle needs site: the antenna's latitude, longitude and height")
        if self.satellite and not self.tle:
            raise InputError("satellite needs tle: the file that holds its elements")
        if self.site and (abs(self.site[0]) > 90 or abs(self.site[1]) > 360):
            raise InputError("site must have a latitude within +/-90 and a longitude within +/-360 "
            "degrees")

# SPDX-License-Identifier: GPL-3.0-or-later
"""Every setting, with its default, limits and meaning.

Block arguments, the settings file, flags, the GRC definitions and docs/settings.md all come
from this one list.
"""

import difflib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from .problems import InputError
from .values import Choice, Flag, Kind, Number, Numbers, Text


@dataclass(frozen=True)
class About:
    section: str
    label: str
    kind: Kind
    meaning: str


def _setting(default: Any, section: str, label: str, kind: Kind, meaning: str) -> Any:
    return field(default=default, metadata={"about": About(section, label, kind, meaning)})


_RADIO_HZ = Number(0, 1e12, hertz=True)
_DURATION_S = Number(0, 1e6)
_METHOD = Choice(("adaptive", "paper"))
LADDERS = ("paper", "dvbs2", "dvbs2x", "nr", "nr256")

# ITU-R P.618 at 20 GHz and 35 degrees, in the form of rain_climate.
RAIN_CLIMATES = {
    "madrid": (3.99, 0.92, 3.83),
    "london": (5.36, 0.96, 4.01),
    "milan": (7.66, 1.53, 6.13),
    "new-york": (8.77, 1.91, 7.52),
    "miami": (2.91, 3.57, 14.14),
    "singapore": (4.33, 5.2, 23.04),
}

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
class Settings:
    """Checked settings. Make them with `make_settings`."""

    tones_hz: tuple[float, ...] = _setting(
        (20.2e9, 19.7e9), "signal", "Tones (Hz)", Numbers(Number(1e4, 1e12, hertz=True), (1, 2)),
        "The sky frequency of each tone. One tone gives the fade, but no TEC.")
    sample_rate_hz: float = _setting(
        4000.0, "signal", "Sample rate (S/s)", Number(640, 2.5e9, hertz=True),
        "Of the radio, the simulation or bare samples. A recording's own header states it.")
    centers_hz: tuple[float, ...] = _setting(
        (), "signal", "Centres (Hz)", Numbers(_RADIO_HZ, (0, 1, 2)),
        "What each input is tuned to, on the sky or at IF. rx_freq tags take its place.")
    lo_hz: tuple[float, ...] = _setting(
        (), "signal", "LNB oscillator (Hz)", Numbers(_RADIO_HZ, (0, 1, 2)),
        "One for both tones, or one each. Needed where the centres are at IF.")
    inverted: bool = _setting(
        False, "signal", "Mirrored spectrum", Flag(),
        "The LNB mirrors the spectrum. An oscillator above the tone implies it.")
    channel_delay_s: float = _setting(
        0.0, "signal", "Channel delay (s)", Number(-1e-3, 1e-3),
        "How much later tone 2 reaches its sampler than tone 1. Matters only under Doppler.")

    sample_format: str = _setting(
        "", "recording", "Sample format", Text(),
        "Of bare samples: cf32, ci16, ci8, cu8, or any other SigMF type.")
    channels: tuple[float, ...] = _setting(
        (), "recording", "Channels", Numbers(Number(1, 64, whole=True), (0, 1, 2)),
        "Which channels of a recording hold the tones, counted from 1.")

    elevation_deg: float = _setting(
        40.0, "geometry", "Elevation (deg)", Number(0, 90),
        "Used where no orbit, log, stream or message gives it.")
    tle: str = _setting(
        "", "geometry", "TLE file", Text(path=True),
        "Orbital elements, as TLE or OMM. They give elevation and range for each epoch.")
    satellite: str = _setting(
        "", "geometry", "Satellite", Text(),
        "Its name or catalogue number, where the TLE file holds several.")
    site: tuple[float, ...] = _setting(
        (), "geometry", "Site (deg, deg, m)", Numbers(Number(-1e3, 1e5), (0, 3)),
        "Latitude north, longitude east and height, for an orbit and for an alarm's kind.")
    elevation_mask_deg: float = _setting(
        0.0, "geometry", "Elevation mask (deg)", Number(0, 90),
        "With a TLE, the beacon is not used under this elevation, and a pass begins at it.")
    vtec0_tecu: float = _setting(
        12.0, "geometry", "Background VTEC (TECU)", Number(0, 500),
        "The quiet vertical TEC to start from. It is refined while the elevation changes.")
    vtec0_sigma_tecu: float = _setting(
        15.0, "geometry", "Its sigma (TECU)", Number(0.01, 500),
        "How far vtec0_tecu may be off.")
    shell_height_m: float = _setting(
        350e3, "geometry", "Shell height (m)", Number(50e3, 2000e3),
        "Of the thin shell that stands for the ionosphere.")

    epoch_s: float = _setting(
        0.1, "tracker", "Epoch (s)", Number(1e-3, 600),
        "The time between results. A phase log has its own.")
    search_hz: float = _setting(
        0.0, "tracker", "Search (+/- Hz)", _RADIO_HZ,
        "How far from its nominal place a tone is sought; 0 for the whole band.")
    max_doppler_rate_hz_s: float = _setting(
        7000.0, "tracker", "Doppler rate (+/- Hz/s)", Number(0, 13000),
        "The fastest sweep at which a tone is sought.")
    loop_bandwidth_hz: float = _setting(
        0.0, "tracker", "Loop bandwidth (Hz)", Number(0, 80),
        "The loop's noise bandwidth; 0 lets it follow the C/N0.")

    combination: str = _setting(
        "scaled", "differencer", "Combination", Choice(("scaled", "plain")),
        "scaled cancels range and clock. plain is the paper's difference, for a fixed path.")

    detector: str = _setting(
        "adaptive", "detector", "Detector", _METHOD,
        "adaptive tries three speeds of onset and learns the noise. paper has one fixed template.")
    false_alarm_rate: float = _setting(
        1e-3, "detector", "False alarms per window", Number(1e-12, 0.5),
        "The chance of a false alarm in one window. The threshold follows from it.")
    window_s: float = _setting(
        200.0, "detector", "Window (s)", Number(10, 3600),
        "The span that false_alarm_rate refers to, and the length of the paper's template.")
    threshold: float = _setting(
        0.0, "detector", "Threshold (sigma)", Number(0, 1000),
        "A fixed threshold on z_norm; 0 derives it from false_alarm_rate.")
    threshold_hysteresis: float = _setting(
        0.7, "detector", "Hysteresis (sigma)", Number(0, 100),
        "An alarm ends once z_norm has stayed this far under the threshold for 15 s.")
    high_pass_s: float = _setting(
        200.0, "detector", "High-pass (s)", Number(10, 1e4),
        "The time constant of the paper detector's high-pass filter.")
    calibration: str = _setting(
        "", "detector", "Calibration file", Text(path=True),
        "From kaisac calibrate. It freezes the threshold, and the paper forecast's offset.")

    filter: str = _setting(
        "adaptive", "estimator", "Filter", _METHOD,
        "adaptive mixes several process noises and follows the background. paper does neither.")
    background_s: float = _setting(
        300.0, "estimator", "Background (s)", Number(60, 1e5),
        "The time constant with which the background follows TEC in quiet times.")
    longest_hold_s: float = _setting(
        7200.0, "estimator", "Longest hold (s)", _DURATION_S,
        "The background follows again at the latest this long after an alarm began.")
    process_noise: tuple[float, ...] = _setting(
        (7e-5, 2e-4, 2e-7, 5e-8), "estimator", "Process noise", Numbers(Number(1e-15, 10), (4,)),
        "The paper filter's sigmas per root second: TECU, TECU/s, rad and rad/s.")
    forecast: str = _setting(
        "adaptive", "estimator", "Forecast", _METHOD,
        "adaptive takes the exact moments of the margin. paper linearises it.")
    horizon_s: float = _setting(
        60.0, "estimator", "Horizon (s)", Number(0, 3600),
        "How far ahead the outage risk is forecast.")
    base_margin_db: float = _setting(
        3.2, "estimator", "Base margin (dB)", Number(-30, 30),
        "The margin required in quiet times (the paper's m0).")
    margin_db_per_tecu: float = _setting(
        1.2, "estimator", "Margin (dB/TECU)", Number(0, 100),
        "The margin that each TECU of dVTEC requires (k1).")
    margin_db_per_tecu_s: float = _setting(
        22.0, "estimator", "Margin (dB/(TECU/s))", Number(0, 1e4),
        "The margin that dVTEC's rate requires (k2).")
    operating_snr_db: float = _setting(
        13.0, "estimator", "Operating SNR (dB)", Number(-30, 60),
        "Scales the penalty for the estimate's uncertainty (gamma0).")
    link_rad_tecu: float = _setting(
        0.0215, "estimator", "Link phase (rad/TECU)", Number(0, 1000),
        "The phase that a TECU of that uncertainty costs the link, whichever tones sense it.")

    clear_sky_cn0_dbhz: tuple[float, ...] = _setting(
        (), "fade", "Clear-sky C/N0 (dB-Hz)", Numbers(Number(0, 150), (0, 1, 2)),
        "The level from which a fade counts: one for both tones, or one each. Empty to learn it.")
    clear_sky_range_m: float = _setting(
        0.0, "fade", "Its range (m)", Number(0, 1e12),
        "With a TLE, the range at which that level and esn0_db hold; 0 for overhead.")
    fade_scale: float = _setting(
        1.0, "fade", "Fade scale", Number(0, 20),
        "The link's fade over the beacon's, for another frequency. 0 leaves the fade out.")

    ladder: str = _setting(
        "paper", "link", "Ladder", Text(path=True, names=LADDERS),
        "The rates to choose from: paper, dvbs2, dvbs2x, nr, nr256, or a CSV file.")
    esn0_db: float = _setting(
        15.0, "link", "Clear-sky Es/N0 (dB)", Number(-50, 100),
        "The link's own, at the modem. Reports correct it. The paper's ladder needs it for them.")
    target_bler: float = _setting(
        0.1, "link", "Target BLER", Number(1e-9, 0.5),
        "A block error rate above this is an outage.")
    command_delay_s: float = _setting(
        0.6, "link", "Command delay (s)", Number(0, 600),
        "How long a command takes to act. With a real ladder it is the horizon too.")

    policy: str = _setting(
        "risk", "control", "Policy", Choice(("risk", "paper")),
        "risk takes the best rung whose risk is under the gate. paper is its Algorithm 1.")
    gate: float = _setting(
        0.3, "control", "Gate", Number(1e-9, 0.99),
        "The largest outage risk that is accepted.")
    dwell_s: float = _setting(
        10.0, "control", "Dwell (s)", _DURATION_S,
        "How long a faster rung must stay safe before it is taken.")
    hysteresis_db: float = _setting(
        0.1, "control", "Hysteresis (dB)", Number(0, 30),
        "The spare margin that a step up needs.")
    pilot_range: tuple[float, ...] = _setting(
        (0.15, 0.30), "control", "Pilot range", Numbers(Number(0, 0.9), (2,)),
        "The least and the largest pilot fraction of the paper's ladder.")
    pilot_step: float = _setting(
        0.01, "control", "Pilot step", Number(1e-3, 0.9),
        "The step in which that fraction moves.")
    pilot_saturation_db: float = _setting(
        3.0, "control", "Pilot saturation (dB)", Number(0.01, 100),
        "The required margin at which pilots are half way through their range.")
    loss_timeout_s: float = _setting(
        0.5, "control", "Loss timeout (s)", _DURATION_S,
        "After this long without input, the most robust rung is commanded.")
    stall_timeout_s: float = _setting(
        0.0, "control", "Stall timeout (s)", _DURATION_S,
        "So too when an epoch is this late by the computer's clock; 0 for never. live takes 1.")
    heartbeat_s: float = _setting(
        30.0, "control", "Heartbeat (s)", Number(0.01, 1e6),
        "An unchanged command is repeated this often. Each is valid for a little longer.")

    driver: str = _setting(
        "uhd", "radio", "Driver", Choice(("uhd", "soapy", "simulated")),
        "uhd for a USRP, soapy for any other radio, or simulated to try a station without one.")
    device: str = _setting(
        "", "radio", "Device", Text(),
        "The one radio to open, such as type=x300,addr=192.168.10.2 or driver=rtlsdr.")
    second_device: str = _setting(
        "", "radio", "Second device", Text(),
        "A second USRP for tone 2, on the same 10 MHz and PPS.")
    radio_channels: tuple[float, ...] = _setting(
        (), "radio", "Radio channels", Numbers(Number(0, 63, whole=True), (0, 1, 2)),
        "The driver's channel for each tone, from 0. One channel may hold both tones.")
    subdevice: str = _setting(
        "", "radio", "Subdevice", Text(),
        "UHD's subdevice specification, such as A:0 B:0.")
    antenna: str = _setting(
        "", "radio", "Antenna", Text(),
        "The radio's input port; empty for the driver's choice.")
    gain_db: tuple[float, ...] = _setting(
        (20.0,), "radio", "Gain (dB)", Numbers(Number(-100, 200), (1, 2)),
        "The radio's fixed gain: one for both channels, or one each.")
    clock_source: str = _setting(
        "", "radio", "Clock source", Text(),
        "The frequency reference, such as external or gpsdo. Many Soapy radios take none.")
    time_source: str = _setting(
        "", "radio", "Time source", Text(),
        "A USRP's PPS, such as external or gpsdo; empty to take the time from the computer alone.")

    publish: str = _setting(
        "tcp://127.0.0.1:5556", "live", "Publish", Text(),
        "Where ZeroMQ publishes commands and status; empty for nowhere.")
    web: str = _setting(
        "127.0.0.1:8765", "live", "Web page", Text(),
        "The HOST:PORT of the station's page; empty for none. 0.0.0.0 shows it to the network.")
    reports: str = _setting(
        "", "live", "Reports", Text(),
        "Where a modem's bridge publishes its reports over ZeroMQ; empty for none.")
    record: str = _setting(
        "off", "live", "Record", Choice(("off", "full", "narrow")),
        "SigMF recording of all samples, or of a narrow band around each tone.")
    record_limit_gb: float = _setting(
        0.0, "live", "Recording limit (GB)", Number(0, 1e6),
        "The oldest recorded samples are removed to keep all under this size; 0 removes none.")
    longest_stall_s: float = _setting(
        600.0, "live", "Longest stall (s)", _DURATION_S,
        "With no samples for this long it ends with status 1, to be restarted; 0 for never.")
    narrow_rate_hz: float = _setting(
        8000.0, "live", "Narrow rate (S/s)", Number(640, 1e8, hertz=True),
        "The least sample rate of a narrow recording.")

    duration_s: float = _setting(
        2400.0, "simulation", "Duration (s)", Number(0, 1e8),
        "The length of the simulation; 0 lets beacon_source run without end.")
    start_utc: str = _setting(
        "2026-03-20T12:00:00Z", "simulation", "Start (UTC)", Text(),
        "The time of the first sample.")
    cn0_dbhz: tuple[float, ...] = _setting(
        (52.0,), "simulation", "C/N0 (dB-Hz)", Numbers(Number(-100, 120), (1, 2)),
        "In a clear sky: one for both tones, or one each.")
    doppler_hz: float = _setting(
        0.0, "simulation", "Doppler (Hz)", Number(-1e7, 1e7, hertz=True),
        "Of tone 1 at the start. With a TLE, the orbit's Doppler is added.")
    doppler_rate_hz_s: float = _setting(
        0.0, "simulation", "Doppler rate (Hz/s)", Number(-1e5, 1e5),
        "Its steady change.")
    flare_tecu: float = _setting(
        3.0, "simulation", "Flare (TECU)", Number(0, 200),
        "The peak of the flare's vertical TEC; 0 for none.")
    flare_onset_s: float = _setting(
        400.0, "simulation", "Flare onset (s)", Number(0, 1e8),
        "When it starts.")
    flare_rise_s: float = _setting(
        150.0, "simulation", "Flare rise (s)", Number(1, 1e5),
        "The time from its onset to its peak.")
    flare_decay_s: float = _setting(
        800.0, "simulation", "Flare decay (s)", Number(1, 1e6),
        "The time constant of its fall.")
    fade_depth_db: float = _setting(
        0.0, "simulation", "Fade (dB)", Number(0, 300),
        "The depth of one bell-shaped fade; 0 for none.")
    fade_time_s: float = _setting(
        900.0, "simulation", "Fade time (s)", Number(0, 1e8),
        "When it is deepest.")
    fade_width_s: float = _setting(
        240.0, "simulation", "Fade width (s)", Number(0.01, 1e6),
        "How long it is deeper than half its depth.")
    rain: str = _setting(
        "", "simulation", "Rain", Text(path=True, names=tuple(RAIN_CLIMATES)),
        f"ITU-R P.1853 rain at 20 GHz in {', '.join(RAIN_CLIMATES)}; or a level log.")
    rain_climate: tuple[float, ...] = _setting(
        (), "simulation", "Rain climate (%, dB, dB)", Numbers(Number(0.01, 100), (0, 3)),
        "For another site: how often it rains, and the depths exceeded 1 and 0.1 % of the time.")
    rain_events_db: float = _setting(
        3.0, "simulation", "Rain events (dB)", Number(0, 20),
        "Skips to the events that get this deep, with five dry minutes between; 0 keeps all.")
    level_column: str = _setting(
        "", "simulation", "Level column", Text(),
        "The heading of the level or fade to use, where a log has several.")
    scintillation_db: float = _setting(
        0.1, "simulation", "Scintillation (dB rms)", Number(0, 5),
        "In a clear sky; it grows with the rain. Without rain there is none unless this is given.")
    seed: int = _setting(
        1, "simulation", "Seed", Number(0, 2**32, whole=True),
        "The same seed gives the same samples.")

    symbol_rate_hz: float = _setting(
        100e3, "waveform", "Symbol rate (sym/s)", Number(1e3, 1e9, hertz=True),
        "Of the DVB-S2 link. It times commands and reports.")
    link_offset_db: float = _setting(
        0.0, "waveform", "Link offset (dB)", Number(-50, 50),
        "In kaisac link, the true Es/N0 minus esn0_db.")
    phase_noise_deg: float = _setting(
        0.0, "waveform", "Phase noise (deg)", Number(0, 10),
        "In kaisac link, the rms step of the carrier's phase from one symbol to the next.")

    solar_zenith_deg: float = _setting(
        0.0, "study", "Solar zenith (deg)", Number(0, 90),
        "Turns X-rays into TEC where no site gives the Sun's place.")

    rain_hours: float = _setting(
        100.0, "study", "Rain (hours)", Number(10, 1e5),
        "How much synthetic rain kaisac study scores.")

    given: frozenset[str] = frozenset()  # the names that did not take their default
    # fmt: on

    def values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ABOUT}

    def chosen(self, names: Collection[str]) -> dict[str, Any]:
        """Return those of the named settings that were given."""
        return {name: getattr(self, name) for name in names if name in self.given}

    def changed(self, **values: Any) -> "Settings":
        return make_settings({**self.chosen(ABOUT), **values})


ABOUT: dict[str, About] = {f.name: f.metadata["about"] for f in fields(Settings) if f.metadata}


def section(name: str) -> tuple[str, ...]:
    return tuple(key for key, about in ABOUT.items() if about.section == name)


def per_tone(values: tuple[float, ...], tones: int) -> tuple[float, ...]:
    """Spread a setting that may be given once for both tones."""
    return (values * 2)[:tones] if len(values) == 1 else values[:tones]


def unknown_name(name: str, known: Collection[str]) -> str:
    close = difflib.get_close_matches(name, list(known), 1)
    return f"unknown setting '{name}'" + (f"; did you mean '{close[0]}'?" if close else "")


def check_value(name: str, value: Any) -> Any:
    try:
        return ABOUT[name].kind.check(value)
    except ValueError as error:
        raise InputError(f"{name} {error}, not {value!r:.60}") from None


def make_settings(values: Mapping[str, Any], allowed: Collection[str] = ABOUT) -> Settings:
    """Check the values and fill in the defaults. A value of None takes the default too."""
    for name in values:
        if name not in allowed:
            raise InputError(unknown_name(name, allowed))
    given = {name: check_value(name, value) for name, value in values.items() if value is not None}
    settings = Settings(**given, given=frozenset(given))
    if settings.ladder != "paper":
        defaults: dict[str, Any] = REAL_LINK_DEFAULTS | {"horizon_s": settings.command_delay_s}
        settings = replace(settings, **defaults | given)
    _check_together(settings)
    return settings


def _check_together(settings: Settings) -> None:
    if len(set(settings.tones_hz)) < len(settings.tones_hz):
        raise InputError("tones_hz must be two different frequencies")
    if settings.tle and not settings.site:
        raise InputError("tle needs site: the antenna's latitude, longitude and height")
    if settings.satellite and not settings.tle:
        raise InputError("satellite needs tle: the file that holds its elements")
    if settings.site and (abs(settings.site[0]) > 90 or abs(settings.site[1]) > 360):
        raise InputError("site must be a latitude within 90 and a longitude within 360 degrees")
    if settings.policy == "paper" and settings.ladder != "paper":
        raise InputError("policy paper answers only flare alarms, so it needs the paper's ladder")
    if settings.rain and settings.rain_climate:
        raise InputError("give rain or rain_climate, not both")
    if settings.pilot_range[0] > settings.pilot_range[1]:
        raise InputError("pilot_range must give the least fraction first")

# SPDX-License-Identifier: GPL-3.0-or-later
"""Plans a radio's channels from the settings, and checks them before any device is opened."""

import math
import re
from dataclasses import dataclass

from ..problems import InputError, Notice
from ..sensing.tuning import tunings
from ..settings.part import per_tone
from ..settings.station import RadioSettings
from ..warnings import warning

# The radio is tuned this fraction of the sample rate away from a tone, to keep the tone clear of
# the DC offset.
_OFF_CENTER = 0.1
# The usable band on each side of the centre, as a fraction of the sample rate. Beyond it, the
# radio's filter rolls off.
USABLE_BAND = 0.45
# The largest accepted difference between the requested and the actual centre frequency, as a
# fraction of the sample rate. The tuning steps of real radios are far finer.
_TUNING_TOLERANCE = 0.02
# A larger difference from the requested gain gives a warning. The value is half the largest gain
# step of an RTL-SDR.
_GAIN_STEP_DB = 2.0
_NETWORK_TYPES = ("x300", "x4xx", "n3xx", "e3xx", "usrp2")
_ADDRESS = re.compile(r"(mgmt_)?addr\d*|resource\d*")


@dataclass(frozen=True)
class Channel:
    device: str
    number: int
    center_hz: float
    gain_db: float


def device_keys(device: str) -> dict[str, str]:
    pairs = (part.partition("=") for part in device.split(","))
    return {key.strip(): value.strip() for key, _, value in pairs}


def _check_named(device: str, driver: str) -> None:
    """Require a device string specific enough that the driver does not search the network."""
    keys = device_keys(device)
    if driver == "soapy" or keys.get("type") == "soapy":
        if not keys.get("driver"):
            raise InputError(f"device '{device}' must name its Soapy driver, as in driver=rtlsdr")
        if keys["driver"] == "plutosdr" and not (keys.get("uri") or keys.get("hostname")):
            raise InputError(
                f"device '{device}' must give uri, as in driver=plutosdr,uri=ip:192.168.2.1, "
                "or the network would be searched"
            )
    elif not keys.get("type"):
        raise InputError(
            f"device '{device}' must give the USRP's type, as in type=x300,addr=192.168.10.2; "
            'for another radio set driver = "soapy"'
        )
    elif keys["type"] in _NETWORK_TYPES and not any(map(_ADDRESS.fullmatch, keys)):
        raise InputError(f"device '{device}' must give addr, so that no network is searched")


def shared_oscillator(what: str, channels: list[Channel]) -> InputError:
    apart_mhz = abs(channels[0].center_hz - channels[-1].center_hz) / 1e6
    return InputError(
        f"{what} share one oscillator, and cannot tune {apart_mhz:.6g} MHz apart; use a radio with "
        "two (an N310 with radio_channels = [0, 2]), a second_device, or one tone"
    )


def _centers_hz(settings: RadioSettings, count: int) -> list[float]:
    tones_hz = [one.tuner_hz for one in tunings(settings.changed(centers_hz=None))]
    rate_hz = settings.sample_rate_hz
    if settings.centers_hz and len(settings.centers_hz) != count:
        raise InputError(f"centers_hz must have one value for each of the {count} channels")
    centers_hz = list(settings.centers_hz) or (
        [round(tone_hz - _OFF_CENTER * rate_hz) for tone_hz in tones_hz]
        if count == len(tones_hz)
        else [round(sum(tones_hz) / 2)]
    )
    for tone_hz, center_hz in zip(tones_hz, per_tone(tuple(centers_hz), 2), strict=False):
        if abs(tone_hz - center_hz) > USABLE_BAND * rate_hz:
            raise InputError(
                f"the tone at {tone_hz / 1e6:.10g} MHz is outside the {rate_hz / 1e6:.6g} MHz "
                f"around {center_hz / 1e6:.10g} MHz; check lo_hz, centers_hz, radio_channels and "
                "sample_rate_hz"
            )
    return centers_hz


def named_devices(settings: RadioSettings) -> list[str]:
    if settings.driver == "simulated":
        return ["a simulated radio"]
    return [device for device in (settings.device, settings.second_device) if device]


def is_external(source: str) -> bool:
    """Return whether a clock or time source is external to the radio."""
    return source not in ("", "internal")


def plan_channels(settings: RadioSettings) -> list[Channel]:
    """Return one channel for each tone, or a single channel that covers both tones.

    The list is empty if the station has no hardware radio.
    """
    if settings.driver == "simulated" or not settings.has_radio:
        return []
    for name in ("device", "sample_rate_hz"):
        if name not in settings.given or not getattr(settings, name):
            raise InputError(f"a station needs the setting {name}; see docs/how-to/station.md")
    devices = named_devices(settings)
    for device in devices:
        _check_named(device, settings.driver)
    tones = len(settings.tones_hz)
    count = len(settings.radio_channels) or len(settings.centers_hz) or tones
    if len(devices) == 2:
        count = 2
        if settings.driver != "uhd" or devices[0] == devices[1]:
            raise InputError("second_device must be another USRP: Soapy has no timed start")
        if not (is_external(settings.clock_source) and is_external(settings.time_source)):
            raise InputError("two USRPs need one reference: set clock_source and time_source")
    if count > tones:
        raise InputError("two channels or devices need two tones in tones_hz")
    numbers = per_tone(settings.radio_channels, count) or (0, 2 - len(devices))
    if settings.driver == "soapy" and list(numbers[:count]) != list(range(count)):
        raise InputError("radio_channels must be [0] or [0, 1] for a Soapy radio")
    channels = [
        Channel(
            devices[k % len(devices)], int(numbers[k]), center_hz, per_tone(settings.gain_db, 2)[k]
        )
        for k, center_hz in enumerate(_centers_hz(settings, count))
    ]
    if count == 2 and len(devices) == 1:
        if numbers[0] == numbers[1]:
            raise InputError("radio_channels must be two different channels")
        if device_keys(devices[0]).get("type") == "b200":
            raise shared_oscillator("the channels of a B210", channels)
    return channels


def check_range(what: str, value: float, ranges: list[tuple[float, float]]) -> None:
    if ranges and not any(low <= value <= high for low, high in ranges):
        allowed = " or ".join(f"{low:.6g} to {high:.6g}" for low, high in ranges)
        raise InputError(f"{what} is {value:.10g}, outside this radio's range of {allowed}")


def gain_notices(channels: list[Channel], gains_db: list[float]) -> list[Notice]:
    return [
        warning("gain_differs", taken_db=db, asked_db=channel.gain_db)
        for channel, db in zip(channels, gains_db, strict=False)
        if abs(db - channel.gain_db) > _GAIN_STEP_DB
    ]


def check_tuned(channels: list[Channel], tuned_hz: list[float], rate_hz: float) -> None:
    """Check the tuned frequencies, because drivers silently tune to the nearest possible one."""
    for channel, center_hz in zip(channels, tuned_hz, strict=True):
        if math.isclose(center_hz, channel.center_hz, abs_tol=_TUNING_TOLERANCE * rate_hz):
            continue
        if any(
            abs(center_hz - other.center_hz) < rate_hz for other in channels if other != channel
        ):
            raise shared_oscillator(f"the channels of {channel.device}", channels)
        raise InputError(
            f"{channel.device} was asked for {channel.center_hz / 1e6:.10g} MHz and tuned to "
            f"{center_hz / 1e6:.10g}; is lo_hz the LNB's oscillator, and the result in its range?"
        )

# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a hardware radio, tunes it, and waits for its reference and oscillators to lock."""

from ..problems import InputError, Notice
from ..settings import Settings
from ..warnings import warning
from .driver_log import driver_log
from .plan import Channel, check_tuned, gain_notices
from .radio import OSCILLATOR, REFERENCE, Radio
from .soapy import SoapyRadio
from .usrp import Usrp, wait_for

_LOCK_WAIT_S = 5.0
UNLOCKED = {REFERENCE: warning("reference_unlocked"), OSCILLATOR: warning("oscillator_unlocked")}


def _await_lock(radio: Radio, sensor: str) -> None:
    if not wait_for(lambda: sensor not in radio.unlocked(), _LOCK_WAIT_S):
        raise InputError(UNLOCKED[sensor].message)


def open_radio(
    settings: Settings, channels: list[Channel], setup_warnings: list[Notice]
) -> tuple[Radio, list[float]]:
    """Return the radio and its tuned centre frequencies, and add to `setup_warnings`."""
    try:
        with driver_log(setup_warnings):
            radio = (Usrp if settings.driver == "uhd" else SoapyRadio)(settings, channels)
            _await_lock(radio, REFERENCE)
            centers_hz = radio.tune()
            check_tuned(channels, centers_hz, radio.sample_rate_hz)
            _await_lock(radio, OSCILLATOR)
    except (RuntimeError, ValueError, IndexError) as error:
        cause = " ".join(str(error).split())
        if not isinstance(error, InputError):
            cause = f"device '{settings.device}' cannot be set up: {cause}"
        raise InputError(". ".join([cause, *(one.message for one in setup_warnings)])) from None
    setup_warnings += radio.setup_warnings + gain_notices(channels, radio.gains_db)
    return radio, centers_hz

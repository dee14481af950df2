# SPDX-License-Identifier: GPL-3.0-or-later
"""Selects the LiveInput class for the `driver` setting."""

from ..problems import InputError
from ..settings import Settings
from .base import LiveInput, TakeEpochs
from .gnss import GnssInput
from .levels import LevelInput
from .radio import RadioInput


def live_input_for(settings: Settings, take: TakeEpochs) -> LiveInput:
    if settings.record != "off" and not settings.has_radio:
        raise InputError(f'record needs a radio, and driver "{settings.driver}" has none')
    return {"levels": LevelInput, "gnss": GnssInput}.get(settings.driver, RadioInput)(
        settings, take
    )

# SPDX-License-Identifier: GPL-3.0-or-later
"""The class of Front for each `driver`."""

from ..problems import InputError
from ..settings import Settings
from .base import Front, TakeEpochs
from .gnss import GnssFront
from .levels import LevelFront
from .radio import FrontEnd


def front_for(settings: Settings, take: TakeEpochs) -> Front:
    if settings.record != "off" and not settings.has_radio:
        raise InputError(f'record needs a radio, and driver "{settings.driver}" has none')
    return {"levels": LevelFront, "gnss": GnssFront}.get(settings.driver, FrontEnd)(settings, take)

# SPDX-License-Identifier: GPL-3.0-or-later
"""The front that each `driver` has."""

from ..settings import Settings
from .front import Front, TakeEpochs
from .front_end import FrontEnd
from .levels import LevelFront


def front_for(settings: Settings, take: TakeEpochs) -> Front:
    return (LevelFront if settings.driver == "levels" else FrontEnd)(settings, take)

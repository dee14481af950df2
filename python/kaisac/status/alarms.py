# SPDX-License-Identifier: GPL-3.0-or-later
"""Classifies a TEC alarm as a flare, a night-time disturbance or unknown."""

import math
from collections.abc import Sequence

import numpy as np

from ..epochs import ALERTED, DARK, SUNLIT
from ..sensing.geometry import is_sunlit

ALARM_NAMES = {"flare": "flare alarm", "disturbance": "disturbance alarm", "unknown": "TEC alarm"}


def alarm_kind(epoch: np.void, site: Sequence[float]) -> str:
    if epoch["solar"] & (SUNLIT | DARK):
        return "flare" if epoch["solar"] & SUNLIT else "disturbance"
    if site and not math.isnan(epoch["utc_s"]):
        return "flare" if is_sunlit(np.array(epoch["utc_s"]), site) else "disturbance"
    return "flare" if epoch["solar"] & ALERTED else "unknown"

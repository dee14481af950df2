# SPDX-License-Identifier: GPL-3.0-or-later
"""Defines the GNSS time scales, and `Row`, which holds a receiver's observations at one time."""

import bisect
import calendar
import itertools
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, field

from .signals import Reading

GPS_ORIGIN_S = calendar.timegm((1980, 1, 6, 0, 0, 0))
WEEK_S = 604_800
BEIDOU_BEHIND_GPS_S = 14
SHORTEST_STEP_S = 1.0  # Faster sampling gives no more information about a flare.
# The year and month that followed each leap second since the start of GPS time.
_LEAP_MONTHS = (
    "198107 198207 198307 198507 198801 199001 199101 199207 199307 199407 199601 199707 "
    "199901 200601 200901 201207 201507 201701"
)
_LEAPS_S = [
    calendar.timegm((int(month[:4]), int(month[4:]), 1, 0, 0, count))
    for count, month in enumerate(_LEAP_MONTHS.split(), 1)
]


@dataclass
class Row:
    gps_s: float  # a Unix timestamp on the GPS time scale, so ahead of UTC by `leap_seconds`
    readings: dict[str, Reading]  # keyed by satellite name, such as "G07"
    # Each satellite's elevation and azimuth, and the site, if the receiver reports them.
    looks_deg: dict[str, tuple[float, float]] = field(default_factory=dict)
    site: tuple[float, ...] = ()


def leap_seconds(gps_s: float) -> int:
    return bisect.bisect(_LEAPS_S, gps_s)


def usual_step_s(rows: Sequence[Row]) -> float:
    """Return the median interval between these rows, rounded to whole seconds."""
    steps_s = [b.gps_s - a.gps_s for a, b in itertools.pairwise(rows) if b.gps_s > a.gps_s]
    return max(round(statistics.median_low(steps_s or [0.0]), 0), SHORTEST_STEP_S)

# SPDX-License-Identifier: GPL-3.0-or-later
"""What SDR programs write into a recording's name."""

import re
from datetime import datetime, timezone
from fractions import Fraction

from ..values import parse_frequency

# SDR#, HDSDR, SDRuno and SDR++ give a unit; KiwiSDR and gqrx give hertz after the time.
_CENTER = re.compile(r"(?<![^_ -])(\d{1,12}(?:\.\d{1,9})? ?[kMG]?Hz)(?![a-z])", re.I)
_KIWI = re.compile(r"\d{8}T\d{6}Z_(\d{1,12})_")
_GQRX = re.compile(r"gqrx_(\d{8}_\d{6})_(\d{1,12})_(\d{1,10})_fc")
_UTC = re.compile(r"(?<!\d)(\d{8})[_T](\d{6})Z")


def utc_s(*parts: int) -> Fraction | None:
    """Return the time of a year, month, day, hour, minute and second, if they make one."""
    try:
        when = datetime(*parts).replace(tzinfo=timezone.utc)  # type: ignore[arg-type]
    except ValueError:
        return None
    return Fraction(when.timestamp()) if 1980 <= when.year <= 2200 else None


def time_in(name: str) -> Fraction | None:
    """SDR++ writes local time, which is of no use."""
    gqrx = _GQRX.search(name)
    match = _UTC.search(f"{gqrx[1]}Z" if gqrx else name)
    if not match:
        return None
    century, year, *rest = map(int, re.findall("..", match[1] + match[2]))
    return utc_s(100 * century + year, *rest)


def center_in(name: str) -> float | None:
    if match := _GQRX.search(name):
        return float(match[2])
    match = _KIWI.search(name) or _CENTER.search(name)
    return parse_frequency(match[1].upper()) if match else None


def gqrx_rate_in(name: str) -> float | None:
    match = _GQRX.search(name)
    return float(match[3]) if match else None

# SPDX-License-Identifier: GPL-3.0-or-later
"""Parses the time, centre frequency, rate and sample type from a recording's file name."""

import re
from datetime import datetime, timezone
from fractions import Fraction

from ..values import parse_frequency

SAMPLE_SUFFIXES = (
    "cf32",
    "fc32",
    "cfile",
    "cf64",
    "cs32",
    "ci16",
    "cs16",
    "sc16",
    "ci8",
    "cs8",
    "cu8",
)

# SDR#, HDSDR, SDRuno and SDR++ write the centre frequency with a unit. KiwiSDR and gqrx write it in
# hertz, after the time.
_CENTER = re.compile(r"(?<![^_ -])(\d{1,12}(?:\.\d{1,9})? ?[kMG]?Hz)(?![a-z])", re.I)
_KIWI = re.compile(r"\d{8}T\d{6}Z_(\d{1,12})_")
_GQRX = re.compile(r"gqrx_(\d{8}_\d{6})_(\d{1,12})_(\d{1,10})_fc")
_SATDUMP = re.compile(r"(\d{4}-\d\d-\d\d_\d\d-\d\d-\d\d)(?:-(\d{3}))?_(\d{1,10})SPS_\d{1,12}Hz")
_SDRANGEL = re.compile(r"(\d{4}-\d\d-\d\dT\d\d_\d\d_\d\d)_(\d{3})(?!\d)")
_UTC = re.compile(r"(?<!\d)(\d{8})[_T](\d{6})Z")


def utc_s(*parts: int) -> Fraction | None:
    """Convert a year, month, day, hour, minute and second to Unix time, or None if invalid."""
    try:
        when = datetime(*parts).replace(tzinfo=timezone.utc)  # type: ignore[arg-type]
    except ValueError:
        return None
    return Fraction(when.timestamp()) if 1980 <= when.year <= 2200 else None


def time_in(name: str) -> Fraction | None:
    """Return the UTC start time in a file name, or None. SDR++'s local times give None."""
    if match := _SATDUMP.search(name) or _SDRANGEL.search(name):
        whole_s = utc_s(*map(int, re.findall(r"\d+", match[1])))
        return whole_s and whole_s + Fraction(int(match[2] or 0), 1000)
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


def rate_in(name: str) -> float | None:
    match = _GQRX.search(name) or _SATDUMP.search(name)
    return float(match[3]) if match else None


def type_in(name: str) -> str:
    """Return the sample type that a file name implies, or "" if it implies none."""
    suffix = name.rpartition(".")[2].lower()
    if suffix in SAMPLE_SUFFIXES:
        return suffix
    if _SATDUMP.search(name) and suffix in ("f32", "s16", "s8", "u8"):
        return f"c{suffix}"  # Older SatDump releases write f32 for cf32, and so on.
    return "cf32" if _GQRX.search(name) else ""

# SPDX-License-Identifier: GPL-3.0-or-later
"""One report of a modem, and the keys that it may have."""

import math
import numbers
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..epochs import HEALTH, utc_text
from ..problems import Notice
from ..text.cells import parse_number, parse_utc_s, says_lock
from ..text.decoding import printable
from ..warnings import warning

ESN0_RANGE_DB = (-30, 60)
BOUNDS = {">": HEALTH["ceiling"], "<": HEALTH["floor"]}  # the marks in front of a value at a limit
# What modems give for their Es/N0 without lock.
_LEAST_FILL = 99
_WITHOUT_LOCK = re.compile(r"\s*(los|unlock(ed)?|no.?(lock|sync|signal))\s*", re.I)


@dataclass(frozen=True)
class Moment:
    """A time on the run's own axis, in UTC, in both or in neither."""

    time_s: float = math.nan
    utc_s: float = math.nan

    def on_axis(self, time_s: float, utc_s: float) -> float:
        """Return it on the axis of an epoch that has these times."""
        in_utc_s = self.utc_s - utc_s + time_s
        return self.time_s if math.isnan(in_utc_s) else in_utc_s


@dataclass(frozen=True)
class Report:
    esn0_db: float
    bound: str  # one of BOUNDS, or empty
    locked: bool
    unknown_lock: str  # a word for the lock that was taken for none
    measured: Moment
    arrived: Moment  # known only of a report that a live run has kept
    mcs: str
    frames: float
    frame_errors: float
    counts_frames: bool  # If not, `frames` holds only the lost ones.
    phase_noise_deg: float


def _number(value: Any, key: str, low: float, high: float) -> float:
    if value is None:
        return math.nan
    if isinstance(value, str):
        with suppress(ValueError):
            if math.isnan(value := parse_number(value, ".")):
                return value
    is_number = isinstance(value, float | int | numbers.Real) and not isinstance(value, bool)
    if not (is_number and low <= value <= high):
        raise ValueError(f"{key} must be a number from {low:g} to {high:g}, not {value!r:.30}")
    return float(value)


def _moment(fields: Mapping[str, Any], prefix: str) -> Moment:
    text = fields.get(f"{prefix}_utc")
    try:
        utc_s = math.nan if text is None else parse_utc_s(str(text))
    except ValueError as error:
        raise ValueError(f"{prefix}_utc {text!r:.40} {error}") from None
    return Moment(_number(fields.get(f"{prefix}_s"), f"{prefix}_s", -1e11, 1e11), utc_s)


def _esn0(value: Any) -> tuple[float, str]:
    """Return the Es/N0, which is NaN if it says that there is no lock, and its bound."""
    bound = ""
    if isinstance(value, str) and value.lstrip()[:1] in BOUNDS:
        bound, value = value.lstrip()[0], value.lstrip()[1:].lstrip("=")
    with suppress(ValueError):
        if _WITHOUT_LOCK.fullmatch(str(value)) or abs(_number(value, "", -1e6, 1e6)) >= _LEAST_FILL:
            return math.nan, ""
    if math.isnan(esn0_db := _number(value, "esn0_db", *ESN0_RANGE_DB)):
        raise ValueError("it has no esn0_db")
    return esn0_db, bound


def checked_report(fields: Any) -> Report:
    """Raise ValueError unless this is a dictionary with the keys of a report."""
    if not isinstance(fields, Mapping):
        raise ValueError("a report must be a dictionary")
    fields = {str(key).lower(): value for key, value in fields.items()}
    locked = next((fields[key] for key in ("locked", "lock") if fields.get(key) is not None), True)
    unknown_lock = ""
    if isinstance(locked, str):
        word, locked = locked, says_lock(locked)
        if locked is None:
            unknown_lock, locked = printable(word.strip()[:20]), False
    if not isinstance(locked, int | numbers.Real | np.bool_) or locked not in (0, 1):
        raise ValueError(f"locked must be true or false, not {locked!r:.30}")
    # What a modem without lock gives for its Es/N0 means nothing.
    esn0_db, bound = _esn0(fields.get("esn0_db")) if locked else (math.nan, "")
    try:
        return _completed(fields, esn0_db, bound, unknown_lock)
    except ValueError:
        if not math.isnan(esn0_db):
            raise
    return _completed({}, esn0_db, bound, unknown_lock)  # no other key may void a loss of lock


def _completed(fields: Mapping[str, Any], esn0_db: float, bound: str, unknown_lock: str) -> Report:
    frames, errors = (_number(fields.get(key), key, 0, 1e12) for key in ("frames", "frame_errors"))
    errors = 0.0 if math.isnan(errors) else errors
    return Report(
        esn0_db,
        bound,
        not math.isnan(esn0_db),
        unknown_lock,
        _moment(fields, "time"),
        _moment(fields, "arrived"),
        str(fields.get("mcs") or "")[:100],
        frames if frames >= errors else errors,
        errors,
        frames >= errors,
        _number(fields.get("phase_noise_deg"), "phase_noise_deg", 0, 180),
    )


def unknown_lock_notice(where: str, words: Collection[str]) -> Notice:
    named = ", ".join(f"'{word}'" for word in sorted(words))
    return warning("unknown_lock", subject=where, words=named)


def kept_fields(report: Report, epoch: np.void) -> dict[str, Any]:
    """Return the fields that give this report again, in this epoch."""
    fields = {
        "esn0_db": f"{report.bound}{report.esn0_db}" if report.bound else report.esn0_db,
        "locked": report.locked,
        "time_s": report.measured.time_s,
        "time_utc": report.measured.utc_s,
        "mcs": report.mcs or None,
        "frames": (report.frames or None) if report.counts_frames else None,
        "frame_errors": report.frame_errors if report.frames else None,
        "phase_noise_deg": report.phase_noise_deg,
        "arrived_s": round(float(epoch["time_s"]), 6),
        "arrived_utc": utc_text(epoch["utc_s"]),
    }
    return {key: value for key, value in fields.items() if value is not None and value == value}

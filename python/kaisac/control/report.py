# SPDX-License-Identifier: GPL-3.0-or-later
"""Parses and checks one report from a modem."""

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
# A modem may write ">20" or "<3" when the true Es/N0 is above or below the range it can measure.
BOUNDS = {">": HEALTH["ceiling"], "<": HEALTH["floor"]}
# Without lock, a modem reports a placeholder as its Es/N0: a number of at least this magnitude, or
# one of the words below.
_LEAST_PLACEHOLDER = 99
_WITHOUT_LOCK = re.compile(r"\s*(los|unlock(ed)?|no.?(lock|sync|signal))\s*", re.I)


@dataclass(frozen=True)
class Moment:
    """A time in seconds on the run's time axis, in UTC, or both. Unknown values are NaN."""

    time_s: float = math.nan
    utc_s: float = math.nan

    def on_axis(self, time_s: float, utc_s: float) -> float:
        """Return this moment on the same scale as the epochs' `time_s`.

        Pass the `time_s` and `utc_s` of any one epoch. Their difference converts UTC to that scale.
        """
        in_utc_s = self.utc_s - utc_s + time_s
        return self.time_s if math.isnan(in_utc_s) else in_utc_s


@dataclass(frozen=True)
class Report:
    esn0_db: float
    bound: str  # ">" or "<" if the true Es/N0 is above or below the modem's range, else empty.
    locked: bool
    unknown_lock: str  # An unrecognised word for the lock state, which was treated as unlocked.
    measured: Moment
    arrived: Moment  # When the report arrived. It is known only when a recorded run is replayed.
    mcs: str
    frames: float
    frame_errors: float
    # Whether the modem gave a total of frames. If not, `frames` equals `frame_errors`.
    counts_frames: bool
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
    """Return the Es/N0 and its `<` or `>` prefix. The Es/N0 is NaN if the value means no lock."""
    bound = ""
    if isinstance(value, str) and value.lstrip()[:1] in BOUNDS:
        bound, value = value.lstrip()[0], value.lstrip()[1:].lstrip("=")
    with suppress(ValueError):
        if (
            _WITHOUT_LOCK.fullmatch(str(value))
            or abs(_number(value, "", -1e6, 1e6)) >= _LEAST_PLACEHOLDER
        ):
            return math.nan, ""
    if math.isnan(esn0_db := _number(value, "esn0_db", *ESN0_RANGE_DB)):
        raise ValueError("it has no esn0_db")
    return esn0_db, bound


def checked_report(fields: Any) -> Report:
    """Return the report in this dictionary, or raise ValueError if it is malformed."""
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
    # The Es/N0 from an unlocked modem is meaningless, so it is not checked.
    esn0_db, bound = _esn0(fields.get("esn0_db")) if locked else (math.nan, "")
    try:
        return _completed(fields, esn0_db, bound, unknown_lock)
    except ValueError:
        if not math.isnan(esn0_db):
            raise
    # A loss of lock must be reported even if the other keys are malformed.
    return _completed({}, esn0_db, bound, unknown_lock)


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
    """Return the fields to record, so that a replay applies this report in the same epoch."""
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

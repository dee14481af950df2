# SPDX-License-Identifier: GPL-3.0-or-later
"""Decodes devices' messages into beacon levels and modem reports.

Every decoder raises ValueError for a message that it cannot interpret.
"""

import json
import math
import re
from contextlib import suppress
from typing import Any

import numpy as np

from ..control.ladder_file import read_ladder
from ..logs.fill_values import Readings, seems_linear
from .description import Input, Reading, Scalar

Fields = dict[str, Any]
_NUMBER = re.compile(
    r"([<>]?)=?\s*([-+]?(?:\d+[.,]?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(?:db[-/ ]?(?:m|w|hz)?)?", re.I
)
_UNIT = re.compile(r"(.*?[\d.])\s*(db|[munp]?w)", re.I)


def number_in(text: str) -> float:
    """Parse a number, which may have a leading < or > and a dB unit. Return NaN on failure."""
    match = _NUMBER.fullmatch(text.strip())
    return float(match[2].replace(",", ".")) if match else math.nan


def says(text: str, value: Scalar) -> bool:
    """Return whether a device's text equals `value`, ignoring case and number formatting."""
    if isinstance(value, str):
        return text.strip().lower() == value.strip().lower()
    return text.lower() == str(value).lower() or abs(number_in(text) - value) < 1e-6


def _field(reading: Reading, text: str) -> str:
    if not reading.key:
        return text.strip()
    try:
        value = json.loads(text)
        for key in reading.key.split("."):
            value = value[key]
    except (ValueError, LookupError, TypeError, RecursionError):
        raise ValueError(f"{text!r:.40} is not JSON with the key {reading.key}") from None
    return str(value)


class _Described:
    """The base of the decoders that follow `description`, which says how to read a device's data.

    The description comes from an equipment file, or from the device's URL and its options, such as
    `?unit=mW`.
    """

    def __init__(self, description: Input) -> None:
        self._about = description
        self._texts: dict[str, str] = {}  # the latest text of each topic or OID

    def _text(self, reading: Reading) -> str | None:
        return _field(reading, self._texts[reading.read]) if reading.read in self._texts else None

    def _locked(self) -> bool | None:
        """Return whether the device is locked, or None if it has not reported its lock yet."""
        if not (lock := self._about.lock):
            return True
        text = self._text(lock)
        return None if text is None else any(says(text, value) for value in lock.values)

    def _value_text(self) -> str | None:
        """Return the text of the value, or None if the device marks it as not measured."""
        reading = self._about.value
        text = self._text(reading) or ""
        return None if any(says(text, value) for value in reading.unmeasured) else text

    def _scaled(self, text: str) -> float:
        reading = self._about.value
        return float(f"{number_in(text) * reading.scale + reading.offset:.10g}")


class LevelDecoder(_Described):
    def __init__(self, description: Input) -> None:
        super().__init__(description)
        self._readings = Readings(description.kind, doubts_first=True)
        # Whether a valid level has arrived. Until then, a unitless value between 0 and 0.5 is
        # rejected, because it is probably in watts. Afterwards it is accepted as a level in dB.
        self._has_decibels = False

    def _level_db(self, text: str) -> float:
        number, unit = text, self._about.value.unit
        if named := _UNIT.fullmatch(text):
            number, unit = named[1], named[2].lower()
        values = np.array([self._scaled(number)])
        if math.isnan(values[0]):
            raise ValueError(f"{text!r:.40} is not a level")
        if not (unit or self._has_decibels or "db" in text.lower()) and seems_linear(values):
            raise ValueError(
                f"{text!r:.40} seems not to be in dB; name its unit, as in ?unit=mW at the end of "
                "the address"
            )
        [level_db], [fill] = self._readings.decibels(values, unit)
        if fill:
            raise ValueError(f"{text!r:.40} is taken for a fill value, and not for a level")
        self._has_decibels = True
        return float(level_db)

    def take(self, name: str, text: str, old: bool) -> list[float]:
        """Return the level in a message, if any. `old` is true for a retained MQTT message."""
        self._texts[name] = text
        if old or name != self._about.value.read or not self._locked():
            return []
        return [] if (value := self._value_text()) is None else [self._level_db(value)]


class ReportDecoder(_Described):
    def __init__(self, description: Input) -> None:
        super().__init__(description)
        self._totals: dict[str, float] = {}  # the previous value of each frame counter

    def _count(self, key: str, reading: Reading | None) -> Fields:
        if not reading or (text := self._text(reading)) is None:
            return {}
        if not (count := number_in(text)) >= 0:
            raise ValueError(f"{text!r:.40} is not a count")
        if reading.counts == "flag":
            return {key: int(count > 0)}
        before, self._totals[key] = self._totals.get(key, count), count
        return {key: max(count - before, 0)}  # A counter that wraps or restarts gives zero.

    def _mcs(self) -> str:
        text = " ".join(self._text(reading) or "" for reading in self._about.mcs)
        names = self._about.mcs_names
        return next((name for name, value in names.items() if says(text, value)), text)

    def take(self, name: str, text: str, old: bool) -> list[Fields]:
        about, self._texts[name] = self._about, text
        if old or name not in (about.value.read, about.lock and about.lock.read):
            return []
        if self._locked() is False:
            # Frames lost while the modem is unlocked do not count against any MCS.
            self._totals.clear()
            return [{"locked": False}]
        if name != about.value.read or not self._locked() or (said := self._value_text()) is None:
            return []
        text, db = said, self._scaled(said)
        # Text such as "LOS" is passed on unchanged, for the report validation to interpret.
        esn0: Scalar = (
            text if math.isnan(db) else f"{text[0]}{db:g}" if text[0] in "<>" else round(db, 6)
        )
        counts = self._count("frames", about.frames) | self._count(
            "frame_errors", about.frame_errors
        )
        return [{"esn0_db": esn0, "mcs": self._mcs(), **counts}]


class JsonReports:
    """Decodes messages that each hold one complete report as JSON."""

    def take(self, name: str, text: str, old: bool) -> list[Fields]:
        with suppress(ValueError, RecursionError):
            return [] if old else [json.loads(text)]
        raise ValueError(f"{text!r:.40} is not JSON")


class LongMynd:
    """Decodes LongMynd's `$id,value` status lines.

    LongMynd is DVB-S2 receiver software for amateur television. It sends all its status values in a
    repeating cycle, which begins with the lock state.
    """

    _STATE, _MER, _MODCOD, _BCH_ERRORS, _BCH_FLAG = 1, 12, 18, 22, 23
    _DVBS2_LOCK = 4

    def __init__(self) -> None:
        self._names = dict(enumerate(read_ladder("dvbs2")[0], 1))
        self._round: dict[int, int] = {}  # the latest value for each id of a `$id,value` line
        # Whether LongMynd's BCH error flag can be trusted. `_report` explains the test.
        self._flag_is_clean = False

    def _report(self) -> list[Fields]:
        status, self._round = self._round, {}
        # A MER of 0 means that LongMynd has not measured it yet.
        if status.get(self._STATE) != self._DVBS2_LOCK or not (mer := status.get(self._MER)):
            return []
        # The original LongMynd sends the MER as a 10-bit value without sign extension.
        report: Fields = {"esn0_db": (mer - 1024 if 512 <= mer < 1024 else mer) / 10}
        # LongMynd's BCH error flag is 1 for a good frame and 0 for a bad one. A modified LongMynd
        # may use the opposite polarity, so the flag is trusted only after a frame without errors
        # has shown a 1.
        errors, flag = status.get(self._BCH_ERRORS, 0), status.get(self._BCH_FLAG)
        self._flag_is_clean |= flag == 1 and not errors
        lost = errors > 0 or (self._flag_is_clean and flag == 0)
        if name := self._names.get(status.get(self._MODCOD, 0)):
            # LongMynd's status covers only one frame out of many. An error is therefore reported
            # without a frame count: "1 error in 1 frame" would imply that every frame was lost.
            report |= {"mcs": name} | ({"frame_errors": 1} if lost else {"frames": 1})
        return [report]

    def _line(self, key: int, value: int) -> list[Fields]:
        reports = self._report() if key == self._STATE else []
        self._round[key] = value
        if key == self._STATE and value != self._DVBS2_LOCK:
            return [*reports, {"locked": False}]
        return self._report() if key == self._MODCOD and self._MER in self._round else reports

    def take(self, name: str, text: str, old: bool) -> list[Fields]:
        if text and not re.search(r"^\$\d+,", text, re.M):
            raise ValueError(f"{text!r:.40} is not a LongMynd status line")
        lines = re.findall(r"^\$(\d{1,3}),(-?\d{1,10})\s*$", text, re.M)
        return [report for key, value in lines for report in self._line(int(key), int(value))]


class LongMyndTopics(LongMynd):
    """Decodes F5OEO's fork of LongMynd, which publishes each value on its own MQTT topic."""

    _ROOT = "dt/longmynd/"
    _KEYS = ("rx_state", "mer", "bch_uncorect", "bch_errors", "modulation", "fec")
    TOPICS = tuple(map(_ROOT.__add__, _KEYS))

    def __init__(self) -> None:
        super().__init__()
        self._modcods = {name: number for number, name in self._names.items()}
        self._modulation = ""

    def take(self, name: str, text: str, old: bool) -> list[Fields]:
        key = name.removeprefix(self._ROOT)
        if old:
            return []
        if key == "modulation":
            self._modulation = text
            return []
        if key == "rx_state":
            return self._line(self._STATE, self._DVBS2_LOCK if text == "demod_s2" else 0)
        if key == "fec":  # A dummy frame is reported as "none none", which maps to MODCOD 0.
            return self._line(self._MODCOD, self._modcods.get(f"{self._modulation} {text}", 0))
        if not math.isfinite(value := number_in(text)):
            raise ValueError(f"{text!r:.40} in {name} is not a number")
        if key == "mer":
            return self._line(self._MER, round(10 * value))
        return self._line(self._BCH_FLAG if key == "bch_uncorect" else self._BCH_ERRORS, int(value))

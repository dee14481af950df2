# SPDX-License-Identifier: GPL-3.0-or-later
"""The kinds of value that a setting can have, and how each is checked."""

import math
import numbers
import os
import re
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

_FREQUENCY = re.compile(
    r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*([kKMGg]?)(?i:hz|s/s|sps)?"
)
_PREFIXES = {"": 1, "k": 10**3, "K": 10**3, "M": 10**6, "G": 10**9, "g": 10**9}


def parse_frequency(text: str) -> float:
    """Parse `20.2e9`, `20.2G` or `20.2 GHz`. All three forms give exactly the same float."""
    match = _FREQUENCY.fullmatch(text.strip())
    if not match:
        raise ValueError("must be a frequency, such as 20.2e9, 20.2G or 20.2 GHz")
    return float(Decimal(match[1]) * _PREFIXES[match[2]])


@dataclass(frozen=True)
class Number:
    low: float = -math.inf
    high: float = math.inf
    hertz: bool = False
    whole: bool = False

    def check(self, value: Any) -> float:
        if self.hertz and isinstance(value, str):
            value = parse_frequency(value)
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise ValueError("must be a number")
        if not self.low <= value <= self.high:  # type: ignore[operator]
            unit = (
                " Hz (k, M and G may follow the number)"
                if self.hertz and 0 < float(value) < self.low
                else ""
            )
            raise ValueError(f"must be from {self.low:g} to {self.high:g}{unit}")
        if self.whole and value != int(value):  # type: ignore[call-overload]
            raise ValueError("must be a whole number")
        return int(value) if self.whole else float(value)  # type: ignore[call-overload]


@dataclass(frozen=True)
class Numbers:
    item: Number
    counts: tuple[int, ...]

    def check(self, value: Any) -> tuple[float, ...]:
        items = [value] if isinstance(value, str) or not hasattr(value, "__len__") else value
        if len(items) not in self.counts:
            wanted = " or ".join(str(count) for count in self.counts if count)
            raise ValueError(f"must have {wanted} values")
        return tuple(self.item.check(item) for item in items)


@dataclass(frozen=True)
class Choice:
    options: tuple[str, ...]

    def check(self, value: Any) -> str:
        if not isinstance(value, str) or value.strip().lower() not in self.options:
            raise ValueError(f"must be one of {', '.join(filter(None, self.options))}")
        return value.strip().lower()


POLICY_FILE = re.compile(r"([^\0]+\.py):(\w+)")


@dataclass(frozen=True)
class ChoiceOrCode(Choice):
    """Accepts a listed choice, a Python callable, or a string of the form `FILE.py:NAME`.

    That string refers to the object NAME in a Python file. The check does not load the file.
    """

    def check(self, value: Any) -> Any:
        if callable(value):
            return value
        if isinstance(value, str) and POLICY_FILE.fullmatch(value.strip()):
            return value.strip()
        try:
            return super().check(value)
        except ValueError as error:
            raise ValueError(f"{error}, a Python function, or FILE.py:NAME") from None


def policy_name(policy: Any) -> str:
    if isinstance(policy, str):
        return policy.rpartition(":")[2]
    return str(getattr(policy, "__name__", type(policy).__name__))


@dataclass(frozen=True)
class Flag:
    def check(self, value: Any) -> bool:
        if not isinstance(value, bool):
            raise ValueError("must be true or false")
        return value


@dataclass(frozen=True)
class Text:
    """Free text.

    With `path`, the text is a path relative to the settings file, unless it is one of `names`. With
    `listing`, the text is a comma-separated list, and a list of strings is accepted too.
    """

    path: bool = False
    names: tuple[str, ...] = ()
    listing: bool = False

    def check(self, value: Any) -> str:
        if self.listing and isinstance(value, list | tuple):
            value = ",".join(map(self.check, value))
        if isinstance(value, bool) or not isinstance(value, str | int | datetime | os.PathLike):
            raise ValueError("must be text")
        text = str(value).strip()
        if "\0" in text:
            raise ValueError("must not contain a NUL character")
        return text.lower() if text.lower() in self.names else text


Kind = Number | Numbers | Choice | Flag | Text

# SPDX-License-Identifier: GPL-3.0-or-later
"""The base class of every group of settings, which describes its fields and checks their values."""

import difflib
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, TypeVar

from ..problems import InputError
from ..values import Choice, Kind, Number, Numbers, Text, policy_name

RADIO_HZ = Number(0, 1e12, hertz=True)
DURATION_S = Number(0, 1e6)
SomePart = TypeVar("SomePart", bound="Part")
# The suffix of a setting's name gives its unit. A value may end in that unit, as in "15 dB". These
# are the accepted spellings for each suffix.
_UNITS = {
    **{"db": "dB", "dbhz": "dB[- ]?Hz", "s": "s|sec", "m": "m", "k": "K", "gb": "GB"},
    **{"deg": "deg|\N{DEGREE SIGN}", "tecu": "TECU"},
}


def _without_unit(name: str, value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_without_unit(name, one) for one in value]
    unit = _UNITS.get(name.rpartition("_")[2])
    if not (unit and isinstance(value, str)) or name.endswith("_hz_s"):
        return value
    text = value.strip().replace("\N{MINUS SIGN}", "-")
    match = re.fullmatch(rf"([-+]?(?:\d+\.?\d*|\.\d+))\s*(?:{unit})", text, re.I)
    return float(match[1]) if match else value


@dataclass(frozen=True)
class About:
    default: Any
    section: str
    label: str
    kind: Kind
    meaning: str

    def checked(self, name: str, value: Any) -> Any:
        try:
            is_number = isinstance(self.kind, Number | Numbers)
            return self.kind.check(_without_unit(name, value) if is_number else value)
        except ValueError as error:
            raise InputError(f"{name} {error}, not {value!r:.60}") from None


def setting(default: Any, section: str, label: str, kind: Kind, meaning: str) -> Any:
    return field(default=default, metadata={"about": About(default, section, label, kind, meaning)})


def described(part: type["Part"]) -> dict[str, About]:
    return {one.name: one.metadata["about"] for one in fields(part) if one.metadata}


def unknown_name(name: str, known: Collection[str], noun: str = "setting") -> str:
    close = difflib.get_close_matches(name, list(known), 1)
    return f"unknown {noun} '{name}'" + (f"; did you mean '{close[0]}'?" if close else "")


@dataclass(frozen=True)
class Part:
    """The settings that one part of the program depends on. Create an instance with `of`."""

    given: frozenset[str] = frozenset()  # the names of the settings that the user gave

    @classmethod
    def of(
        cls: type[SomePart], values: Mapping[str, Any], allowed: Collection[str] = ()
    ) -> SomePart:
        """Check the values and fill in the defaults. A value of None takes the default too."""
        about = described(cls)
        for name in values:
            if name not in (allowed or about):
                raise InputError(unknown_name(name, allowed or about))
        given = {
            name: about[name].checked(name, value)
            for name, value in values.items()
            if value is not None
        }
        part = cls(**given, given=frozenset(given))
        defaults = {name: value for name, value in part.other_defaults().items() if name in about}
        part = replace(part, **defaults | given)
        part.check()
        return part

    def other_defaults(self) -> dict[str, Any]:
        """Return the defaults that depend on other settings."""
        return {}

    def check(self) -> None:
        """Raise InputError if the settings contradict each other."""

    def values(self) -> dict[str, Any]:
        """Return every setting in a form that can be stored. A Python policy becomes its name."""
        values = {name: getattr(self, name) for name in described(type(self))}
        return {name: policy_name(one) if callable(one) else one for name, one in values.items()}

    def files(self) -> list[Path]:
        """Return the paths that these settings name."""
        return [
            Path(text)
            for name, about in described(type(self)).items()
            if isinstance(about.kind, Text) and about.kind.path and (text := getattr(self, name))
        ]

    def chosen(self, names: Collection[str]) -> dict[str, Any]:
        """Return the settings in `names` that the user gave explicitly, with their values."""
        return {name: getattr(self, name) for name in names if name in self.given}

    def changed(self: SomePart, **values: Any) -> SomePart:
        return self.of({**self.chosen(self.given), **values})


def per_tone(values: tuple[float, ...], tones: int) -> tuple[float, ...]:
    """Return one value for each tone. A single value applies to both tones."""
    return (values * 2)[:tones] if len(values) == 1 else values[:tones]


# The settings that `preset = "paper"` changes, unless the user gives them explicitly.
PAPER_PRESET = {"combination": "plain"} | dict.fromkeys(
    ("detector", "filter", "forecast", "policy"), "paper"
)


# fmt: off
@dataclass(frozen=True)
class PresetSettings(Part):
    """The setting that selects the paper's methods for all stages at once."""

    preset: str = setting(
        "none", "method", "Preset", Choice(("none", "paper")),
        "The value 'paper' selects the published paper's phase combination, detector, filter, "
        "forecast, MCS table and policy. A setting that you give explicitly overrides the preset.")

    def other_defaults(self) -> dict[str, Any]:
        return PAPER_PRESET if self.preset == "paper" else {}

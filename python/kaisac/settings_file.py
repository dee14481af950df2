# SPDX-License-Identifier: GPL-3.0-or-later
"""The TOML settings file."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from .problems import InputError
from .settings import ABOUT, SECTIONS, check_value
from .settings.part import unknown_name
from .text.decoding import printable, read_text, require_unicode
from .values import ChoiceOrCode, Text

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

FORMAT_VERSION = 1
_LARGEST_BYTES = 1_000_000
Meaning = TypeVar("Meaning")


def _entries(document: dict[str, Any]) -> list[tuple[str, Any]]:
    """Return the (name, value) pairs of all TOML sections in one list.

    Every setting's name is unique, so it does not matter in which section a setting appears.
    """
    entries = []
    for key, value in document.items():
        if not isinstance(value, dict):
            entries.append((key, value))
        elif key.strip().lower() in SECTIONS:
            entries += value.items()
        else:
            raise InputError(
                f"unknown section [{key}]; the sections are {', '.join(sorted(SECTIONS))}"
            )
    return [(key.strip().lower(), value) for key, value in entries]


def _values(document: dict[str, Any], folder: Path) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, value in _entries(document):
        if name == "format_version":
            if str(value).strip() not in (str(FORMAT_VERSION), str(float(FORMAT_VERSION))):
                raise InputError(
                    f"format_version is {value}, but this gr-kaisac reads only version "
                    f"{FORMAT_VERSION}"
                )
            continue
        if name not in ABOUT:
            raise InputError(unknown_name(name, ABOUT))
        if name in values:
            raise InputError(f"{name} is set twice")
        values[name] = value = check_value(name, value)
        kind = ABOUT[name].kind
        if isinstance(kind, ChoiceOrCode) and value not in kind.options:
            values[name] = str(folder / value)
        if isinstance(kind, Text):
            require_unicode(value, name)
            if kind.path and value and value not in kind.names and "://" not in value:
                values[name] = str(
                    folder / (Path(value).expanduser() if value[:2] == "~/" else value)
                )
    return values


def read_toml(path: Path, interpret: Callable[[dict[str, Any]], Meaning]) -> Meaning:
    """Read a TOML file and pass it to `interpret`. Every error message gets the file's name."""
    text = read_text(path, _LARGEST_BYTES).replace("\N{NO-BREAK SPACE}", " ").rstrip("\x1a")
    try:
        return interpret(tomllib.loads(text))
    except InputError as error:
        raise InputError(f"{path}: {printable(str(error))}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path}: not valid TOML: {error}. Put text, and any number with a unit, in straight "
            "quotes. Put a path with backslashes in single quotes"
        ) from None


def read_settings(path: Path) -> dict[str, Any]:
    """Read a settings file, and return its checked values."""
    return read_toml(path, lambda document: _values(document, path.parent))

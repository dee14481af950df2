# SPDX-License-Identifier: GPL-3.0-or-later
"""The command-line flags that set settings. All commands share them."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from ..problems import InputError
from ..settings import ABOUT, Settings, make_settings
from ..settings_file import read_settings
from ..values import Flag, Number, Numbers

# The flag of each setting, and the placeholder for its value in the help. Other settings are given
# with --set.
FLAGS = {
    "tones_hz": ("--tones", "HZ [HZ]"),
    "sample_rate_hz": ("--sample-rate", "HZ"),
    "sample_format": ("--format", "cf32|ci16|ci8|cu8"),
    "centers_hz": ("--center", "HZ [HZ]"),
    "lo_hz": ("--lo", "HZ [HZ]"),
    "inverted": ("--inverted", ""),
    "elevation_deg": ("--elevation", "DEG"),
    "tle": ("--tle", "FILE"),
    "satellite": ("--satellite", "NAME"),
    "site": ("--site", "LAT LON METRES"),
    "vtec0_tecu": ("--vtec0", "TECU"),
    "ladder": ("--ladder", "NAME|FILE"),
    "esn0_db": ("--esn0", "DB"),
    "rain": ("--rain", "SITE|FILE"),
    "policy": ("--policy", "NAME|FILE.py:NAME"),
    "preset": ("--preset", "paper"),
    "calibration": ("--calibration", "FILE"),
    "command_delay_s": ("--delay", "S"),
    "record": ("--record", "off|full|narrow"),
    "publish": ("--publish", "ADDRESS"),
    "web": ("--web", "HOST:PORT"),
    "reports": ("--reports", "ADDRESS"),
    "transmitter": ("--transmitter", "ADDRESS"),
    "alerts": ("--alerts", "FILE|ADDRESS"),
    "symbol_rate_hz": ("--symbol-rate", "HZ"),
    "search_hz": ("--search", "HZ"),
    "duration_s": ("--duration", "S"),
    "cn0_dbhz": ("--cn0", "DBHZ [DBHZ]"),
    "flare_tecu": ("--peak-dvtec", "TECU"),
    "seed": ("--seed", "N"),
}

_LIST_SIZES = {
    flag: max(kind.counts)
    for name, (flag, _) in FLAGS.items()
    if isinstance(kind := ABOUT[name].kind, Numbers)
}
_VALUE = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?\s*([kmg]?(hz)?|db-?hz),?", re.I)
_UNIT = re.compile(r"[kmg]?hz|db(-?hz)?", re.I)
_SEPARATOR = re.compile(r"\s*;\s*|\s*,\s+|,(?=[^,]*e)|(?<=[a-z]),|\s+(?=[-+.\d])", re.I)

Decorator = Callable[[Any], Any]


class Command(click.Command):
    """Lets a flag take one value or several, which click alone cannot."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        joined: list[str] = []
        room = 0
        for word in args:
            if (
                len(joined) > 1
                and _UNIT.fullmatch(word)
                and _VALUE.fullmatch(joined[-1].split()[-1])
            ):
                joined[-1] += word
            elif room and _VALUE.fullmatch(word):
                joined.append(word if joined[-1] in _LIST_SIZES else f"{joined.pop()} {word}")
                room -= 1
            else:
                joined.append(word)
                room = _LIST_SIZES.get(word, 0)
        return super().parse_args(ctx, joined)


def _typed(name: str, text: str) -> Any:
    """Convert command-line text to the type that the setting has in a settings file."""

    def number(word: str, kind: Number) -> Any:
        try:
            return word if kind.hertz else float(word)
        except ValueError:
            return word

    kind = ABOUT[name].kind if name in ABOUT else None
    if isinstance(kind, Numbers):
        # A comma might be a decimal mark, as in 19,7. It cannot be one if the setting takes only
        # integers, or if the text has a decimal point.
        separates = kind.item.whole or "." in text
        words = _SEPARATOR.split(text.replace(",", ", " if separates else ",").strip("[]() "))
        return [number(word, kind.item) for word in words if word]
    if isinstance(kind, Flag):
        return {"true": True, "false": False}.get(text.lower(), text)
    return number(text, kind) if isinstance(kind, Number) else text


def _help(name: str) -> str:
    default = ABOUT[name].default
    values = default if isinstance(default, tuple) else [default]
    shown = " ".join(value if isinstance(value, str) else f"{value:g}" for value in values)
    if name in ("sample_rate_hz", "symbol_rate_hz"):
        default = None  # These defaults apply only to a simulation, so the help does not show them.
    if name == "flare_tecu":
        return (
            f"Scale the flare to this peak rise of vertical TEC.  [default: {shown}, or unscaled "
            "if the flare comes from a file]"
        )
    return f"{ABOUT[name].label}. {ABOUT[name].meaning}" + (
        f"  [default: {shown}]" if default else ""
    )


def setting_options(*names: str) -> Decorator:
    """Add --config, --set and the flags of the named settings."""
    options = [
        click.option("--config", type=Path, metavar="FILE.toml", help="A settings file."),
        *(
            click.option(FLAGS[name][0], name, metavar=FLAGS[name][1], help=_help(name))
            if FLAGS[name][1]
            else click.option(FLAGS[name][0], name, flag_value="true", help=_help(name))
            for name in names
        ),
        click.option(
            "--set",
            "assignments",
            multiple=True,
            metavar="NAME=VALUE",
            help="Give any setting by its name. This flag can be repeated.",
        ),
    ]

    def decorate(function: Any) -> Any:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


at_option = click.option(
    "--at", metavar="TIME", help="Use the flare at this UTC time.  [default: the largest flare]"
)


def output_options(function: Any) -> Any:
    function = click.option("--overwrite", is_flag=True, help="Replace earlier results.")(function)
    return click.option(
        "--out", type=Path, required=True, metavar="DIR", help="The folder for the results."
    )(function)


def settings_from(
    config: Path | None, assignments: tuple[str, ...], recorded: bool = False, **flags: str | None
) -> Settings:
    """Combine the flags and the settings file. A flag overrides the file."""
    typed = {}
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        if not equals:
            raise InputError(f"--set needs NAME=VALUE, not '{assignment}'")
        typed[name.strip()] = text.strip()
    typed.update({name: text for name, text in flags.items() if isinstance(text, str)})
    if "elevation_deg" in typed and typed.get("tle"):
        raise InputError("give --elevation or --tle, not both")
    values = read_settings(config) if config else {}
    if recorded and values.get("device"):
        # Ignore the station file's centre frequencies. The recording itself says how the radio was
        # really tuned.
        values.pop("centers_hz", None)
    if "elevation_deg" in typed:
        values.pop("tle", None)
        values.pop("satellite", None)
    return make_settings({**values, **{name: _typed(name, text) for name, text in typed.items()}})

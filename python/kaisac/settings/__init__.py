# SPDX-License-Identifier: GPL-3.0-or-later
"""Every setting, with its default, limits and meaning.

The settings come in groups, and each class in the package takes only the group that it needs.
`Settings` combines all groups for the commands. The blocks' arguments, the settings file, the
flags, the GRC definitions and docs/reference/settings.md are all derived from these classes.
"""

import json
from dataclasses import dataclass
from typing import Any

from .link import REAL_LINK_DEFAULTS, ChainSettings
from .part import described
from .signal import RecordingSettings
from .simulation import CodedLinkSettings, StudySettings
from .station import LiveSettings

SECTIONS = (
    *(
        "method",
        "signal",
        "recording",
        "geometry",
        "tracker",
        "differencer",
        "detector",
        "estimator",
    ),
    *("fade", "link", "control", "radio", "live", "simulation", "waveform", "study"),
)
# The settings that most stations need. The manual lists them first.
FIRST = (
    *("tones_hz", "lo_hz", "sample_rate_hz", "driver", "device", "gain_db"),
    *("ladder", "esn0_db", "command_delay_s", "gate", "reports", "tle", "site"),
)
GEOMETRY = ("elevation_deg", "tle", "satellite", "site", "vtec0_tecu")
# In a block's signature these settings default to None. For most of them, the real default depends
# on other settings. For `esn0_db`, None lets the block warn that no value was given.
OPEN = {*REAL_LINK_DEFAULTS, "scintillation_db", "esn0_db"}


@dataclass(frozen=True)
class Settings(StudySettings, LiveSettings, ChainSettings, CodedLinkSettings, RecordingSettings):
    """All groups of settings together."""


ABOUT = dict(sorted(described(Settings).items(), key=lambda one: SECTIONS.index(one[1].section)))
make_settings = Settings.of


def section(name: str) -> tuple[str, ...]:
    return tuple(key for key, about in ABOUT.items() if about.section == name)


def check_value(name: str, value: Any) -> Any:
    return ABOUT[name].checked(name, value)


def literal(value: Any) -> str:
    """Return a value as it is written in a settings file."""
    if isinstance(value, tuple):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, bool | str):
        return json.dumps(value)
    return f"{value / 1e9:g}e9" if value >= 1e9 else f"{value:g}".replace("e-0", "e-")


def default_text(name: str) -> str:
    text = literal(ABOUT[name].default)
    if name in REAL_LINK_DEFAULTS:
        other = REAL_LINK_DEFAULTS[name]
        real = "the command delay" if other is None else literal(other)
        text += f" with the paper's MCS table, and {real} with any other"
    return text

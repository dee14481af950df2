# SPDX-License-Identifier: GPL-3.0-or-later
"""Saves what a station has learned in state.json, and restores it at the next start."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from ..control.risk import Learned
from ..problems import Notice
from ..radio.plan import device_keys
from ..results.folder import replace_text
from ..settings import Settings
from ..warnings import warning
from .days import day_folders, latest_first

STATE, FORMAT_VERSION = "state.json", 1
# A saved state is ignored if any of these receiver settings has changed, because they affect the
# measured levels or the frequencies of spurs.
_SET_UP = (
    *("tones_hz", "lo_hz", "inverted", "sample_rate_hz", "centers_hz", "driver", "radio_channels"),
    *("subdevice", "antenna", "gain_db", "site", "clear_sky_cn0_dbhz", "clear_sky_range_m"),
)
# The settings of the data link. A saved state stays valid if they change, because they do not
# affect the beacon's clear-sky level.
_LINK = ("ladder", "esn0_db", "fade_scale")
_IDENTITY = ("driver", "type", "serial", "addr", "resource", "name", "uri", "hostname")
# A carrier this close to the beacon is not saved as a spur. It may be one of the beacon's
# sidebands, whose frequencies drift with the LNB.
_SIDEBAND_HZ = 1100
_MOST_SPURS = 32
_READ_ERRORS = (
    OSError,
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    OverflowError,
    RecursionError,
)


def _set_up(settings: Settings) -> dict[str, Any]:
    devices = {
        name: {
            key: text
            for key, text in device_keys(getattr(settings, name)).items()
            if key in _IDENTITY
        }
        for name in ("device", "second_device")
    }
    if settings.driver == "levels":
        own = settings.device, Path(settings.device_file).name, str(settings.clear_sky_level_db)
        devices["device"] = dict(zip(("address", "file", "clear_sky"), own, strict=True))
    values = {name: getattr(settings, name) for name in _SET_UP + _LINK}
    # Keep only the name of the MCS table's file, because its path depends on the working directory.
    return json.loads(json.dumps(values | devices | {"ladder": Path(settings.ladder).name}))


def _decibels(value: Any, shape: tuple[int, ...]) -> Any:
    values = np.array(value, float)
    if values.shape != shape or (np.abs(values) > 1000).any() or (not shape and np.isnan(values)):
        raise ValueError("a level is impossible")
    return values.tolist()


def _state_files(out: Path) -> list[Path]:
    return [path for day in latest_first(day_folders(out)) if (path := day / STATE).is_file()]


def _kind_of(text: str | bytes) -> object:
    """Return a saved state's format version and receiver settings, or None if it is damaged.

    `save_state` deletes an older state only if its version and settings match the new state's.
    """
    try:
        state = json.loads(text)
        set_up = {key: value for key, value in state["set_up"].items() if key not in _LINK}
        return state["format_version"], set_up
    except _READ_ERRORS:
        return None


def save_state(folder: Path, text: str) -> None:
    """Save the state, and delete older states that were saved with the same receiver settings.

    States with other settings are kept, so that a start with the wrong settings loses nothing.
    """
    first = not (folder / STATE).exists()
    replace_text(folder / STATE, text, durable=True)
    for path in _state_files(folder.parent) if first else ():
        own = path.parent != folder and not path.parent.is_symlink()
        if own and _kind_of(path.read_bytes()) == _kind_of(text):
            path.unlink()


class Memory:
    def __init__(self, settings: Settings, satellite: int = 0) -> None:
        """`satellite` is the satellite's catalogue number, or 0 if no orbit is given."""
        self._set_up = _set_up(settings) | {"satellite": satellite}
        self.spurs_hz: list[list[float]] = [[] for _ in settings.tones_hz]
        self.learned: Learned | None = None

    def _take(self, state: dict[str, Any]) -> str:
        """Load a saved state. Return why it cannot be used, or an empty string on success."""
        if state["format_version"] != FORMAT_VERSION:
            return f"its format_version is not {FORMAT_VERSION}"
        then, now = state["set_up"], self._set_up
        if changed := [key for key in now if key not in _LINK and then[key] != now[key]]:
            return f"{' and '.join(changed)} changed"
        # `link_weaker_db` is the setting `esn0_db` minus the Es/N0 that the modem measured. If the
        # setting has changed since the state was saved, adjust the value by the same amount.
        if (weaker_db := _decibels(state["link_weaker_db"], ())) > 0:
            weaker_db = max(weaker_db + now["esn0_db"] - _decibels(then["esn0_db"], ()), 0)
        learned = Learned(
            _decibels(state["clear_sky_dbhz"], (2, 2, 2)),
            weaker_db,
            _decibels(state["frame_margin_db"], ()),
        )
        pairs = zip(state["spurs_hz"], self.spurs_hz, strict=True)
        self.spurs_hz = [[*filter(math.isfinite, own[:_MOST_SPURS])] for own, _ in pairs]
        self.learned = learned
        return ""

    def recall(self, out: Path) -> list[Notice]:
        """Load the newest state that was saved with the same receiver settings, from any day."""
        notices = []
        for path in _state_files(out):
            try:
                if not (cause := self._take(json.loads(path.read_bytes()))):
                    return []
            except _READ_ERRORS:
                cause = "it is damaged"
            notices.append(
                warning("state_dropped", subject=f"{path.parent.name}/{STATE}", cause=cause)
            )
        return notices[:1]

    def note_spurs(self, views: list[Any]) -> None:
        """Remember the spurs, which are the other narrow carriers that appear beside the beacon.

        The list is updated only while the beacon itself is detected.
        """
        for tone, view in enumerate(views):
            lines = sorted(view.lines, key=lambda line: -line.cn0_dbhz)
            for beacon in (line for line in lines if line.trusted and line.heard_s >= view.time_s):
                self.spurs_hz[tone] = [
                    round(line.freq_hz, 1)
                    for line in lines
                    if line.passed_over
                    and not line.wide
                    and abs(line.freq_hz - beacon.freq_hz) > _SIDEBAND_HZ
                ][:_MOST_SPURS]

    def text(self, learned: Learned) -> str:
        levels_dbhz = np.round(learned.clear_sky_dbhz, 3)
        state = {
            "format_version": FORMAT_VERSION,
            "clear_sky_dbhz": np.where(np.isnan(levels_dbhz), None, levels_dbhz).tolist(),  # type: ignore[call-overload]
            "link_weaker_db": round(learned.link_weaker_db, 3),
            "frame_margin_db": round(learned.frame_margin_db, 3),
            "spurs_hz": self.spurs_hz,
            "set_up": self._set_up,
        }
        return json.dumps(state) + "\n"

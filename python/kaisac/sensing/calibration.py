# SPDX-License-Identifier: GPL-3.0-or-later
"""Defines and reads the one-time calibration of the flare detector and the outage forecast."""

import json
import math
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ..problems import InputError
from ..settings.sensing import CalibrationSettings
from ..text.decoding import read_text
from ..values import Number

FORMAT_VERSION = 1
METHODS = ("adaptive", "paper")
_LARGEST_BYTES = 10_000_000
_POSITIVE, _FINITE = Number(1e-9, 1e9), Number(-1e9, 1e9)


@dataclass(frozen=True)
class DetectorCalibration:
    # The detector's sigma in quiet times, relative to that from thermal noise alone.
    noise_scale: float
    gumbel_location: float
    gumbel_scale: float
    block_maxima: list[float]

    def threshold(self, false_alarm_rate: float) -> float:
        return self.gumbel_location - self.gumbel_scale * math.log(-math.log1p(-false_alarm_rate))


@dataclass(frozen=True)
class Calibration:
    settings: dict[str, float]  # the settings for which the calibration is valid
    detectors: dict[str, DetectorCalibration]  # keyed by the value of the setting `detector`
    # The paper's forecast adds this offset, called c in the paper, to the margin that the clear-sky
    # MCS provides. The offset is chosen to give a mean outage risk of 0.10 in a quiet ionosphere.
    # There is one offset for each value of the setting `filter`.
    outage_offset_db: dict[str, float]

    def text(self) -> str:
        return json.dumps({"format_version": FORMAT_VERSION, **asdict(self)}, indent=1) + "\n"


HELD_SETTINGS = ("epoch_s", "window_s", "high_pass_s", "horizon_s")


def _parse(document: Any) -> Calibration:
    detectors = {name: document["detectors"][name] for name in METHODS}
    return Calibration(
        {name: _FINITE.check(document["settings"][name]) for name in HELD_SETTINGS},
        {
            name: DetectorCalibration(
                _POSITIVE.check(one["noise_scale"]),
                _FINITE.check(one["gumbel_location"]),
                _POSITIVE.check(one["gumbel_scale"]),
                [_FINITE.check(value) for value in one["block_maxima"]],
            )
            for name, one in detectors.items()
        },
        {name: _FINITE.check(document["outage_offset_db"][name]) for name in METHODS},
    )


def load_calibration(settings: CalibrationSettings) -> Calibration | None:
    if not settings.calibration:
        return None
    path = Path(settings.calibration)
    text = read_text(path, _LARGEST_BYTES)
    try:
        document = json.loads(text)
        version = document["format_version"]
        if version == FORMAT_VERSION:
            return _parse(document)
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{path}: not a file from kaisac calibrate: {cause}") from None
    raise InputError(
        f"{path}: format_version is {version!r:.20}, and this gr-kaisac reads {FORMAT_VERSION}"
    )


def check_held(calibration: Calibration, path: str, **values: float) -> None:
    """Raise an error if the calibration was made with different values of these settings."""
    for name, value in values.items():
        if not math.isclose(calibration.settings[name], value, rel_tol=1e-3):
            raise InputError(
                f"{path} was made with {name} = {calibration.settings[name]:g}, not {value:g}"
            )

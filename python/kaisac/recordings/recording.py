# SPDX-License-Identifier: GPL-3.0-or-later
"""Describes a recording independently of its file format."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from ..problems import Notice
from ..warnings import warning

CENTER_WRAP_HZ = 2**32
INT24 = "V3"  # NumPy has no 24-bit integer type, and only the size is needed here.
_SYNONYMS = {
    "fc32": "cf32",
    "cfile": "cf32",
    "fc64": "cf64",
    "cs32": "ci32",
    "sc16": "ci16",
    "cs16": "ci16",
    "sc8": "ci8",
    "cs8": "ci8",
}
_TYPE_NAME = re.compile(r"([cr])(f64|f32|i32|i16|i8|u32|u16|u8)(?:_(le|be))?")


def sample_type(name: str) -> np.dtype:
    """Return the type of each I or Q value for a SigMF type name, such as `ci16_le`."""
    name = name.strip().lower()
    match = _TYPE_NAME.fullmatch(_SYNONYMS.get(name, name))
    if not match:
        raise ValueError(f"'{name:.20}' is not a sample type, such as cf32, ci16, ci8 or cu8")
    return np.dtype(f"{'>' if match[3] == 'be' else '<'}{match[2][0]}{int(match[2][1:]) // 8}")


def components_of(name: str) -> int:
    return 1 if name.strip().lower().startswith("r") else 2


@dataclass(frozen=True)
class Capture:
    """A stretch of a recording with one centre frequency and no gap, as in SigMF.

    It begins at `first_sample`, whose time is `time_s`, and lasts until the next capture.
    """

    first_sample: int
    center_hz: float | None = None
    # The first sample's time. It is a Unix time if UTC is known. Otherwise its origin is arbitrary.
    time_s: Fraction | None = None
    time_step_s: Fraction = Fraction(0)  # the resolution with which the time was written


@dataclass
class Recording:
    path: Path  # the path that the user gave
    data_path: Path
    sample_rate_hz: float
    component: np.dtype
    extents: list[tuple[int, int]]  # the byte offset and byte length of each run of samples
    captures: list[Capture]
    channels: int = 1
    components: int = 2  # 2 for I and Q; 1 for a receiver's audio or a real IF signal
    cut: bool = False  # whether the file is shorter than its header says
    # Whether the recording is centred on the tone's measured frequency instead of its nominal one.
    follows_tone: bool = False
    # Whether the centre frequency was stored in 32 bits, and so may be too low by a multiple of
    # 4.29 GHz.
    center_wraps: bool = False
    # A function that reads samples, set only for formats that need a library. Its arguments are the
    # channel, the first sample's index and the count. It returns NaN in gaps.
    read: Callable[[int, int, int], np.ndarray] | None = None
    memory: np.ndarray | None = None  # the samples, if they are in memory instead of a file
    # The file that holds each entry of `extents`, if the recording was joined from several files.
    extent_paths: list[Path] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    @property
    def frame_bytes(self) -> int:
        return self.components * self.component.itemsize * self.channels

    @property
    def samples(self) -> int:
        return sum(length // self.frame_bytes for _, length in self.extents)

    def span_s(self) -> tuple[float, float]:
        """Return the start time and the end time of the recording."""
        first, last = self.captures[0], self.captures[-1]
        if first.time_s is None or last.time_s is None:
            return 0.0, self.samples / self.sample_rate_hz
        start_s = float(first.time_s) - first.first_sample / self.sample_rate_hz
        end_s = float(last.time_s) + (self.samples - last.first_sample) / self.sample_rate_hz
        return start_s, max(end_s, start_s + self.samples / self.sample_rate_hz)

    def warn(self, code: str, **figures: Any) -> None:
        self.notices.append(warning(code, subject=self.path.name, **figures))

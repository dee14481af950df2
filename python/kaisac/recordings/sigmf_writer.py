# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes SigMF recordings that are valid at all times, even after a crash."""

import json
from datetime import datetime, timezone
from fractions import Fraction
from pathlib import Path

import numpy as np

from ..results.folder import append_whole, replace_text
from ..version import __version__
from .sigmf_reader import DATA, FOLLOWS_TONE, META

_FULL_SCALE = 32767


def _stamp(time_s: Fraction | float) -> str:
    seconds, nanoseconds = divmod(round(Fraction(time_s) * 10**9), 10**9)
    return f"{datetime.fromtimestamp(seconds, timezone.utc):%Y-%m-%dT%H:%M:%S}.{nanoseconds:09d}Z"


class SigmfWriter:
    def __init__(
        self,
        stem: Path,
        sample_rate_hz: float,
        datatype: str,
        description: str,
        follows_tone: bool = False,
    ) -> None:
        self.meta_path = Path(f"{stem}{META}")
        self._short = datatype == "ci16_le"
        self._samples = 0
        self._data = Path(f"{stem}{DATA}").open("wb", buffering=0)  # noqa: SIM115
        self._about: dict[str, object] = {
            "core:version": "1.2.0",
            "core:num_channels": 1,
            "core:datatype": datatype,
            "core:sample_rate": sample_rate_hz,
            "core:description": description,
            "core:recorder": f"gr-kaisac {__version__}",
        }
        if follows_tone:
            self._about["core:extensions"] = [
                {"name": "kaisac", "version": "1.0.0", "optional": True}
            ]
            self._about[FOLLOWS_TONE] = True
        self._captures: dict[int, dict[str, float | str]] = {}  # keyed by first sample

    def start_capture(self, center_hz: float, time_s: Fraction | float | None) -> None:
        fields: dict[str, float | str] = {
            "core:sample_start": self._samples,
            "core:frequency": center_hz,
        }
        if time_s is not None:
            fields["core:datetime"] = _stamp(time_s)
        self._captures[self._samples] = fields
        meta = {"global": self._about, "captures": [*self._captures.values()], "annotations": []}
        replace_text(self.meta_path, json.dumps(meta, indent=4) + "\n")

    def write(self, samples: np.ndarray) -> None:
        values = np.ascontiguousarray(samples, "<c8").view("<f4")
        if self._short:
            values = np.rint(np.clip(values, -1, 1) * _FULL_SCALE).astype("<i2")
        append_whole(self._data, values.view(np.uint8).data)
        self._samples += len(samples)

    def close(self) -> None:
        self._data.close()

# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads GOES X-ray flux in the 0.1 to 0.8 nm band, from any format that NOAA publishes."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..problems import InputError, Notice
from ..text.decoding import encoding_of, head
from .binary import read_fits, read_netcdf
from .samples import Samples
from .text import read_csv, read_json, read_swpc_text

OLD_SCALING = 0.7
MINUTE_S = 60.0
LEAST_RISE = 1.4  # A flare must exceed the flux before it by this factor, as in NOAA's event lists.
_BRIGHTEST_W_M2 = 0.2
_LATEST_UTC_S = 7.3e9


@dataclass(frozen=True)
class XraySeries:
    """The valid samples, sorted by time. NOAA's old scale factor of 0.7 has been removed."""

    path: Path
    utc_s: np.ndarray
    flux_w_m2: np.ndarray
    notices: list[Notice]

    def minutes(self) -> tuple[np.ndarray, np.ndarray]:
        """Return each minute's start time and mean flux."""
        minutes, index = np.unique(self.utc_s // MINUTE_S, return_inverse=True)
        return minutes * MINUTE_S, np.bincount(index, self.flux_w_m2) / np.bincount(index)


def _read(path: Path) -> Samples:
    start = head(path)
    if start.startswith((b"\x89HDF", b"CDF")):
        return read_netcdf(path)
    if start.startswith(b"SIMPLE  ="):
        return read_fits(path)
    text = start.decode(encoding_of(start) or "ascii", "ignore").lstrip()
    if text.startswith(("[", "{")):
        return read_json(path)
    if text.startswith((":Data_list", "#")) and "Julian" in text:
        return read_swpc_text(path)
    return read_csv(path)


def read_xrays(path: Path) -> XraySeries:
    samples = _read(path)
    utc_s, flux = samples.utc_s, samples.flux_w_m2
    good = (flux > 0) & (flux < _BRIGHTEST_W_M2) & (utc_s > 0) & (utc_s < _LATEST_UTC_S)
    utc_s, first = np.unique(utc_s[good], return_index=True)
    if len(utc_s) < 3:
        raise InputError(
            f"{path}: it has fewer than three good samples of the 0.1-0.8 nm flux in W/m2"
        )
    scale = OLD_SCALING if samples.old_scaling else 1.0
    return XraySeries(path, utc_s, flux[good][first] / scale, samples.notices)

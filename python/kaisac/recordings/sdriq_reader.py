# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the header of SDRangel's .sdriq files."""

import struct
import zlib
from fractions import Fraction
from pathlib import Path

import numpy as np

from .recording import Capture, Recording

# The sample rate, centre frequency, time, bits per sample, and a CRC-32 of the preceding bytes.
_HEADER = struct.Struct("<IQQI4xI")
_COMPONENTS = {16: "<i2", 24: "<i4"}
# A time stamp below this is in seconds, as in older versions of SDRangel, and not in milliseconds.
_LEAST_MILLISECONDS = 10**11


def read_sdriq(path: Path, start: bytes) -> Recording:
    header = start[: _HEADER.size].ljust(_HEADER.size, b"\0")
    rate_hz, center_hz, stamp, bits, crc = _HEADER.unpack(header)
    if crc != zlib.crc32(header[:-4]) or bits not in _COMPONENTS:
        raise ValueError("its header is damaged or too old; SDRangel's rescuesdriq can mend it")
    time_s = Fraction(stamp, 1000 if stamp >= _LEAST_MILLISECONDS else 1)
    if time_s > 1e10:
        raise ValueError(f"its time stamp, {stamp}, is not a valid date")
    extents = [(_HEADER.size, path.stat().st_size - _HEADER.size)]
    capture = Capture(0, float(center_hz) or None, time_s or None)
    return Recording(path, path, rate_hz, np.dtype(_COMPONENTS[bits]), extents, [capture])

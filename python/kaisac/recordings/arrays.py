# SPDX-License-Identifier: GPL-3.0-or-later
"""Presents arrays of complex samples as recordings."""

from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

import numpy as np

from ..problems import InputError
from ..settings import Settings
from ..text.cells import parse_utc_s
from .recording import Capture, Recording


def _start_s(settings: Settings) -> Fraction | None:
    if "start_utc" not in settings.given:
        return None
    try:
        return Fraction(round(parse_utc_s(settings.start_utc) * 1e6), 10**6)
    except ValueError as error:
        raise InputError(f"start_utc '{settings.start_utc}' {error}") from None


def array_recordings(arrays: Sequence[np.ndarray], settings: Settings) -> list[Recording]:
    """Return a recording for each array. An array is copied only if it is not contiguous."""
    recordings = []
    for number, array in enumerate(arrays, 1):
        name = Path(f"array {number}")
        if array.ndim != 1 or array.dtype.kind != "c" or array.itemsize > 16 or not array.size:
            raise InputError(
                f"{name} must be a flat array of complex64 or complex128 samples, but it has the "
                f"shape {array.shape} and the type {array.dtype}. Give levels as columns, such "
                'as {"time_s": ..., "level_db": ...}'
            )
        if "sample_rate_hz" not in settings.given:
            raise InputError("give sample_rate_hz with arrays of samples")
        samples, captures = np.ascontiguousarray(array), [Capture(0, None, _start_s(settings))]
        layout = samples.real.dtype, [(0, samples.nbytes)], captures
        recordings.append(Recording(name, name, settings.sample_rate_hz, *layout, memory=samples))
    return recordings

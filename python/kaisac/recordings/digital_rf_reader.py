# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads Digital RF recordings with the digital_rf library."""

import bisect
import itertools
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from ..problems import optional_module
from .recording import Capture, Recording

PROPERTIES = "drf_properties.h5"
# Digital RF fills gaps with the minimum of the sample type, such as -32768. Clipping gives the same
# value, so only a run of at least this many such samples counts as a gap.
_SHORTEST_GAP = 8


def _centers_hz(reader: Any, channel: str, first: int, last: int) -> dict[int, list[float]]:
    """Return the subchannels' centre frequencies, keyed by the sample from which they apply."""
    try:
        metadata = reader.get_digital_metadata(channel)
        found = metadata.read(first, last, method="ffill")
    except OSError:
        return {}
    return {
        max(int(index), first): np.ravel(fields["center_frequencies"]).tolist()
        for index, fields in found.items()
        if "center_frequencies" in fields
    }


def _with_gaps_as_nan(raw: np.ndarray) -> np.ndarray:
    """Return complex samples with NaN in the gaps.

    In continuous mode, Digital RF fills a gap with NaN, or with the smallest integer in I and Q.
    """
    real, imag = (raw["r"], raw["i"]) if raw.dtype.names else (raw.real, raw.imag)
    samples = (real + 1j * imag).astype(np.complex64).ravel()
    if real.dtype.kind in "iu":
        from scipy import ndimage  # This import is slow, so it is deferred.

        least = np.iinfo(real.dtype).min
        filled = ((real == least) & (imag == least if raw.dtype.names else True)).ravel()
        samples[ndimage.binary_opening(filled, np.ones(_SHORTEST_GAP))] = np.nan
    return samples


def _channel(reader: Any, folder: Path) -> Recording:
    channel = folder.name
    first, last = reader.get_bounds(channel)
    if first is None:
        raise ValueError(f"its channel {channel} holds no samples")
    about = reader.get_properties(channel)
    rate_hz = Fraction(int(about["sample_rate_numerator"]), int(about["sample_rate_denominator"]))
    blocks = reader.get_continuous_blocks(first, last, channel)
    indices = list(map(int, blocks))  # each block's first sample, counted from 1970
    # Each block's first sample, counted without the gaps.
    starts = [0, *itertools.accumulate(map(int, blocks.values()))]
    centers_hz = _centers_hz(reader, channel, first, last)
    if any(len(set(some)) > 1 for some in centers_hz.values()):
        centers_hz = {}  # The subchannels have different centres, so the user must give --center.

    def capture(index: int) -> Capture:
        block = bisect.bisect(indices, index) - 1
        tuned = [some[0] for since, some in sorted(centers_hz.items()) if since <= index]
        sample = min(starts[block] + index - indices[block], starts[block + 1])
        return Capture(sample, tuned[-1] if tuned else None, index / rate_hz)

    def read(subchannel: int, sample: int, count: int) -> np.ndarray:
        block = bisect.bisect(starts, sample) - 1
        count = min(count, starts[block + 1] - sample)
        index = indices[block] + sample - starts[block]
        return _with_gaps_as_nan(reader.read_vector_raw(index, count, channel, subchannel))

    captures = [capture(index) for index in sorted({*indices, *centers_hz})]
    shape = int(about["num_subchannels"]), 2 if about["is_complex"] else 1
    recording = Recording(
        folder, folder / PROPERTIES, float(rate_hz), np.dtype("f4"), [], captures, *shape, read=read
    )
    recording.extents = [(0, starts[-1] * recording.frame_bytes)]
    return recording


def read_digital_rf(path: Path) -> list[Recording]:
    """Return the channel in a channel's folder, or all channels in a dataset's folder.

    Any other folder gives an empty list.
    """
    folder = (path if path.is_dir() else path.parent).resolve()
    found = sorted(folder.glob(PROPERTIES)) or sorted(folder.glob(f"*/{PROPERTIES}"))
    if not found:
        return []
    library = optional_module("digital_rf", f"{path}: Digital RF")
    reader = library.DigitalRFReader(str(found[0].parents[1]))
    return [_channel(reader, properties.parent) for properties in found]

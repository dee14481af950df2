# SPDX-License-Identifier: GPL-3.0-or-later
"""Recognises a recording's container, and checks what any of them may get wrong."""

import itertools
from pathlib import Path

from ..problems import InputError
from ..settings import Settings, check_value
from ..text.decoding import check_head, reading
from .recording import Recording
from .sigmf_reader import meta_path_for, read_sigmf

_MOST_CHANNELS = 64
_LONG_GAP_S = 3600  # as in the tracker, which lists no epochs in a longer one
_MOST_SAMPLES = 2**52  # gaps included: beyond this a double no longer counts them


def _read(path: Path, settings: Settings) -> Recording | None:
    if meta_path := meta_path_for(path):
        return read_sigmf(meta_path)
    return None


def _check_times(recording: Recording) -> None:
    rate_hz = recording.sample_rate_hz
    timed = [capture for capture in recording.captures if capture.time_s is not None]
    starts_s = [
        float((c.time_s or 0) - (timed[0].time_s or 0)) - c.first_sample / rate_hz for c in timed
    ]
    gaps_s = [after - before for before, after in itertools.pairwise(starts_s)]
    if sum(max(gap_s, 0) for gap_s in gaps_s) * rate_hz > _MOST_SAMPLES:
        raise InputError(
            f"{recording.path}: its captures lie {max(gaps_s) / 3.156e7:.3g} years apart; "
            "check their dates"
        )
    if gaps_s and max(gaps_s) > _LONG_GAP_S:
        recording.notice(
            "long_gap", f"has a gap of {max(gaps_s) / 3600:.4g} hours, which has no rows"
        )
    if gaps_s and min(gaps_s) < -max(2e-6, 1 / rate_hz):
        recording.notice(
            "time_backwards",
            f"has a time stamp that runs backwards by {-min(gaps_s):.6g} s; time_s goes on by "
            "the sample count",
        )


def open_recording(path: Path, settings: Settings) -> Recording | None:
    """Return the recording in a file, or None if the file is text."""
    recording = _read(path, settings)
    if recording is None:
        return None
    if recording.channels > _MOST_CHANNELS:
        raise InputError(
            f"{path}: {recording.channels} channels are more than the limit of {_MOST_CHANNELS}"
        )
    try:
        check_value("sample_rate_hz", recording.sample_rate_hz)
        check_value("centers_hz", recording.captures[0].center_hz or 0)
    except InputError as error:
        raise InputError(f"{path}: its {error}") from None
    with reading(recording.data_path), recording.data_path.open("rb") as file:
        check_head(recording.data_path, file.read(1024))
    if not recording.samples:
        raise InputError(f"{recording.data_path}: the file is empty: it holds no samples")
    partial = any(length % recording.frame_bytes for _, length in recording.extents)
    if partial or recording.captures[-1].first_sample > recording.samples:
        recording.notice("cut_file", "is cut short; the samples that it holds were used")
    recording.captures[1:] = [
        c for c in recording.captures[1:] if c.first_sample < recording.samples
    ]
    _check_times(recording)
    return recording

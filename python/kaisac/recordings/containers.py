# SPDX-License-Identifier: GPL-3.0-or-later
"""Recognises a recording's file format, and runs the checks that apply to every format."""

import itertools
import re
from pathlib import Path

from ..logs.order import LONG_GAP_S
from ..problems import InputError
from ..settings import check_value
from ..settings.signal import RecordingSettings
from ..text.decoding import check_head, encoding_of, head, reading
from . import names
from .digital_rf_reader import PROPERTIES, read_digital_rf
from .gr_metadata import HEADER_SUFFIX, is_gr_header, read_gr_metadata
from .recording import Capture, Recording, components_of, sample_type
from .sdriq_reader import read_sdriq
from .sigmf_reader import (
    ARCHIVE,
    COLLECTION,
    meta_path_for,
    read_archive,
    read_collection,
    read_sigmf,
)
from .wav_reader import MARKS, read_wav

_HEAD_BYTES = 1024
_TEXT_SUFFIXES, _PACKED_SUFFIXES = ("csv", "tsv", "txt"), ("gz", "bz2", "xz", "zip", "tgz", "7z")
_CONTAINER_SUFFIXES = ("wav", "sigmf")
_MOST_CHANNELS = 64
# The longest recording, counting the samples that are missing in gaps. Beyond this limit, a double
# cannot count samples exactly.
_MOST_SAMPLES = 2**52


def _is_text(path: Path) -> bool:
    start = head(path)
    encoding = encoding_of(start)
    text = start.decode(encoding or "ascii", "replace")
    # `encoding_of` can mistake a weak signal in unsigned 8-bit samples for text. Such samples lie
    # near 127 and 128, and decode as DEL or as invalid characters. Text must have few of those.
    return bool(encoding) and len(re.findall("[\x7f\ufffd]", text)) < 0.3 * len(text)


def _bare(path: Path, settings: RecordingSettings) -> Recording | None:
    """Return the recording in a file of samples without a header, or None for a text file."""
    rate_hz, suffix = names.rate_in(path.name), path.suffix[1:].lower()
    name = settings.sample_format or names.type_in(path.name)
    if suffix in _TEXT_SUFFIXES or ((not name or suffix in _PACKED_SUFFIXES) and _is_text(path)):
        return None
    if suffix in _PACKED_SUFFIXES:
        raise ValueError("a recording must be unpacked first")
    if suffix in _CONTAINER_SUFFIXES:
        raise ValueError(f"its header is cut short or is not that of a .{suffix} file")
    if suffix in ("xlsx", "xls", "ods"):
        raise ValueError("this is a spreadsheet; save it as CSV")
    if (
        suffix in names.SAMPLE_SUFFIXES
        and sample_type(suffix).itemsize != sample_type(name).itemsize
    ):
        raise ValueError(f"its name says {suffix}, but --format says {name}")
    if not name:
        raise ValueError(
            "it has no recognised header; for bare samples give --format, --sample-rate and "
            "--center"
        )
    if rate_hz is None and "sample_rate_hz" not in settings.given:
        raise ValueError("bare samples do not state their rate; give --sample-rate")
    capture = Capture(0, names.center_in(path.name), names.time_in(path.name))
    rate_hz = settings.sample_rate_hz if rate_hz is None else rate_hz
    extents = [(0, path.stat().st_size)]
    return Recording(
        path, path, rate_hz, sample_type(name), extents, [capture], 1, components_of(name)
    )


def _read(path: Path, settings: RecordingSettings) -> list[Recording]:
    if meta_path := meta_path_for(path):
        return [read_sigmf(meta_path)]
    if not path.exists() and Path(f"{path}{ARCHIVE}").is_file():
        path = Path(f"{path}{ARCHIVE}")
    if path.is_dir() or path.name == PROPERTIES:
        return read_digital_rf(path)
    if path.suffix == COLLECTION:
        return read_collection(path)
    if path.exists() and not path.is_file():
        raise ValueError("this is a pipe or a device; name the recording or the log")
    with path.open("rb") as file:
        start = check_head(path, file.read(_HEAD_BYTES))
    if start.startswith(MARKS):
        return [read_wav(path)]
    if path.suffix.lower() == ".sdriq":
        return [read_sdriq(path, start)]
    if start.startswith((b"ZIQ_", b"ZIQ2")):
        raise ValueError("SatDump's ZIQ is not read; record as cs16 or cf32")
    if start[257:262] == b"ustar":
        return read_archive(path)
    if is_gr_header(start) and b"strt" in start:
        data_path = path.with_suffix("") if path.suffix == HEADER_SUFFIX else path
        if not data_path.is_file():
            raise ValueError(f"its data file {data_path.name} is missing")
        return [read_gr_metadata(path, path, data_path)]
    if (header_path := Path(f"{path}{HEADER_SUFFIX}")).is_file():
        return [read_gr_metadata(path, header_path, path)]
    recording = _bare(path, settings)
    return [recording] if recording else []


def check_times(recording: Recording) -> None:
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
    if gaps_s and max(gaps_s) > LONG_GAP_S:
        recording.warn("long_gap", hours=max(gaps_s) / 3600)
    if gaps_s and min(gaps_s) < -max(2e-6, 1 / rate_hz):
        recording.warn("time_backwards", seconds=-min(gaps_s))


def _check(recording: Recording) -> None:
    path = recording.path
    if recording.channels > _MOST_CHANNELS:
        raise InputError(
            f"{path}: {recording.channels} channels are more than the limit of {_MOST_CHANNELS}"
        )
    try:
        check_value("sample_rate_hz", recording.sample_rate_hz)
        for capture in recording.captures:
            check_value("centers_hz", capture.center_hz or 0)
    except InputError as error:
        raise InputError(f"{path}: its {error}") from None
    with reading(recording.data_path), recording.data_path.open("rb") as file:
        check_head(recording.data_path, file.read(_HEAD_BYTES))
    if not recording.samples:
        raise InputError(f"{recording.data_path}: the file is empty: it holds no samples")
    partial = any(length % recording.frame_bytes for _, length in recording.extents)
    if partial or recording.cut or recording.captures[-1].first_sample > recording.samples:
        recording.warn("cut_file")
    recording.captures[1:] = [
        c for c in recording.captures[1:] if c.first_sample < recording.samples
    ]


def open_recordings(path: Path, settings: RecordingSettings) -> list[Recording]:
    """Return the recordings in a file. A log has none, and a SigMF collection has several."""
    try:
        with reading(path):
            recordings = _read(path, settings)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    for recording in recordings:
        _check(recording)
    return recordings

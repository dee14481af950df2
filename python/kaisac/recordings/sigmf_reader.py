# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads SigMF metadata.

The sigmf package is not used, because it verifies and maps the whole dataset on opening it. A
recording may be larger than memory, truncated, or still being written, so only the metadata is read
here.
"""

import json
import math
import re
import tarfile
from fractions import Fraction
from pathlib import Path
from typing import Any

from ..problems import InputError
from ..text.cells import parse_utc_s
from ..text.decoding import read_text, reading
from .recording import Capture, Recording, components_of, sample_type

META, DATA, ARCHIVE, COLLECTION = ".sigmf-meta", ".sigmf-data", ".sigmf", ".sigmf-collection"
FOLLOWS_TONE = "kaisac:follows_tone"
_LARGEST_META_BYTES = 200_000_000


def meta_path_for(path: Path) -> Path | None:
    """Return the .sigmf-meta path, given that file, the .sigmf-data file or their common stem."""
    if path.suffix in (META, DATA):
        return path.with_suffix(META)
    # A shell's tab completion stops at ".sigmf-", where the two file names diverge.
    stem = str(path).removesuffix(".sigmf-").rstrip(".")
    beside = Path(stem + META)
    return beside if not path.is_file() and beside.is_file() else None


def _number(fields: dict[str, Any], key: str, whole: bool = False) -> Any:
    value = fields.get(key)
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e19:
        raise ValueError(f"{key} must be a number, not {value!r:.40}")
    if whole and (value < 0 or value != int(value)):
        raise ValueError(f"{key} must be a whole number, not {value}")
    return int(value) if whole else float(value)


def _stamp(text: Any) -> tuple[Fraction, Fraction]:
    """Return a time stamp's exact value and the resolution of its last digit, in seconds."""
    match = re.fullmatch(
        r"(.*?)(?:(?<=:\d\d)\.(\d{1,30}))?(Z|[-+]\d\d:?\d\d)?", str(text).strip(), re.S
    )
    assert match  # The pattern matches any text.
    try:
        whole_s = parse_utc_s(match[1] + (match[3] or ""))
        if math.isnan(whole_s) or whole_s < 0:
            raise ValueError("is not a date since 1970")
    except ValueError as error:
        raise ValueError(f"core:datetime '{text!s:.40}' {error}") from None
    digits = match[2] or ""
    step_s = Fraction(1, 10 ** len(digits))
    return Fraction(whole_s) + int(digits or 0) * step_s, step_s


def _captures(entries: list[dict[str, Any]], rate_hz: float, offset: int) -> list[Capture]:
    captures: list[Capture] = []
    time_s: Fraction | None = None
    step_s = Fraction(0)
    last_index: int | None = None
    for entry in entries:
        first = max((_number(entry, "core:sample_start", True) or 0) - offset, 0)
        count = first - captures[-1].first_sample if captures else first
        if count < 0:
            raise ValueError("its captures are not in order of core:sample_start")
        index = _number(entry, "core:global_index", True)
        if not captures and any("core:global_index" in other for other in entries):
            # In the SigMF specification, a missing `core:global_index` equals `core:sample_start`.
            index = first + offset if index is None else index
        counted = index is not None and last_index is not None
        if time_s is not None:
            time_s += (index - last_index if counted else count) / Fraction(rate_hz)
        if entry.get("core:datetime") and (time_s is None or not counted):
            stamp_s, step_s = _stamp(entry["core:datetime"])
            # If the time stamp agrees with the sample count to within its resolution, there is no
            # gap.
            if time_s is None or abs(stamp_s - time_s) >= step_s:
                time_s = stamp_s
        elif time_s is None and index is not None:
            time_s = Fraction(0)
        last_index = index if index is not None or last_index is None else last_index + count
        center_hz = _number(entry, "core:frequency")
        captures.append(Capture(first, center_hz, time_s, step_s))
    return captures


def _described(
    path: Path, meta: dict[str, Any], data_path: Path, data_start: int, data_bytes: int
) -> Recording:
    """Return the recording that the metadata describes, in the given byte range of `data_path`."""
    try:
        return _describe(path, meta, data_path, data_start, data_bytes)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def _parse_meta(path: Path, text: str) -> dict[str, Any]:
    try:
        meta = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: the metadata is cut short or is not JSON: {error}") from None
    captures = meta.get("captures", []) if isinstance(meta, dict) else None
    if not isinstance(captures, list) or not all(
        isinstance(part, dict) for part in [meta.get("global"), *captures]
    ):
        raise InputError(
            f"{path}: not SigMF metadata: it needs a global object and a captures list"
        )
    return meta


def _describe(
    path: Path, meta: dict[str, Any], data_path: Path, start: int, size: int
) -> Recording:
    about, entries = meta["global"], meta.get("captures") or [{}]
    component = sample_type(str(about.get("core:datatype")))
    rate_hz = _number(about, "core:sample_rate")
    if not rate_hz or rate_hz < 0:
        raise ValueError("core:sample_rate is missing or not above 0")
    captures = _captures(entries, rate_hz, _number(about, "core:offset", True) or 0)
    channels = _number(about, "core:num_channels", True) or 1
    components = components_of(str(about["core:datatype"]))
    if components == 1 and channels > 1:
        if channels % 2:
            raise ValueError(f"its samples are real, in {channels} channels, not pairs of I and Q")
        channels, components = channels // 2, 2
    recording = Recording(path, data_path, rate_hz, component, [], captures, channels, components)
    recording.follows_tone = about.get(FOLLOWS_TONE) is True

    end = start + size - (_number(about, "core:trailing_bytes", True) or 0)
    at, first_sample = start, 0
    for entry, capture in zip(entries, captures, strict=True):
        if header_bytes := _number(entry, "core:header_bytes", True):
            length = (capture.first_sample - first_sample) * recording.frame_bytes
            recording.extents.append((at, max(0, min(length, end - at))))
            at, first_sample = at + length + header_bytes, capture.first_sample
    recording.extents.append((at, max(0, end - at)))
    return recording


def read_sigmf(meta_path: Path) -> Recording:
    meta = _parse_meta(meta_path, read_text(meta_path, _LARGEST_META_BYTES))
    dataset = meta["global"].get("core:dataset")
    data_path = meta_path.with_suffix(DATA)
    if isinstance(dataset, str) and dataset.isprintable() and Path(dataset).name:
        data_path = meta_path.parent / Path(dataset).name
    with reading(data_path):
        if not data_path.is_file():
            raise InputError(f"{meta_path}: its data file {data_path.name} is missing")
        size = data_path.stat().st_size
    return _described(meta_path, meta, data_path, 0, size)


def _streams(path: Path, text: str) -> list[str]:
    """Return the names of a SigMF collection's metadata files.

    Each entry of `core:streams` is a JSON object, or a list in older files.
    """
    try:
        streams = json.loads(text)["collection"]["core:streams"]
        names = [Path(one["name"] if isinstance(one, dict) else one[0]) for one in streams]
    except (ValueError, LookupError, TypeError, RecursionError):
        names = []
    if not names:
        raise InputError(f"{path}: not a SigMF collection: it needs core:streams, with names")
    if outside := [name for name in names if name.is_absolute() or ".." in name.parts]:
        raise InputError(f"{path}: the stream {outside[0]!s:.80} lies outside its folder")
    return [str(name).removesuffix(META) + META for name in names]


def read_collection(path: Path) -> list[Recording]:
    names = _streams(path, read_text(path, _LARGEST_META_BYTES))
    return [read_sigmf(path.parent / name) for name in names]


def _member_text(archive: tarfile.TarFile, member: tarfile.TarInfo) -> str:
    file = archive.extractfile(member)
    size = min(member.size, _LARGEST_META_BYTES)
    return file.read(size).decode("utf-8-sig", "replace") if file else ""


def _archived_metas(
    path: Path, archive: tarfile.TarFile, members: dict[str, tarfile.TarInfo]
) -> list[str]:
    """Return the archive's metadata files, in its collection's order or else sorted by name."""
    names = [name for name in sorted(members) if not Path(name).name.startswith("._")]
    metas = [name for name in names if name.endswith(META)]
    if not (collections := [name for name in names if name.endswith(COLLECTION)]):
        return metas
    ordered = []
    for stream in _streams(path, _member_text(archive, members[collections[0]])):
        if not (found := [name for name in metas if f"/{name}".endswith(f"/{stream}")]):
            raise InputError(f"{path}: its collection names {stream!r:.80}, which it lacks")
        ordered.append(found[0])
    return ordered


def read_archive(path: Path) -> list[Recording]:
    """Return the recordings in a SigMF archive. Their samples are read without unpacking it."""
    recordings = []
    try:
        with tarfile.open(path, "r:") as archive:
            members = {one.name: one for one in archive if one.isfile() and not one.issparse()}
            for name in _archived_metas(path, archive, members):
                if (data := members.get(name.removesuffix(META) + DATA)) is None:
                    raise InputError(f"{path}: the data file of {name!r:.80} is missing from it")
                parsed = _parse_meta(path, _member_text(archive, members[name]))
                recordings.append(_described(path, parsed, path, data.offset_data, data.size))
    except (tarfile.TarError, OverflowError) as error:
        raise InputError(f"{path}: the archive is cut short or damaged: {error}") from None
    if not recordings:
        raise InputError(f"{path}: the archive holds no recording")
    return recordings

# SPDX-License-Identifier: GPL-3.0-or-later
"""Distinguishes the files that gr-kaisac wrote from the user's own files in the same folder.

Each command lists its result files, with their sizes and checksums, in a manifest in the folder
(`RECORD`). Releases 1.0 to 1.2 and live stations write no manifest, so their files are recognised
by their contents.
"""

import json
import os
import re
import zlib
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

RECORD, FORMAT_VERSION = ".kaisac-files.json", 1
_HEAD_BYTES, _PART_BYTES, _LARGEST_TEXT_BYTES = 1024, 1 << 20, 1 << 26
_DAMAGE = (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError)

# For each result file, a pattern for the first bytes that releases 1.0 to 1.2 wrote. These patterns
# describe existing files, so do not update them when the current format changes.
_BEGINNINGS = {
    "commands.jsonl": rb'\Z|\{"time_s": [^,]*, "time_utc": [^,]*, "mcs": ',
    "durations.csv": rb"attenuation_db,at_least_s,fades,intervals,",
    "epochs.csv": rb"time_s,time_utc,locked_1,locked_2,freq_1_hz,freq_2_hz,",
    "events.csv": rb"start_s,end_s,start_utc,end_utc,peak_db,peak_s,",
    "exceedance.csv": rb"period,measured_percent,percent,attenuation_db,",
    "frames.csv": rb"time_s,mcs,pilots,(esn0_db,ok,measured_|short,ok,)esn0_db",
    "months.csv": rb"period,running_percent,available_percent,",
    "packets.pcap": rb"\xd4\xc3\xb2\xa1\x02\x00\x04\x00\x00{8}\xff\xff\x00\x00\x65\x00\x00\x00",
    "report.html": rb"<!doctype html>\n(.*\n){4}<title>gr-kaisac: ",
    "satellites.csv": rb"time_s,time_utc,satellite,signals,arc,",
    "scintillation.csv": rb"time_s,time_utc,attenuation_db,sigma_db\n",
    "slopes.csv": rb"attenuation_db,count,rms_db_s,faster_db_s,",
    "truth.csv": rb"time_s,elevation_deg,stec_tecu,dvtec_tecu,fade_db,",
}
# A record in seconds.bin takes 41 bytes. A simulated sample takes 4, as two 16-bit integers.
_SECOND_BYTES, _SAMPLE_BYTES = 41, 4


def fingerprint(path: Path) -> dict[str, int]:
    size, checksum = 0, 0
    with path.open("rb") as file:
        while part := file.read(_PART_BYTES):
            size, checksum = size + len(part), zlib.crc32(part, checksum)
    return {"bytes": size, "crc32": checksum}


def record_text(fingerprints: Mapping[str, dict[str, int]]) -> str:
    return json.dumps({"format_version": FORMAT_VERSION, "files": fingerprints}, indent=1) + "\n"


def _read(path: Path, most_bytes: int = _LARGEST_TEXT_BYTES) -> bytes:
    """Return the start of a file, or empty bytes if it is missing or not a regular file."""
    try:
        if path.is_file():
            with path.open("rb") as file:
                return file.read(min(most_bytes, path.stat().st_size))
    except OSError:
        pass
    return b""


def _json_object(path: Path) -> dict[str, Any]:
    try:
        return found if isinstance(found := json.loads(_read(path)), dict) else {}
    except _DAMAGE:
        return {}


def begins_as_ours(path: Path) -> bool:
    return bool(re.match(_BEGINNINGS[path.name], _read(path, _HEAD_BYTES)))


def is_calibration(path: Path) -> bool:
    return _json_object(path).keys() >= {"format_version", "settings", "detectors"}


class OwnFiles:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        record = _json_object(folder / RECORD)
        self._has_record = record.get("format_version") == FORMAT_VERSION and isinstance(
            record.get("files"), dict
        )
        self.recorded: dict[str, dict[str, int]] = record["files"] if self._has_record else {}

    def wrote(self, name: str) -> bool:
        """Return whether gr-kaisac wrote this file. Return False if its checksum shows an edit."""
        path = self._folder / name
        try:
            if path.is_symlink() or not path.is_file():
                return False
            if name in self.recorded:
                return fingerprint(path) == self.recorded[name]
            return self._has_record if name == RECORD else self._recognised_by_contents(path)
        except _DAMAGE:
            return False

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The folder's summary.json, or an empty dictionary if gr-kaisac did not write one."""
        summary = _json_object(self._folder / "summary.json")
        return summary if summary.keys() >= {"format_version", "kaisac_version"} else {}

    def _is_simulated(self, stem: str) -> bool:
        about = _json_object(self._folder / f"{stem}.sigmf-meta").get("global", {})
        by_us = about.get("core:recorder", "").startswith("gr-kaisac ")
        return by_us and about["core:description"] == "Simulated beacon"

    def _is_as_long_as_the_truth(self, data: Path) -> bool:
        rate_hz = _json_object(data.with_suffix(".sigmf-meta"))["global"]["core:sample_rate"]
        with (self._folder / "truth.csv").open("rb") as truth:
            truth.seek(max(os.fstat(truth.fileno()).st_size - _HEAD_BYTES, 0))
            before_s, last_s = (float(row.split(b",")[0]) for row in truth.readlines()[-2:])
        return 0 <= data.stat().st_size / _SAMPLE_BYTES / rate_hz - last_s < 2 * (last_s - before_s)

    def _recognised_by_contents(self, path: Path) -> bool:
        """Return whether a file that is not in the manifest was written by gr-kaisac.

        Its contents must have the expected form, and the folder must also contain a summary, a
        results page or a simulation from gr-kaisac.
        """
        name, summary, size = path.name, self.summary, path.stat().st_size
        if path.suffix in (".sigmf-meta", ".sigmf-data"):
            return self._is_simulated(path.stem) and (
                path.suffix == ".sigmf-meta" or self._is_as_long_as_the_truth(path)
            )
        if name == "truth.csv":
            return self._is_simulated("tone1") and begins_as_ours(path)
        if name == "packets.pcap":
            return bool(summary["packets"]) and begins_as_ours(path)
        page = self._folder / "report.html"
        if name in _BEGINNINGS:
            return begins_as_ours(path) and (bool(summary) or begins_as_ours(page))
        if not summary:
            return False
        if name in ("stream.ts", "data.bin"):
            return f"; {size} bytes are in {name}" in summary["finding"]
        if name == "seconds.bin":
            has_events = begins_as_ours(self._folder / "events.csv")
            flags = _read(path, 100 * _SECOND_BYTES)[_SECOND_BYTES - 1 :: _SECOND_BYTES]
            return has_events and size % _SECOND_BYTES == 0 and set(flags) <= {0, 1}
        if name == "reports.jsonl":
            return "link" in summary and _read(path).count(b"\n") == summary["reports"]
        if name == "rung.csv":
            is_ladder = Path(summary["settings"]["ladder"]).name == name
            return is_ladder and len(summary["link"]) == 1 and _read(path).startswith(b"mcs,")
        # The remaining case is a CSV table from `kaisac study`. Such a file is recognised by its
        # column headings, which also appear in a table on the study's results page.
        headings = _read(path, _HEAD_BYTES).partition(b"\n")[0].replace(b"_", b" ").split(b",")
        row = b"".join(b"<th>%s</th>" % heading for heading in headings)
        return name == "summary.json" or b"<tr>%s</tr>" % row in _read(page)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads orbital elements: two-line sets, and CelesTrak's OMM in CSV, JSON or XML."""

import io
import json
import math
import re
from dataclasses import dataclass
from datetime import datetime, timezone
from pathlib import Path
from typing import Any

from ..problems import InputError, optional_module
from ..text.cells import is_blank, parse_number, parse_utc_s
from ..text.decoding import read_text
from ..text.table import Table, holding

_LINE_LENGTH = 69
_LARGEST_FILE_BYTES = 50_000_000
# The first character of an Alpha-5 catalogue number. The letters I and O are not used.
_ALPHA_5 = "0123456789ABCDEFGHJKLMNPQRSTUVWXYZ"
_ORBIT_KEYS = (
    *("MEAN_MOTION", "ECCENTRICITY", "INCLINATION"),
    *("RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY", "BSTAR"),
)
# sgp4 requires these fields but does not use them, so they get dummy values. Even the real
# catalogue number (`NORAD_CAT_ID`) is not passed on, because sgp4 rejects one above 339999.
_UNUSED_FIELDS = {"CLASSIFICATION_TYPE": "U", "OBJECT_ID": ""} | dict.fromkeys(
    (
        *("EPHEMERIS_TYPE", "ELEMENT_SET_NO", "REV_AT_EPOCH", "NORAD_CAT_ID"),
        *("MEAN_MOTION_DOT", "MEAN_MOTION_DDOT"),
    ),
    "0",
)


def _field(fields: dict[str, Any], key: str) -> float:
    """Return a numeric field of an OMM. `EPOCH` is returned in seconds since 1970."""
    if fields.get(key) is None or is_blank(text := str(fields[key])):
        raise ValueError(f"{key} is missing or empty")
    try:
        mark = "," if "," in text else "."
        if math.isfinite(
            value := parse_utc_s(text) if key == "EPOCH" else parse_number(text, mark)
        ):
            return value
        raise ValueError("is not a number")
    except ValueError as error:
        raise ValueError(f"{key} '{text:.40}' {error}") from None


@dataclass(frozen=True)
class Elements:
    name: str
    number: int
    source: tuple[str, str] | dict[str, Any]  # the two lines of a TLE, or the fields of an OMM

    @property
    def decay_utc_s(self) -> float:
        """The satellite's re-entry date if Space-Track's OMM gives one, and otherwise NaN."""
        text = self.source.get("DECAY_DATE") if isinstance(self.source, dict) else None
        try:
            return parse_utc_s(str(text or ""))
        except ValueError:
            return math.nan

    def satellite(self) -> Any:
        """Return the sgp4 library's satellite record. Invalid elements raise ValueError."""
        record = optional_module("sgp4.api", "An orbit").Satrec
        if isinstance(self.source, tuple):
            return record.twoline2rv(*self.source)
        theory = self.source.get("MEAN_ELEMENT_THEORY") or "SGP4"
        if str(theory).upper() not in ("SGP4", "SGP/SGP4"):
            raise ValueError(f"they are for {theory!s:.20}, not SGP4")
        epoch = datetime.fromtimestamp(_field(self.source, "EPOCH"), timezone.utc)
        numbers = {key: _field(self.source, key) for key in _ORBIT_KEYS}
        optional_module("sgp4.omm", "An orbit").initialize(
            satellite := record(),
            _UNUSED_FIELDS | numbers | {"EPOCH": f"{epoch:%Y-%m-%dT%H:%M:%S.%f}"},
        )
        return satellite


def _catalogue_number(text: str) -> int | None:
    text = text.strip().upper()
    if re.fullmatch(r"[A-HJ-NP-Z][0-9]{4}", text):
        return 10_000 * _ALPHA_5.index(text[0]) + int(text[1:])
    return int(text) if re.fullmatch(r"[0-9]{1,9}", text) else None


def _plain(name: str) -> str:
    return " ".join(name.casefold().split())


def _check_line(path: Path, number: int, line: str) -> None:
    if len(line) != _LINE_LENGTH or not line.isascii():
        raise InputError(
            f"{path}, line {number}: a TLE line has {_LINE_LENGTH} characters in fixed columns, "
            f"but this has {len(line)}; copy it again with its spaces"
        )
    total = sum(int(char) if char.isdigit() else char == "-" for char in line[:-1])
    if line[-1] != str(total % 10):
        raise InputError(f"{path}, line {number}: the checksum is wrong, so the line was changed")


def _two_line_sets(path: Path, text: str) -> list[Elements]:
    found, name, first = [], "", ""
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if re.match(r"[12]\s+\w?\d{1,5}[A-Z ]\s*\S.{20}", line):
            _check_line(path, number, line)
            if line[0] == "1" and not first:
                first = line
            elif line[0] == "2" and line[2:7] == first[2:7]:
                found.append(Elements(name, _catalogue_number(line[2:7]) or 0, (first, line)))
                name = first = ""
            else:
                raise InputError(f"{path}, line {number}: lines 1 and 2 do not come as a pair")
        elif line:
            name = line.removeprefix("0 ")
    if first:
        raise InputError(f"{path}: the last element set lacks its line 2")
    return found


def _messages(path: Path, text: str) -> list[dict[str, Any]]:
    if text.startswith("<"):
        # The text is already decoded, so the encoding in its XML declaration must be ignored.
        file = io.StringIO(re.sub(r"^<\?xml.*?\?>", "", text))
        return list(optional_module("sgp4.omm", "An orbit").parse_xml(file))
    if text.startswith(("[", "{")):
        parsed = json.loads(text)
        return [dict(one) for one in (parsed if isinstance(parsed, list) else [parsed])]
    table = Table(path, holding(["mean_motion"]), "no header row with MEAN_MOTION")
    names = list(filter(None, table.headings))
    return [
        dict(zip(names, cells, strict=True))
        for rows in table.batches()
        for cells in zip(*map(rows.texts, names), strict=True)
    ]


def read_elements(path: Path) -> list[Elements]:
    text = read_text(path, _LARGEST_FILE_BYTES).replace("\N{NO-BREAK SPACE}", " ")
    if re.search("mean.motion", text, re.I):
        try:
            messages = _messages(path, text.strip())
        except InputError:
            raise
        except (ValueError, SyntaxError, TypeError, AttributeError, RecursionError) as error:
            raise InputError(f"{path}: its OMM is cut short or damaged: {error}") from None
        every = [{str(key).upper(): value for key, value in one.items()} for one in messages]
        found = [
            Elements(
                str(fields.get("OBJECT_NAME") or "").strip(),
                _catalogue_number(str(fields.get("NORAD_CAT_ID"))) or 0,
                fields,
            )
            for fields in every
        ]
    else:
        found = _two_line_sets(path, text)
    if not found:
        raise InputError(f"{path}: no two-line elements were found, and no OMM")
    return found


def pick_elements(path: Path, wanted: str) -> tuple[Elements, Any]:
    """Return the newest elements for this satellite name or number, and their sgp4 record."""
    every, number = read_elements(path), _catalogue_number(wanted)
    exact = [e for e in every if _plain(wanted) == _plain(e.name) or number == e.number]
    matches = (exact if wanted else []) or [e for e in every if _plain(wanted) in _plain(e.name)]
    if len({e.number or e.name for e in matches}) == 1:
        try:
            records = [(elements, elements.satellite()) for elements in matches]
        except (ValueError, OverflowError) as error:
            raise InputError(f"{path}: the elements cannot be used: {error}") from None
        return max(records, key=lambda one: one[1].jdsatepoch + one[1].jdsatepochF)
    listed = matches or every
    names = ", ".join(f"{e.name} ({e.number})".strip() for e in listed[:8])
    cause = "holds several satellites" if matches else f"has no satellite '{wanted}'"
    more = ", ..." if len(listed) > 8 else ""
    raise InputError(f"{path} {cause}; set satellite to one of: {names}{more}")

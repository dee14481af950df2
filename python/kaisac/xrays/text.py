# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads X-ray flux from NOAA's text formats: SWPC's JSON and lists, and NCEI's CSV."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from ..problems import InputError, Notice
from ..text.cells import parse_number, parse_utc_s
from ..text.decoding import read_text
from ..text.table import Table, holding
from ..warnings import warning
from .samples import LAST_SCALED_SATELLITE, Samples, event_list_error

_LARGEST_BYTES = 500_000_000
_LONG_BAND = "0.1-0.8nm"
_SCALED_COLUMNS, _TRUE_COLUMNS = ("b_avg", "b_flux"), ("xrsb_flux", "flux", "flux_w_m2")


def _cut_notice(path: Path, count: int) -> Notice:
    return warning("cut_file", "xrays", subject=path.name, count=count)


def _json_rows(path: Path) -> tuple[Any, bool]:
    """Return the parsed JSON, and whether the file was truncated."""
    text = read_text(path, _LARGEST_BYTES).strip()
    try:
        return json.loads(text), False
    except (ValueError, RecursionError) as error:
        cause = error
    if not text.endswith("]"):
        try:
            return json.loads(text[: text.rfind("}") + 1] + "]"), True
        except (ValueError, RecursionError):
            pass
    raise InputError(f"{path}: the JSON is cut short or damaged: {cause}")


def _is_long_band(energy: Any) -> bool:
    return str(energy).replace(" ", "").lower() == _LONG_BAND


def read_json(path: Path) -> Samples:
    rows, cut = _json_rows(path)
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        raise InputError(f"{path}: not SWPC's X-ray JSON, which is a list of records")
    if rows and "max_class" in rows[0]:
        raise event_list_error(path)
    values = []
    for number, row in enumerate(rows, 1):
        try:
            if _is_long_band(row["energy"]):
                values.append(
                    (parse_utc_s(str(row["time_tag"])), parse_number(str(row["flux"]), "."))
                )
        except KeyError as error:
            raise InputError(
                f"{path}: not SWPC's X-ray JSON: record {number} lacks {error}"
            ) from None
        except ValueError as error:
            raise InputError(f"{path}: the time or flux of record {number} {error}") from None
    utc_s, flux = np.array(values, float).reshape(-1, 2).T
    return Samples(utc_s, flux, False, [_cut_notice(path, len(flux))] if cut else [])


def read_swpc_text(path: Path) -> Samples:
    text = read_text(path, _LARGEST_BYTES)
    lines, values, cut = text.splitlines(), [], False
    for number, line in enumerate(lines, 1):
        words = line.strip("\x1a").split()
        if not words or not words[0].isdigit():
            continue
        if number == len(lines) and not re.fullmatch(r".*[eE][-+]\d\d", "".join(words[7:8])):
            cut = True
            continue
        try:
            year, month, day, clock, _, _, _, long_band = words[:8]
            clock = clock.zfill(4)
            values.append(
                (
                    parse_utc_s(f"{year}-{month}-{day} {clock[:2]}:{clock[2:]}"),
                    parse_number(long_band, "."),
                )
            )
        except ValueError:
            raise InputError(
                f"{path}, line {number}: not a row of date, time and two fluxes"
            ) from None
    source = re.search(r"Source:\s*GOES-?(\d{1,3})", text)
    if not source:
        raise InputError(f"{path}: its header names no satellite, so its scaling is unknown")
    utc_s, flux = np.array(values, float).reshape(-1, 2).T
    return Samples(
        utc_s,
        flux,
        int(source[1]) <= LAST_SCALED_SATELLITE,
        [_cut_notice(path, len(flux))] if cut else [],
    )


def read_csv(path: Path) -> Samples:
    keys = _SCALED_COLUMNS + _TRUE_COLUMNS
    missing = f"not GOES X-ray flux: no header row with {keys[0]} or {keys[1]}"
    table = Table(path, holding(keys), missing)
    if "flare_class" in table:
        raise event_list_error(path)
    column = next(name for name in _SCALED_COLUMNS + _TRUE_COLUMNS if name in table)
    clock = next((name for name in ("time_utc", "time") if name in table), "time_tag")
    parts = [np.empty((2, 0))]
    for rows in table.batches():
        flux = rows.numbers(column)
        if "b_qual_flag" in table:
            flux[rows.numbers("b_qual_flag") != 0] = np.nan
        if "energy" in table:
            flux[[not _is_long_band(energy) for energy in rows.texts("energy")]] = np.nan
        parts.append(np.array([rows.utc_s(clock), flux]))
    utc_s, flux = np.hstack(parts)
    return Samples(utc_s, flux, column in _SCALED_COLUMNS, list(table.notices.values()))

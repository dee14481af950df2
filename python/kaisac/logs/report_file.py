# SPDX-License-Identifier: GPL-3.0-or-later
"""A modem's reports on disk: a JSON object on each line, as a live run keeps them, or a table."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..problems import InputError
from ..text.cells import parse_number
from ..text.decoding import open_text, reading
from ..text.table import Table

REPORTS = "reports.jsonl"
_FLAGS = {"true": 1, "yes": 1, "false": 0, "no": 0}


def parse_report(text: str | bytes) -> Any:
    """Return what the JSON holds, or else something that is no report either."""
    try:
        return json.loads(text) or False
    except (ValueError, RecursionError):
        return False


def _json_lines(path: Path) -> Iterator[Any]:
    with reading(path), open_text(path) as file:
        yield from (parse_report(line) for line in file if line.strip())


def _cell(name: str, text: str, mark: str | None) -> Any:
    if name in ("mcs", "time_utc"):
        return text.strip() or None
    if (word := text.strip().lower()) in _FLAGS:
        return _FLAGS[word]
    try:
        number = parse_number(text, mark)
    except ValueError:
        return text
    return None if math.isnan(number) else number


def _rows(table: Table) -> Iterator[dict[str, Any]]:
    keys = ("esn0_db", "time_s", "time_utc", "locked", "mcs", "frames", "frame_errors")
    names = [name for name in keys if name in table]
    for rows in table.batches():
        for cells in zip(*map(rows.texts, names), strict=True):
            fields = {n: _cell(n, cell, table.mark) for n, cell in zip(names, cells, strict=True)}
            if fields["esn0_db"] is not None or fields.get("locked") == 0:
                yield fields


def read_reports(path: Path) -> Iterator[Any]:
    """Check what kind of file it is at once, and read it as it is needed."""
    with reading(path), open_text(path) as file:
        is_json = file.read(4096).lstrip().startswith("{")
    if is_json:
        return _json_lines(path)
    table = Table(path, ("esn0_db",), "a modem's reports")
    if "time_s" not in table and "time_utc" not in table:
        raise InputError(f"{path}: reports need a column time_utc or time_s")
    return _rows(table)

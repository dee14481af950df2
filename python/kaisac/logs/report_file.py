# SPDX-License-Identifier: GPL-3.0-or-later
"""A modem's reports on disk: a JSON object on each line, as a live run keeps them, or a table."""

import itertools
import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..problems import InputError
from ..text.cells import parse_number
from ..text.decoding import open_text, reading
from ..text.table import Table
from .clock import Clock
from .columns import choose_columns
from .log_file import open_table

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
    if name == "mcs":
        return text.strip() or None
    if (word := text.strip().lower()) in _FLAGS:
        return _FLAGS[word]
    try:
        return _known(parse_number(text, mark))
    except ValueError:
        return text


def _rows(table: Table) -> Iterator[dict[str, Any]]:
    first = next(table.batches(), None)
    if first is None:
        return
    columns, clock = choose_columns(table, first, "", fade_only=True), Clock(table, first)
    if "esn0_db" not in columns:
        raise InputError(f"{table.path}: not a modem's reports: no column is an Es/N0 in dB")
    table.mark = table.mark or first.decimal_mark()
    headings = {name: name for name in ("mcs", "frames", "frame_errors") if name in table}
    headings["esn0_db"] = columns["esn0_db"].heading
    headings |= {"locked": columns["lock"].heading} if "lock" in columns else {}
    for rows in table.batches():
        elapsed_s, dated_s = clock.read(rows)
        utc_s = dated_s if clock.has_date and not clock.is_local else math.nan * dated_s
        for *cells, time_s, time_utc in zip(
            *map(rows.texts, headings.values()), elapsed_s, utc_s, strict=True
        ):
            fields = {
                n: _cell(n, cell, table.mark) for n, cell in zip(headings, cells, strict=True)
            }
            fields |= {"time_s": _known(time_s), "time_utc": _known(time_utc)}
            if fields["esn0_db"] is not None or fields.get("locked") == 0:
                yield fields


def _known(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def read_reports(path: Path) -> Iterator[Any]:
    """Check what kind of file it is at once, and read it as it is needed."""
    with reading(path), open_text(path) as file:
        is_json = file.read(4096).lstrip().startswith("{")
    if is_json:
        return _json_lines(path)
    reports = _rows(open_table(path))
    return itertools.chain(list(itertools.islice(reports, 1)), reports)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a file of modem reports: a JSON array, a table, or JSON lines as a station stores them."""

import itertools
import json
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..control.report import BOUNDS
from ..problems import InputError
from ..text.cells import is_blank, parse_number, says_lock
from ..text.decoding import open_text, read_text, reading
from ..text.table import LONGEST_LINE, Table
from .clock import Clock
from .columns import choose_columns, lost_frames_headings, modem_column
from .log_file import open_table

REPORTS = "reports.jsonl"
# The size limit in characters for a file that holds one JSON array, since it is read in one piece.
_LARGEST_ARRAY = 50_000_000
_COMMENT = re.compile(r"^[ \t]*(#|//).*", re.M)


def parse_report(text: str | bytes) -> Any:
    """Return the parsed JSON, or False if it is invalid or empty (such as `{}` or `null`)."""
    try:
        return json.loads(text) or False
    except (ValueError, RecursionError):
        return False


def _json_lines(path: Path) -> Iterator[Any]:
    with reading(path), open_text(path) as file:
        for number, line in enumerate(iter(lambda: file.readline(LONGEST_LINE), ""), 1):
            if len(line) >= LONGEST_LINE:
                raise InputError(f"{path}, line {number}: longer than {LONGEST_LINE} characters")
            if _COMMENT.sub("", line).strip():
                yield parse_report(line)


def _json_array(path: Path) -> Iterator[Any]:
    try:
        reports = json.loads(_COMMENT.sub("", read_text(path, _LARGEST_ARRAY)))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not a JSON array: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{path}: its JSON is nested too deeply") from None
    return (report or False for report in reports)


def _cell(text: str, suffix: str, mark: str | None) -> float | str | None:
    """Parse a number, or a bound such as `>16`, for a report. Other text is returned unparsed."""
    text = text.strip().removesuffix(suffix)
    bound = text[:1] if text[:1] in BOUNDS else ""
    try:
        number = _known(parse_number(text.lstrip("<>="), mark))
    except ValueError:
        return text
    return f"{bound}{number}" if bound else number


def _rows(table: Table) -> Iterator[dict[str, Any]]:
    first = next(table.batches(), None)
    if first is None:
        return
    esn0, clock = modem_column(table, first), Clock(table, first)
    if not esn0:
        raise InputError(f"{table.path}: not a modem's reports: no column is an Es/N0 or an SNR")
    table.mark = table.mark or first.decimal_mark()
    columns = choose_columns(table, first, "", fade_only=True).values()
    locks = [column.heading for column in columns if column.kind == "lock"]
    headings = {name: name for name in ("frames", "arrived_s") if name in table}
    if lost := lost_frames_headings(table):
        headings["frame_errors"] = lost[0]
    headings["esn0_db"] = esn0.heading
    for rows in table.batches():
        elapsed_s, dated_s = clock.read(rows)
        utc_s = dated_s if clock.has_date and not clock.is_local else math.nan * dated_s
        for row, (time_s, time_utc) in enumerate(zip(elapsed_s, utc_s, strict=True)):
            fields = {
                name: _cell(rows.texts(heading)[row], esn0.suffix, table.mark)
                for name, heading in headings.items()
            }
            fields["mcs"] = rows.texts("mcs")[row].strip() if "mcs" in table else None
            words = [rows.texts(heading)[row] for heading in locks]
            words = [word for word in words if fields["esn0_db"] is not None or not is_blank(word)]
            fields["locked"] = next((word for word in words if not says_lock(word)), None)
            fields |= {"time_s": _known(time_s), "time_utc": _known(time_utc)}
            if fields["esn0_db"] is not None or fields["locked"]:
                yield fields


def _known(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def read_reports(path: Path) -> Iterator[Any]:
    """Return a lazy iterator over the reports. The file's format is checked immediately."""
    with reading(path), open_text(path) as file:
        start = _COMMENT.sub("", file.read(LONGEST_LINE))
    if re.match(r"\s*\[\s*[]{]", start):
        return _json_array(path)
    reports = _json_lines(path) if start.lstrip().startswith("{") else _rows(open_table(path))
    return itertools.chain(list(itertools.islice(reports, 1)), reports)

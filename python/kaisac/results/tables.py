# SPDX-License-Identifier: GPL-3.0-or-later
"""Formats the rows of epochs.csv, commands.jsonl and other tables."""

import json
import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from .. import kaisac_python as native
from ..control.ladders import Ladder
from ..epochs import EPOCH

# Each column's format: a number of digits, followed by a letter for the notation. `text_column` in
# lib/files/epoch_text.h defines the letters.
_COLUMNS = {
    "time_s": "6f",
    "time_utc": "0T",
    "locked_1": "0f",
    "locked_2": "0f",
    "freq_1_hz": "4f",
    "freq_2_hz": "4f",
    "cn0_1_dbhz": "3f",
    "cn0_2_dbhz": "3f",
    "phase_1_rad": "6f",
    "phase_2_rad": "6f",
    "arc": "0f",
    "elevation_deg": "5f",
    "dstec_tecu": "5f",
    "dvtec_tecu": "4f",
    "dvtec_sigma_tecu": "4f",
    "dvtec_rate_tecu_s": "6f",
    "z_norm": "3f",
    "alarm": "0f",
    "margin_required_db": "3f",
    "p_out": "4g",
    "mcs": "0N",
    "pilot_fraction": "5g",
    "fade_db": "3f",
    "esn0_db": "6g",
    "link_esn0_db": "3f",
    "level_db": "3f",
    "unproven": "0f",
    "noise_db": "2f",
    "attenuation_db": "2f",
    "uplink_db": "2f",
}
EPOCHS_HEADER = ",".join(_COLUMNS) + "\n"
_FIELDS = {"time_utc": "utc_s", "mcs": "rung"}


def _form(field: str, form: str) -> native.text_column:
    offset = native.epoch_fields[field][1]
    return native.text_column(offset, EPOCH[field].itemsize, form[1], int(form[0]))


_FORMS = [_form(_FIELDS.get(name, name), form) for name, form in _COLUMNS.items()]


def text_cell(text: str) -> str:
    """Return a CSV cell that a spreadsheet shows as text, never as a formula."""
    text = f"'{text}" if re.match(r"\s*[-+=@]", text) else text
    return '"{}"'.format(text.replace('"', '""')) if re.search(r'[,";\t\r\n]', text) else text


def epoch_rows(epochs: np.ndarray, ladder: Ladder) -> bytes:
    return native.epoch_rows(epochs, _FORMS, [text_cell(name) for name in ladder.names])


def json_lines(objects: list[dict[str, Any]]) -> str:
    return "".join(json.dumps(one) + "\n" for one in objects)


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return text_cell(value)
    if value is None or math.isnan(value):
        return ""
    return f"{value:d}" if isinstance(value, int) else f"{value:.6g}"


def csv_lines(lines: Iterable[Iterable[Any]]) -> str:
    return "".join(",".join(map(_cell, line)) + "\n" for line in lines)


def csv_text(rows: list[dict[str, Any]]) -> str:
    return csv_lines([rows[0], *(row.values() for row in rows)])

# SPDX-License-Identifier: GPL-3.0-or-later
"""The text of epochs.csv, commands.jsonl and other tables."""

import json
import re
from typing import Any

import numpy as np

from ..control.ladders import Ladder
from ..epochs import utc_texts

_COLUMNS = {
    "time_s": "%.6f",
    "time_utc": "%s",
    "locked_1": "%d",
    "locked_2": "%d",
    "freq_1_hz": "%.4f",
    "freq_2_hz": "%.4f",
    "cn0_1_dbhz": "%.3f",
    "cn0_2_dbhz": "%.3f",
    "phase_1_rad": "%.6f",
    "phase_2_rad": "%.6f",
    "arc": "%d",
    "elevation_deg": "%.5f",
    "dstec_tecu": "%.5f",
    "dvtec_tecu": "%.4f",
    "dvtec_sigma_tecu": "%.4f",
    "dvtec_rate_tecu_s": "%.6f",
    "z_norm": "%.3f",
    "alarm": "%d",
    "margin_required_db": "%.3f",
    "p_out": "%.4g",
    "mcs": "<%d>",
    "pilot_fraction": "%.5g",
    "fade_db": "%.3f",
    "esn0_db": "%.6g",
    "link_esn0_db": "%.3f",
}
EPOCHS_HEADER = ",".join(_COLUMNS) + "\n"
_ROW = ",".join(_COLUMNS.values()) + "\n"


def text_cell(text: str) -> str:
    """Return a CSV cell that a spreadsheet shows as text, never as a formula."""
    text = f"'{text}" if re.match(r"\s*[-+=@]", text) else text
    return '"{}"'.format(text.replace('"', '""')) if re.search(r'[,";\t\r\n]', text) else text


def epoch_rows(epochs: np.ndarray, ladder: Ladder) -> str:
    cells = np.empty((len(epochs), len(_COLUMNS)), object)
    for column, name in enumerate(_COLUMNS):
        field = "rung" if name == "mcs" else name
        cells[:, column] = utc_texts(epochs["utc_s"]) if name == "time_utc" else epochs[field]
    text = (_ROW * len(epochs) % tuple(cells.ravel())).replace("nan", "")
    names = {f"<{rung}>": text_cell(name) for rung, name in enumerate(ladder.names)}
    return re.sub(r"<\d+>", lambda match: names[match[0]], text)


def json_lines(objects: list[dict[str, Any]]) -> str:
    return "".join(json.dumps(one) + "\n" for one in objects)


def csv_text(rows: list[dict[str, Any]]) -> str:
    def cell(value: Any) -> str:
        return (
            text_cell(value)
            if isinstance(value, str)
            else ""
            if np.isnan(value)
            else f"{value:.6g}"
        )

    return "".join(
        ",".join(map(cell, line)) + "\n"
        for line in [list(rows[0]), *(row.values() for row in rows)]
    )

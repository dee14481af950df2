# SPDX-License-Identifier: GPL-3.0-or-later
"""The last minutes, hours and days of a station, for its plots."""

import csv
import math
import os
from datetime import datetime
from pathlib import Path
from typing import Any

from ..status.link_state import DOWN

SPANS_S = {"minutes": 600, "hours": 6 * 3600, "days": 7 * 86400}
SERIES = ("cn0_1_dbhz", "cn0_2_dbhz", "link_esn0_db", "rung", "dvtec_tecu")
_BINS = 600
_ROWS_PER_FILE = 3000  # one for each 30 s of a whole day


class History:
    """Each bin keeps its lowest and highest value, so no fade is averaged away."""

    def __init__(self) -> None:
        self._bins: dict[str, dict[int, dict[str, list[float]]]] = {span: {} for span in SPANS_S}
        self._now_s = 0.0

    def add(self, row: dict[str, Any], rungs: list[str], now_s: float | None = None) -> None:
        """Take a status and its time in UTC, or a row of epochs.csv."""
        utc_s = now_s or datetime.fromisoformat(row["time_utc"].replace("Z", "+00:00")).timestamp()
        self._now_s = now_s or self._now_s
        row = row | {"rung": rungs.index(row["mcs"]) if row["mcs"] in rungs else None}
        if row.get("level_db") not in (None, ""):
            row["cn0_1_dbhz"] = row["level_db"]  # it takes that place in the plot
        values = {name: float(row[name]) for name in SERIES if row.get(name) not in (None, "")}
        if "cn0_1_dbhz" in values and row.get("fade_db") not in (None, ""):
            values["clear_sky_dbhz"] = values["cn0_1_dbhz"] + float(row["fade_db"])
        if row.get("link_state") == DOWN and row["link_reason"] != "below_horizon":
            values["down"] = 1
        for span, bins in self._bins.items():
            step_s = SPANS_S[span] / _BINS
            if not -step_s < self._now_s - utc_s < SPANS_S[span]:
                continue
            extremes = bins.setdefault(int(utc_s // step_s), {})
            for name, value in values.items():
                if math.isfinite(value):
                    low, high = extremes.get(name, (value, value))
                    extremes[name] = [round(min(low, value), 2), round(max(high, value), 2)]
            if len(bins) > 1.1 * _BINS:
                self._bins[span] = self._recent(span)

    def _recent(self, span: str) -> dict[int, dict[str, list[float]]]:
        last = int(self._now_s // (SPANS_S[span] / _BINS))
        return {key: one for key, one in self._bins[span].items() if 0 <= last - key < _BINS}

    def series(self, span: str) -> dict[str, Any]:
        step_s = SPANS_S[span] / _BINS
        bins = [{"utc_s": key * step_s, **one} for key, one in sorted(self._recent(span).items())]
        return {"end_s": self._now_s, "span_s": SPANS_S[span], "step_s": step_s, "bins": bins}


def sampled_rows(path: Path) -> list[dict[str, str]]:
    """Return evenly spaced rows of an epochs.csv, which is too long to be read whole."""
    with path.open("rb") as file:
        header, lines = file.readline(), {}
        size = os.fstat(file.fileno()).st_size
        for place in range(0, size, size // _ROWS_PER_FILE + 1):
            file.seek(place)
            file.readline()
            start = file.tell()
            lines[start] = file.readline()
    whole = (
        line.decode(errors="replace") for line in (header, *lines.values()) if line[-1:] == b"\n"
    )
    return list(csv.DictReader(whole))

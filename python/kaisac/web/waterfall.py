# SPDX-License-Identifier: GPL-3.0-or-later
"""Stores the spectra of the last ten minutes for the waterfall display."""

import base64
from collections import deque
from typing import Any

import numpy as np

_SPAN_S, _MOST_ROWS, _MOST_POINTS = 600, 300, 256
_STEP_DB = 0.25


class Waterfall:
    def __init__(self) -> None:
        self._rows: deque[tuple[float, list[str]]] = deque(maxlen=_MOST_ROWS)

    def add(self, utc_s: float, spectra: list[dict[str, Any]]) -> None:
        """Add the spectra as a new row of the waterfall.

        Neighbouring frequency bins are merged by taking their maximum, so that narrow carriers stay
        visible.
        """
        if self._rows and 0 <= utc_s - self._rows[-1][0] < _SPAN_S / _MOST_ROWS:
            return
        rows = []
        for power_db in (np.array(one["power_db"], float) for one in spectra):
            starts = np.arange(0, power_db.size, power_db.size // _MOST_POINTS or 1)
            steps = np.maximum.reduceat(power_db, starts) / _STEP_DB
            rows.append(base64.b64encode(steps.clip(0, 255).astype(np.uint8).tobytes()).decode())
        self._rows.append((utc_s, rows))

    def picture(self, now_s: float) -> dict[str, Any]:
        """Return the data for waterfall.js.

        Each row has a time and, for each tone, a base64 string with one byte for each frequency
        bin.
        """
        rows = [row for row in self._rows if 0 <= now_s - row[0] < _SPAN_S]
        return {"end_s": now_s, "span_s": _SPAN_S, "step_db": _STEP_DB, "rows": rows}

# SPDX-License-Identifier: GPL-3.0-or-later
"""Formats satellites.csv, and keeps a decimated copy of its data for the results page."""

import numpy as np

from ..epochs import utc_texts
from ..gnss.paths import Paths

SATELLITES = "satellites.csv"
_NUMBERS = {
    "arc": "%.0f",
    "tec_tecu": "%.4f",
    "elevation_deg": "%.2f",
    "azimuth_deg": "%.2f",
    "roti_tecu_min": "%.3f",
}
SATELLITES_HEADER = ",".join(["time_s", "time_utc", "satellite", "signals", *_NUMBERS]) + "\n"
_LINE = ",".join(["%.3f", "%s", "%s", "%s", *_NUMBERS.values()]) + "\n"
_POINT = np.dtype(
    [("utc_s", float), ("row", int), ("satellite", "U3"), *((n, "f4") for n in _NUMBERS)]
)
_MOST_ROWS = 3000


def satellite_rows(paths: Paths) -> str:
    rows, columns = seen = np.nonzero(np.isfinite(paths.tec_tecu))
    cells = (
        paths.time_s[rows],
        np.array(utc_texts(paths.utc_s))[rows],
        np.array(paths.names)[columns],
        paths.signals[seen],
        *(getattr(paths, name)[seen] for name in _NUMBERS),
    )
    lines = map(_LINE.__mod__, zip(*(one.tolist() for one in cells), strict=True))
    return "".join(lines).replace("nan", "")


class PathOverview:
    """Stores each GNSS satellite's TEC and direction over time, for plots on the results page.

    Only every `stride`-th epoch is kept. The stride doubles as the run grows, to limit memory use.
    """

    def __init__(self) -> None:
        self.points: np.ndarray = np.empty(0, _POINT)
        self.stride, self._rows = 1, 0

    def add(self, paths: Paths) -> None:
        rows, columns = seen = np.nonzero(np.isfinite(paths.tec_tecu))
        new: np.ndarray = np.empty(len(rows), _POINT)
        new["utc_s"], new["row"] = paths.utc_s[rows], self._rows + rows
        new["satellite"] = np.array(paths.names, str)[columns]
        for name in _NUMBERS:
            new[name] = getattr(paths, name)[seen]
        self._rows += len(paths.utc_s)
        while self._rows > _MOST_ROWS * self.stride:
            self.stride *= 2
            self.points = self.points[self.points["row"] % self.stride == 0]
        if len(new := new[new["row"] % self.stride == 0]):
            self.points = np.concatenate([self.points, new])

# SPDX-License-Identifier: GPL-3.0-or-later
"""Converts a GNSS receiver's files to epochs. The files may be given in any order."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from ..problems import InputError, Notice
from ..sensing.geometry import site_frame
from ..settings import Settings
from ..text.decoding import head
from ..warnings import warning
from .gathering import Gathered
from .navigation import Orbits
from .rinex import Observations
from .rows import Row, usual_step_s
from .sensor import TONES_HZ, Sensor
from .ubx import UbxLog

# This many rows are read first, to find a file's start time, measurement interval and site.
_FIRST_ROWS = 30
_ONE_SITE_M = 5e3  # Positions that are further apart than this are different sites.
_File = Observations | UbxLog


def _rows_in_order(file: _File) -> Iterator[Row]:
    """Yield the file's rows, but skip any row whose time is later than the next row's.

    Such a row has a corrupt time. If it were kept, the valid rows after it would be dropped as out
    of order.
    """
    for row, following in itertools.pairwise(itertools.chain(file.rows(), [Row(math.inf, {})])):
        if row.gps_s <= following.gps_s:
            yield row
        else:
            file.damaged += 1


class GnssFiles:
    def __init__(self, gathered: Gathered, settings: Settings) -> None:
        if settings.tle:
            raise InputError("tle does not apply to a GNSS receiver: name navigation files")
        self._gathered = gathered
        files: list[_File] = [
            *map(Observations, gathered.of("observations")),
            *map(UbxLog, gathered.of("ubx")),
        ]
        if not files:
            if not (first := gathered.named[0]).is_dir():
                head(first)  # This raises a more specific error if the file is missing or empty.
            raise InputError(
                f"{first}: no observations; name a RINEX observation file or UBX log too"
            )
        starts = {file: self._first_rows(file) for file in files}
        self._files = sorted(files, key=lambda file: min(row.gps_s for row in starts[file]))
        sites = {file.path: rows[-1].site for file, rows in starts.items() if rows[-1].site}
        for one, other in itertools.pairwise(sites):
            if math.dist(site_frame(sites[one])[0], site_frame(sites[other])[0]) > _ONE_SITE_M:
                raise InputError(
                    f"{one} and {other}: they come from two sites; run them separately"
                )
        step_s = max(map(usual_step_s, starts.values()))
        site = settings.site or next(iter(sites.values()), ())
        navigation, precise = gathered.of("navigation"), gathered.of("sp3")
        if (navigation or precise) and not site:
            raise InputError(
                f"{files[0].path}: it states no position, which orbits need; give --site"
            )
        self.sensor = Sensor(settings.changed(site=site), step_s, Orbits(navigation, precise))
        self.listeners = self.sensor.listeners
        self.own_settings = {"epoch_s": step_s, "tones_hz": TONES_HZ, "site": self.sensor.site}
        self._paired = False  # whether any satellite has had phases in two bands

    @staticmethod
    def _first_rows(file: _File) -> list[Row]:
        if not (rows := list(itertools.islice(file.rows(), _FIRST_ROWS))):
            raise InputError(
                f"{file.path}: it holds no whole epoch of phases (for u-blox, RXM-RAWX)"
            )
        return rows

    def batches(self) -> Iterator[np.ndarray]:
        for epochs in self.sensor.batches(
            row for file in self._files for row in _rows_in_order(file)
        ):
            self._paired |= bool(epochs["locked_1"].any())
            yield epochs
        if not self._paired:
            raise InputError(
                f"{self._files[0].path}: no satellite of GPS, Galileo, BeiDou or QZSS has a phase "
                "in two bands, which TEC needs"
            )

    def notices(self) -> list[Notice]:
        notices = self.sensor.take_notices()
        notices += [warning("skipped_file", cause=one) for one in self._gathered.unreadable]
        if cut := [file.path.name for file in self._files if file.file.cut]:
            notices.append(warning("cut_file", subject=", ".join(cut)))
        dropped = [
            f"{file.damaged} damaged in {file.path.name}" for file in self._files if file.damaged
        ]
        if again := self.sensor.rows_out_of_order:
            dropped.append(f"{again} no later than the one before")
        if dropped:
            notices.append(warning("rows_dropped", "gnss", causes="; ".join(dropped)))
        return notices

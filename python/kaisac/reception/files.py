# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the files of `kaisac receive`: the list of frames and the decoded data."""

import math
import struct
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ..control.ladder_file import read_ladder
from ..results.folder import append_whole

FRAMES, STREAM, PACKETS, DATA = "frames.csv", "stream.ts", "packets.pcap", "data.bin"
BBFRAMES = "bbframes.bin"
RECEPTION_FILES = (FRAMES, STREAM, PACKETS, DATA, BBFRAMES)
TRACED = ("time_s", "esn0_db", "modcod", "offset_hz", "lost")
_HEADER = "time_s,mcs,pilots,short,ok,esn0_db,offset_hz\n"
# Link type 101 means raw IP packets.
_PCAP_HEADER = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 101)
_MOST_TRACED, _KEPT_POINTS = 8192, 3600
# A lost frame's Es/N0 is measured on its header and pilots alone, and can be off by this much.
_ESN0_UNCERTAINTY_DB = 1.5


class Reception:
    """Counts the received frames, and writes their data to `folder` unless that is None.

    `clock` converts a sample index to a time in seconds.
    """

    def __init__(
        self,
        folder: Path | None,
        clock: Callable[[float], float],
        start_utc_s: float,
        bbframes: bool,
    ) -> None:
        self._folder, self._clock, self._bbframes = folder, clock, bbframes
        self._thresholds_db = read_ladder("dvbs2")[1]["threshold_db"]
        self.loss_causes: Counter[str] = Counter()
        self._start_utc_s = 0.0 if math.isnan(start_utc_s) else start_utc_s
        self.counts: Counter[str] = Counter()
        self.of_mcs: Counter[str] = Counter()
        self.points: dict[str, np.ndarray] = {}  # The latest symbols of each modulation.
        self.last: Any = None
        self._traced: list[tuple[float, ...]] = []
        self._frames_per_trace = 1
        self._write(FRAMES, _HEADER.encode())

    def _write(self, name: str, data: bytes) -> None:
        if data and self._folder:
            with (self._folder / name).open("ab", buffering=0) as file:
                append_whole(
                    file, _PCAP_HEADER + data if name == PACKETS and not file.tell() else data
                )
            self.counts[name] += len(data)

    def _trace(self, *values: float) -> None:
        """Record a frame for the plots. Long receptions are thinned out, keeping lost frames."""
        if self.counts["heard"] % self._frames_per_trace == 0:
            self._traced.append(values)
        elif values[-1]:
            self._traced[-1] = values
        if len(self._traced) == _MOST_TRACED:
            pairs = zip(self._traced[::2], self._traced[1::2], strict=True)
            self._traced = [max(pair, key=lambda one: one[-1]) for pair in pairs]
            self._frames_per_trace *= 2
        self.counts["heard"] += 1

    def _loss_cause(self, frame: Any, esn0_db: float) -> str:
        """Return why a frame was lost.

        The demodulator compares the Es/N0 only with the Shannon limit, so the comparison with the
        MODCOD's threshold is made here.
        """
        margin_db = esn0_db - self._thresholds_db[frame.format.modcod - 1]
        is_marginal = frame.loss_cause == "unknown" and margin_db < _ESN0_UNCERTAINTY_DB
        return "weak" if is_marginal else frame.loss_cause

    def _row(self, frame: Any, time_s: float, esn0_db: float) -> str:
        form = frame.format
        self.of_mcs[name := form.name] += 1
        self.counts["ok"] += frame.ok
        if not frame.ok:
            self.loss_causes[self._loss_cause(frame, esn0_db)] += 1
        if frame.ok or not self.counts["ok"]:
            kind, self.last = name.split()[0], frame
            points = np.frombuffer(frame.points, np.complex64)
            self.points[kind] = np.append(self.points.get(kind, points[:0]), points)[-_KEPT_POINTS:]
        flags = f"{form.pilots:d},{form.short_frame:d},{frame.ok:d}"
        return f"{time_s:.6f},{name},{flags},{esn0_db:.2f},{frame.offset_hz:.1f}\n"

    def add(self, frames: list[Any], skipped_samples: int) -> None:
        parts: dict[str, list[bytes]] = {name: [] for name in RECEPTION_FILES}
        for frame in frames:
            time_s, esn0_db = (
                self._clock(skipped_samples + frame.first_sample),
                10 * math.log10(frame.esn0),
            )
            modcod = frame.format.modcod
            self._trace(time_s, esn0_db, modcod, frame.offset_hz, bool(modcod) and not frame.ok)
            if not modcod:
                self.counts["dummy"] += 1
                continue
            parts[FRAMES].append(self._row(frame, time_s, esn0_db).encode())
            parts[STREAM if frame.is_transport else DATA].append(frame.data)
            if self._bbframes:
                parts[BBFRAMES].append(frame.baseband_frame)
            seconds, micros = divmod(max(round((self._start_utc_s + time_s) * 1e6), 0), 10**6)
            for packet in frame.packets:
                self.counts["packets"] += 1
                head = struct.pack("<IIII", seconds % 2**32, micros, len(packet), len(packet))
                parts[PACKETS] += [head, packet]
        # Once IP packets have been found, the stream is known to use Generic Stream Encapsulation
        # (GSE). Only the packets are then kept, and the file of raw bytes is deleted.
        if self.counts["packets"]:
            parts[DATA] = []
            if self.counts.pop(DATA, 0) and self._folder:
                (self._folder / DATA).unlink(missing_ok=True)
        for name, own in parts.items():
            self._write(name, b"".join(own))

    def trace(self) -> dict[str, np.ndarray]:
        return dict(zip(TRACED, np.reshape(self._traced, (-1, len(TRACED))).T, strict=True))

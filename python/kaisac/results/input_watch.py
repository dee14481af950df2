# SPDX-License-Identifier: GPL-3.0-or-later
"""Warnings about damaged or missing input, and about a path that moves unseen."""

import math
from collections import Counter
from typing import Any

import numpy as np

from ..epochs import HEALTH, LOSS_REASONS, UNPLACED_SATELLITE
from ..problems import Notice
from ..sensing.combination import LIGHT_M_S
from ..sensing.geometry import MOVING_M_S
from ..status.spans import Spans

_MISSING_STEPS = 1.75  # uneven rows come sooner


def _count(number: float, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


class InputWatch:
    def __init__(self, tone_hz: float) -> None:
        self._tone_hz = tone_hz
        self._losses: Counter[str] = Counter()
        self._sums: Counter[str] = Counter()
        self._bad_samples, self._lost = Spans(), Spans()
        self._first_deg: float | None = None
        self._last_s = self._epoch_s = math.nan
        self._lowest_hz, self._highest_hz = math.inf, -math.inf
        self._elevation_moved = False
        self.has_tec = self.unplaced = False

    def add(self, epochs: np.ndarray) -> None:
        for name in ("loss_1", "loss_2"):
            self._losses.update(LOSS_REASONS[int(one)] for one in epochs[name][epochs[name] > 0])
        lost = (epochs["loss_1"] > 0) | (epochs["loss_2"] > 0)
        self._lost.add(epochs, lost | (epochs["beacon_health"] == HEALTH["stale"]))
        self._bad_samples.add(epochs, epochs["bad_samples"] > 0)
        self._sums["bad_samples"] += int(epochs["bad_samples"].sum())

        steps_s = np.diff(epochs["time_s"], prepend=self._last_s)
        self._last_s, self._epoch_s = epochs["time_s"][-1], (epoch_s := epochs["epoch_s"][0])
        self._sums["missing_s"] += (steps_s[steps_s > _MISSING_STEPS * epoch_s] - epoch_s).sum()
        self._sums["span_s"] += np.nansum(steps_s)

        if self._first_deg is None:
            self._first_deg = epochs["elevation_deg"][0]
        self._elevation_moved |= bool((epochs["elevation_deg"] != self._first_deg).any())
        self._highest_hz = np.fmax.reduce(epochs["freq_1_hz"], initial=self._highest_hz)
        self._lowest_hz = np.fmin.reduce(epochs["freq_1_hz"], initial=self._lowest_hz)
        self.has_tec |= bool(np.isfinite(epochs["dvtec_tecu"]).any())
        self.unplaced |= bool((epochs["satellite"] == UNPLACED_SATELLITE).any())

    def _geometry_notices(self) -> list[Notice]:
        swing_m_s = (self._highest_hz - self._lowest_hz) / self._tone_hz * LIGHT_M_S
        swings = swing_m_s > MOVING_M_S and self.has_tec and not self._elevation_moved
        effect = "no alarm is given" if self.unplaced else "can alarm"
        message = (
            "The Doppler is that of a moving satellite, but the elevation is fixed, so the "
            f"changing path reads as TEC, and {effect}. Give a TLE and a site."
        )
        return [Notice("no_geometry", message)] * bool(swings or self.unplaced)

    def notices(self, timed: bool = True) -> list[Notice]:
        def held(spans: Spans) -> list[dict[str, Any]] | None:
            return spans.entries() if timed else None

        notices = []
        if bad := self._sums["bad_samples"]:
            message = f"NaN or infinite samples in {_count(bad, 'epoch')} were taken as zeros."
            notices.append(Notice("bad_samples", message, held(self._bad_samples)))
        if self._losses:
            reasons = ", ".join(f"{reason} {count}" for reason, count in self._losses.items())
            total = _count(self._losses.total(), "time")
            message = f"A tone's phase was lost {total} ({reasons})."
            notices.append(Notice("lock_lost", message, held(self._lost)))
        missing_s = self._sums["missing_s"]
        if missing_s > max(2 * self._epoch_s, 0.01 * self._sums["span_s"]):
            message = f"{missing_s:.6g} s have no rows, and no commands."
            notices.append(Notice("missing_rows", message))
        return notices + self._geometry_notices()

    def take_notices(self) -> list[Notice]:
        """Return those that have held since the last call."""
        notices, self._losses, self._sums = self.notices(timed=False), Counter(), Counter()
        return notices

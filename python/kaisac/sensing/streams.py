# SPDX-License-Identifier: GPL-3.0-or-later
"""Converts between epochs and float32 streams.

A float32 is too coarse for an accumulated phase, so phases in streams are wrapped or relative.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..epochs import EPOCH, LEVEL_KINDS, blank_epochs, last_true
from ..problems import InputError
from ..settings.signal import TrackerSettings

_PHASES = ("phase_1_rad", "phase_2_rad")
# The start of 1980. An earlier `rx_time` is not UTC, but counts from the radio's start.
_FIRST_UTC_S = 315_532_800


def wrapped_rad(phase_rad: np.ndarray) -> np.ndarray:
    return (phase_rad + np.pi) % (2 * np.pi) - np.pi


class ArcPhase:
    """Measures the geometry-free phase relative to the first epoch of its arc."""

    def __init__(self) -> None:
        self._arc = self._first_rad = math.nan

    def since_arc_start_rad(self, epochs: np.ndarray) -> np.ndarray:
        result = epochs["gf_phase_rad"].copy()
        if (known := np.isfinite(result)).any():
            phases_rad, arcs = result[known], epochs["arc"][known]
            begins = arcs != np.append(self._arc, arcs[:-1])
            firsts_rad = np.append(self._first_rad, phases_rad)[last_true(begins)]
            self._arc, self._first_rad = arcs[-1], firsts_rad[-1]
            result[known] -= firsts_rad
        return result


class _Unwrapper:
    def __init__(self) -> None:
        self._last_rad, self._turns = math.nan, 0.0

    def unwrapped_rad(self, phase_rad: np.ndarray) -> np.ndarray:
        before_rad = np.append(self._last_rad, phase_rad[:-1])
        # A phase whose magnitude exceeds 2 pi is already unwrapped, so its jumps are left alone.
        wrapped = np.maximum(np.abs(phase_rad), np.abs(before_rad)) <= 2 * np.pi
        wraps = np.where(wrapped, np.rint((before_rad - phase_rad) / (2 * np.pi)), 0)
        turns = self._turns + np.cumsum(wraps)
        self._last_rad, self._turns = phase_rad[-1], turns[-1]
        return phase_rad + 2 * np.pi * turns


class EpochBuilder:
    """Builds epochs by averaging streams of numbers. Each stream supplies one field of an epoch."""

    def __init__(
        self, fields: Sequence[str], settings: TrackerSettings, rate_hz: float | None
    ) -> None:
        count = rate_hz * settings.epoch_s if rate_hz else 1
        if not (1 - 1e-6 < count < math.inf and abs(count - round(count)) < 1e-6):
            raise InputError(
                "rate_hz must give a whole number of values in an epoch of "
                f"{settings.epoch_s:g} s, not {count:g}"
            )
        if len(set(fields)) < len(fields):
            raise InputError("fields must name each field once")
        has_second = any("_2" in name for name in fields)
        if has_second and len(settings.tones_hz) < 2:
            raise InputError("fields names tone 2, so tones_hz needs two frequencies")
        self.fields, self._epoch_s, self._per_epoch = fields, settings.epoch_s, round(count)
        self._tones_hz = settings.tones_hz[: 2 if has_second else 1]
        self._unwrappers = {name: _Unwrapper() for name in fields if name in _PHASES}
        self._left = np.empty((len(fields), 0))  # the values of the incomplete epoch
        self._made, self._start_utc_s = 0, math.nan
        self._arc, self._was_locked = -1, False

    def set_utc(self, utc_s: float) -> None:
        """Set the UTC time of the next input value."""
        time_s = (self._made + self._left.shape[1] / self._per_epoch) * self._epoch_s
        self._start_utc_s = utc_s - time_s if utc_s >= _FIRST_UTC_S else math.nan

    def add(self, streams: Sequence[np.ndarray]) -> np.ndarray:
        """Add values for each field, and return the epochs that are now complete."""
        values = np.array(streams, float)
        values[~np.isfinite(values)] = np.nan
        for row, name in enumerate(self.fields):
            if name in self._unwrappers:
                values[row] = self._unwrappers[name].unwrapped_rad(values[row])
        values = np.hstack([self._left, values])
        epochs = blank_epochs(count := values.shape[1] // self._per_epoch)
        whole, self._left = np.hsplit(values, [count * self._per_epoch])
        if count:
            means = whole.reshape(len(self.fields), count, -1).mean(axis=2)
            self._fill(epochs, dict(zip(self.fields, means, strict=True)))
        return epochs

    def _fill(self, epochs: np.ndarray, means: dict[str, np.ndarray]) -> None:
        epochs["time_s"] = (self._made + np.arange(len(epochs)) + 0.5) * self._epoch_s
        epochs["utc_s"], epochs["epoch_s"] = self._start_utc_s + epochs["time_s"], self._epoch_s
        self._made += len(epochs)
        for name, mean in means.items():
            epochs[name] = mean if EPOCH[name].kind == "f" else np.nan_to_num(mean)
        if "level_db" in means and "level_kind" not in means:
            epochs["level_kind"] = LEVEL_KINDS.index("level")
        if "esn0_db" in means and "reports" not in means:
            epochs["reports"] = np.isfinite(means["esn0_db"])
        all_locked = np.ones(len(epochs), bool)
        for tone, tone_hz in enumerate(self._tones_hz, 1):
            phase, level = f"phase_{tone}_rad", f"cn0_{tone}_dbhz"
            evidence = next((name for name in (phase, level) if name in means), "level_db")
            locked = np.isfinite(epochs[evidence]) & (means.get(f"locked_{tone}", 1) >= 1)
            epochs[f"tone_{tone}_hz"], epochs[f"locked_{tone}"] = tone_hz, locked
            epochs[phase][~locked] = np.nan
            all_locked &= locked
        # The phase is not continuous across a loss of lock, so a new arc starts there.
        arcs = self._arc + np.cumsum(all_locked & ~np.append(self._was_locked, all_locked[:-1]))
        self._arc, self._was_locked = arcs[-1], all_locked[-1]
        epochs["arc"] += np.maximum(arcs, 0)

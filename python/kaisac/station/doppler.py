# SPDX-License-Identifier: GPL-3.0-or-later
"""Removes the Doppler shift from narrow recordings, so that a moving tone stays in their band."""

import math
import threading
from collections import deque
from fractions import Fraction

import numpy as np

from .. import kaisac_python as native

_EXACT_STEP_S = Fraction(1, 10)
_STEP_S, _KEPT_STEPS = float(_EXACT_STEP_S), 6000
# The Doppler estimate is a straight-line fit to the tone's frequency over the last `_FIT_S`
# seconds, with at least `_LEAST_POINTS` points. Its error on a low-orbit pass is tens of hertz.
_FIT_S, _LEAST_POINTS = 1.0, 4
_MOVING_HZ_S = 20  # No LNB drifts this fast, so a faster change is Doppler.
# If the beacon's tone is lost, its Doppler shift is extrapolated for at most this long.
_COASTING_S = 20.0
# The Doppler correction changes slowly, so that it hardly disturbs later tracking of the recording.
# - `_PULL_S` is the time constant with which the correction approaches the measured shift.
# - `_SMOOTHING` is the gain of a one-pole low-pass filter on the correction's rate of change.
_PULL_S, _SMOOTHING = 2.0, 0.2


class DopplerTrack:
    """A smoothed estimate of tone 1's Doppler shift.

    The estimate is 0 until the tone's frequency changes enough to show that the satellite is
    moving. From then on, it is the change in frequency since that moment.

    `remove` takes the shift out of each tone's samples, scaled by the tone's frequency as a real
    Doppler shift is. The geometry-free combination cancels such a shift, so the corrected samples
    still give the correct TEC. The methods may be called from any thread.
    """

    def __init__(self, band_hz: float) -> None:
        self._jump_hz = 0.2 * band_hz
        self._lock = threading.Lock()
        # Recent (UTC, frequency) pairs from the tracker.
        self._measured: deque[tuple[float, float]] = deque(maxlen=1000)
        # The Doppler estimate at intervals of `_STEP_S`, as (phase in cycles, frequency, frequency
        # rate). The first entry is for the time `_first_step * _STEP_S`.
        self._knots: deque[tuple[float, float, float]] = deque()
        self._first_step, self._moving = 0, False
        # Two reference values of the tone's frequency:
        # - `_rest_hz` is its value at acquisition, or after a sudden change of frequency. A large
        #   drift away from this value shows that the satellite is moving.
        # - `_last_hz` is the last value measured up to the moment when motion is detected. From
        #   then on, the Doppler shift is measured relative to it.
        self._rest_hz = self._last_hz = math.nan

    def add(self, utc_s: np.ndarray, doppler_hz: np.ndarray) -> float:
        """Store tone 1's measured Doppler shifts.

        Return the smoothed shift in Hz that is being removed at the time `utc_s[-1]`.
        """
        with self._lock:
            known = np.isfinite(doppler_hz)
            self._measured.extend(
                zip(utc_s[known].tolist(), doppler_hz[known].tolist(), strict=True)
            )
            while (
                len(self._measured) > _LEAST_POINTS
                and self._measured[0][0] < self._measured[-1][0] - _FIT_S
            ):
                self._measured.popleft()
            step, part = divmod(utc_s[-1] / _STEP_S, 1)
            _, hz, rate_hz_s = self._knot(int(step))
            return hz + rate_hz_s * part * _STEP_S

    def _wanted(self, time_s: float) -> tuple[float, float] | None:
        if len(self._measured) < _LEAST_POINTS or time_s - self._measured[-1][0] > _COASTING_S:
            return None
        times_s, doppler_hz = np.array(self._measured).T
        if np.diff(times_s).max() > _COASTING_S:
            return None
        rate_hz_s, hz = np.polyfit(times_s - time_s, doppler_hz, 1)
        if not self._moving:
            # If the tone has just been acquired or has jumped, make its frequency the new reference
            # for the drift test below.
            if not abs(hz - self._last_hz) < self._jump_hz / 4:
                self._rest_hz = hz
            # The satellite counts as moving if the frequency changes fast, or has drifted far. The
            # drift test is needed early in a pass, when a slow drift could carry the tone out of
            # the recorded band.
            sweeps = abs(np.median(np.diff(doppler_hz) / np.diff(times_s))) > _MOVING_HZ_S
            self._moving = bool(sweeps or abs(hz - self._rest_hz) > self._jump_hz / 2)
            self._last_hz = hz
        return (hz - self._last_hz, rate_hz_s) if self._moving else None

    def _knot(self, step: int) -> tuple[float, float, float]:
        # `step` is a time in units of `_STEP_S`. If it is before the stored Doppler estimates
        # (`_knots`) or far beyond them, the clock has jumped, so the estimate restarts from zero.
        if not 0 <= step - self._first_step < len(self._knots) + _KEPT_STEPS:
            self._knots, self._first_step = deque([(0.0, 0.0, 0.0)]), step
        while (next_step := self._first_step + len(self._knots)) <= step:
            cycles, hz, rate_hz_s = self._knots[-1]
            cycles += _STEP_S * (hz + rate_hz_s * _STEP_S / 2)
            hz += rate_hz_s * _STEP_S
            wanted_hz, wanted_hz_s = self._wanted(next_step * _STEP_S) or (hz, 0.0)
            if abs(wanted_hz - hz) > self._jump_hz:  # A new pass has begun.
                hz, rate_hz_s = wanted_hz, wanted_hz_s
            rate_hz_s += _SMOOTHING * (wanted_hz_s + (wanted_hz - hz) / _PULL_S - rate_hz_s)
            self._knots.append((cycles, hz, rate_hz_s))
            if len(self._knots) > _KEPT_STEPS:
                self._knots.popleft()
                self._first_step += 1
        return self._knots[step - self._first_step]

    def remove(
        self, samples: np.ndarray, utc_s: Fraction, rate_hz: float, scale: float
    ) -> tuple[np.ndarray, list[tuple[float, float, float]]]:
        """Remove the estimated Doppler shift, multiplied by `scale`, from the samples.

        Return the corrected samples, and a list of the estimates that took effect during them. Each
        estimate is a tuple of (start time, frequency, frequency rate).
        """
        turns, steps, done = np.zeros(len(samples), np.complex64), [], 0
        while done < len(samples):
            step, since_s = divmod(utc_s + done / Fraction(rate_hz), _EXACT_STEP_S)
            count = min(
                len(samples) - done, math.ceil((_EXACT_STEP_S - since_s) * Fraction(rate_hz))
            )
            with self._lock:
                cycles, hz, rate_hz_s = self._knot(step)
            at_s = float(since_s) + np.array([0, 0.5, 1]) * count / rate_hz
            phases = -scale * (cycles + at_s * (hz + rate_hz_s * at_s / 2))
            native.add_tone(turns[done : done + count], phases, np.ones(1))
            if hz and since_s * rate_hz < 1:
                steps.append((step * _STEP_S, hz, rate_hz_s))
            done += count
        return samples * turns, steps

# SPDX-License-Identifier: GPL-3.0-or-later
"""Unwraps a phase that was logged modulo one cycle."""

from pathlib import Path

import numpy as np

from ..problems import InputError

_TURN_RAD = 2 * np.pi
_POLE = 0.85  # the pole of the filter that averages the phase step over about seven rows
# Unwrapping is reliable only if the phase advances by a similar step from row to row. To check
# that, exp(j * step) is averaged over a few rows, and the average's magnitude must reach this
# limit. Equal steps give a magnitude of 1, and noise of 0.8 rad gives about 0.7. Random steps give
# 0.25 rather than 0, because the average is short.
_LEAST_AGREEMENT = 0.7


def _running_mean(values: np.ndarray, before: complex) -> np.ndarray:
    """Return an exponential moving average that continues from the value `before`.

    This avoids `scipy.signal.lfilter`, because importing it takes longer than a whole short run.
    """
    sums = np.append(np.complex64(before), (1 - _POLE) * values)
    for span in (1, 2, 4, 8, 16, 32, 64):  # This averages 128 values. Older ones weigh < 1e-9.
        sums[span:] += _POLE**span * sums[:-span]
    return sums[1:]


class Unwrapper:
    """Unwraps a logged phase.

    If the values span more than one cycle, they are already unwrapped, and no cycles are added.
    """

    def __init__(self, path: Path, step_s: float) -> None:
        self._path, self._step_s = path, step_s
        self._low_rad, self._high_rad = np.inf, -np.inf
        self._last = np.empty((2, 0))  # the time and the logged phase of the previous row
        self._mean_turn, self._usual_rad, self._added_rad = 0j, 0.0, 0.0

    def _turns(self, time_s: np.ndarray, phase_rad: np.ndarray) -> np.ndarray:
        """Return the number of whole cycles that wrapping removed from each phase step.

        The true step is assumed to be within half a cycle of the average of recent steps.
        """
        steps_rad, rows = np.diff(phase_rad), np.diff(time_s) / self._step_s
        turned = np.cos(coarse_rad := steps_rad.astype(np.float32)) + 1j * np.sin(coarse_rad)
        turned *= np.abs(rows - 1) < 0.25
        mean = _running_mean(turned, self._mean_turn)
        self._mean_turn = mean[-1]
        if (np.abs(steps_rad) > np.pi).any() and np.abs(mean).mean() < _LEAST_AGREEMENT * (
            1 - _POLE ** (len(mean) / 3)
        ):
            raise InputError(
                f"{self._path}: its phases are wrapped to one cycle, and a time step of "
                f"{self._step_s:g} s is too long to unwrap them; log the unwrapped phase"
            )
        usual_rad = np.unwrap(np.append(self._usual_rad, np.angle(mean)))
        self._usual_rad = usual_rad[-1]
        return np.rint((usual_rad[1:] * rows - steps_rad) / _TURN_RAD)

    def unwrap(self, time_s: np.ndarray, phase_rad: np.ndarray) -> np.ndarray:
        known = np.isfinite(phase_rad)
        self._low_rad = np.min(phase_rad[known], initial=self._low_rad)
        self._high_rad = np.max(phase_rad[known], initial=self._high_rad)
        unwrapped_rad = phase_rad + self._added_rad
        if self._high_rad - self._low_rad < 1.001 * _TURN_RAD and known.any():
            points = np.hstack([self._last, [time_s[known], phase_rad[known]]])
            self._last = points[:, -1:]
            if points.shape[1] > 1:
                added_rad = _TURN_RAD * np.cumsum(np.append(0, self._turns(*points)))
                unwrapped_rad[known] += added_rad[-known.sum() :]
                self._added_rad += added_rad[-1]
        return unwrapped_rad

# SPDX-License-Identifier: GPL-3.0-or-later
"""Rain as ITU-R P.1853 synthesises it, and scintillation."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import optimize, signal, special

from .. import kaisac_python as native
from ..problems import InputError

# What Mie scattering gives in typical rain.
_PATH_M_DB_HZ = 10.5e-15  # a higher tone is delayed less: per dB on the lower, and per hertz

Curve = Callable[[np.ndarray], np.ndarray]  # a quantity against seconds from the start

DRY_S = 300
_BETA_HZ = 2e-4  # ITU-R P.1853
_CHUNK_S, _KEPT_S = 1 << 18, 1 << 16
_LONGEST_WAIT_CHUNKS = 2000  # 17 years
_CORNER_HZ, _SCINTILLATION_STEP_S, _SCINTILLATION_POINTS = 0.1, 0.1, 1 << 18


@dataclass(frozen=True)
class Climate:
    """The depth is max(exp(m + sigma X) - offset_db, 0), where X is a unit Gauss-Markov process."""

    m: float
    sigma: float
    offset_db: float

    @classmethod
    def of(cls, rain_percent: float, at_1_percent_db: float, at_01_percent_db: float) -> "Climate":
        """Return the one that goes through all three figures."""
        levels = -special.ndtri(np.array([rain_percent, 1, 0.1]) / 100)

        def misfit(sigma: float) -> float:
            dry, shallow, deep = np.exp(sigma * levels)
            return (deep - dry) * at_1_percent_db - (shallow - dry) * at_01_percent_db

        if not (1 < rain_percent < 100 and misfit(0.05) < 0 < misfit(5)):
            raise InputError(
                "rain_climate fits no lognormal curve: it needs rain for more than 1 % of the "
                "time, "
                "and the second depth some 3 to 6 times the first"
            )
        sigma = optimize.brentq(misfit, 0.05, 5)
        dry, shallow, _ = np.exp(sigma * levels)
        scale_db = at_1_percent_db / (shallow - dry)
        return cls(np.log(scale_db), sigma, scale_db * dry)

    def depths_db(self, random: np.random.Generator) -> Iterator[np.ndarray]:
        """Yield the depth in each second, without end."""
        pole = np.exp(-_BETA_HZ)
        state = pole * random.standard_normal(1)
        while True:
            x, state = signal.lfilter(
                [np.sqrt(1 - pole**2)], [1, -pole], random.standard_normal(_CHUNK_S), zi=state
            )
            yield np.maximum(np.exp(self.m + self.sigma * x) - self.offset_db, 0)

    def events_db(self, random: np.random.Generator, least_db: float) -> Iterator[np.ndarray]:
        """Yield each event that gets this deep, whole, after a dry spell."""
        left, waited = np.empty(0), 0
        for number, chunk in enumerate(self.depths_db(random)):
            depths = np.concatenate([left, chunk])
            *events, left = np.split(depths, np.flatnonzero((depths[:-1] == 0) & (depths[1:] > 0)))
            left = np.append(np.trim_zeros(left, "b"), 0) if left[-1] == 0 else left
            for event in events[number == 0 :]:
                if event.size and event.max() >= least_db:
                    waited = number
                    yield np.concatenate([np.zeros(DRY_S), event[: np.flatnonzero(event)[-1] + 1]])
            if number - waited > _LONGEST_WAIT_CHUNKS:
                raise InputError(f"rain_events_db: this climate gives no event of {least_db:g} dB")


def series_curve(series: Callable[[], Iterator[np.ndarray]]) -> Curve:
    """Join values that are a second apart. Old ones are forgotten, and made again if asked for."""
    parts, values, kept_from = series(), np.empty(0), 0

    def curve(time_s: np.ndarray) -> np.ndarray:
        nonlocal parts, values, kept_from
        first, end = max(0, int(time_s.min())), int(time_s.max()) + 2
        if first < kept_from:
            parts, values, kept_from = series(), np.empty(0), 0
        while kept_from + len(values) < end:
            old = min(max(first - _KEPT_S - kept_from, 0), len(values))
            values, kept_from = np.concatenate([values[old:], next(parts)]), kept_from + old
        return np.interp(time_s, np.arange(first, end), values[first - kept_from : end - kept_from])

    return curve


def with_scintillation(rain_db: Curve, clear_rms_db: float, random: np.random.Generator) -> Curve:
    """Add noise that is flat up to 0.1 Hz, then falls as f^(-8/3). It repeats after seven hours."""
    freq_hz = np.fft.rfftfreq(_SCINTILLATION_POINTS, _SCINTILLATION_STEP_S)
    white = np.fft.rfft(random.standard_normal(_SCINTILLATION_POINTS))
    unit = np.fft.irfft(white * (1 + (freq_hz / _CORNER_HZ) ** 2) ** (-2 / 3))
    unit /= unit.std()

    def curve(time_s: np.ndarray) -> np.ndarray:
        index, part = np.divmod(time_s / _SCINTILLATION_STEP_S, 1)
        before, after = (unit.take(index.astype(int) + k, mode="wrap") for k in (0, 1))
        depth_db = rain_db(time_s)
        rms_db = clear_rms_db * np.maximum(depth_db, 1) ** (5 / 12)
        return depth_db + rms_db * (before + part * (after - before))

    return curve


def on_each_tone(
    tones_hz: tuple[float, ...], rain_db: np.ndarray
) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """From tone 1's fade, return each tone's, and how much longer its path is than tone 1's."""
    fades_db = [rain_db * (hz / tones_hz[0]) ** native.rain_exponent for hz in tones_hz]
    lower_db = fades_db[int(np.argmin(tones_hz))]
    return fades_db, [_PATH_M_DB_HZ * (tones_hz[0] - hz) * lower_db for hz in tones_hz]

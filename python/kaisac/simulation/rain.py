# SPDX-License-Identifier: GPL-3.0-or-later
"""Synthesises rain attenuation by the method of ITU-R P.1853, and scintillation."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import optimize, signal, special

from .. import kaisac_python as native
from ..problems import InputError

# Rain delays the lower-frequency tone more than the other, by Mie scattering. This is the extra
# path length in typical rain, per dB of that tone's fade and per hertz between the two tones.
_PATH_M_DB_HZ = 10.5e-15

Curve = Callable[[np.ndarray], np.ndarray]  # A quantity as a function of seconds from the start.

DRY_S = 300
_BETA_HZ = 2e-4  # The inverse of the rain's correlation time, from ITU-R P.1853.
_CHUNK_S, _KEPT_S = 1 << 18, 1 << 16
_LONGEST_WAIT_CHUNKS = 2000  # The search for a deep enough event gives up after 17 simulated years.
_CORNER_HZ, _SCINTILLATION_STEP_S, _SCINTILLATION_POINTS = 0.1, 0.1, 1 << 18


@dataclass(frozen=True)
class Climate:
    """A site's rain statistics.

    The fade depth is max(exp(m + sigma X) - offset_db, 0), where X is a Gauss-Markov process with
    unit variance.
    """

    m: float
    sigma: float
    offset_db: float

    @classmethod
    def of(cls, rain_percent: float, at_1_percent_db: float, at_01_percent_db: float) -> "Climate":
        """Fit a climate to the probability of rain, and to the 1 % and 0.1 % fade depths."""
        levels = -special.ndtri(np.array([rain_percent, 1, 0.1]) / 100)

        def misfit(sigma: float) -> float:
            dry, shallow, deep = np.exp(sigma * levels)
            return (deep - dry) * at_1_percent_db - (shallow - dry) * at_01_percent_db

        if not (1 < rain_percent < 100 and misfit(0.05) < 0 < misfit(5)):
            raise InputError(
                "rain_climate does not fit a lognormal distribution: it must rain for more than "
                "1 % of the time, and the second depth must be about 3 to 6 times the first"
            )
        sigma = optimize.brentq(misfit, 0.05, 5)
        dry, shallow, _ = np.exp(sigma * levels)
        scale_db = at_1_percent_db / (shallow - dry)
        return cls(np.log(scale_db), sigma, scale_db * dry)

    def depths_db(self, random: np.random.Generator) -> Iterator[np.ndarray]:
        """Yield an endless series of fade depths, one per second, in chunks."""
        pole = np.exp(-_BETA_HZ)
        state = pole * random.standard_normal(1)
        while True:
            x, state = signal.lfilter(
                [np.sqrt(1 - pole**2)], [1, -pole], random.standard_normal(_CHUNK_S), zi=state
            )
            yield np.maximum(np.exp(self.m + self.sigma * x) - self.offset_db, 0)

    def events_db(self, random: np.random.Generator, least_db: float) -> Iterator[np.ndarray]:
        """Yield each complete rain event that reaches `least_db`, preceded by a dry period."""
        left, waited = np.empty(0), 0
        for number, chunk in enumerate(self.depths_db(random)):
            depths = np.concatenate([left, chunk])
            *events, left = np.split(depths, np.flatnonzero((depths[:-1] == 0) & (depths[1:] > 0)))
            left = np.append(np.trim_zeros(left, "b"), 0) if left[-1] == 0 else left
            # The first piece of the first chunk may be an incomplete event.
            for event in events[1:] if number == 0 else events:
                if event.size and event.max() >= least_db:
                    waited = number
                    yield np.concatenate([np.zeros(DRY_S), event[: np.flatnonzero(event)[-1] + 1]])
            if number - waited > _LONGEST_WAIT_CHUNKS:
                raise InputError(f"rain_events_db: this climate gives no event of {least_db:g} dB")


def series_curve(series: Callable[[], Iterator[np.ndarray]]) -> Curve:
    """Return a curve that interpolates a series of values, one per second.

    Old values are discarded to save memory. If they are needed again, the series is restarted.
    """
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
    """Add scintillation to a fade.

    Its spectrum is flat up to 0.1 Hz and then falls as f^(-8/3). It repeats after seven hours.
    """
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
    """Given tone 1's rain fade, return each tone's fade in dB and its extra path length in metres.

    Rain delays a lower frequency more than a higher one. Tone 1's extra path is defined as zero.
    """
    fades_db = [rain_db * (hz / tones_hz[0]) ** native.rain_exponent for hz in tones_hz]
    lower_db = fades_db[int(np.argmin(tones_hz))]
    return fades_db, [_PATH_M_DB_HZ * (tones_hz[0] - hz) * lower_db for hz in tones_hz]

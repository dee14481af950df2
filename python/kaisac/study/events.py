# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds a flare's dVTEC curve from X-ray flux, from a phase log, or from a synthetic model."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import interpolate, signal

from ..control.chain import Chain
from ..epochs import utc_text
from ..logs.log import Log
from ..problems import InputError
from ..sensing.geometry import solar_zenith_deg
from ..settings import Settings
from ..xrays.reader import MINUTE_S
from .flares import Flare

# The constants of the paper's model of the TEC response. They were chosen once, so that the flare
# of 2017-09-06 gives the values that Yasyukevich et al. (2018) report: 15 to 16 TECU at low
# latitudes and 8 to 10 TECU at middle latitudes, rising at 1.3 to 1.7 TECU/min.
_RESPONSE_TECU_M2_J = 8.0  # the response's gain from X-ray energy to TEC (the paper's alpha_0)
_DECAY_S = 360.0  # the time constant with which the extra TEC decays (the paper's tau_d)
_ZENITH_POWER = 1.5  # the exponent of cos(solar zenith angle) in the response (the paper's gamma)

_AFTER_PEAK_S = 3600.0
_TAIL_S = 300.0  # After the end of the data, the flux is assumed to decay with this time constant.
_LOG_STEP_S = 30.0
_LOG_LEAD_S = 300.0
# If several alarms precede one dVTEC peak, the early ones may be unrelated to the flare. An alarm
# counts as unrelated if dVTEC is still below this share of the peak when a later alarm starts.
_PRECURSOR_SHARE = 0.2


@dataclass(frozen=True)
class Event:
    """A flare's dVTEC as a function of the time since its onset."""

    name: str
    times_s: np.ndarray
    dvtec_tecu: np.ndarray
    rise_s: float  # the rise time of the X-ray flux, or of dVTEC for an event from a phase log
    onset_utc_s: float = np.nan
    flare: Flare | None = None

    @property
    def peak_tecu(self) -> float:
        return float(self.dvtec_tecu.max())

    @property
    def peak_s(self) -> float:
        return float(self.times_s[self.dvtec_tecu.argmax()])

    def at(self, since_onset_s: np.ndarray) -> np.ndarray:
        # Unlike a cubic spline, PCHIP interpolation does not ring before the onset.
        curve = interpolate.PchipInterpolator(self.times_s, self.dvtec_tecu)
        beyond_s = np.maximum(since_onset_s - self.times_s[-1], 0)
        return curve(np.clip(since_onset_s, *self.times_s[[0, -1]])) * np.exp(
            -beyond_s / (3 * _TAIL_S)
        )

    def scaled(self, peak_tecu: float) -> "Event":
        if not self.peak_tecu > 0:
            raise InputError(
                f"{self.name} raises no TEC that could be scaled; is it night at the site?"
            )
        return replace(self, dvtec_tecu=self.dvtec_tecu * (peak_tecu / self.peak_tecu))

    def summary(self) -> dict[str, Any]:
        flare = self.flare
        return {
            "name": self.name,
            "onset_time_utc": utc_text(self.onset_utc_s),
            "peak_time_utc": utc_text(
                flare.peak_utc_s if flare else self.onset_utc_s + self.peak_s
            ),
            "peak_flux_w_m2": flare and flare.peak_w_m2,
            "goes_class": flare and flare.goes_class,
            "rise_s": round(self.rise_s),
            "peak_dvtec_tecu": round(self.peak_tecu, 3),
        }


def response_tecu(excess_w_m2: np.ndarray, zenith_deg: np.ndarray | float) -> np.ndarray:
    """Return the dVTEC that an X-ray flux causes, given one flux value per minute.

    Each result applies at the end of its minute. The model is two first-order lags in series.
    """
    lag = [1.0], [1.0, -np.exp(-MINUTE_S / _DECAY_S)]
    sunlight = np.maximum(np.cos(np.radians(zenith_deg)), 0) ** _ZENITH_POWER
    return signal.lfilter(
        *lag, _RESPONSE_TECU_M2_J * sunlight * signal.lfilter(*lag, excess_w_m2 * MINUTE_S)
    )


def from_flare(flare: Flare, settings: Settings) -> Event:
    known_s = flare.minutes_utc_s
    utc_s = np.arange(known_s[0] - MINUTE_S, flare.peak_utc_s + 2 * _AFTER_PEAK_S, MINUTE_S)
    excess = np.interp(utc_s, known_s, flare.excess_w_m2, left=0)
    excess *= np.exp(-np.maximum(utc_s - known_s[-1], 0) / _TAIL_S)
    zenith_deg = (
        solar_zenith_deg(utc_s, *settings.site[:2]) if settings.site else settings.solar_zenith_deg
    )
    name = (
        f"{flare.goes_class} flare of {(utc_text(flare.peak_utc_s) or '')[:16].replace('T', ' ')}"
    )
    times_s = utc_s + MINUTE_S - flare.onset_utc_s
    return Event(
        name, times_s, response_tecu(excess, zenith_deg), flare.rise_s, flare.onset_utc_s, flare
    )


def synthetic_events(count: int, seed: list[int]) -> list[Event]:
    """Return synthetic flares whose X-ray flux rises in 3 to 14 minutes and then decays."""
    random, times_s = np.random.default_rng(seed), np.arange(-120, 9000, MINUTE_S)
    events = []
    for number in range(1, count + 1):
        rise_s = random.uniform(180, 840)
        rise = np.sin(np.pi / 2 * np.clip(times_s / rise_s, 0, 1)) ** 3
        fall = np.exp(-np.maximum(times_s - rise_s, 0) / (rise_s * random.uniform(0.8, 2.5)))
        events.append(
            Event(
                f"synthetic flare {number}",
                times_s + MINUTE_S,
                response_tecu(3e-4 * rise * fall, 0),
                rise_s,
            )
        )
    return events


def from_phase_log(log: Log, settings: Settings) -> list[Event]:
    """Return an event for each alarm in a log, with the dVTEC that was measured around it."""
    chain, names = Chain(settings), ("time_s", "utc_s", "dvtec_tecu", "alarm")
    parts = [[done[name].copy() for name in names] for done in map(chain.process, log.batches())]
    time_s, utc_s, dvtec_tecu, alarm = np.hstack(parts)
    events = []
    starts = np.flatnonzero(np.diff(alarm, prepend=0) > 0)
    for start in starts:
        since_s = time_s - time_s[start]
        part = (since_s > -_LOG_LEAD_S) & (since_s < _AFTER_PEAK_S) & np.isfinite(dvtec_tecu)
        if not part.any():
            continue
        top = np.flatnonzero(part)[dvtec_tecu[part].argmax()]
        later = starts[(starts > start) & (starts <= top)]
        # If dVTEC was still low when a later alarm began, the rise to `top` came after that alarm.
        if (dvtec_tecu[later] < _PRECURSOR_SHARE * dvtec_tecu[top]).any():
            continue
        _, index = np.unique(since_s[part] // _LOG_STEP_S, return_inverse=True)
        times_s, means = (
            np.bincount(index, values[part]) / np.bincount(index)
            for values in (since_s, dvtec_tecu)
        )
        rise_s = times_s[means.argmax()]
        name = f"event at {time_s[start]:.0f} s of {log.path.name}"
        events.append(
            Event(
                name,
                np.insert(times_s, 0, -2 * _LOG_LEAD_S),
                np.insert(means, 0, 0),
                rise_s,
                utc_s[start],
            )
        )
    return events

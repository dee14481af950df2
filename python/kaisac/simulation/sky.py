# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulates the effects of the ionosphere, rain and the orbit on the beacon's tones."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..epochs import phase_epochs
from ..problems import InputError
from ..sensing.combination import (
    DB_PER_NEPER,
    LIGHT_M_S,
    ionosphere_rad_tecu,
    thermal_variance_rad2,
)
from ..sensing.geometry import mapping_factor
from ..sensing.orbit import Orbit
from ..settings.part import per_tone
from ..settings.simulation import RAIN_CLIMATES, SkySettings
from ..text.cells import parse_utc_s
from .level_log import read_level_log
from .rain import Climate, Curve, on_each_tone, series_curve, with_scintillation

_HIDDEN_DB = 200  # The loss while the satellite is below the horizon.


def flare_curve(settings: SkySettings) -> Curve:
    """Return a flare's dVTEC: a raised-cosine rise that joins an exponential decay smoothly."""

    def dvtec_tecu(time_s: np.ndarray) -> np.ndarray:
        phase = (time_s - settings.flare_onset_s) / settings.flare_rise_s
        rise = np.sin(np.pi / 2 * np.clip(phase, 0, 1)) ** 2
        fall_s = settings.flare_rise_s * (np.hypot(np.maximum(phase - 1, 0), 0.5) - 0.5)
        return settings.flare_tecu * rise * np.exp(-fall_s / settings.flare_decay_s)

    return dvtec_tecu


def _rain_curve(settings: SkySettings) -> Curve | None:
    if figures := settings.rain_climate or RAIN_CLIMATES.get(settings.rain):
        climate, least_db = Climate.of(*figures), settings.rain_events_db

        def series() -> Iterator[np.ndarray]:
            random = np.random.default_rng([settings.seed, 1])
            return climate.events_db(random, least_db) if least_db else climate.depths_db(random)

        return series_curve(series)
    if settings.rain and not Path(settings.rain).is_file():
        raise InputError(
            f"rain '{settings.rain}' is neither a file nor one of {', '.join(RAIN_CLIMATES)}"
        )
    return read_level_log(Path(settings.rain), settings)[0] if settings.rain else None


def fade_curves(settings: SkySettings) -> tuple[Curve, Curve]:
    """Return two curves of the fade against time, first without and then with scintillation.

    The fade is the rain plus the bell-shaped fade that `fade_depth_db` sets.
    """
    rain_db = _rain_curve(settings)

    def fade_db(time_s: np.ndarray) -> np.ndarray:
        widths = 2 * (time_s - settings.fade_time_s) / settings.fade_width_s
        return settings.fade_depth_db * np.exp2(-(widths**2)) + (rain_db(time_s) if rain_db else 0)

    if not rain_db and "scintillation_db" not in settings.given:
        return fade_db, fade_db
    return fade_db, with_scintillation(
        fade_db, settings.scintillation_db, np.random.default_rng([settings.seed, 2])
    )


@dataclass(frozen=True)
class Truth:
    time_s: np.ndarray
    elevation_deg: np.ndarray
    dvtec_tecu: np.ndarray
    stec_tecu: np.ndarray
    fade_db: np.ndarray
    # The extra free-space loss, relative to the range at which the link's Es/N0 equals `esn0_db`.
    path_loss_db: np.ndarray
    cn0_dbhz: list[np.ndarray]
    phases_rad: list[np.ndarray]  # Relative to carriers at the tones' nominal frequencies.


class Sky:
    """The simulated scenario: the ionosphere, the rain and the orbit that the settings describe.

    A function of time given as `dvtec_tecu` or `fade_db` replaces the one from the settings.
    """

    def __init__(
        self,
        settings: SkySettings,
        dvtec_tecu: Curve | None = None,
        fade_db: Curve | None = None,
        background_tecu: Curve | None = None,
    ) -> None:
        self.settings = settings
        try:
            self.start_utc_s = parse_utc_s(settings.start_utc or "none given")
        except ValueError as error:
            raise InputError(f"start_utc '{settings.start_utc}' {error}") from None
        self._dvtec_tecu = dvtec_tecu or flare_curve(settings)
        self._rain_db, self._fade_db = (fade_db, fade_db) if fade_db else fade_curves(settings)
        self._background_tecu = background_tecu or np.zeros_like
        self._orbit = Orbit(settings) if settings.tle else None
        [elevation_deg], [self._first_range_m] = self._look(np.zeros(1))
        self._link_range_m = self._beacon_range_m = self._first_range_m
        if self._orbit:
            overhead_m = self._orbit.overhead_range_m(self.start_utc_s)
            self._link_range_m = settings.clear_sky_range_m or overhead_m
            self._beacon_range_m = self._first_range_m if elevation_deg >= 0 else overhead_m

    def _look(self, time_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if self._orbit:
            return self._orbit.look(self.start_utc_s, time_s)
        return np.full(time_s.shape, self.settings.elevation_deg), np.ones(time_s.shape)

    def truth(self, time_s: np.ndarray) -> Truth:
        settings, tones_hz = self.settings, self.settings.tones_hz
        elevation_deg, range_m = self._look(time_s)
        dvtec_tecu, fade_db = self._dvtec_tecu(time_s), self._fade_db(time_s)
        vtec_tecu = settings.vtec0_tecu + self._background_tecu(time_s) + dvtec_tecu
        stec_tecu = mapping_factor(elevation_deg, settings.shell_height_m) * vtec_tecu

        doppler_cycles = (settings.doppler_hz + settings.doppler_rate_hz_s * time_s / 2) * time_s
        delay_s = (range_m - self._first_range_m) / LIGHT_M_S - doppler_cycles / tones_hz[0]
        rain_db = self._rain_db(time_s) if len(tones_hz) == 2 else fade_db
        fades_db, paths_m = on_each_tone(tones_hz, rain_db)
        phases = [
            ionosphere_rad_tecu(hz) * stec_tecu - 2 * np.pi * hz * (delay_s + path_m / LIGHT_M_S)
            for hz, path_m in zip(tones_hz, paths_m, strict=True)
        ]
        loss_db = 20 * np.log10(range_m / self._link_range_m) + _HIDDEN_DB * (elevation_deg < 0)
        nearer_db = 20 * np.log10(self._link_range_m / self._beacon_range_m)
        shared_db = fade_db - rain_db + loss_db + nearer_db
        clear_dbhz = per_tone(settings.cn0_dbhz, len(tones_hz))
        cn0_dbhz = [cn0 - shared_db - db for cn0, db in zip(clear_dbhz, fades_db, strict=True)]
        return Truth(
            time_s, elevation_deg, dvtec_tecu, stec_tecu, fade_db, loss_db, cn0_dbhz, phases
        )

    def epoch_times_s(self, first: int = 0, count: int | None = None) -> np.ndarray:
        total = round(self.settings.duration_s / self.settings.epoch_s)
        last = total if count is None else min(total, first + count)
        return (np.arange(first, last) + 0.5) * self.settings.epoch_s

    def tracked(self, truth: Truth, random: np.random.Generator) -> np.ndarray:
        """Return the epochs that an ideal tracker would give, without generating any samples."""
        epoch_s, count = self.settings.epoch_s, len(truth.time_s)
        sigmas = [np.sqrt(thermal_variance_rad2(cn0, epoch_s)) for cn0 in truth.cn0_dbhz]
        phases_rad = [
            phase + sigma * random.standard_normal(count)
            for phase, sigma in zip(truth.phases_rad, sigmas, strict=True)
        ]
        epochs = phase_epochs(truth.time_s, epoch_s, self.settings.tones_hz, phases_rad)
        epochs["utc_s"] = self.start_utc_s + truth.time_s
        epochs["elevation_deg"] = truth.elevation_deg
        for number, (cn0, sigma) in enumerate(zip(truth.cn0_dbhz, sigmas, strict=True), 1):
            # Thermal noise affects amplitude and phase equally. `sigma` is therefore both the phase
            # error in radians and the fractional amplitude error, which is converted to dB here.
            error_db = DB_PER_NEPER * sigma * random.standard_normal(count)
            epochs[f"cn0_{number}_dbhz"] = cn0 + error_db
        return epochs

# SPDX-License-Identifier: GPL-3.0-or-later
"""Compares gr-kaisac's uplink power control, the output `uplink_db`, with the conventional kind.

A conventional controller raises the power by a fixed multiple of the drop in the beacon's C/N0,
both in dB.
"""

import math

import numpy as np

from ..control.chain import Chain
from ..epochs import blank_epochs, last_true
from ..propagation.hindsight import NOTABLE_FADE_DB
from ..propagation.rain_noise import warming_of, with_rain_noise_db
from ..sensing.combination import DB_PER_NEPER, thermal_variance_rad2
from ..settings import Settings
from ..simulation.rain import on_each_tone
from ..simulation.sky import fade_curves
from .rain_trial import LOST_DBHZ, SPELL_S, synthetic_spells
from .result_table import ResultTable
from .workers import Mapper

_USUAL = {"tones_hz": 19.7e9, "uplink_hz": 29.5e9}
_SCATTER = 0.12  # the relative scatter of the uplink-to-downlink attenuation ratio between events
# The dry-weather C/N0 follows the daily temperature cycle, with an amplitude of `_SWING_DB`.
_SWING_DB, _DAY_S = 0.6, 86400
# The true system noise temperature is drawn from this range, and the station does not know it.
_SYSTEM_NOISES_K = (120, 300)
_STREAM = 4
_RATIOS = np.arange(0.1, 4, 0.02)


def _mean_rain_ratio(settings: Settings) -> float:
    return float(on_each_tone((settings.tones_hz[0], settings.uplink_hz), np.ones(1))[0][1][0])


def _spell(settings: Settings) -> np.ndarray:
    """Simulate one period of rain, and return four rows with one value per second.

    The rows are the rain attenuation, the extra uplink power that is needed, the extra power that
    gr-kaisac commands, and the drop of the beacon's C/N0.
    """
    random = np.random.default_rng([settings.seed, _STREAM])
    time_s = np.arange(SPELL_S) + 0.5
    rain_db, fade_db = (curve(time_s) for curve in fade_curves(settings))
    event = np.cumsum(np.diff(rain_db > 0, prepend=False))
    ratios = _mean_rain_ratio(settings) * np.exp(_SCATTER * random.standard_normal(event[-1] + 1))
    scintillation_ratio = (settings.uplink_hz / settings.tones_hz[0]) ** (7 / 12)
    needed_db = ratios[event] * rain_db + scintillation_ratio * (fade_db - rain_db)

    warming = warming_of(random.uniform(*_SYSTEM_NOISES_K))
    noise_db = with_rain_noise_db(rain_db, warming) - rain_db
    swing_db = _SWING_DB * np.cos(2 * np.pi * (time_s / _DAY_S + random.random()))
    cn0_dbhz = settings.cn0_dbhz[0] - fade_db - noise_db + swing_db
    locked = cn0_dbhz > LOST_DBHZ
    sigma_db = DB_PER_NEPER * np.sqrt(thermal_variance_rad2(cn0_dbhz, 1))
    cn0_dbhz += sigma_db * random.standard_normal(SPELL_S)
    epochs = blank_epochs(SPELL_S)
    epochs["time_s"], epochs["epoch_s"], epochs["tone_1_hz"] = time_s, 1, settings.tones_hz[0]
    epochs["cn0_1_dbhz"], epochs["noise_db"] = np.where(locked, [cn0_dbhz, noise_db], np.nan)
    ours_db = Chain(settings).process(epochs)["uplink_db"]
    # When the beacon is lost, the fixed-ratio controller holds its last power, as ours does.
    drop_db = np.append(0, settings.cn0_dbhz[0] - cn0_dbhz)[last_true(locked)]
    return np.array([rain_db, needed_db, ours_db, drop_db])


def uplink_study(settings: Settings, run: Mapper) -> ResultTable:
    settings = settings.changed(epoch_s=1, **({} if settings.uplink_hz else _USUAL))
    spells = synthetic_spells(settings, math.ceil(settings.rain_hours * 3600 / SPELL_S), _STREAM)
    rain_db, needed_db, ours_db, drop_db = np.hstack(
        run("Uplink", _spell, [(one,) for one in spells])
    )
    limit_db, wet = settings.uplink_limit_db, rain_db >= NOTABLE_FADE_DB
    needed_db = np.clip(needed_db, 0, limit_db)

    def row(policy: str, ratio: float, power_db: np.ndarray) -> dict[str, str | float]:
        error_db = np.clip(power_db, 0, limit_db) - needed_db
        return {
            "policy": policy,
            "ratio": ratio,
            "rms_error_db": float(np.sqrt(np.mean(error_db**2))),
            "rms_error_in_rain_db": float(np.sqrt(np.mean(error_db[wet] ** 2))),
            "over_by_1_db": float(np.mean(error_db > 1)),
            "under_by_1_db": float(np.mean(error_db < -1)),
        }

    tuned = [row("fixed-ratio-tuned", float(ratio), ratio * drop_db) for ratio in _RATIOS]
    rows = [
        row("uplink_db", math.nan, ours_db),
        row("fixed-ratio", _mean_rain_ratio(settings), _mean_rain_ratio(settings) * drop_db),
        min(tuned, key=lambda one: one["rms_error_db"]),
    ]
    text = (
        f"A beacon at {settings.tones_hz[0] / 1e9:g} GHz, measured from IQ samples, controls the "
        f"power of an uplink at {settings.uplink_hz / 1e9:g} GHz by up to {limit_db:g} dB. The "
        f"simulation covers {len(rain_db) / 3600:.0f} hours of synthetic rain. The ratio of "
        f"uplink to downlink attenuation scatters by {_SCATTER:.0%} between events. The "
        f"dry-weather C/N0 varies by {2 * _SWING_DB:g} dB over a day, and the system noise "
        f"temperature is {_SYSTEM_NOISES_K[0]} to {_SYSTEM_NOISES_K[1]} K. The policy fixed-ratio "
        "multiplies the drop of the C/N0 below its daily mean by the true mean ratio. The policy "
        "fixed-ratio-tuned uses the ratio that turned out to give the smallest error. The last "
        "two columns are shares of the time."
    )
    return ResultTable("Uplink power", text, rows)

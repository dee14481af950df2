# SPDX-License-Identifier: GPL-3.0-or-later
"""`uplink_db` against what a commercial unit does: a fixed ratio times the drop of the C/N0."""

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
_SCATTER = 0.12  # of a single event's ratio
_SWING_DB, _DAY_S = 0.6, 86400  # the dry C/N0 follows the temperature
_SYSTEM_NOISES_K = (120, 300)  # the station is not told its own
_STREAM = 4
_RATIOS = np.arange(0.1, 4, 0.02)


def _rains_ratio(settings: Settings) -> float:
    return float(on_each_tone((settings.tones_hz[0], settings.uplink_hz), np.ones(1))[0][1][0])


def _spell(settings: Settings) -> np.ndarray:
    """Return for each second the rain, the power needed, ours, and the drop of the C/N0."""
    random = np.random.default_rng([settings.seed, _STREAM])
    time_s = np.arange(SPELL_S) + 0.5
    rain_db, fade_db = (curve(time_s) for curve in fade_curves(settings))
    event = np.cumsum(np.diff(rain_db > 0, prepend=False))
    ratios = _rains_ratio(settings) * np.exp(_SCATTER * random.standard_normal(event[-1] + 1))
    flicker_ratio = (settings.uplink_hz / settings.tones_hz[0]) ** (7 / 12)
    needed_db = ratios[event] * rain_db + flicker_ratio * (fade_db - rain_db)

    warming = warming_of(random.uniform(*_SYSTEM_NOISES_K))
    noise_db = with_rain_noise_db(rain_db, warming) - rain_db
    swing_db = _SWING_DB * np.cos(2 * np.pi * (time_s / _DAY_S + random.random()))
    cn0_dbhz = settings.cn0_dbhz[0] - fade_db - noise_db + swing_db
    heard = cn0_dbhz > LOST_DBHZ
    sigma_db = DB_PER_NEPER * np.sqrt(thermal_variance_rad2(cn0_dbhz, 1))
    cn0_dbhz += sigma_db * random.standard_normal(SPELL_S)
    epochs = blank_epochs(SPELL_S)
    epochs["time_s"], epochs["epoch_s"], epochs["tone_1_hz"] = time_s, 1, settings.tones_hz[0]
    epochs["cn0_1_dbhz"], epochs["noise_db"] = np.where(heard, [cn0_dbhz, noise_db], np.nan)
    ours_db = Chain(settings).process(epochs)["uplink_db"]
    # The fixed ratio holds its power too when the beacon fades out.
    drop_db = np.append(0, settings.cn0_dbhz[0] - cn0_dbhz)[last_true(heard)]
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
        row("fixed-ratio", _rains_ratio(settings), _rains_ratio(settings) * drop_db),
        min(tuned, key=lambda one: one["rms_error_db"]),
    ]
    text = (
        f"A beacon at {settings.tones_hz[0] / 1e9:g} GHz, as IQ gives it, steers an uplink at "
        f"{settings.uplink_hz / 1e9:g} GHz by up to {limit_db:g} dB, in {len(rain_db) / 3600:.0f} "
        f"hours of synthetic rain events. Each event's ratio scatters by {_SCATTER:.0%}, the dry "
        f"C/N0 swings by {2 * _SWING_DB:g} dB a day, and the system has {_SYSTEM_NOISES_K[0]} to "
        f"{_SYSTEM_NOISES_K[1]} K. fixed-ratio adds the rain's own mean ratio times the drop of "
        "the C/N0 from its daily mean. The tuned ratio is the best in hindsight. The last two "
        "columns are shares of the time."
    )
    return ResultTable("Uplink power", text, rows)

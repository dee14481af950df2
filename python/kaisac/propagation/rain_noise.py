# SPDX-License-Identifier: GPL-3.0-or-later
"""Converts between attenuation and loss of C/N0, which includes the noise that rain radiates.

The formulas are in lib/link/rain_noise.h.
"""

import numpy as np

from .. import kaisac_python as native


def warming_of(system_noise_k: float) -> float:
    """Return the rain's temperature divided by the system noise temperature.

    This ratio is called `warming`. It is 0 if the system noise temperature is not given.
    """
    return native.rain_k / system_noise_k if system_noise_k else 0.0


def with_rain_noise_db(attenuation_db: np.ndarray, warming: np.ndarray | float) -> np.ndarray:
    loss_db = np.array(attenuation_db, float)
    native.add_rain_noise(loss_db, np.full(len(loss_db), warming, float))
    return loss_db


def without_rain_noise_db(loss_db: np.ndarray, warming: np.ndarray | float) -> np.ndarray:
    attenuation_db = np.array(loss_db, float)
    native.remove_rain_noise(attenuation_db, np.full(len(loss_db), warming, float))
    return attenuation_db

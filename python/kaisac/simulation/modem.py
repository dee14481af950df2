# SPDX-License-Identifier: GPL-3.0-or-later
"""A simulated modem's reports of its Es/N0."""

import numpy as np

from ..epochs import last_true

# The interval between reports, their delay, their noise and their resolution. The values are
# modelled on a commercial ACM modem.
STEP_S, DELAY_S, NOISE_DB, RESOLUTION_DB = 0.25, 0.25, 0.25, 0.1


def modem_reports(
    time_s: np.ndarray,
    epoch_s: float,
    esn0_db: np.ndarray,
    lock_db: float,
    random: np.random.Generator,
) -> dict[str, np.ndarray]:
    """Return the epoch fields that hold a modem's reports, for this true Es/N0.

    No reports are sent while the Es/N0 is below `lock_db`.
    """
    measured_s = np.arange(time_s[0], time_s[-1] - DELAY_S, max(STEP_S, epoch_s))
    true_db = np.interp(measured_s, time_s, esn0_db)
    noisy_db = true_db + NOISE_DB * random.standard_normal(len(measured_s))
    locked = true_db > lock_db
    rows = np.searchsorted(time_s + epoch_s / 2, measured_s[locked] + DELAY_S)
    fields = {name: np.zeros(len(time_s)) for name in ("reports", "report_age_s")}
    fields["esn0_db"] = np.full(len(time_s), np.nan)
    fields["esn0_db"][rows] = np.round(noisy_db[locked] / RESOLUTION_DB) * RESOLUTION_DB
    fields["reports"][rows], fields["report_age_s"][rows] = 1, time_s[rows] - measured_s[locked]
    return fields


def last_reported_db(reports: dict[str, np.ndarray], epoch_s: float) -> np.ndarray:
    """Return the latest reported Es/N0 in each epoch, or NaN after four missing reports."""
    latest = last_true(reports["reports"] > 0)
    age_s = (np.arange(1, len(latest) + 1) - latest) * epoch_s
    held_db = np.append(np.nan, reports["esn0_db"])[latest]
    return np.where(age_s < 4 * max(STEP_S, epoch_s), held_db, np.nan)

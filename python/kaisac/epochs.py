# SPDX-License-Identifier: GPL-3.0-or-later
"""The record that every stage reads and fills in, one for each epoch."""

import numpy as np

from . import kaisac_python as native

EPOCH = np.dtype(
    {
        "names": list(native.epoch_fields),
        "formats": [form for form, _ in native.epoch_fields.values()],
        "offsets": [offset for _, offset in native.epoch_fields.values()],
        "itemsize": len(native.blank_epoch),
    }
)
# NumPy copies whole items much faster than it copies a record field by field.
EPOCH_BYTES = np.dtype((np.void, EPOCH.itemsize))

WEAKEST_DBHZ: float = native.weakest_dbhz
LOSS_REASONS = list(native.loss_reason.__members__)
# The `satellite` field has this value if the satellite moves and its elevation is not known.
UNPLACED_SATELLITE = -1
# The bits of an epoch's `solar` field: a flare alert is in force, it is day at the site, and it is
# night at the site.
ALERTED, SUNLIT, DARK = 1, 2, 4
# What an epoch's `level_db` measures. The order is that of the enum `level_kind` in epoch.h.
LEVEL_KINDS = ["none", "level", "fade", "snr", "attenuation"]
HEALTH = {name: int(state) for name, state in native.input_health.__members__.items()}
COMMAND_REASONS = list(native.command_reason.__members__)


def blank_epochs(count: int) -> np.ndarray:
    """Return `count` epoch records in which nothing is known yet."""
    return np.frombuffer(bytearray(native.blank_epoch) * count, EPOCH)


def copy_epochs(epochs: np.ndarray) -> np.ndarray:
    return epochs.view(EPOCH_BYTES).copy().view(EPOCH)


def join_epochs(parts: list[np.ndarray]) -> np.ndarray:
    """Concatenate epoch records. `np.concatenate` alone would drop their padding bytes."""
    return np.concatenate([part.view(EPOCH_BYTES) for part in parts]).view(EPOCH)


def last_true(flags: np.ndarray) -> np.ndarray:
    """For each element of a boolean array, return the position of the latest True up to there.

    Positions count from 1, and 0 means that no element has been True yet. For example, [False,
    True, False, True] gives [0, 2, 2, 4]. The result serves to fill gaps with the last valid value:
    `np.append(initial, values)[last_true(is_valid)]`.
    """
    return np.maximum.accumulate(np.arange(1, len(flags) + 1) * flags)


def phase_epochs(
    time_s: np.ndarray, epoch_s: float, tones_hz: tuple[float, ...], phases_rad: list[np.ndarray]
) -> np.ndarray:
    """Return the epoch records that a tracker would produce for these phases."""
    epochs = blank_epochs(len(time_s))
    epochs["time_s"] = time_s
    epochs["epoch_s"] = epoch_s
    for number, (tone_hz, phase_rad) in enumerate(zip(tones_hz, phases_rad, strict=True), 1):
        epochs[f"tone_{number}_hz"] = tone_hz
        epochs[f"phase_{number}_rad"] = phase_rad
        epochs[f"locked_{number}"] = np.isfinite(phase_rad)
    return epochs


def utc_texts(utc_s: np.ndarray) -> list[str]:
    """Return ISO 8601 times to the millisecond, and empty strings where the time is unknown."""
    known = np.isfinite(utc_s)
    stamps = np.rint(np.where(known, utc_s, 0) * 1e3).astype("int64").astype("datetime64[ms]")
    return np.where(known, np.datetime_as_string(stamps, timezone="UTC"), "").tolist()


def utc_text(utc_s: float) -> str | None:
    return utc_texts(np.array([utc_s]))[0] or None


class Elapsed:
    """Replaces each epoch's nominal length by the time that really elapsed.

    Totals such as the outage time need the real length. The processing stages expect the nominal
    length in `epoch_s`, so apply this class only after they have run.
    """

    def __init__(self) -> None:
        self._last_s = np.nan

    def stamp(self, epochs: np.ndarray, longest_s: float | np.ndarray) -> np.ndarray:
        """Set `epoch_s` to the time since the previous epoch.

        A time step longer than `longest_s` counts as a gap in the data. The epoch after a gap keeps
        its nominal length.
        """
        steps_s = np.diff(epochs["time_s"], prepend=self._last_s).round(6)
        epochs["epoch_s"] = np.where(steps_s <= longest_s, steps_s, epochs["epoch_s"])
        self._last_s = epochs["time_s"][-1]
        return epochs

# SPDX-License-Identifier: GPL-3.0-or-later
"""Sorts a log's rows by time, and finds the interval between them."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from ..problems import InputError
from .log_file import Columns, Dropped, select

# A gap of more than this many seconds in a log or a recording gives the warning `long_gap`. No
# epochs are produced for such a gap.
LONG_GAP_S = 3600
_SHORTEST_STEP_S, _LONGEST_STEP_S = 1e-3, 600.0
# A row may arrive late by `_LATE_STEPS` time steps or by `_LATE_S`, whichever is longer. A bigger
# jump backwards in time means that the clock was reset.
_LATE_STEPS, _LATE_S = 10, 5.0
# A log is processed with one fixed epoch length, so `in_order` refuses it if its row rate rises to
# more than about twice the usual rate. The rate is measured over this many successive rows.
_STEADY_ROWS = 50
# If the rows are unevenly spaced, a time step counts as a gap if it exceeds this many median steps.
_UNEVEN_STEPS = 5


def row_steps_s(path: Path, time_s: np.ndarray) -> tuple[float, float]:
    """Return the typical time step, and the longest step that does not count as a gap.

    For evenly spaced rows, the typical step is their spacing, even if some rows are missing. For
    unevenly spaced rows it is the mean step.
    """
    steps_s = np.diff(np.unique(time_s))
    if not steps_s.size:
        cause = "their time repeats" if len(time_s) > 1 else "it has fewer"
        raise InputError(f"{path}: a log needs at least two rows, and {cause}")
    usual_s = np.sort(steps_s)[(len(steps_s) - 1) // 2]
    ratios = steps_s[steps_s < _UNEVEN_STEPS * usual_s] / usual_s
    even = np.mean(np.abs(ratios - np.maximum(np.rint(ratios), 1)) < 0.2) > 0.9
    step_s = float(f"{usual_s * ratios[np.abs(ratios - 1) < (0.5 if even else np.inf)].mean():.5g}")
    if not _SHORTEST_STEP_S <= step_s <= _LONGEST_STEP_S:
        raise InputError(
            f"{path}: its rows are {step_s:g} s apart, outside "
            f"{_SHORTEST_STEP_S:g} to {_LONGEST_STEP_S:g} s"
        )
    return step_s, float(usual_s * (1.5 if even else _UNEVEN_STEPS))


def _refuse(path: Path, batch: Columns, where: np.ndarray, cause: str) -> None:
    if where.any():
        raise InputError(f"{path}, line {batch['line'][where.argmax()]}: {cause}")


def _without_duplicates(path: Path, batch: Columns, dropped: Dropped) -> Columns:
    """Drop each row that repeats the time of the row before it."""
    doubled = np.diff(batch["time_s"], prepend=np.nan) == 0
    if not doubled.any():
        return batch
    values = np.nan_to_num([column for name, column in batch.items() if name != "line"])
    differs = doubled & np.diff(values, prepend=0).any(axis=0)
    if differs.sum() > max(0.25 * len(differs), 2):
        _refuse(path, batch, differs, "the time repeats; a spreadsheet may have cut its seconds")
    dropped.add("with the time of another", path, batch["line"][doubled])
    return select(batch, ~doubled)


def _without_strays(path: Path, batch: Columns, late_s: float, dropped: Dropped) -> Columns:
    """Drop any single row whose time is far from its neighbours', as in a partly written row."""
    before_s, time_s, after_s = batch["time_s"][:-2], batch["time_s"][1:-1], batch["time_s"][2:]
    strays = (before_s <= after_s) & ((time_s > after_s + late_s) | (time_s < before_s - late_s))
    if not strays.any():
        return batch
    dropped.add("with a time out of place", path, batch["line"][1:-1][strays])
    return select(batch, ~np.pad(strays, 1))


def in_order(
    path: Path, batches: Iterable[Columns], step_s: float, dropped: Dropped
) -> Iterator[Columns]:
    """Yield the rows sorted by time, without duplicates.

    The newest rows are held back, because the next batch may contain earlier ones.
    """
    late_s = max(_LATE_STEPS * step_s, _LATE_S)
    held: Columns = {}
    for new in batches:
        batch = {name: np.append(held[name], new[name]) for name in held} or new
        batch = _without_strays(path, batch, late_s, dropped)
        time_s = batch["time_s"]
        behind_s = np.maximum.accumulate(time_s) - time_s
        _refuse(path, batch, behind_s > late_s, "the time runs backwards")
        if behind_s.any():
            batch = select(batch, np.argsort(time_s, kind="stable"))
        batch = _without_duplicates(path, batch, dropped)
        time_s = batch["time_s"]
        _refuse(
            path,
            batch,
            time_s[_STEADY_ROWS:] - time_s[:-_STEADY_ROWS] < 0.45 * _STEADY_ROWS * step_s,
            f"the rate is not steady: the usual step is {step_s:g} s; split the log there",
        )
        cut = np.searchsorted(time_s, time_s[-1] - late_s)
        held = select(batch, slice(cut, None))
        if cut:
            yield select(batch, slice(cut))
    if held:
        yield held

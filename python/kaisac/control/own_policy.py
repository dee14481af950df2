# SPDX-License-Identifier: GPL-3.0-or-later
"""Loads a user's own policy, supplies its input, and checks its answers."""

import inspect
import math
import numbers
import runpy
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from .. import kaisac_python as native
from ..problems import InputError, Notice
from ..values import POLICY_FILE, policy_name
from ..warnings import warning
from .ladders import Ladder, plain_name

_FIELDS = (
    *("time_s", "dvtec_tecu", "dvtec_sigma_tecu", "dvtec_rate_tecu_s", "fade_db", "link_esn0_db"),
    *("margin_required_db", "margin_sigma_db", "forecast_db", "forecast_sigma_db", "p_out"),
    *("alarm", "tail"),
)
_WARNED_S = 10.0  # The warning stays active for this long after the policy's last failure.


@dataclass(slots=True)
class PolicyInput:
    """The input to a policy in one epoch. Unknown values are NaN.

    The fields from `time_s` to `alarm` come from the epoch. MCSs are numbered from 0, which is the
    most robust.
    """

    time_s: float
    dvtec_tecu: float
    dvtec_sigma_tecu: float
    dvtec_rate_tecu_s: float
    fade_db: float
    link_esn0_db: float
    margin_required_db: float
    margin_sigma_db: float
    forecast_db: float
    forecast_sigma_db: float
    p_out: float
    alarm: bool
    _tail: float = field(repr=False)
    rung: int
    """The number of the MCS that is commanded now."""
    pilot_fraction: float
    """The pilot fraction that is commanded now."""
    limits_db: tuple[float, ...] = field(repr=False)
    """For each MCS, the largest required margin at which it still works."""
    _ladder: Ladder = field(repr=False)

    @property
    def mcs(self) -> str:
        """The name of the MCS that is commanded now."""
        return self._ladder.names[self.rung]

    @property
    def mcs_names(self) -> tuple[str, ...]:
        return self._ladder.names

    @property
    def efficiencies_bps_hz(self) -> np.ndarray:
        return self._ladder.efficiency_bps_hz.copy()

    @property
    def clear_sky_rung(self) -> int:
        """The number of the fastest MCS that works with a quiet ionosphere and no rain."""
        return self._ladder.resting

    @property
    def risks(self) -> np.ndarray:
        """Each MCS's outage risk: the larger of the risks now and at the forecast horizon."""
        now = self.margin_required_db, self.margin_sigma_db, self.forecast_db
        return np.array(native.mcs_risks(*now, self.forecast_sigma_db, self._tail, self.limits_db))


Policy = Callable[[PolicyInput], int | str | tuple[int | str, float]]


def load_policy(text: str) -> Any:
    """Given `FILE.py:NAME`, run the file and return the object called NAME."""
    found = POLICY_FILE.fullmatch(text)
    assert found, "the setting has been checked"
    path, name = Path(found[1]), found[2]
    if not path.is_file():
        raise InputError(f"policy: {path}: no such file")
    try:
        names = runpy.run_path(str(path), run_name=path.stem)
    except (Exception, SystemExit) as error:
        raise InputError(f"policy: {path} cannot be run: {error!r:.300}") from None
    if not callable(names.get(name)):
        raise InputError(f"policy: {path} has no function or class named {name}")
    return names[name]


class OwnPolicy:
    """Calls a user's policy. If it is a class, each run gets a new instance with its own state."""

    def __init__(self, policy: Any) -> None:
        self._name = policy_name(policy)
        self._policy = load_policy(policy) if isinstance(policy, str) else policy
        if inspect.isclass(self._policy):
            try:
                self._policy = self._policy()
            except Exception as error:
                raise InputError(f"policy: {self._name}() raised {error!r:.300}") from None
        self._failures, self._cause = 0, ""
        self._failed_s = self._time_s = -math.inf

    @property
    def fails(self) -> bool:
        return self._time_s - self._failed_s < _WARNED_S

    def notices(self) -> list[Notice]:
        if not self._failures:
            return []
        return [
            warning("policy_failed", subject=self._name, count=self._failures, cause=self._cause)
        ]

    @staticmethod
    def known(epochs: np.ndarray) -> Iterator[tuple[Any, ...]]:
        """Return a tuple for each epoch, with the `PolicyInput` fields that the epoch supplies."""
        columns = (epochs[name] > 0 if name == "alarm" else epochs[name] for name in _FIELDS)
        return zip(*(column.tolist() for column in columns), strict=True)

    def ask(self, now: PolicyInput, ladder: Ladder) -> tuple[int, float]:
        """Call the policy, and return the indices of its MCS and of its pilot fraction.

        The second index is NaN if the policy does not choose a pilot fraction.
        """
        self._time_s = time_s = now.time_s
        try:
            answer = self._policy(now)
        except (Exception, SystemExit) as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            cause = (
                f"it raised {error!r:.200} in line {place.lineno} of {Path(place.filename).name}"
            )
        else:
            if choice := _choice(answer, ladder):
                return choice
            cause = (
                f"it returned {answer!r:.60}, which is not an MCS's name, its number from 0 to "
                f"{len(ladder.names) - 1}, or either with a pilot fraction from 0 to 1"
            )
        self._failures, self._cause, self._failed_s = self._failures + 1, cause, time_s
        return 0, math.nan


def _choice(answer: Any, ladder: Ladder) -> tuple[int, float] | None:
    is_pair = isinstance(answer, tuple | list) and len(answer) == 2
    rung, fraction = answer if is_pair else (answer, None)
    if isinstance(rung, str):
        rung = ladder.numbers.get(plain_name(rung))
    is_number = isinstance(rung, int | float | np.integer) and not isinstance(rung, bool)
    # A whole float is accepted too, because the epochs store `rung` as a float.
    if not (is_number and rung in range(len(ladder.names))):
        return None
    if fraction is None:
        return int(rung), math.nan
    if not (isinstance(fraction, numbers.Real) and 0 <= float(fraction) < 1):
        return None
    return int(rung), float(np.abs(ladder.pilot_fractions[rung] - fraction).argmin())

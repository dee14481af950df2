# SPDX-License-Identifier: GPL-3.0-or-later
"""Lists the policies that the studies score."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..control.own_policy import OwnPolicy
from ..problems import InputError
from ..settings import check_value
from ..values import policy_name

SAFETY_DB = 3.0  # the extra margin of the policy `fixed-safety`
_AVERAGE_S = 30.0


@dataclass(frozen=True)
class Reactive:
    """An ACM that acts on the modem's smoothed SNR."""

    smoothing_s: float
    enter_db: float  # The ACM steps down when the link's spare margin falls to this value.
    hysteresis_db: float | None = None
    dwell_s: float | None = None


PAPER_ACM = Reactive(smoothing_s=5.0, enter_db=0.0, hysteresis_db=1.0, dwell_s=45.0)


@dataclass(frozen=True)
class Contender:
    """A rule for choosing the MCS that a study scores. It is defined in one of two ways.

    If `policy` is given, the whole processing chain is run with that policy.

    Simple reference rules give the function `baseline` instead, which is faster. It returns the MCS
    for every epoch of a simulated flare. Its arguments are that flare (a `Trial`) and the tuned
    settings of a conventional ACM (a `Reactive`).
    """

    name: str
    policy: Any = None
    uses_reports: bool = False
    baseline: Callable[[Any, Any], np.ndarray] | None = None
    link_name: str = ""  # the policy's name in `kaisac link`; empty if that command does not run it


def _fixed(trial: Any, margin_db: float = 0.0) -> np.ndarray:
    required_db = np.full(len(trial.true_margin_db), trial.settings.base_margin_db + margin_db)
    return trial.ladder.best_rungs(required_db)


BUILT_IN = (
    Contender("no-adapt", baseline=lambda trial, _: _fixed(trial)),
    Contender("adapt-1", baseline=lambda trial, _: _fixed(trial)),
    Contender("adapt-1+2", "paper"),
    Contender(
        "reactive-average",
        baseline=lambda trial, _: trial.reactive(Reactive(_AVERAGE_S, trial.ladder.needed_db)),
    ),
    Contender(
        "fixed-safety", baseline=lambda trial, _: _fixed(trial, SAFETY_DB), link_name="fixed rate"
    ),
    Contender("reactive-acm", baseline=lambda trial, _: trial.reactive(PAPER_ACM)),
    Contender(
        "prediction-only", baseline=lambda trial, _: trial.cover(trial.papers["forecast_db"])
    ),
    Contender("risk", "risk", link_name="beacon alone"),
    Contender(
        "reactive-tuned", baseline=lambda trial, acm: trial.reactive(acm), link_name="tuned modem"
    ),
    Contender(
        "clairvoyant", baseline=lambda trial, _: trial.ladder.best_rungs(trial.true_margin_db)
    ),
    Contender("risk+reports", "risk", uses_reports=True, link_name="gr-kaisac"),
)
POLICIES = {one.name: one for one in BUILT_IN}


def own_contenders(policies: Mapping[str, Any] | Iterable[Any]) -> list[Contender]:
    """Validate the user's policies. Built-in names are skipped, because they are always scored."""
    pairs = policies.items() if isinstance(policies, Mapping) else ((None, p) for p in policies)
    found: dict[str, Contender] = {}
    for name, policy in pairs:
        if isinstance(policy, str) and policy in (*POLICIES, "paper"):
            continue
        # This raises an error if the policy's file is invalid.
        OwnPolicy(policy := check_value("policy", policy))
        if (name := str(name or policy_name(policy))) in (*POLICIES, *found):
            raise InputError(f"two policies are called '{name}'; give each a name of its own")
        found[name] = Contender(name, policy)
    return list(found.values())

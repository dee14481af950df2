# SPDX-License-Identifier: GPL-3.0-or-later
"""What the registry holds for each warning."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

# A function of an `Observation` (status/observation.py) that gives a value for each epoch.
PerEpoch = Callable[[Any], np.ndarray]
About = Literal["signal", "link", "settings"]

STARTING_S = 10.0  # The beacon is found, and a modem's first report comes, within this time.
LASTING_S = 30.0  # This is longer than a burst of noise, or than a modem takes to lock again.
CHOOSING_S = 5.0  # The tracker finds and scores a new carrier within this time.
FALLBACK = "Without another healthy input, the most robust MCS is commanded."


@dataclass(frozen=True, eq=False)
class Condition:
    """One way in which the epochs show a warning.

    The message can use `{seconds}` for how long it has held, and the `size` as `{last}`, `{mean}`
    or `{total}`. `Watch` in status/watch.py lists the other names.
    """

    # `LinkAdvisor` has no signal, and so tests only the conditions that are about the link.
    about: About
    holds: PerEpoch  # True, or how many epochs this one stands for
    message: str
    size: PerEpoch | None = None
    # The warning is given once the condition has lasted this long,
    least_s: float = 0.0
    # and has held in more than this many epochs, and this share of those that `among` counts.
    least_epochs: float = 0.0
    least_share: float = 0.0
    among: PerEpoch | None = None
    # Any event gives the warning at once.
    events: Callable[[np.ndarray], Iterable[str]] | None = None
    # A run's summary has no times for a condition that is about the run as a whole, and leaves
    # it out if this was ever true.
    whole_run: bool = False
    unless_ever: PerEpoch | None = None


@dataclass(frozen=True)
class Entry:
    """A warning has `conditions` on the epochs, a `message` for other code to raise, or both."""

    code: str
    meaning: str
    advice: str
    # A template for `str.format`, or one for each case.
    message: str | dict[str, str] = field(default="", kw_only=True)
    conditions: tuple[Condition, ...] = field(default=(), kw_only=True)

# SPDX-License-Identifier: GPL-3.0-or-later
"""The classes that describe a warning and the conditions under which it is given."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

# A function that takes an `Observation` (status/observation.py) and returns one value per epoch.
PerEpoch = Callable[[Any], np.ndarray]
About = Literal["signal", "link", "settings"]

STARTING_S = 10.0  # Finding the beacon or getting a modem's first report takes less than this.
# A warning of a lasting fault waits this long, to ignore noise bursts and a modem's relocking.
PERSISTENT_S = 30.0
# The time that the tracker needs to find a new carrier and decide whether it is the beacon. Some
# warnings wait this long, because their conditions can be true while the tracker is deciding.
ACQUISITION_S = 5.0
FALLBACK = "Unless another input is healthy, the most robust MCS is commanded."


@dataclass(frozen=True, eq=False)
class Condition:
    """A test on the epochs that gives a warning.

    `message` is a template, in which `{seconds}` is the time for which the condition has been true.
    The message can also quote a measurement, such as a frequency offset, which the function `size`
    returns for each epoch. `{last}`, `{mean}` and `{total}` are that measurement's last value, mean
    and sum. `Watch._notice` in status/watch.py has the other placeholders.
    """

    # What the condition concerns. `LinkAdvisor` processes no samples, so it tests only the
    # conditions marked "link".
    about: About
    # Returns whether the condition is true in each epoch. It may instead return a count, such as
    # the number of missing rows. The sum of the counts is then tested against the minimums below.
    holds: PerEpoch
    message: str
    size: PerEpoch | None = None  # the quantity that the message quotes
    # The condition must last longer than this before the warning is given.
    least_s: float = 0.0
    # The condition must also be true in more than `least_epochs` epochs, and in more than
    # `least_share` of the epochs that `among` selects.
    least_epochs: float = 0.0
    least_share: float = 0.0
    among: PerEpoch | None = None
    # An optional function that names the individual incidents in a batch, such as the reason for
    # each loss of lock. One incident is enough for the warning, regardless of the minimums above.
    events: Callable[[np.ndarray], Iterable[str]] | None = None
    # Whether the condition describes the run as a whole. The summary then lists no times for it.
    whole_run: bool = False
    # If this function returns true for any epoch, the run's summary leaves the warning out.
    unless_ever: PerEpoch | None = None


@dataclass(frozen=True)
class Entry:
    """The definition of one warning.

    A warning can arise in two ways: one of its `conditions` is true in the epochs, or other code
    calls `warning()`, which fills in `message`. An entry needs `conditions`, `message` or both.
    """

    code: str
    meaning: str
    advice: str
    # A template for `str.format`, or a dictionary with a template for each case.
    message: str | dict[str, str] = field(default="", kw_only=True)
    conditions: tuple[Condition, ...] = field(default=(), kw_only=True)

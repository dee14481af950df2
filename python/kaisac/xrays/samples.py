# SPDX-License-Identifier: GPL-3.0-or-later
"""Defines the result that every X-ray reader returns."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..problems import InputError, Notice

# For the GOES satellites up to this number, NOAA multiplied the operational X-ray flux by 0.7.
LAST_SCALED_SATELLITE = 15


@dataclass
class Samples:
    utc_s: np.ndarray
    flux_w_m2: np.ndarray  # NaN where a quality flag marks the sample as bad
    old_scaling: bool
    notices: list[Notice] = field(default_factory=list)


def event_list_error(path: Path) -> InputError:
    return InputError(
        f"{path}: this is a list of flare events, not a series of flux; use an avg1m, flx1s "
        "or xrays file"
    )

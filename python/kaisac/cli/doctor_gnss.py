# SPDX-License-Identifier: GPL-3.0-or-later
"""The part of `kaisac doctor` that checks a GNSS receiver or its files."""

import time

import numpy as np

from kaisac_install import Check

from ..gnss.common_rise import LEAST_PATHS
from ..gnss.files import GnssFiles
from ..gnss.paths import Paths
from ..gnss.port import GnssPort

_LISTEN_S = 8.0


def gnss_checks(source: GnssFiles | GnssPort) -> list[Check]:
    seen: list[Paths] = []
    source.listeners.append(seen.append)
    end_s = time.monotonic() + _LISTEN_S
    for _ in source.batches():
        if isinstance(source, GnssFiles) or time.monotonic() > end_s:
            break
    names = []
    if seen:
        paired = np.isfinite(seen[-1].tec_tecu[-1])
        names = sorted(name for name, has in zip(seen[-1].names, paired, strict=False) if has)
    fix = (
        f"flare detection needs {LEAST_PATHS} or more satellites; check the antenna and the "
        "enabled signals"
    )
    return [
        Check(
            "GNSS",
            f"two bands from {' '.join(names) or 'no satellite'}",
            fix if len(names) < LEAST_PATHS else "",
        ),
        *(Check("Input", notice.code, notice.message) for notice in source.notices()),
    ]

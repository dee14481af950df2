# SPDX-License-Identifier: GPL-3.0-or-later
"""Generates the X-ray flux of a synthetic X2.0 flare, in the JSON format of NOAA's SWPC."""

import json
from datetime import datetime, timezone

import numpy as np

MIDNIGHT_S = 1_715_558_400  # 2024-05-13
PEAK_S, PEAK_W_M2 = 5400, 2e-4


def flux_w_m2(time_s, peak_s=PEAK_S, peak_w_m2=PEAK_W_M2):
    age_s = time_s - peak_s
    shape = np.where(age_s < 0, np.exp(-((age_s / 200) ** 2)), np.exp(-np.abs(age_s) / 600))
    return 1e-6 + (peak_w_m2 - 1e-6) * shape


def stamp(time_s):
    return f"{datetime.fromtimestamp(MIDNIGHT_S + time_s, timezone.utc):%Y-%m-%dT%H:%M:%S}Z"


def write_json(path, times_s, flux):
    rows = [
        {"time_tag": stamp(time_s), "satellite": 16, "flux": value * share, "energy": band}
        for time_s, value in zip(times_s, flux, strict=True)
        for band, share in (("0.05-0.4nm", 0.1), ("0.1-0.8nm", 1))
    ]
    path.write_text(json.dumps(rows))
    return path

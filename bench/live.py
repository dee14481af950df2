# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the latency of a live station's commands."""

import time

import numpy as np

from support.radio import USRP, build_radio, live, station_file

from .common import benchmark, scratch, table

SECONDS = 60
STATION = {"sample_rate_hz": 2e6, "time_source": "external", "heartbeat_s": 0.1}


def delays_s(running, seconds):
    """Return the time from the end of each epoch until its command is received.

    The simulated radio delivers each packet when the computer's clock reaches the time of the
    packet's last sample, so the epoch's time can be compared with that clock.
    """
    delays = []
    while len(delays) < 10 * seconds:
        command = running.hear(lambda message: message["type"] == "command")
        middle_s = np.datetime64(command["time_utc"][:-1], "ms").astype(int) / 1e3
        delays.append(time.time() - (middle_s + 0.05))
    return np.array(delays)


@benchmark("latency")
def latency():
    with scratch() as folder:
        environment, rows = build_radio(folder), []
        for record in ("off", "narrow", "full"):
            config = station_file(folder, f"{USRP},speed=1", record=record, **STATION)
            with live(environment, config) as running:
                found_ms = np.percentile(delays_s(running, SECONDS), [50, 99, 100]) * 1e3
            rows.append([record, *(f"{ms:.1f}" for ms in found_ms)])
    return table(["Recording", "Median (ms)", "99th percentile (ms)", "Longest (ms)"], rows)

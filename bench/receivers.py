# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures flare detection and speed on files recorded by GNSS receivers."""

import bisect
import gzip
import shutil
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
from gnuradio.kaisac.epochs import utc_text
from gnuradio.kaisac.gnss.navigation import Orbits
from gnuradio.kaisac.gnss.rinex import Observations
from gnuradio.kaisac.gnss.rows import leap_seconds
from gnuradio.kaisac.sensing.geometry import solar_zenith_deg

from support import receivers, theory
from support.gnss import GPS_HZ
from support.radio import KAISAC
from support.signals import flare_tecu, process, tracked

from .common import Skipped, benchmark, scratch, table
from .speed import peak_megabytes
from .startup import child_cpu_s

SIZES_TECU = np.geomspace(0.02, 10.24, 55)
BEFORE_ROWS, AFTER_ROWS = 100, 10


@benchmark("receiver-days", needs_shared=True)
def days():
    rows = []
    for name in receivers.DAYS + receivers.SHORT:
        (late_s, others_s), epochs = receivers.sorted_alarms(name), receivers.measured(name)[0]
        errors = receivers.arc_errors(name)
        rows.append(
            [
                name,
                "" if np.isnan(late_s) else f"{late_s:+.0f}",
                ", ".join(utc_text(one)[11:16] for one in others_s) or "none",
                len(receivers.alarms_utc_s(epochs, solar=4)),
                f"{max(errors)[0]:.4f}, arcs: {len(errors)}" if errors else "",
            ]
        )
    header = ["File", "Alarm after the steep rise (s)", "Other flare alarms (UTC)", "Disturbances"]
    return table([*header, "Largest difference from the published arcs (TECU)"], rows)


def _smallest_tecu(alarms_at):
    """Return the smallest added flare that raises an alarm, or NaN if the data alone raise one."""
    if alarms_at(0):
        return np.nan
    caught = bisect.bisect_left(SIZES_TECU[:-1], True, key=alarms_at)
    return SIZES_TECU[caught]


def _trial(rows, orbits):
    gps_s = np.array([row.gps_s for row in rows])
    time_s, site = gps_s - gps_s[0], rows[0].site
    shape = flare_tecu(time_s, time_s[BEFORE_ROWS], 1)
    names = sorted({name for row in rows for name in row.readings})
    up_deg = {name: orbits.look_deg(name, gps_s, site)[0] for name in names}
    slant = {name: shape * theory.mapping(np.nan_to_num(up, nan=45)) for name, up in up_deg.items()}

    def together(size):
        lifted = [
            replace(
                row,
                readings={
                    name: one._replace(tec_tecu=one.tec_tecu + size * slant[name][k])
                    for name, one in row.readings.items()
                },
            )
            for k, row in enumerate(rows)
        ]
        return receivers.sense(lifted, orbits)["alarm"][BEFORE_ROWS:].any()

    def alone(name):
        tec_tecu = np.array([row.readings[name].tec_tecu for row in rows])

        def alarms_at(size):
            vertical_tecu = (tec_tecu - tec_tecu[0]) / theory.mapping(up_deg[name]) + size * shape
            epochs = tracked(time_s, vertical_tecu, 0, 200, up_deg[name], GPS_HZ)
            epochs["cn0_1_dbhz"] = epochs["cn0_2_dbhz"] = np.nan
            return process(epochs, tones_hz=GPS_HZ)["alarm"][BEFORE_ROWS:].any()

        return _smallest_tecu(alarms_at)

    whole = [n for n in names if all(n in row.readings for row in rows) and up_deg[n].min() > 15]
    each_tecu = [alone(name) for name in whole]
    return _smallest_tecu(together), each_tecu


def _trials(name):
    """Yield a trial for every 20 minutes of daylight.

    The time from 10 minutes before a real alarm until 90 minutes after it is skipped.
    """
    own, *navigation = receivers.files_of(name)
    rows, orbits = list(Observations(own).rows()), Orbits(navigation)
    alarms_s = receivers.alarms_utc_s(receivers.measured(name)[0])
    for k in range(BEFORE_ROWS, len(rows) - AFTER_ROWS, 40):
        utc_s = np.array(rows[k].gps_s - leap_seconds(rows[k].gps_s))
        quiet = not ((utc_s - alarms_s > -600) & (utc_s - alarms_s < 5400)).any()
        if quiet and solar_zenith_deg(utc_s, *rows[k].site[:2]) < 85:
            yield _trial(rows[k - BEFORE_ROWS : k + AFTER_ROWS + 1], orbits)


@benchmark("smallest-flare", needs_shared=True)
def smallest_flare():
    days = {name: list(_trials(name)) for name in ("galb3450", "garl3050", "AJAC")}
    days["All three"] = [trial for trials in days.values() for trial in trials]
    rows = []
    for name, trials in days.items():
        together = np.nanpercentile([size for size, _ in trials], [50, 90])
        alone = np.nanpercentile([size for _, each in trials for size in each], [50, 90])
        both = [f"{a:.2f}; {b:.2f}" for a, b in (together, alone)]
        rows.append([name, len(trials), *both, "{:.1f}; {:.1f}".format(*alone / together)])
    return table(
        [
            "Day",
            "Added flares",
            "All satellites (TECU): 50 %; 90 %",
            "One satellite (TECU): 50 %; 90 %",
            "Ratio",
        ],
        rows,
    )


@benchmark("receiver-speed", needs_shared=True)
def speed():
    if not shutil.which("convbin"):
        raise Skipped("RTKLIB's convbin is not installed")
    texts = [
        gzip.decompress(path.read_bytes()).decode("latin-1")
        for path in receivers.files_of("garl3030")
    ]
    with scratch() as folder:
        paths = []
        # The copies are whole weeks apart, because the broadcast orbits then remain valid.
        for week in range(10):
            day = date(2003, 10, 30) + timedelta(weeks=week)
            for text, kind in zip(texts, "on", strict=True):
                paths.append(folder / f"{week}.{kind}")
                paths[-1].write_text(
                    text.replace(" 03 10 30 ", f" {day:%y} {day.month:2d} {day.day:2d} "), "latin-1"
                )
        peer_s = child_cpu_s(["convbin", "-r", "rinex", "-o", folder / "copy.obs", paths[0]])
        rows = []
        for days in (1, 10):
            words = ["run", *paths[: 2 * days], "--out", folder / "out", "--overwrite"]
            cpu_s, megabytes = child_cpu_s([KAISAC, *words]), peak_megabytes(*words)
            rows.append([days, f"{cpu_s:.1f}", f"{cpu_s / peer_s / days:.1f}", f"{megabytes:.0f}"])
    return table(["Days", "CPU (s)", "CPU time relative to `convbin`", "Memory (MB)"], rows)

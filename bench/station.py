# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a simulated station for a month, and measures its latency while browsers are connected."""

import json
import multiprocessing
import os
import resource
import signal
import socket
import threading
import time
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import urlopen

import numpy as np
from gnuradio.kaisac.control.ladders import load_ladder
from gnuradio.kaisac.settings import make_settings
from gnuradio.kaisac.settings_file import read_settings
from gnuradio.kaisac.simulation.sky import Sky
from gnuradio.kaisac.station.days import day_folders

from support.orbits import SITE, elements
from support.radio import USRP, build_radio, live, simulated_file, station_file
from support.runs import succeed

from .common import benchmark, scratch, table
from .live import STATION, delays_s

DAY_S, DAYS, KILLS = 86400, 30, 20
SCORED_STEP_S = 0.1
MONTH = {
    # The tone is at only 10 MHz, so that the orbit's Doppler shift fits in the lowest sample rate.
    **{"tones_hz": [1e7], "sample_rate_hz": 640, "max_doppler_rate_hz_s": 10, "epoch_s": 1},
    **{"tle": "orbit.tle", "site": SITE, "elevation_mask_deg": 10, "rain": "miami", "seed": 7},
    **{"start_utc": "2025-06-22T00:00:00Z", "record": "full", "record_limit_gb": 0.2},
    **{"web": "127.0.0.1:0", "longest_stall_s": 0},
}


def resident_mb(pid):
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    pages = (int(Path(f"/proc/{one}/statm").read_text().split()[1]) for one in (pid, *children))
    return sum(pages) * resource.getpagesize() / 1e6


def next_rain_s(sky, after_s):
    time_s = after_s + np.arange(0, 2 * DAY_S, 60.0)
    truth = sky.truth(time_s)
    return time_s[(truth.fade_db > 4) & (truth.fade_db < 10) & (truth.elevation_deg > 20)][0]


def run_month(folder, sky):
    """Return the start time of each run, and the memory in use on each day of the last run."""
    starts_s, memory_mb = [0.0], {}
    for run in range(KILLS + 1):
        device_options = f"speed=20000,overflow_s=7200,skip_s={starts_s[-1]}"
        with live(None, simulated_file(folder, device_options, **MONTH)) as running:

            def wait(seconds, running=running):
                return running.hear(lambda m: m.get("state") and (m["time_s"] or 0) > seconds, 900)

            if run == KILLS:
                for day in range(1, int(DAYS - starts_s[-1] / DAY_S) + 2):
                    wait(day * DAY_S)
                    memory_mb[day] = resident_mb(running.process.pid)
                assert running.end(signal.SIGTERM).status == 0
                return starts_s, memory_mb
            if run == KILLS // 2:  # For five hours, no file is allowed to grow.
                wait(3600)
                resource.prlimit(running.process.pid, resource.RLIMIT_FSIZE, (300, -1))
                wait(6 * 3600)
                resource.prlimit(running.process.pid, resource.RLIMIT_FSIZE, (-1, -1))
            reached_s = wait((8 if run == KILLS // 2 else 4) * 3600)["time_s"]
            running.end(signal.SIGKILL)
        starts_s.append(next_rain_s(sky, starts_s[-1] + reached_s + 3600))
    return None


def stored(folder):
    """Return the numbers of stored rows and damaged rows, and each command's UTC and MCS."""
    rows, damaged, commands = 0, 0, []
    for day in day_folders(folder / "out"):
        for path in day.glob("epochs.csv"):
            commas = np.array([line.count(b",") + line.count(b"\n") for line in path.open("rb")])
            rows, damaged = rows + len(commas), damaged + np.sum(commas != commas[:1])
        for path in day.glob("*.json*"):
            text = path.read_text()
            for piece in text.splitlines() if path.suffix == ".jsonl" else [text]:
                try:
                    found = json.loads(piece)
                except ValueError:
                    print("damaged:", path.relative_to(folder), repr(piece[:80]))
                    damaged += 1
                    continue
                if path.name == "commands.jsonl":
                    commands.append(found)
    utc_s = np.array([one["time_utc"][:-1] for one in commands], "M8[ms]").astype(float) / 1e3
    return rows, damaged, utc_s, [one["mcs"] for one in commands]


@benchmark("month")
def month():
    with scratch() as folder:
        (folder / "orbit.tle").write_text("\n".join(elements(90003, 20, 180, 5.0)))
        settings = make_settings(read_settings(simulated_file(folder, "", **MONTH)))
        sky, thresholds_db = Sky(settings), load_ladder(settings).thresholds_db
        starts_s, memory_mb = run_month(folder, sky)
        rows, damaged, utc_s, names = stored(folder)
        needed_db = np.array([thresholds_db[name] for name in names])
        shortfalls_db, fastest = [], 0
        for start_s in starts_s[1:]:
            time_s = start_s + np.arange(1, 60, SCORED_STEP_S)
            truth = sky.truth(time_s)
            latest = np.searchsorted(utc_s, sky.start_utc_s + time_s - 0.5 - 0.6) - 1
            own = utc_s[latest] >= sky.start_utc_s + start_s
            esn0_db = settings.esn0_db - truth.fade_db - truth.path_loss_db
            asked_db = np.where(own, needed_db[latest], needed_db.min())
            too_fast = (asked_db > esn0_db) & (asked_db > needed_db.min())
            shortfalls_db.append((asked_db - esn0_db)[too_fast])
            fastest += np.any(asked_db > needed_db.min())
        samples_gb = sum(path.stat().st_size for path in folder.glob("out/*/*-data")) / 1e9
        passes = succeed("report", folder / "out", out=folder / "months").out.splitlines()[0]
    days = list(memory_mb)
    early, late = ([memory_mb[day] for day in part] for part in (days[2:7], days[-5:]))
    fives = [[memory_mb[day] for day in days[k : k + 5]] for k in range(2, len(days) - 4, 5)]
    short_db = np.concatenate(shortfalls_db)
    return table(
        ["Quantity", "Result"],
        [
            ["Rows stored, and rows damaged", f"{rows:,} and {damaged}"],
            [
                "Restarts in rain that raised the MCS within their first minute",
                f"{fastest} of {KILLS}",
            ],
            [
                "Restarts that commanded an MCS which the link could not support",
                f"{sum(one.size > 0 for one in shortfalls_db)}: {short_db.size * SCORED_STEP_S:.1f}"
                f" s in all, by at most {short_db.max(initial=0):.2f} dB",
            ],
            [
                "Memory including the web server, on days 3 to 7 and on the last five days of "
                f"{days[-1]}",
                f"{np.median(early):.0f} and {np.median(late):.0f} MB",
            ],
            [
                "Median memory in each period of five days from day 3 (MB)",
                ", ".join(f"{np.median(five):.0f}" for five in fives),
            ],
            ["Samples on disk, with a limit of 0.2 GB", f"{samples_gb:.2f} GB"],
            ["`kaisac report`", passes],
        ],
    )


def browse(url, count):
    """Send the requests of `count` open pages, and one request that is never completed.

    Real browsers are not used, because their CPU load on this machine would dominate the result.
    """
    os.nice(19)

    def repeat(path, pause_s):
        while True:
            urlopen(url + path).read()
            time.sleep(pause_s)

    for path, pause_s in [("now.json", 0.2), ("timeline.json", 2)] * count:
        threading.Thread(target=repeat, args=[path, pause_s], daemon=True).start()
    while count:
        with socket.create_connection((urlsplit(url).hostname, urlsplit(url).port)) as stuck:
            stuck.send(b"GET /events.json HTTP/1.1\r\n")
            stuck.recv(1)


@benchmark("browsers")
def browsers():
    found = {0: [], 10: []}
    with scratch() as folder:
        config = station_file(folder, f"{USRP},speed=1", web="127.0.0.1:0", **STATION)
        with live(build_radio(folder), config, loopback=True) as running:
            url = running.page()
            for count in [0, 10] * 4:
                visitors = multiprocessing.Process(target=browse, args=[url, count])
                visitors.start()
                found[count] += [*delays_s(running, 16)[10:]]
                visitors.kill()
    rows = [
        [label, *(f"{ms:.1f}" for ms in np.percentile(found[count], [50, 90, 99]) * 1e3)]
        for count, label in ((0, "None"), (10, "Ten, and one stalled connection"))
    ]
    return table(["Browsers", "Median (ms)", "90th percentile (ms)", "99th percentile (ms)"], rows)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures how fast a station's web page draws stored days, and how much it delays commands."""

import os
import shutil
import time

import numpy as np
from gnuradio.kaisac.results.record import LOG
from gnuradio.kaisac.results.trends import TREND, TRENDS
from gnuradio.kaisac.text.cells import parse_utc_s

from support import browser
from support.radio import live, simulated_file
from support.runs import succeed
from support.stored_days import link_epochs, start_archive

from .common import Skipped, benchmark, scratch, table

DAY_S, FIRST_DAY = 86400, np.datetime64("2026-01-01")
RANGES_S = {"10 s": 10, "10 minutes": 600, "30 minutes": 1800, "12 hours": DAY_S / 2}
RANGES_S |= {"7 days": 7 * DAY_S, "30 days": 30 * DAY_S}
DRAW = """
const [firstS, lastS, done] = arguments, startMs = performance.now(), setData = timeline.setData;
timeline.setData = (data) => {
  delete timeline.setData;
  timeline.setData(data);
  done([performance.now() - startMs, data.panels.length]);
};
timeline.moveTo(firstS, lastS);
"""


def store_days(out, count, with_epochs):
    """Store one day at 10 Hz with a deep fade every hour, and copy that day to later dates."""
    start_s = FIRST_DAY.astype("datetime64[s]").astype(float)
    archive, random = start_archive(out), np.random.default_rng(1)
    for time_s in np.array_split(0.15 + np.arange(10 * DAY_S - 2) / 10, 200):
        fade_db = 20 * np.sin(np.pi * time_s / 3600) ** 40 + random.normal(0, 0.1, len(time_s))
        archive.add_epochs(link_epochs(start_s + time_s, start_s, 0.1, fade_db))
    archive.close()
    first = out / str(FIRST_DAY)
    for days in range(1, count):
        (folder := out / str(FIRST_DAY + days)).mkdir()
        for name in (LOG, "summary.json", *(["epochs.csv"] if with_epochs else [])):
            dated = (first / name).read_bytes().replace(first.name.encode(), folder.name.encode())
            (folder / name).write_bytes(dated)
        trends = np.fromfile(first / TRENDS, TREND)
        trends["utc_s"] += days * DAY_S
        trends.tofile(folder / TRENDS)
        os.link(first / "seconds.bin", folder / "seconds.bin")
    return start_s


def draw_times_s(page, end_s):
    for span_s in RANGES_S.values():
        page.wait(lambda: not page.execute_script("return isLoading"))
        took_ms, panels = page.execute_async_script(DRAW, end_s - span_s, end_s)
        assert panels
        yield f"{took_ms / 1e3:.2f}"


def lateness_ms(running, seconds):
    """Return the time from each command's timestamp until the command was received."""
    while running._socket.poll(0):
        running._socket.recv()
    end_s, late_ms = time.monotonic() + seconds, []
    while time.monotonic() < end_s:
        command = running.hear(lambda message: message["type"] == "command")
        late_ms.append(1e3 * (time.time() - parse_utc_s(command["time_utc"])))
    return np.array(late_ms)


@benchmark("pages")
def pages():
    if not browser.INSTALLED:
        raise Skipped("Chromium is not installed")
    with scratch() as folder, browser.browser() as page:
        end_s = store_days(folder / "out", 30, with_epochs=True) + 30 * DAY_S - 60
        config = simulated_file(folder, "", web="127.0.0.1:0", heartbeat_s=0.1, start_utc=None)
        with live(None, config) as running:
            url = running.page()
            unused_ms = lateness_ms(running, 20)
            page.set_width(1200)
            page.get(url)
            page.wait(lambda: "C/N0" in page.text("timeline"))
            used_ms = lateness_ms(running, 20)
            rows = [["Days with `trends.bin`", *draw_times_s(page, end_s)]]
            for path in folder.glob(f"out/2026-01-*/{TRENDS}"):
                path.unlink()
            rows.append(["Days without `trends.bin`", *draw_times_s(page, end_s)])
        shutil.rmtree(folder / "out")
        store_days(folder / "out", 365, with_epochs=False)
        year = succeed("report", folder / "out", out=folder / "year").folder / "report.html"
        size_mb = year.stat().st_size / 1e6
    later_ms = np.percentile(used_ms, [50, 99]) - np.percentile(unused_ms, [50, 99])
    return table(["Seconds to draw", *RANGES_S], rows) + (
        f"\nA year's results page has {size_mb:.1f} MB. With the page open, the median command "
        f"is {later_ms[0]:+.1f} ms later than without it, and the 99th percentile "
        f"{later_ms[1]:+.1f} ms.\n"
    )

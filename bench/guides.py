# SPDX-License-Identifier: GPL-3.0-or-later
"""Every command of the manual, in a fresh clone."""

import json
import os
import re
import shutil
import signal
import subprocess
import time
from contextlib import suppress
from urllib.request import urlopen

import numpy as np

from support.air import Air, stock_frames
from support.guides import PAGES, commands_in
from support.receivers import files_of
from support.runs import DATA, ROOT

from .common import benchmark, scratch, table

ENDLESS, LASTS_S = re.compile(r"kaisac (live|point|companion)\b"), 20
PRELUDE = """
sudo() { DESTDIR=$HOME/root "$@"; }
systemctl() { XDG_RUNTIME_DIR=$HOME systemd-analyze --user verify kaisac.service; }
loginctl() { :; }
[ -e .venv ] && . .venv/bin/activate
"""


def write_log(path, time_s, **columns):
    header = ",".join(["time_s", *columns])
    np.savetxt(
        path, np.column_stack([time_s, *columns.values()]), "%.6f", ",", header=header, comments=""
    )


def add_users_files(folder):
    random, time_s = np.random.default_rng(0), np.arange(5000.0)

    def noise(sigma):
        return random.normal(0, sigma, len(time_s))

    for name in ("gps_phase", "quiet", "today"):
        phases = {"phase_1_rad": noise(0.002), "phase_2_rad": noise(0.002)}
        write_log(folder / f"{name}.csv", time_s, **phases)
    for name, start_s in (("day_1", 0), ("day_2", 5000), ("beacon", 0)):
        write_log(folder / f"{name}.csv", start_s + time_s, cn0_dbhz=50 + noise(0.1))
    write_log(folder / "modem.csv", time_s, esn0_db=12 + noise(0.2))
    samples = np.concatenate(
        [*Air().carry([*stock_frames("QPSK 1/2")], 5, np.random.default_rng(1))]
    )
    samples.tofile(folder / "capture.sigmf-data")
    about = {"core:datatype": "cf32_le", "core:sample_rate": 500e3, "core:version": "1.0.0"}
    (folder / "capture.sigmf-meta").write_text(json.dumps({"global": about, "captures": []}))
    for path in files_of("garl3020"):
        shutil.copy(path, folder)
    shutil.copy(DATA / "beacon" / "NARL_6_5_2022.txt", folder)
    shutil.copy(next(DATA.rglob("novra.log")), folder)
    shutil.copy(next(DATA.rglob("noaa_137350kHz.wav")), folder)
    shutil.copy(next(DATA.rglob("swpc_xrays-6-hour_2024*")), folder / "xrays-1-day.json")
    shutil.copy(ROOT / "examples" / "stations" / "simulated.toml", folder / "station.toml")


def run(command, clone):
    """Return when the station's page first answered, if it did."""
    home = clone.parent
    environment = os.environ | {
        "HOME": str(home),
        "CMAKE_PREFIX_PATH": str(home / "root" / "usr" / "local"),
        "CMAKE_BUILD_PARALLEL_LEVEL": str(os.cpu_count()),
        "PYTHONPATH": "",
    }
    screen = "xvfb-run -a " * command.startswith("kaisac companion")
    with (home / "log").open("w") as log:
        words = ["bash", "-c", PRELUDE + screen + command]
        process = subprocess.Popen(
            words, cwd=clone, env=environment, stdout=log, stderr=log, start_new_session=True
        )
    answered_s = None
    if ENDLESS.match(command):
        end_s = time.monotonic() + LASTS_S
        while time.monotonic() < end_s and process.poll() is None:
            time.sleep(0.5)
            with suppress(OSError):
                if "live" in command and not answered_s:
                    urlopen("http://127.0.0.1:8765/").close()
                    answered_s = time.monotonic()
        worked = process.poll() is None
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL if screen else signal.SIGTERM)
        process.wait()
    else:
        worked = process.wait() == 0
    assert worked, f"{command}\n{(home / 'log').read_text()[-2000:]}"
    return answered_s


@benchmark("guides", needs_shared=True)
def guides():
    count, page_s = 0, None
    with scratch() as folder:
        subprocess.run(["git", "clone", "-q", ROOT, clone := folder / "clone"], check=True)
        start_s = time.monotonic()
        for page in sorted(PAGES, key=lambda page: not page.match("tutorials/station.md")):
            subprocess.run(["git", "clean", "-qfdx", "-e.venv", "-ebuild"], cwd=clone, check=True)
            add_users_files(clone)
            if page.match("reference/station.md"):  # Its commands read the days of a station.
                shutil.copytree(ROOT / "tests/releases/1.2/station", clone / "results")
            for command in commands_in(page):
                # The tests are .ci/run's to run.
                answered_s = run(
                    command.replace("./dev test", "./dev test tests/control/test_controller.py"),
                    clone,
                )
                count, page_s = count + 1, page_s or answered_s
    header = ["Commands run", "From a clone to the simulated station's page (s)"]
    return table(header, [[count, f"{page_s - start_s:.0f}"]])

# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiles GRC flowgraphs, and runs them."""

import os
import re
import shutil
import signal
import subprocess
import sys
from functools import cache
from tempfile import TemporaryDirectory

from gnuradio.kaisac.cli.companion import grc_environment

from .radio import offline


@cache
def _home():
    """One home for all calls, since GRC and Matplotlib take seconds to fill their caches in it."""
    return TemporaryDirectory()


def headless(environment=os.environ):
    return environment | {"QT_QPA_PLATFORM": "offscreen", "HOME": _home().name}


def grcc(path, folder):
    return subprocess.run(
        [sys.executable, shutil.which("grcc"), "-o", folder, path],
        env=headless(grc_environment()),
        capture_output=True,
        text=True,
    )


def first_command(program, reason, *words, environment=os.environ):
    """Run a flowgraph until it prints a command with this reason, and return its time and rate."""
    command = [*offline(), "timeout", "-sKILL", "150", sys.executable, program, *map(str, words)]
    with subprocess.Popen(
        command,
        env=headless(environment),
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        line = next((line for line in process.stdout if f"(reason . {reason})" in line), "")
        os.killpg(process.pid, signal.SIGKILL)
    fields = dict(re.findall(r"\((\w+) \. ([^)]*)\)", line))
    return float(fields["time_s"]), fields["mcs"]

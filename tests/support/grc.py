# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiles GRC flowgraphs, and runs them."""

import os
import re
import shutil
import signal
import subprocess
import sys

from gnuradio.kaisac.cli.companion import grc_environment

from .radio import offline


def grcc(path, folder):
    return subprocess.run(
        [sys.executable, shutil.which("grcc"), "-o", folder, path],
        env=grc_environment() | {"HOME": str(folder)},
        capture_output=True,
        text=True,
    )


def first_command(program, reason, *words, environment=os.environ):
    """Run a flowgraph until it prints a command with this reason, and return its time and rate."""
    environment = environment | {"QT_QPA_PLATFORM": "offscreen", "HOME": str(program.parent)}
    command = [*offline(), "timeout", "-sKILL", "150", sys.executable, program, *map(str, words)]
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        line = next((line for line in process.stdout if f"(reason . {reason})" in line), "")
        os.killpg(process.pid, signal.SIGKILL)
    fields = dict(re.findall(r"\((\w+) \. ([^)]*)\)", line))
    return float(fields["time_s"]), fields["mcs"]

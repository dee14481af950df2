# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiles GRC flowgraphs, and runs them."""

import itertools
import os
import re
import shutil
import signal
import subprocess
import sys
from functools import cache
from tempfile import TemporaryDirectory

import yaml
from gnuradio.kaisac.cli.companion import grc_environment

from .radio import offline


@cache
def _home():
    """Return a home directory for all calls to share.

    GRC and Matplotlib take seconds to rebuild their caches in a new one.
    """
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


def write_flowgraph(folder, blocks, *chains, name="made"):
    """Write a flowgraph that has no GUI and runs to completion.

    `blocks` maps each block's name to its GRC id and parameters. Each chain is a string of block
    names, which are connected in series. Write `name:port` for any port other than 0.
    """
    ends = [[(*word.split(":"), "0")[:2] for word in chain.split()] for chain in chains]
    options = {"id": name, "generate_options": "no_gui", "run_options": "run"}
    states = {"coordinate": [0, 0], "rotation": 0, "state": "enabled"}
    flowgraph = {
        "options": {"parameters": options, "states": dict(states)},
        "blocks": [
            {
                "name": block,
                "id": kind,
                "parameters": {key: str(value) for key, value in parameters.items()},
                "states": states,
            }
            for block, (kind, parameters) in blocks.items()
        ],
        "connections": [[*a, *b] for chain in ends for a, b in itertools.pairwise(chain)],
        "metadata": {"file_format": 1},
    }
    (path := folder / f"{name}.grc").write_text(yaml.safe_dump(flowgraph))
    return path


def run_flowgraph(folder, blocks, *chains):
    done = grcc(write_flowgraph(folder, blocks, *chains), folder)
    assert done.returncode == 0, done.stdout + done.stderr
    return run_program(folder / "made.py")


def run_program(program, *words):
    return subprocess.run(
        [sys.executable, program, *map(str, words)],
        cwd=program.parent,
        env=headless(),
        capture_output=True,
        text=True,
        timeout=150,
    )


def printed_commands(text):
    """Return the dictionaries that a Message Debug block has printed."""
    lines = (line for line in text.splitlines() if "(reason . " in line)
    return [dict(re.findall(r"\((\w+) \. ([^)]*)\)", line)) for line in lines]


def first_command(program, reason, *words, environment=os.environ):
    """Run a flowgraph until it prints a command with this reason, and return its time and MCS."""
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
    [fields] = printed_commands(line)
    return float(fields["time_s"]), fields["mcs"]

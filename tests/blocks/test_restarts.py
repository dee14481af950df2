# SPDX-License-Identifier: GPL-3.0-or-later
"""What GNU Radio users do to a running flowgraph. A crash would end pytest, so each runs alone."""

import subprocess
import sys

import pytest

from support.runs import ROOT


def alone(name, *words):
    """Run a function of support.restarts, and return what it printed and logged."""
    code = f"import sys, support.restarts as r; r.{name}(*sys.argv[1:])"
    done = subprocess.run(
        [sys.executable, "-c", code, *map(str, words)],
        cwd=ROOT / "tests",
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


@pytest.mark.parametrize("source", ["beacon_source", "recording_source"])
def test_every_block_survives_a_hundred_restarts_with_true_time(source, tmp_path):
    assert "output buffer" not in alone("survive", source, tmp_path)


def test_a_recording_loses_no_sample_in_a_restart(tmp_path):
    alone("resume", tmp_path)


def test_blocks_that_are_dropped_are_freed(tmp_path):
    alone("make_and_drop", tmp_path)

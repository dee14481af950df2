# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs `kaisac` commands in this process, and reads their output."""

import contextlib
import csv
import io
import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from gnuradio.kaisac.cli.main import main

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
DATA = SHARED / "data"


def read_columns(path):
    with path.open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    columns = {}
    for name, cells in zip(header, zip(*rows, strict=True), strict=True):
        try:
            columns[name] = np.array([cell or "nan" for cell in cells], float)
        except ValueError:
            columns[name] = np.array(cells)
    return columns


@dataclass
class Outcome:
    status: int
    out: str
    err: str
    folder: Path | None

    @cached_property
    def epochs(self):
        return read_columns(self.folder / "epochs.csv")

    @cached_property
    def summary(self):
        return json.loads((self.folder / "summary.json").read_text())

    @cached_property
    def commands(self):
        return [
            json.loads(line) for line in (self.folder / "commands.jsonl").read_text().splitlines()
        ]

    @property
    def alarms_s(self):
        return [alarm["start_s"] for alarm in self.summary["alarms"]]

    @property
    def warnings(self):
        return {warning["code"] for warning in self.summary["warnings"]}

    @property
    def steps_down_s(self):
        return [command["time_s"] for command in self.commands if command["reason"] == "step_down"]


def kaisac(*words, out=None):
    words = [str(word) for word in words] + (["--out", str(out)] if out else [])
    printed, complained, status = io.StringIO(), io.StringIO(), 0
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(complained):
        try:
            main(words)
        except SystemExit as stop:
            status = stop.code
    return Outcome(status, printed.getvalue(), complained.getvalue(), out)


def succeed(*words, out=None):
    outcome = kaisac(*words, out=out)
    assert outcome.status == 0, outcome.err
    return outcome


def refusal(*words, out=None):
    """Check that the command rejects its input, and return its one-line error message."""
    outcome = kaisac(*words, out=out)
    assert outcome.status == 2, outcome.out + outcome.err
    assert outcome.err.count("\n") == 1, outcome.err
    return outcome.err

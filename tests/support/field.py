# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs and scores the scenarios of generators/field.py."""

from dataclasses import replace

from .generators import field, score
from .runs import succeed

LOG_SCENARIOS = [name for name, one in field.SCENARIOS.items() if one.span != field.MINUTES]
RECORDED_SCENARIOS = [name for name in field.SCENARIOS if name not in LOG_SCENARIOS]


def run_scenario(name, seed, folder):
    words = field.write(replace(field.SCENARIOS[name], seed=seed), folder)
    run = succeed("run", *words, out=folder / "out")
    return run, score.score(folder, run.folder)

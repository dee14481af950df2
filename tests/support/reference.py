# SPDX-License-Identifier: GPL-3.0-or-later
"""Scores runs on the recordings of generators/pair.py, which uses no gr-kaisac code."""

import json
from dataclasses import dataclass

import numpy as np

from . import theory
from .generators import pair
from .runs import Outcome, read_columns, succeed


def generate(scenario, folder):
    """Write a scenario unless `folder` already has it, and return its `kaisac run` arguments."""
    words = folder / "words.json"
    if not words.exists():
        words.write_text(json.dumps(pair.write(pair.SCENARIOS[scenario], folder)))
    return json.loads(words.read_text())


@dataclass
class Scored:
    run: Outcome
    truth: dict

    @classmethod
    def of(cls, scenario, folder, out, *more):
        return cls.against(succeed("run", *generate(scenario, folder), *more, out=out), folder)

    @classmethod
    def against(cls, run, folder):
        truth = read_columns(folder / "truth.csv")
        np.testing.assert_allclose(run.epochs["time_s"], truth["time_s"], atol=1e-6)
        return cls(run, truth)

    def between(self, start_s, end_s):
        return (self.truth["time_s"] >= start_s) & (self.truth["time_s"] < end_s)

    def noise_ratio(self):
        """Return the rms ratio of the error of `dstec_tecu` to its theoretical noise bound.

        Each arc has an unknown phase offset, so its mean error is removed first.
        """
        epochs = self.run.epochs
        bound = theory.noise_bound_tecu(self.truth["cn0_1_dbhz"], self.truth["cn0_2_dbhz"])
        error = epochs["dstec_tecu"] - self.truth["stec_tecu"]
        known = np.isfinite(error)
        for arc in np.unique(epochs["arc"][known]):
            part = known & (epochs["arc"] == arc)
            error[part] -= np.average(error[part], weights=bound[part] ** -2)
        return float(np.sqrt(np.mean((error / bound)[known] ** 2)))

    def cn0_error_db(self):
        errors = [self.run.epochs[name] - self.truth[name] for name in ("cn0_1_dbhz", "cn0_2_dbhz")]
        return float(max((np.nanmean(error) for error in errors), key=abs))

    def arcs(self):
        return len(np.unique(self.run.epochs["arc"]))

    def first_phase_s(self, after_s=0.0):
        return float(
            self.truth["time_s"][
                np.isfinite(self.run.epochs["dstec_tecu"]) & (self.truth["time_s"] > after_s)
            ][0]
        )

    def bler_cut(self):
        """Return the relative reduction in the worst minute's BLER, compared with a fixed MCS-4."""
        required_db = theory.true_margin_db(self.truth["time_s"], self.truth["dvtec_tecu"])
        efficiency = {"MCS-3": 4.0, "MCS-4": 5.0, "MCS-5": 6.4}
        commanded = np.array([4.0] + [efficiency[name] for name in self.run.epochs["mcs"][:-1]])
        ours, fixed = (
            theory.worst_minute(theory.paper_bler(rate, required_db)) for rate in (commanded, 5.0)
        )
        return float(1 - ours / fixed)

    def band(self, onset_s):
        """Return the coverage of `dvtec_tecu`'s 95 % interval, and its mean standard deviation.

        Both are measured from one minute before the flare's onset to five minutes after it.
        """
        part, epochs = self.between(onset_s - 60, onset_s + 300), self.run.epochs
        error, sigma = (
            (epochs["dvtec_tecu"] - self.truth["dvtec_tecu"])[part],
            epochs["dvtec_sigma_tecu"][part],
        )
        return float(np.mean(np.abs(error) <= 1.96 * sigma)), float(sigma.mean())

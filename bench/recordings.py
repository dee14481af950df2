# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the tracker on independently generated recordings, and on real DCF77 recordings."""

import numpy as np

from support.reference import Scored
from support.runs import DATA, succeed

from .common import benchmark, on_all_cores, scratch, table

ONSETS_S = {
    **dict.fromkeys(("flare", "measured-flare", "measured-giant", "measured-clock", "weak"), 900),
    **dict.fromkeys(("spur", "inverted", "mistuned", "blocked", "dropped"), 900),
    "pass-flare": 120,
    **dict.fromkeys(("pass", "quiet", "rain", "free-lnb")),
}


def score(scenario, onset_s):
    with scratch() as folder:
        scored = Scored.of(scenario, folder / "in", folder / "out")
        run = scored.run
        tec = "incoherent" not in run.warnings
        row = [
            f"`{scenario}`",
            f"{scored.noise_ratio():.3f}" if tec and scenario != "mistuned" else "",
            f"{scored.cn0_error_db():+.2f}",
            f"{scored.first_phase_s():.2f}",
            scored.arcs() if tec else "incoherent",
            ", ".join(f"{start_s - (onset_s or 0):+.0f}" for start_s in run.alarms_s) or "none",
        ]
        if onset_s is None:
            return [*row, "", "", ""]
        coverage, sigma_tecu = scored.band(onset_s)
        return [*row, f"{scored.bler_cut():.0%}", f"{coverage:.0%}", f"{sigma_tecu:.2f}"]


@benchmark("recordings", needs_shared=True)
def recordings():
    header = [
        "Scenario",
        "TEC error / noise bound",
        "C/N0 error (dB)",
        "Time to first phase (s)",
        "Arcs",
        "Alarms (s from onset)",
        "BLER reduction",
        "Time within the 95 % interval",
        "Sigma (TECU)",
    ]
    return table(header, on_all_cores(score, ONSETS_S.items()))


@benchmark("dcf77", needs_shared=True)
def dcf77():
    rows = []
    for name, stated_mhz in {"df0kl": 6.7, "f1jek": 11.3, "hb9ryz": 11.9}.items():
        with scratch() as folder:
            epochs = succeed(
                "run", DATA / "iq" / f"dcf77_{name}.sigmf-meta", "--tones", 77500, out=folder
            ).epochs
        rows.append(
            [
                name.upper(),
                f"{epochs['locked_1'].mean():.1%}",
                f"{1e3 * np.nanmean(epochs['freq_1_hz']):.1f}",
                stated_mhz,
            ]
        )
    return table(["Receiver", "Epochs with phase", "Mean frequency (mHz)", "Stated (mHz)"], rows)

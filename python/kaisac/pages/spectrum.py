# SPDX-License-Identifier: GPL-3.0-or-later
"""The page section that shows each tone's spectrum, with the chosen and rejected carriers."""

from typing import Any

from .. import kaisac_python as native
from ..results.band_text import evidence_text, spectrum_data, verdict
from ..status.spans import clock_text
from .page import Section

_MOST_ROWS = 40


def spectrum_sections(views: list[Any], lines: list[dict[str, Any]]) -> list[Section]:
    if not views or not all(view.power_db for view in views):
        return []
    text = (
        f"This is the spectrum at {clock_text(views[0].time_s)}. A carrier's score is the "
        f"log-odds that it is the beacon, and must reach {native.trusted_score} before the carrier "
        "is used to control the link. To track a different carrier, set tones_hz to its frequency "
        "and search_hz to 500."
    )
    header = ["Tone", "Frequency (Hz)", "C/N0 (dB-Hz)", "Last detected (s)", "Carrier"]
    header += ["Verdict", "Score", "Evidence"]
    rows = [
        [
            *(line[key] for key in ("tone", "freq_hz", "cn0_dbhz", "heard_s")),
            "spread or modulated" if line["wide"] else "steady",
            verdict(line["chosen"], line["trusted"]),
            line["score"],
            evidence_text(line["evidence"]),
        ]
        for line in lines[:_MOST_ROWS]
    ]
    spectra = list(map(spectrum_data, views))
    return [Section("Spectrum", text, header=header, rows=rows, spectra=spectra)]

# SPDX-License-Identifier: GPL-3.0-or-later
"""Each tone's band, with the carrier that was chosen and those that were passed over."""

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
        f"This is the band at {clock_text(views[0].time_s)}. A carrier needs a score of "
        f"{native.trusted_score} to drive the link. To name another, set tones_hz to its "
        "frequency and search_hz to 500."
    )
    header = ["Tone", "Frequency (Hz)", "C/N0 (dB-Hz)", "Last heard (s)", "Carrier"]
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

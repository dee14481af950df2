# SPDX-License-Identifier: GPL-3.0-or-later
"""Each tone's band, with the line that was chosen and those that were passed over."""

from typing import Any

import numpy as np

from .. import kaisac_python as native
from ..results.band_text import evidence_text, verdict
from .figures import BLUE, GREEN, RED, label_stack, legend_beside, stacked_figure
from .page import Section

_MOST_ROWS = 40


def frequencies_hz(view: Any) -> np.ndarray:
    return view.first_hz + view.step_hz * np.arange(len(view.power_db))


def _draw(axes: Any, view: Any, tone: int) -> None:
    freq_khz, power_db = frequencies_hz(view) / 1e3, np.array(view.power_db)
    axes.plot(freq_khz, power_db, color=BLUE, linewidth=0.8)
    for chosen, label, colour in ((True, "chosen", GREEN), (False, "passed over", RED)):
        if at_khz := [line.freq_hz / 1e3 for line in view.lines if line.chosen == chosen]:
            axes.plot(at_khz, [power_db.max() + 4] * len(at_khz), "v", color=colour, label=label)
    axes.set(ylabel=f"Tone {tone} (dB)", ylim=(max(power_db.min(), -40) - 2, power_db.max() + 7))
    legend_beside(axes)


def spectrum_sections(views: list[Any], lines: list[dict[str, Any]]) -> list[Section]:
    if not views or not all(view.power_db for view in views):
        return []
    figure, axes = stacked_figure([1.8] * len(views))
    for tone, (one, view) in enumerate(zip(axes, views, strict=True), 1):
        _draw(one, view, tone)
    label_stack(axes, "Frequency from the centre (kHz)")
    text = (
        f"The band at {views[0].time_s:.0f} s, against its median, and its lines. A line needs a "
        f"score of {native.trusted_score} to drive the link. To name another, set tones_hz to its "
        "frequency and search_hz to 500."
    )
    header = ["Tone", "Frequency (Hz)", "C/N0 (dB-Hz)", "Last heard (s)", "Carrier"]
    header += ["Verdict", "Score", "Evidence"]
    rows = [
        [
            *(line[key] for key in ("tone", "freq_hz", "cn0_dbhz", "heard_s")),
            "smeared or keyed" if line["wide"] else "steady",
            verdict(line["chosen"], line["trusted"]),
            line["score"],
            evidence_text(line["evidence"]),
        ]
        for line in lines[:_MOST_ROWS]
    ]
    return [Section("Spectrum", text, figure, header, rows)]

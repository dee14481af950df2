# SPDX-License-Identifier: GPL-3.0-or-later
"""Each tone's band, with the line that was chosen and those that were passed over."""

from typing import Any

import numpy as np

from .. import kaisac_python as native
from .page import BLUE, GREEN, RED, Section, label_stack, legend_beside, stacked_figure

_TEXT_COLUMNS, _TEXT_ROWS = 64, 6
_MOST_ROWS, _MOST_TEXTS = 40, 8


def frequencies_hz(view: Any) -> np.ndarray:
    return view.first_hz + view.step_hz * np.arange(len(view.power_db))


def verdict(chosen: bool, trusted: bool) -> str:
    return "chosen" if trusted else "followed, but unproven" if chosen else "passed over"


def evidence_text(evidence: list[str]) -> str:
    return "; ".join(evidence) or "nothing speaks for it"


def line_texts(view: Any) -> list[str]:
    """Return a sentence for each line, the chosen and the strongest first."""
    return [
        f"{one.cn0_dbhz:.1f} dB-Hz at {one.freq_hz:+.1f} Hz, {verdict(one.chosen, one.trusted)}, "
        f"score {one.score}: {evidence_text(one.evidence)}"
        for one in sorted(view.lines, key=lambda one: (not one.chosen, -one.cn0_dbhz))[:_MOST_TEXTS]
    ]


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


def spectrum_text(view: Any) -> list[str]:
    """Return the lines of a plot for a terminal."""
    columns = min(_TEXT_COLUMNS, len(view.power_db))
    heights_db = np.reshape(view.power_db, (columns, -1)).max(axis=1)
    step_db = max(np.ceil(heights_db.max() / _TEXT_ROWS), 3)
    bars = [
        f"{row * step_db:3.0f} dB |"
        + "".join(" #"[int(db > (row - 0.5) * step_db)] for db in heights_db)
        for row in range(_TEXT_ROWS, 0, -1)
    ]
    width_hz, marks = view.step_hz * len(view.power_db), ["-"] * columns
    for line in sorted(view.lines, key=lambda line: line.chosen):
        marks[int((line.freq_hz / width_hz + 0.5) * columns) % columns] = "xB"[line.chosen]
    ends = f"{-width_hz / 2e3:g} kHz", f"+{width_hz / 2e3:g} kHz"
    scale = f"{ends[0]:{columns // 2}}0{ends[1]:>{columns // 2 - 1}}"
    return [*map(str.rstrip, bars), f"{'+':>8}{''.join(marks)}", f"{'':8}{scale}"]

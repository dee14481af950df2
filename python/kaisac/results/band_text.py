# SPDX-License-Identifier: GPL-3.0-or-later
"""Describes a spectrum and its carriers in words, and plots them in a terminal."""

from typing import Any

import numpy as np

_TEXT_COLUMNS, _TEXT_ROWS, _MOST_TEXTS = 64, 6, 8


def verdict(chosen: bool, trusted: bool) -> str:
    return "chosen" if trusted else "tracked, but unproven" if chosen else "rejected"


def evidence_text(evidence: list[str]) -> str:
    return "; ".join(evidence) or "no evidence that it is the beacon"


def line_texts(view: Any) -> list[str]:
    """Describe each carrier: the chosen one first, and then the others by strength."""
    return [
        f"{one.cn0_dbhz:.1f} dB-Hz at {one.freq_hz:+.1f} Hz, {verdict(one.chosen, one.trusted)}, "
        f"score {one.score}: {evidence_text(one.evidence)}"
        for one in sorted(view.lines, key=lambda one: (not one.chosen, -one.cn0_dbhz))[:_MOST_TEXTS]
    ]


def spectrum_data(view: Any) -> dict[str, Any]:
    """Return the data that a page needs to draw a spectrum."""
    return {
        "first_hz": view.first_hz,
        "step_hz": view.step_hz,
        "power_db": [round(db, 1) for db in view.power_db],
        "lines": [{"freq_hz": line.freq_hz, "chosen": line.chosen} for line in view.lines],
    }


def spectrum_text(view: Any) -> list[str]:
    """Return the rows of a text plot of the spectrum."""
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

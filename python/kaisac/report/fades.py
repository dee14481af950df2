# SPDX-License-Identifier: GPL-3.0-or-later
"""A run's fade statistics."""

from typing import Any

from matplotlib.figure import Figure

from ..results.fade_statistics import NOTABLE_FADE_DB
from .page import BLUE, Section, legend_beside, new_figure


def _statistics(fade: dict[str, Any]) -> Figure:
    figure, (exceeded, slope, duration) = new_figure(3.2, 1, 3)
    rows = fade["exceedance"]
    exceeded.semilogx(
        [row["percent"] for row in rows],
        [row["fade_db"] for row in rows],
        "o-",
        color=BLUE,
        markersize=3,
    )
    exceeded.xaxis.set_major_formatter("{x:g}")
    exceeded.set(title="Exceedance", xlabel="Time exceeded (%)", ylabel="Fade (dB)")
    rows = fade["slopes"]
    slope.plot(
        [row["fade_db"] for row in rows],
        [row["rms_db_s"] for row in rows],
        "o-",
        color=BLUE,
        markersize=3,
    )
    slope.set(title="Fade slope", xlabel="Fade (dB)", ylabel="Slope (dB/s rms)", ylim=(0, None))
    for row in fade["durations"]:
        lengths_s = list(map(int, row["lasting_s"]))
        duration.semilogx(
            lengths_s,
            list(row["lasting_s"].values()),
            "o-",
            markersize=3,
            label=f"{row['fade_db']:g} dB",
        )
    duration.set(
        title="Fade duration",
        xlabel="Duration (s)",
        ylabel="Fades at least this long",
        ylim=(0, None),
    )
    duration.yaxis.get_major_locator().set_params(integer=True)
    legend_beside(duration)
    return figure


def fade_sections(fade: dict[str, Any] | None) -> list[Section]:
    if not fade or fade["peak_db"] < NOTABLE_FADE_DB:
        return []
    text = (
        "Depths are means over a second and slopes over 10 s, or over an epoch if that is "
        "longer. Where the tone was lost in a deep fade, up to an hour counts "
        "at the last depth, so the true fade was deeper."
    )
    rows = [
        [row["fade_db"], row["lasting_s"]["1"], row["total_s"], row["longest_s"]]
        for row in fade["durations"]
    ]
    header = ["Deeper than (dB)", "Fades", "Total (s)", "Longest (s)"]
    return [Section("Fade statistics", text, _statistics(fade), header, rows)]

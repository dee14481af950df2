# SPDX-License-Identifier: GPL-3.0-or-later
"""The results page of kaisac receive."""

import numpy as np
from matplotlib.figure import Figure

from ..control.ladder_file import read_ladder
from ..pages.figures import BLUE, GREEN, GREY, RED, legend_beside, new_figure
from ..pages.page import Section
from .files import Reception

_MOST_LABELS = 10


def _timeline(trace: dict[str, np.ndarray]) -> Figure:
    figure, (level, rate, offset) = new_figure(6.5, 3, sharex=True)
    names, columns = read_ladder("dvbs2")
    time_s, modcod, lost = trace["time_s"], trace["modcod"].astype(int), trace["lost"] > 0
    needed_db = np.append(np.nan, columns["threshold_db"])[modcod]
    dots = {"marker": ".", "linestyle": "", "markersize": 3}
    level.plot(time_s, trace["esn0_db"], color=BLUE, label="measured", **dots)
    level.plot(time_s, needed_db, color=GREEN, label="MODCOD threshold", **dots)
    level.set_ylabel("Es/N0 (dB)")
    used, place = np.unique(modcod, return_inverse=True)
    for where, colour, label in (
        (modcod == 0, GREY, "dummy"),
        (~lost & (modcod > 0), GREEN, "decoded"),
        (lost, RED, "lost"),
    ):
        if where.any():
            rate.plot(time_s[where], place[where], color=colour, label=label, **dots)
    ticks = range(0, len(used), -(-len(used) // _MOST_LABELS))
    rate.set_yticks(ticks, [("dummy", *names)[used[tick]] for tick in ticks])
    offset.plot(time_s[~lost], trace["offset_hz"][~lost] / 1e3, color=BLUE, **dots)
    offset.ticklabel_format(useOffset=False)
    offset.set(xlabel="Time (s)", ylabel="Carrier's offset (kHz)")
    legend_beside(level)
    legend_beside(rate)
    figure.align_ylabels()
    return figure


def _constellations(points: dict[str, np.ndarray]) -> Figure:
    figure, axes = new_figure(2.8 if len(points) > 2 else 4, 1, len(points))
    for one, (name, own) in zip(axes, points.items(), strict=True):
        one.plot(own.real, own.imag, ".", color=BLUE, markersize=2, alpha=0.4)
        one.set(title=name, aspect="equal", xlim=(-2, 2), ylim=(-2, 2))
    return figure


def reception_sections(reception: Reception, carriers: list[list[str]]) -> list[Section]:
    """`carriers` is a table of the carriers in the band, with its heading first."""
    sections = []
    if carriers[1:]:
        sections.append(Section("Carriers in the band", "", None, carriers[0], carriers[1:]))
    if reception.counts["heard"]:
        sections.append(Section("Timeline", figure=_timeline(reception.trace())))
    if reception.points:
        rows = [list(row) for row in reception.of_mcs.most_common()]
        text = "The plots show symbols from the last frames of each modulation."
        figure = _constellations(reception.points)
        sections.append(Section("Constellation", text, figure, ["MODCOD", "Frames"], rows))
    return sections

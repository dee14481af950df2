# SPDX-License-Identifier: GPL-3.0-or-later
"""Joins files that are consecutive parts of one recording."""

import re
from dataclasses import replace
from fractions import Fraction

from .. import kaisac_python as native
from .recording import Recording


def _form(one: Recording) -> tuple[object, ...]:
    """Return the properties that all parts of a recording must share."""
    return one.sample_rate_hz, one.component, one.components, one.channels, one.follows_tone


def _end_s(one: Recording) -> Fraction:
    last = one.captures[-1]
    return (last.time_s or 0) + (one.samples - last.first_sample) / Fraction(one.sample_rate_hz)


def _slack_s(first: Recording, second: Recording) -> Fraction:
    """Return the largest time offset between two parts that rounded time stamps can explain."""
    steps_s = first.captures[-1].time_step_s, second.captures[0].time_step_s
    return max(*steps_s, 1 / Fraction(2 * first.sample_rate_hz))


def _apart_hz(first: Recording, second: Recording) -> float:
    return abs((first.captures[-1].center_hz or 0) - (second.captures[0].center_hz or 0))


def _follows(first: Recording, second: Recording) -> bool:
    if first.read or second.read or _form(first) != _form(second):
        return False
    before_s, start_s = first.captures[0].time_s, second.captures[0].time_s
    if before_s is None or start_s is None or start_s <= before_s:
        return False
    reach_hz = first.sample_rate_hz / 2
    if first.follows_tone:
        reach_hz += 2 * native.largest_lnb_error_hz
    return _apart_hz(first, second) < reach_hz and start_s > _end_s(first) - _slack_s(first, second)


def _joined(first: Recording, second: Recording) -> Recording:
    captures = [
        replace(one, first_sample=one.first_sample + first.samples) for one in second.captures
    ]
    if abs((captures[0].time_s or 0) - _end_s(first)) < _slack_s(first, second):
        captures[0] = replace(captures[0], time_s=_end_s(first))
    paths = [
        path
        for one in (first, second)
        for path in one.extent_paths or [one.data_path] * len(one.extents)
    ]
    return replace(
        first,
        extents=first.extents + second.extents,
        extent_paths=paths,
        captures=first.captures + captures,
        notices=first.notices + second.notices,
    )


def _series(one: Recording) -> str:
    """Return the file's name without its extension and part number."""
    return re.sub(r"-\d+$", "", one.data_path.stem)


def with_parts_joined(recordings: list[Recording]) -> list[Recording]:
    """Join the files that are consecutive parts of one recording. The list's order is preserved."""
    wholes: list[tuple[int, Recording]] = []
    for place, part in sorted(enumerate(recordings), key=lambda one: one[1].span_s()[0]):
        # Two tones from two LNBs can have the same centre frequency. Only the file names then show
        # which recording a part belongs to.
        fits = [
            (_series(whole) != _series(part), _apart_hz(whole, part), k)
            for k, (_, whole) in enumerate(wholes)
            if _follows(whole, part)
        ]
        if fits:
            first_place, whole = wholes[k := min(fits)[2]]
            wholes[k] = min(first_place, place), _joined(whole, part)
        else:
            wholes.append((place, part))
    return [whole for _, whole in sorted(wholes, key=lambda one: one[0])]

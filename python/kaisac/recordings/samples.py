# SPDX-License-Identifier: GPL-3.0-or-later
"""Determines which channel of the user's recordings contains each tone."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path

import numpy as np

from .. import kaisac_python as native
from ..problems import InputError, Notice
from ..sensing.tuning import Tuning, tunings
from ..settings import Settings
from ..settings.part import per_tone
from ..warnings import warning
from .containers import check_times, open_recordings
from .parts import with_parts_joined
from .recording import CENTER_WRAP_HZ, Recording

Channel = tuple[Recording, int]
_LENGTH_TOLERANCE_S = 1.0


@dataclass
class Samples:
    """The tracker's input channels, and the settings completed from the recordings' headers."""

    channels: list[Channel]
    settings: Settings
    notices: list[Notice] = field(default_factory=list)

    @property
    def wide(self) -> bool:
        """Whether one channel contains both tones."""
        return len(self.channels) < len(self.settings.tones_hz)

    @property
    def short(self) -> bool:
        """Whether the samples are complex int16, which the tracker can take without conversion."""
        return all(
            (r.component, r.components, r.channels) == (np.int16, 2, 1) for r, _ in self.channels
        )


def _unwrapped(recording: Recording, settings: Settings) -> Recording:
    """Restore a centre frequency that overflowed the 32 bits in which the file stores it.

    A multiple of 2^32 Hz (4.29 GHz) is added, chosen so that a tone lies in the recorded band.
    """
    stated_hz = recording.captures[0].center_hz or 0
    reach_hz = recording.sample_rate_hz / 2 + settings.search_hz
    tuned = tunings(settings.changed(centers_hz=None))
    for tone_hz in (hz for one in tuned for hz in (one.tuner_hz, one.sky_hz)):
        lacking_hz = CENTER_WRAP_HZ * round((tone_hz - stated_hz) / CENTER_WRAP_HZ)
        if recording.center_wraps and abs(stated_hz + lacking_hz - tone_hz) <= reach_hz:
            captures = [
                replace(one, center_hz=stated_hz + lacking_hz) for one in recording.captures
            ]
            return replace(recording, captures=captures)
    return recording


def _channels(recordings: list[Recording], settings: Settings) -> list[Channel]:
    channels = [(recording, k) for recording in recordings for k in range(recording.channels)]
    names = " and ".join(str(recording.path) for recording in recordings)
    if settings.channels:
        if max(settings.channels) > len(channels):
            raise InputError(
                f"{names}: channels asks for {max(settings.channels)} of {len(channels)}"
            )
        channels = [channels[int(number) - 1] for number in settings.channels]
    if len(channels) > len(settings.tones_hz):
        raise InputError(
            f"{names}: {len(channels)} channels for {len(settings.tones_hz)} tone(s); give a tone "
            "for each with --tones, or choose among them with --set channels=1"
        )
    if len(settings.centers_hz) > len(channels):
        raise InputError(f"{names}: centers_hz has two values for one channel")
    # A centre frequency that the user gives overrides the one in the file.
    for k, center_hz in enumerate(per_tone(settings.centers_hz, len(channels))):
        recording, index = channels[k]
        captures = [replace(capture, center_hz=center_hz) for capture in recording.captures]
        channels[k] = replace(recording, captures=captures), index
    return channels


def _tuned(channels: list[Channel], settings: Settings) -> Settings:
    centers_hz = [recording.captures[0].center_hz for recording, _ in channels]
    if None in centers_hz and len(channels) < len(settings.tones_hz):
        raise InputError(
            f"{channels[0][0].path}: its centre frequency is not stated; give --center (centers_hz)"
        )
    pairs = zip(centers_hz, settings.tones_hz, strict=False)
    return settings.changed(
        centers_hz=[tone if center is None else center for center, tone in pairs]
    )


def _outside(channels: list[Channel], settings: Settings) -> list[tuple[int, Tuning]]:
    reach_hz = settings.sample_rate_hz / 2 + settings.search_hz
    if channels[0][0].follows_tone:
        reach_hz += native.largest_lnb_error_hz
    return [(k, one) for k, one in enumerate(tunings(settings)) if abs(one.offset_hz) > reach_hz]


def _place_tones(channels: list[Channel], settings: Settings) -> Samples:
    tuned = _tuned(channels, settings)
    outside = _outside(channels, tuned)
    if not outside:
        return Samples(channels, tuned)
    if not _outside(channels, swapped := _tuned(channels[::-1], settings)):
        return Samples(channels[::-1], swapped)
    number, tone = outside[0]
    if len(channels) == len(outside) == 1 and "tones_hz" not in settings.given:
        kept = 1 - number
        lo_hz = per_tone(settings.lo_hz, 2)[kept : kept + 1]
        return Samples(channels, tuned.changed(tones_hz=settings.tones_hz[kept], lo_hz=lo_hz))
    half_mhz, center_mhz = tuned.sample_rate_hz / 2e6, tone.center_hz / 1e6
    raise InputError(
        f"{channels[number % len(channels)][0].path}: the tone at "
        f"{tone.tuner_hz / 1e6:.10g} MHz is "
        f"outside its band, {center_mhz - half_mhz:.10g} to {center_mhz + half_mhz:.10g} MHz; "
        "give the tones with --tones, and the LNB's oscillator with --lo if the centre is at IF"
    )


def _check_pair(first: Recording, second: Recording) -> list[Notice]:
    if abs(first.sample_rate_hz / second.sample_rate_hz - 1) > 1e-9:
        raise InputError(
            f"{first.path} and {second.path}: their sample rates differ, "
            f"{first.sample_rate_hz:.10g} and {second.sample_rate_hz:.10g} S/s"
        )
    spans = [recording.span_s() for recording in (first, second)]
    if None in (first.captures[0].time_s, second.captures[0].time_s):
        spans = [(0.0, end - start) for start, end in spans]
    (start_1, end_1), (start_2, end_2) = spans
    if max(start_1, start_2) >= min(end_1, end_2):
        raise InputError(f"{first.path} and {second.path}: their times do not overlap")
    if abs(end_1 - end_2) <= _LENGTH_TOLERANCE_S:
        return []
    name = (first if end_1 > end_2 else second).path.name
    return [warning("unequal_lengths", subject=name, seconds=abs(end_1 - end_2))]


def _align(recordings: list[Recording]) -> None:
    """Move rounded time stamps onto a common sample grid, as if one radio had taken all samples."""
    zero_s, rate_hz = recordings[0].captures[0].time_s, Fraction(recordings[0].sample_rate_hz)
    for recording in recordings:
        for k, capture in enumerate(recording.captures):
            if zero_s is not None and capture.time_s is not None:
                on_grid_s = zero_s + round((capture.time_s - zero_s) * rate_hz) / rate_hz
                if abs(on_grid_s - capture.time_s) <= capture.time_step_s:
                    recording.captures[k] = replace(capture, time_s=on_grid_s)


def open_samples(paths: Sequence[Path], settings: Settings) -> Samples | None:
    """Open the recordings and assign the tones, or return None if no file is a recording."""
    opened = [open_recordings(path, settings) for path in paths]
    if not any(opened):
        return None
    if [] in opened:
        raise InputError(f"{paths[opened.index([])]}: not a recording; logs are run alone")
    every = [_unwrapped(recording, settings) for some in opened for recording in some]
    if len({(r.data_path.resolve(), r.extents[0]) for r in every}) < len(every):
        raise InputError(f"{paths[0]} and {paths[-1]} are one recording; name it once")
    every = with_parts_joined(every)
    if len(every) > 2 and len(paths) > 2:
        raise InputError(
            f"give one recording or two, not {len(every)}; the parts of one need time stamps "
            "that follow each other, and the same rate and centre"
        )
    return placed_samples(every, settings)


def placed_samples(every: list[Recording], settings: Settings) -> Samples:
    """Determine which channel of these recordings contains each tone."""
    for recording in every:
        check_times(recording)
    channels = _channels(every, settings)
    recordings = [recording for recording, _ in channels]
    if len({(r.data_path, r.extents[0]) for r in recordings}) == 1:
        recordings = recordings[:1]

    notices = [notice for recording in recordings for notice in recording.notices]
    notices += _check_pair(*recordings) if len(recordings) == 2 else []
    _align([recording for recording, _ in channels])
    rate_hz = recordings[0].sample_rate_hz
    if "sample_rate_hz" in settings.given and settings.sample_rate_hz != rate_hz:
        notices.append(warning("sample_rate_ignored", subject=every[0].path.name, rate_hz=rate_hz))
    samples = _place_tones(channels, settings.changed(sample_rate_hz=rate_hz))
    if any(recording.captures[0].center_hz is None for recording, _ in samples.channels):
        notices.append(warning("no_center"))
    samples.notices = notices
    return samples

# SPDX-License-Identifier: GPL-3.0-or-later
"""Selects the flares and the level logs for a study from the user's files."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..control.ladders import load_ladder
from ..epochs import utc_text
from ..logs.log import Log, log_kind
from ..problems import InputError, Notice
from ..settings import Settings
from ..simulation.level_log import read_level_log
from ..text.cells import parse_utc_s
from ..warnings import warning
from ..xrays.reader import read_xrays
from .events import Event, from_flare, from_phase_log, synthetic_events
from .flares import find_flares, flare_at, largest_flare
from .policies import own_contenders
from .trial import check_for_trials

_STUDIED_W_M2 = 1e-5  # The flare study omits flares with a lower peak flux (below class M).
_SAME_FLARE_S = 600  # Peaks that are closer together than this belong to the same flare.
_SYNTHETIC_FLARES = 8


def list_events(path: Path, settings: Settings) -> tuple[list[Event], list[Notice]]:
    if log_kind(path, settings) == "phase":
        log = Log([path], settings)
        return from_phase_log(log, settings), log.notices()
    series = read_xrays(path)
    return [from_flare(flare, settings) for flare in find_flares(series)], series.notices


def _pick(path: Path, at_utc_s: float | None, settings: Settings) -> tuple[Event, list[Notice]]:
    if log_kind(path, settings) == "phase":
        events, notices = list_events(path, settings)
        if at_utc_s is not None:
            events = [
                e
                for e in events
                if -_SAME_FLARE_S <= at_utc_s - e.onset_utc_s <= e.peak_s + _SAME_FLARE_S
            ]
        if not events:
            raise InputError(
                f"{path}: no flare alarm is raised "
                f"{'in this log' if at_utc_s is None else 'at that time'}; check --tones"
            )
        return max(events, key=lambda event: event.peak_tecu), notices
    series = read_xrays(path)
    flare = largest_flare(series) if at_utc_s is None else flare_at(series, at_utc_s)
    notices = list(series.notices)
    if not flare.whole:
        notices.append(warning("no_rise", peak_utc=utc_text(flare.peak_utc_s)))
    return from_flare(flare, settings), notices


def pick_event(path: Path, at: str | None, settings: Settings) -> tuple[Event, list[Notice]]:
    """Return the file's largest flare, or the flare at the time `at`.

    If the user gave `flare_tecu`, the flare is scaled to that peak dVTEC.
    """
    try:
        at_utc_s = parse_utc_s(at) if at else None
    except ValueError as error:
        raise InputError(f"--at '{at}' {error}") from None
    event, notices = _pick(path, at_utc_s, settings)
    return event.scaled(settings.flare_tecu) if "flare_tecu" in settings.given else event, notices


def files_in(paths: Sequence[Path]) -> list[Path]:
    return [
        file
        for path in paths
        for file in (sorted(filter(Path.is_file, path.iterdir())) if path.is_dir() else [path])
    ]


def study_events(files: Sequence[Path], settings: Settings) -> tuple[list[Event], list[Notice]]:
    """Return the flares of class M and above, without duplicates and with the brightest first."""
    found, notices = [], []
    for file in files:
        try:
            events, more = list_events(file, settings)
        except InputError as error:
            if len(files) == 1:
                raise
            cause = str(error).replace(str(file), file.name)
            events, more = [], [warning("skipped_file", subject=file.name, cause=cause)]
        found += [
            e
            for e in events
            if e.peak_tecu > 0 and (not e.flare or e.flare.peak_w_m2 >= _STUDIED_W_M2)
        ]
        notices += more
    kept: list[Event] = []
    for event in sorted(found, key=lambda e: -e.flare.peak_w_m2 if e.flare else np.inf):
        peaks_s = (other.flare.peak_utc_s for other in kept if other.flare)
        if not event.flare or all(abs(event.flare.peak_utc_s - s) > _SAME_FLARE_S for s in peaks_s):
            kept.append(event)
    return kept, notices


class StudyInputs:
    """The inputs of a study: flares scaled to the peak `flare_tecu`, and logs of rain fades.

    `only` restricts the study to "flares" or to "rain". None runs both parts.
    """

    def __init__(self, paths: Sequence[Path], settings: Settings, only: str | None) -> None:
        self.own = own_contenders([settings.policy])
        self.settings = settings = settings.changed(policy=None)
        self.files = files_in(paths)
        load_ladder(settings)
        self.for_flares = settings.changed(ladder=None, esn0_db=None)
        if only != "rain":
            check_for_trials(self.for_flares)
        self.logs = [file for file in self.files if log_kind(file, settings) == "level"]
        others = [file for file in self.files if file not in self.logs]
        events, self.notices = study_events(others, self.for_flares)
        self.notices += [one for log in self.logs for one in read_level_log(log, settings)[2]]
        if paths and not events and not self.logs:
            names = ", ".join(map(str, paths))
            raise InputError(f"{names}: no whole flare of class M or above, and no level log")
        events = events or synthetic_events(_SYNTHETIC_FLARES, [settings.seed])
        self.events = [] if only == "rain" else [one.scaled(settings.flare_tecu) for one in events]

# SPDX-License-Identifier: GPL-3.0-or-later
"""Converts a log of phases, levels or a modem's Es/N0 to epochs. A log may have several files."""

import itertools
import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..epochs import HEALTH, LEVEL_KINDS, UNPLACED_SATELLITE, WEAKEST_DBHZ, last_true, phase_epochs
from ..problems import InputError, Notice
from ..settings import check_value
from ..settings.sensing import CLEAR_SKY_SETTINGS
from ..settings.simulation import LogSettings
from ..text.table import Table
from ..warnings import warning
from .clock import DAY_S
from .columns import is_own, lost_frames_headings
from .log_file import Columns, Dropped, LogFile, select
from .motion import MotionWatch
from .order import LONG_GAP_S, in_order, row_steps_s
from .wrapping import Unwrapper

SUMMARY = "summary.json"
_SIGNALS = {"cn0_1_dbhz", "level_db", "phase_1_rad", "phase_2_rad"}
_COPIED = ("elevation_deg", "level_db", "esn0_db", "beacon_health", "modem_health")
_ROUNDING_S = 0.002  # the tolerance for a `time_utc` that was rounded to the millisecond


def log_kind(path: Path, settings: LogSettings) -> str | None:
    """Return "phase" for a log of two phases, "level" for a log of levels, or else None."""
    with suppress(InputError):
        if "phase_2_rad" in LogFile(path, LogSettings(), fade_only=False).columns:
            return "phase"
    for described in (LogSettings(), settings):
        with suppress(InputError):
            LogFile(path, described, fade_only=True)
            return "level"
    return None


class _Placed:
    """One file of a log, with the offset that places its rows on the log's common time axis."""

    def __init__(self, file: LogFile) -> None:
        self.file, self.shift_s = file, 0.0
        first = next(file.batches(Dropped()))
        self._has_elapsed = bool(np.isfinite(first["elapsed_s"]).any())
        own_s = self._own_s(first)
        if not np.isfinite(own_s).any():
            raise InputError(f"{file.path}, line {first['line'][0]}: the row has no time")
        self.first_times_s = own_s[np.isfinite(own_s)]
        self.start_s = self.first_times_s.min()
        # The offset from the file's own time axis to calendar time.
        to_dated_s = (first["dated_s"] - own_s)[np.isfinite(first["dated_s"] - own_s)]
        self.to_dated_s = to_dated_s[0] if to_dated_s.size and file.clock.has_date else np.nan
        if not self._has_elapsed:
            self.shift_s = -self.start_s

    def _own_s(self, batch: Columns) -> np.ndarray:
        return batch["elapsed_s" if self._has_elapsed else "dated_s"]

    def follow(self, first: "_Placed") -> None:
        """Shift this file's times onto the time axis of the log's first file."""
        if (
            self._has_elapsed
            and first._has_elapsed
            and np.isnan([self.to_dated_s, first.to_dated_s]).all()
        ):
            return
        if np.isnan(apart_s := self.to_dated_s - first.to_dated_s):
            undated = self if np.isnan(self.to_dated_s) else first
            raise InputError(
                f"{undated.file.path}: its rows have no date, so its place among the other logs is "
                "not known; put the date in its name, as in 2025-06-21.csv"
            )
        self.shift_s = first.shift_s + (apart_s if abs(apart_s) > _ROUNDING_S else 0)

    def batches(self, dropped: Dropped) -> Iterator[Columns]:
        for batch in self.file.batches(dropped):
            batch["time_s"] = (self._own_s(batch) + self.shift_s).round(6)
            if (untimed := np.isnan(batch["time_s"])).any():
                dropped.add("with no time", self.file.path, batch["line"][untimed])
                batch = select(batch, ~untimed)
            if len(batch["line"]):
                yield batch


class Log:
    """A log of measurements, which may be split over several files.

    `fade_only` is for callers that need only the signal level. Other measurements are then ignored,
    and a tie between level columns is not an error: the first such column is used.
    """

    def __init__(
        self, paths: Sequence[Path | Table], settings: LogSettings, fade_only: bool = False
    ) -> None:
        placed = [_Placed(LogFile(path, settings, fade_only)) for path in paths]
        placed.sort(key=lambda one: one.start_s + np.nan_to_num(one.to_dated_s))
        for one in placed[1:]:
            one.follow(placed[0])
        self._placed, self._first = placed, placed[0].file
        self.paths = [one.file.path for one in placed]
        self.path, self.columns = self._first.path, self._first.columns
        longest = max(placed, key=lambda one: len(one.first_times_s))
        self.epoch_s, self.longest_step_s = row_steps_s(longest.file.path, longest.first_times_s)
        for one in placed:
            self._check_alike(one)
            one.first_times_s = np.empty(0)
        self.counts_from_clear_sky = all(one.file.counts_from_clear_sky for one in placed)
        self._level_kind = self._choose_level_kind()
        self._notices: dict[str, Notice] = {}
        self._dropped = Dropped()
        self.tones_hz = settings.tones_hz[:1] if fade_only else self._choose_tones(settings)
        self.modem_only = not self.columns.keys() & _SIGNALS
        if not fade_only:
            self._note_warnings(settings)

    @property
    def start_of_day_s(self) -> float:
        """The offset that converts `time_s` to the time of day written in the log.

        It is 0 if the log has dates and is not in local time, because the results then show UTC.
        """
        clock = self._first.clock
        return 0.0 if clock.has_date and not clock.is_local else -self._placed[0].shift_s % DAY_S

    @property
    def own_settings(self) -> dict[str, Any]:
        return {"epoch_s": self.epoch_s, "tones_hz": self.tones_hz}

    def _check_alike(self, one: _Placed) -> None:
        def signals(file: LogFile) -> set[tuple[str, str]]:
            units = {name: column.unit for name, column in file.columns.items()}
            return {
                (name, units[name] if name == "level_db" else "")
                for name in _SIGNALS & units.keys()
            }

        if differing := signals(one.file) ^ signals(self._first):
            raise InputError(
                f"{self.path} and {one.file.path}: they differ in {min(differing)[0]} or its unit; "
                "run them separately"
            )

    def _choose_tones(self, settings: LogSettings) -> tuple[float, ...]:
        tones_hz, names = settings.tones_hz, self.columns.keys()
        if "tones_hz" not in settings.given:
            tones_hz = self._own_tones_hz(settings)
            if not names & {"phase_2_rad", "cn0_2_dbhz"} and names & {"cn0_1_dbhz", "level_db"}:
                tones_hz = tones_hz[:1]
        if not names & {"cn0_1_dbhz", "phase_1_rad"}:
            return tones_hz[:1]
        if "phase_1_rad" in names and "phase_2_rad" not in names and len(tones_hz) == 2:
            raise InputError(f"{self.path}: the column phase_2_rad is missing")
        return tones_hz

    def _choose_level_kind(self) -> str:
        if not (column := self.columns.get("level_db")):
            return "none"
        if is_own(self._first.table) and self._first.table.is_file:
            with suppress(OSError, ValueError, LookupError, TypeError):
                kind = json.loads(self.path.with_name(SUMMARY).read_bytes())["level_kind"]
                if kind in LEVEL_KINDS[1:]:
                    return kind
        if self.counts_from_clear_sky:
            return "fade" if column.holds_rain_noise else "attenuation"
        return "snr" if column.holds_rain_noise else "level"

    def _own_tones_hz(self, settings: LogSettings) -> tuple[float, ...]:
        """Return the tone frequencies from the summary.json of the run that wrote this log.

        If gr-kaisac did not write the log, or there is no summary, return the setting `tones_hz`.
        """
        summary = self.path.with_name(SUMMARY)
        if not (is_own(self._first.table) and self._first.table.is_file and summary.is_file()):
            return settings.tones_hz
        try:
            return check_value("tones_hz", json.loads(summary.read_bytes())["settings"]["tones_hz"])
        except (ValueError, LookupError, TypeError):
            raise InputError(
                f"{summary}: it does not say which tones were run; give --tones"
            ) from None

    def _note(self, notice: Notice) -> None:
        self._notices[notice.code] = notice

    def _note_warnings(self, settings: LogSettings) -> None:
        """Warn about unused columns, ignored settings and local time."""
        taken = [column.heading for column in self.columns.values()]
        lacking = {"elevation_deg", "cn0_1_dbhz", "cn0_2_dbhz"} - self.columns.keys()
        if doubt := self._first.table.near_miss([*sorted(lacking), *taken]):
            self._note(warning("unused_column", subject=self.path.name, doubt=doubt))
        for heading in lost_frames_headings(self._first.table)[:1]:
            self._note(
                warning("unused_column", "lost_frames", subject=self.path.name, heading=heading)
            )
        used = CLEAR_SKY_SETTINGS.get(self._level_kind)
        for name in {*CLEAR_SKY_SETTINGS.values()} - {used}:
            if getattr(settings, name) and not self.modem_only:
                advice = (
                    f"give {used}" if used else "the log is already relative to the clear-sky level"
                )
                self._note(warning("clear_sky_ignored", subject=name, advice=advice))
        if self._first.clock.is_local:
            self._note(warning("local_time"))

    def notices(self) -> list[Notice]:
        of_tables = (one.file.table.notices for one in self._placed)
        merged = {code: notice for some in of_tables for code, notice in some.items()}
        return [*(merged | self._notices).values(), *self._dropped.notices()]

    def summary(self) -> dict[str, Any]:
        """Return how each column was interpreted, and how many rows were dropped."""
        taken = {part.title: "the time" for part in self._first.clock.parts}
        taken |= {column.title: column.meaning for column in self.columns.values()}
        dropped = dict(self._dropped.counts)
        return {"columns": taken, "rows_dropped": dropped, "level_kind": self._level_kind}

    def _rows(self) -> Iterator[tuple[_Placed, Columns]]:
        last_s = np.nan
        for one in self._placed:
            path = one.file.path
            for batch in in_order(path, one.batches(self._dropped), self.epoch_s, self._dropped):
                if (again := batch["time_s"] < last_s + self.epoch_s / 100).any():
                    self._dropped.add("with the time of another", path, batch["line"][again])
                    batch = select(batch, ~again)
                if again.all():
                    continue
                if (
                    gap_s := np.nanmax(np.diff(batch["time_s"], prepend=last_s), initial=0)
                ) > LONG_GAP_S:
                    self._note(warning("long_gap", subject=path.name, hours=gap_s / 3600))
                last_s = batch["time_s"][-1]
                yield one, batch

    def _epochs(self, batch: Columns, has_utc: bool) -> np.ndarray:
        tones_hz = () if self.modem_only else self.tones_hz
        unknown = np.full(len(batch["line"]), np.nan)
        numbers = range(1, len(tones_hz) + 1)
        phases_rad = [batch.get(f"phase_{number}_rad", unknown) for number in numbers]
        epochs = phase_epochs(batch["time_s"], self.epoch_s, tones_hz, phases_rad)
        epochs["tone_1_hz"] = self.tones_hz[0]  # For a modem's log, this is the downlink frequency.
        of_tones = [(f"cn0_{number}_dbhz", f"freq_{number}_hz") for number in numbers]
        for name in itertools.chain(_COPIED, *of_tones):
            if name in batch:
                epochs[name] = batch[name]
        epochs["unproven"] = np.nan_to_num(np.abs(batch.get("unproven", 0)))
        epochs["noise_db"] = batch.get("noise_db", np.nan)
        epochs["utc_s"] = batch["dated_s"] if has_utc else np.nan
        if "esn0_db" in batch:
            epochs["reports"] = np.isfinite(batch["esn0_db"]) | (
                batch["modem_health"] == HEALTH["unlocked"]
            )
        if "level_db" in batch:
            epochs["level_kind"] = LEVEL_KINDS.index(self._level_kind)
            epochs["locked_1"][np.isfinite(batch["level_db"])] = 1
        for number in numbers:
            locked = epochs[f"locked_{number}"]
            locked[batch.get(f"cn0_{number}_dbhz", unknown) >= WEAKEST_DBHZ] = 1
            locked *= batch.get(f"locked_{number}", 1)
        return epochs

    def batches(self) -> Iterator[np.ndarray]:
        """Yield an epoch for each row."""
        self._dropped, last_arc, motion = Dropped(), 0.0, MotionWatch()
        paired = "phase_2_rad" in self.columns and not is_own(self._first.table)
        unwrappers = {
            f"phase_{n}_rad": Unwrapper(self.path, self.epoch_s) for n in (1, 2) if paired
        }
        for one, batch in self._rows():
            for name in unwrappers.keys() & batch.keys():
                batch[name] = unwrappers[name].unwrap(batch["time_s"], batch[name])
            epochs = self._epochs(batch, one.file.clock.has_date and not one.file.clock.is_local)
            if "arc" in batch:
                # A restarted station numbers its arcs from 0 again, so each file's arc numbers need
                # an offset to stay distinct. The file's time shift in seconds serves as that
                # offset, only because it differs after each restart. Arc numbers are just labels.
                arcs = np.append(last_arc, batch["arc"] + one.shift_s - self._placed[0].shift_s)
                epochs["arc"] = arcs = arcs[last_true(~np.isnan(arcs[1:]))]
                last_arc = arcs[-1]
            if paired and motion.is_unplaced(epochs):
                epochs["satellite"] = UNPLACED_SATELLITE
            yield epochs

# SPDX-License-Identifier: GPL-3.0-or-later
"""The warnings about recordings, logs and other files."""

import numpy as np

from .entry import ACQUISITION_S, Condition, Entry

# A time step longer than this many epochs means a missing row. Timing jitter alone does not make a
# step this long.
_MISSING_STEPS = 1.75
# The warning `no_center` is given if the geometry-free phase drifts by more cycles per second than
# this. Some drift is normal, because a radio tunes each channel in steps of up to 12 Hz.
_TUNING_TOLERANCE_HZ = 30

# fmt: off
FILES = (
    Entry(
        "cut_file",
        "The file is truncated. The data up to that point were used.",
        "If the original is complete, copy it again.",
        message={
            "": "{subject} is cut short. The data up to that point were used.",
            "table": "{subject} ends in the middle of line {line}, which was left out.",
            "xrays": "{subject} is cut short, perhaps by an interrupted download. Only its first "
            "{count} samples were used."}),
    Entry(
        "wrong_length",
        "The length in the file's header is wrong. The whole file was read.",
        "No action is needed.",
        message="The header of {subject} states a wrong length. The whole file was read."),
    Entry(
        "unequal_lengths",
        "One recording of a pair ends before the other.",
        "Check whether a part of the shorter recording is missing. If not, no action is needed.",
        message="The last {seconds:.6g} s of {subject} were not used, because the other recording "
        "ends earlier."),
    Entry(
        "long_gap",
        "The input has a gap of hours, with no samples or rows.",
        "Check that no file is missing, and check the time stamps.",
        message="{subject} has a gap of {hours:.4g} hours. The results have no rows for that "
        "time."),
    Entry(
        "time_backwards",
        "A time stamp is earlier than the one before it, so the time was calculated from the "
        "sample count.",
        "Check the recorder's clock.",
        message="{subject} has a time stamp that runs backwards by {seconds:.6g} s. From there on, "
        "time_s is calculated from the sample count."),
    Entry(
        "no_center",
        "The centre frequency is unknown, so each input is assumed to be centred on its tone.",
        "Give `centers_hz`, or on the command line `--center`.",
        message="The recording states no centre frequency, so it is assumed to be centred on its "
        "tone.",
        conditions=(
            Condition(
                "signal",
                lambda seen: seen.off_centre_hz > _TUNING_TOLERANCE_HZ,
                "Each input was assumed to be centred on its tone, but the tones are off centre. "
                "The geometry-free phase therefore drifts at {last:.0f} Hz, and dstec_tecu drifts "
                "with it. Give the tracker each input's centre frequency in centers_hz (--center).",
                size=lambda seen: seen.off_centre_hz,
                least_s=ACQUISITION_S),)),
    Entry(
        "sample_rate_ignored",
        "The sample rate in the file's header differs from `sample_rate_hz`. The header's value "
        "was used.",
        "Remove the setting.",
        message="{subject} states {rate_hz:.10g} S/s, which was used instead of sample_rate_hz."),
    Entry(
        "missing_rows",
        "Data are missing for more than 1 % of the time. No commands were produced for that time.",
        "Check the logger, or the radio's cable.",
        conditions=(
            Condition(
                "signal",
                lambda seen: np.where(seen.steps > _MISSING_STEPS, seen.steps - 1, 0),
                "Data are missing for {total:.6g} s. No commands were produced for that time.",
                size=lambda seen: (seen.steps - 1) * seen["epoch_s"],
                least_share=0.01,
                among=lambda seen: seen.steps,
                least_epochs=2,
                whole_run=True),)),
    Entry(
        "part_of_log",
        "The simulation is shorter than the log that supplies its rain, so only part of the log "
        "was used.",
        "Raise `duration_s`.",
        message="Only {used_s:g} s of the log's {length_s:g} s were used; see --duration."),
    Entry(
        "narrow_filter",
        "The recording was made through a receiver filter that is less than 3 kHz wide.",
        "Record with a wider filter, or record IQ.",
        message="The recording was made through a filter about {width_hz:.0f} Hz wide. In so "
        "narrow a band, a modulated or spread carrier cannot be distinguished from noise. C/N0 is "
        "measured only for an unmodulated carrier with little phase noise."),
    Entry(
        "rows_dropped",
        "Some rows of a log could not be used.",
        "The message gives the causes.",
        message={
            "": "Rows were not used: {causes}.",
            "gnss": "Epochs were left out: {causes}."}),
    Entry(
        "unused_column",
        "A column was not used, although its heading resembles a known one.",
        "Rename the column. If it contains the level, you can select it with `level_column` "
        "instead.",
        message={
            "": "In {subject}, {doubt}",
            "lost_frames": "In {subject}, the column {heading} is not used. To block each MCS that "
            "loses frames, pass the same file to --reports too."}),
    Entry(
        "several_levels",
        "Several columns could be the level. The first one was used.",
        "Choose one with `level_column`.",
        message="In {subject}, the columns {names} fit equally well, and the first was used; "
        "{advice}."),
    Entry(
        "local_time",
        "The log's time stamps are in local time, so UTC is unknown.",
        "Add the time zone to the time stamps. UTC is needed to follow an orbit, and to tell a "
        "flare from a night-time disturbance.",
        message="The log's time stamps are in local time, so UTC is unknown."),
    Entry(
        "clear_sky_ignored",
        "The clear-sky setting that was given does not apply to the kind of level in this log.",
        "Use the setting that the message names.",
        message="{subject} does not apply to this log; {advice}."),
    Entry(
        "interrupted",
        "The run was stopped early.",
        "Run it again to get results for the whole input.",
        message="The run was stopped before its input ended."),
    Entry(
        "skipped_file",
        "A file in a folder could not be used.",
        "The message names the file.",
        message={
            "": "Skipped {cause}.",
            "days": "These days are left out, because they have no readable summary.json: "
            "{days:.300}."}),
    Entry(
        "old_statistics",
        "A day's `seconds.bin` is missing or incomplete. That day contributes only the exceedance "
        "figures in its summary.",
        "Run `kaisac report`, which recalculates such days. It needs their `epochs.csv`, and for a "
        "satellite in a low orbit also the TLE file.",
        message="These days have no complete seconds.bin, so they contribute only the exceedance "
        "figures in their summaries: {days:.300}. In summaries from release 1.1, those figures "
        "also include the receiver's drift and the noise that rain adds. kaisac report "
        "recalculates a day if its epochs.csv is readable."),
    Entry(
        "no_rise",
        "The X-ray file does not contain the flare's rise to its peak.",
        "Give a file that begins before the flare.",
        message="The file does not contain the rise to its highest flux, at {peak_utc}, so the "
        "replayed onset is not a real one. Use --list to see the complete flares in the file."),
    Entry(
        "short_calibration",
        "The calibration input is too short to set the threshold reliably for the false-alarm "
        "rate.",
        "Calibrate on a longer recording of a quiet ionosphere.",
        message="The log gives {windows} windows, which is too few for a reliable threshold; "
        "{wanted}."),
)

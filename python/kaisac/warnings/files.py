# SPDX-License-Identifier: GPL-3.0-or-later
"""The warnings about recordings, logs and other files."""

import numpy as np

from .entry import CHOOSING_S, Condition, Entry

_MISSING_STEPS = 1.75  # A step of this many epochs has a row missing; uneven rows come sooner.
_TUNED_HZ = 30  # A radio tunes each channel in steps of up to 12 Hz.

# fmt: off
FILES = (
    Entry(
        "cut_file",
        "The file ends early. What it holds was used.",
        "Copy it again, if the original is whole.",
        message={
            "": "{subject} is cut short; what it holds was used.",
            "table": "{subject} ends in the middle of line {line}, which was left out.",
            "xrays": "{subject} is cut short, as by a broken download; only its first {count} "
            "samples were used."}),
    Entry(
        "wrong_length",
        "The header states a wrong length. The file was read to its end.",
        "Nothing is needed.",
        message="{subject} states a wrong length; it was read to its end."),
    Entry(
        "unequal_lengths",
        "One recording of a pair ends before the other.",
        "Nothing is needed, unless a part is missing.",
        message="The last {seconds:.6g} s of {subject} were not used: the other ends first."),
    Entry(
        "long_gap",
        "Hours have no samples or rows.",
        "Check that no file is missing, and check the time stamps.",
        message="{subject} has a gap of {hours:.4g} hours, which has no rows."),
    Entry(
        "time_backwards",
        "A time stamp runs backwards, so the sample count was used.",
        "Check the recorder's clock.",
        message="{subject} has a time stamp that runs backwards by {seconds:.6g} s; time_s goes "
        "on by the sample count."),
    Entry(
        "no_center",
        "No centre frequency is stated, so each input was taken to be centred on its tone.",
        "Give `centers_hz`, or on the command line `--center`.",
        message="No centre frequency is stated, so the tone's was taken.",
        conditions=(
            Condition(
                "signal",
                lambda seen: seen.off_centre_hz > _TUNED_HZ,
                "Each input was taken to be centred on its tone, but the tones lie elsewhere, so "
                "the GF phase and dstec_tecu run away at {last:.0f} Hz. Give the tracker each "
                "input's centre frequency in centers_hz (--center).",
                size=lambda seen: seen.off_centre_hz,
                least_s=CHOOSING_S),)),
    Entry(
        "sample_rate_ignored",
        "The header contradicts `sample_rate_hz`, and the header was used.",
        "Remove the setting.",
        message="{subject} states {rate_hz:.10g} S/s, which was used instead of sample_rate_hz."),
    Entry(
        "missing_rows",
        "Over 1 % of the time has no rows, and so no commands.",
        "Check the logger, or the radio's cable.",
        conditions=(
            Condition(
                "signal",
                lambda seen: np.where(seen.steps > _MISSING_STEPS, seen.steps - 1, 0),
                "{total:.6g} s have no rows, and no commands.",
                size=lambda seen: (seen.steps - 1) * seen["epoch_s"],
                least_share=0.01,
                among=lambda seen: seen.steps,
                least_epochs=2,
                whole_run=True),)),
    Entry(
        "part_of_log",
        "A simulation is shorter than the log from which it takes its rain.",
        "Raise `duration_s`.",
        message="Only {used_s:g} s of the log's {length_s:g} s were used; see --duration."),
    Entry(
        "narrow_filter",
        "The recording has passed a receiver's filter that is under 3 kHz wide.",
        "Record with a wider filter, or record IQ.",
        message="The recording has passed a filter about {width_hz:.0f} Hz wide. A modulated or "
        "spread carrier cannot be told from the noise in it, so only a steady carrier has a C/N0."),
    Entry(
        "rows_dropped",
        "Some rows of a log could not be used.",
        "The message gives the causes.",
        message={
            "": "Rows were not used: {causes}.",
            "gnss": "Epochs were left out: {causes}."}),
    Entry(
        "unused_column",
        "A column's heading is close to a known one, and the column was not used.",
        "Rename it, or name it with `level_column`.",
        message={
            "": "In {subject}, {doubt}",
            "lost_frames": "In {subject}, {heading} is not used; to block each MCS that loses "
            "frames, give the file as --reports too."}),
    Entry(
        "several_levels",
        "Several columns fit equally, and the first was taken.",
        "Choose one with `level_column`.",
        message="In {subject}, {names} fit equally, and the first was taken; {advice}."),
    Entry(
        "local_time",
        "The log's time is local, so it gives no UTC.",
        "Write the time zone, if orbits or the kind of an alarm matter.",
        message="The log's time is local, so it gives no UTC."),
    Entry(
        "clear_sky_ignored",
        "A clear-sky level was given for another kind of level than the log has.",
        "Use the setting that the message names.",
        message="{subject} does not apply to this log; {advice}."),
    Entry(
        "interrupted",
        "The run was stopped early.",
        "Run it again to get the whole input's results.",
        message="The run was stopped before its input ended."),
    Entry(
        "skipped_file",
        "A file in a folder could not be used.",
        "The message names the file.",
        message={
            "": "Skipped {cause}.",
            "days": "These have no readable summary.json, and are left out: {days:.300}."}),
    Entry(
        "old_statistics",
        "A day has no whole `seconds.bin`, so only the exceedance in its summary counts.",
        "Run `kaisac report`, which works such days out again. It needs their `epochs.csv`, and "
        "for a low orbit the TLE file.",
        message="These have no whole seconds.bin, and count only for the exceedance, by summary: "
        "{days:.300}. Release 1.1's hold the drift and the rain's noise too, until kaisac report "
        "works them out again from a readable epochs.csv."),
    Entry(
        "no_rise",
        "An X-ray file lacks the rise to its peak.",
        "Give a file that begins before the flare.",
        message="The file holds no rise of a flare to its highest flux, at {peak_utc}, so the "
        "onset replayed is not a real one. --list shows the flares that it holds whole."),
    Entry(
        "short_calibration",
        "The quiet data are too short for the false-alarm rate.",
        "Calibrate on a longer quiet time.",
        message="The log is short: it gives {windows} windows, and {wanted}."),
)

# SPDX-License-Identifier: GPL-3.0-or-later
"""The warnings about the radio and its samples."""

from .entry import Condition, Entry

_DRIFT = "The radio's time is {seconds:.1f} s {side} the computer's. "

# fmt: off
RADIO = (
    Entry(
        "stalled",
        "No samples come, and the most robust MCS is commanded.",
        "Check the radio's cable and power.",
        message={
            "": "No samples come from the radio, so the most robust MCS is commanded. Check its "
            "cable.",
            "receiving": "No samples come from the radio. Check its cable."}),
    Entry(
        "clipping",
        "Samples are at the converter's limit, so fades read wrong.",
        "Lower the radio's gain, which in a station file is `gain_db`.",
        message={
            "": "The radio clips, so levels and fades read wrong; lower gain_db, its gain.",
            "recording": "{subject} is clipped: about {share:.1%} of its values are at the "
            "limit. Levels and fades read wrong; lower the radio's gain."}),
    Entry(
        "bad_samples",
        "Some samples were NaN or infinite, and were taken as zeros.",
        "Check `sample_format`, or the program that made the samples.",
        conditions=(
            Condition(
                "signal", lambda seen: seen["bad_samples"] > 0,
                "NaN or infinite samples in {total:.0f} of the epochs were taken as zeros.",
                size=lambda seen: seen["bad_samples"]),)),
    Entry(
        "samples_lost",
        "The radio dropped samples without reporting it.",
        "Lower `sample_rate_hz`, or use another USB port.",
        message="The radio dropped about {milliseconds:.0f} ms of samples without saying so; "
        "lower sample_rate_hz, or give it a USB port of its own."),
    Entry(
        "clock_drift",
        "The radio's time is half a second or more from the computer's.",
        "Keep the computer on UTC. Restart a USRP's station, or give the USRP a GPS reference.",
        message={
            "corrected": _DRIFT + "It was set again.",
            "lasting": _DRIFT + "Start the station again, or give the radio a reference that GPS "
            "disciplines."}),
    Entry(
        "reference_unlocked",
        "The radio is not locked to its 10 MHz reference.",
        "Check `clock_source` and the cable.",
        message="The radio is not locked to its 10 MHz reference; check clock_source and the "
        "cable."),
    Entry(
        "oscillator_unlocked",
        "The radio's local oscillator is not locked.",
        "Restart the station. Check the reference, and that the frequency is in the radio's range.",
        message="The radio's local oscillator is not locked."),
    Entry(
        "sensor_failed",
        "The radio's lock sensors cannot be read.",
        "Check the radio's connection and its driver.",
        message="The radio's lock sensors cannot be read: {cause}"),
    Entry(
        "driver_message",
        "The radio's driver logged a complaint while it was set up.",
        "Read the message, and correct the setting that it names.",
        message="The radio's driver said: {text}"),
    Entry(
        "gain_differs",
        "The radio took another gain than `gain_db`.",
        "Choose a gain that the radio has.",
        message="The radio's gain is {taken_db:g} dB, not gain_db's {asked_db:g}."),
    Entry(
        "reference_ignored",
        "The radio did not take `clock_source`.",
        "Remove the setting. One tone needs no reference.",
        message="The radio did not take clock_source '{source}', and may run on its own crystal."),
    Entry(
        "pps_ignored",
        "A Soapy radio's time cannot be set on a PPS edge.",
        "Remove `time_source`.",
        message="A Soapy radio's time is set from the computer's, and not on a PPS edge."),
)

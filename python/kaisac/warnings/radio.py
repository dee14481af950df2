# SPDX-License-Identifier: GPL-3.0-or-later
"""The warnings about the radio and its samples."""

from .entry import Condition, Entry

_DRIFT = "The radio's time is {seconds:.1f} s {side} the computer's. "

# fmt: off
RADIO = (
    Entry(
        "stalled",
        "No samples arrive from the radio, so the most robust MCS is commanded.",
        "Check the radio's cable and power.",
        message={
            "": "No samples arrive from the radio, so the most robust MCS is commanded. Check its "
            "cable.",
            "receiving": "No samples arrive from the radio. Check its cable."}),
    Entry(
        "clipping",
        "The samples reach the ADC's full scale, so levels and fades are measured wrongly.",
        "Lower the radio's gain. In a station file, that setting is `gain_db`.",
        message={
            "": "The radio clips, so levels and fades are measured wrongly; lower gain_db.",
            "recording": "{subject} is clipped: about {share:.1%} of its values are at the limit. "
            "Levels and fades are measured wrongly. Lower the radio's gain."}),
    Entry(
        "bad_samples",
        "Some samples were NaN or infinite, and were replaced by zeros.",
        "Check `sample_format`, or the program that made the samples.",
        conditions=(
            Condition(
                "signal", lambda seen: seen["bad_samples"] > 0,
                "NaN or infinite samples were replaced by zeros in {total:.0f} of the epochs.",
                size=lambda seen: seen["bad_samples"]),)),
    Entry(
        "samples_lost",
        "The radio dropped samples without reporting it.",
        "Lower `sample_rate_hz`, or use another USB port.",
        message="The radio dropped about {milliseconds:.0f} ms of samples without reporting it. "
        "Lower sample_rate_hz, or give the radio a USB port of its own."),
    Entry(
        "clock_drift",
        "The radio's clock differs from the computer's clock by half a second or more.",
        "Keep the computer's clock synchronised to UTC. With a USRP, restart the station or give "
        "the USRP a GPS reference.",
        message={
            "corrected": _DRIFT + "The station has corrected it.",
            "lasting": _DRIFT + "Restart the station, or give the radio a GPS-disciplined "
            "reference."}),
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
        "The radio's driver logged a warning or an error during set-up.",
        "Read the message, and correct the setting that it names.",
        message="The radio's driver reported: {text}"),
    Entry(
        "gain_differs",
        "The radio's actual gain differs from `gain_db`.",
        "Choose a gain that the radio supports.",
        message="The radio's gain is {taken_db:g} dB, although gain_db is {asked_db:g}."),
    Entry(
        "reference_ignored",
        "The radio did not accept `clock_source`.",
        "Remove the setting. A station with one tone needs no external reference.",
        message="The radio did not accept clock_source '{source}', and may be running on its "
        "internal oscillator."),
    Entry(
        "pps_ignored",
        "The clock of a SoapySDR radio cannot be set on a PPS edge.",
        "Remove `time_source`.",
        message="The time of a SoapySDR radio is taken from the computer's clock. It cannot be set "
        "on a PPS edge."),
)

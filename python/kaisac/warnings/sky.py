# SPDX-License-Identifier: GPL-3.0-or-later
"""The warnings about GNSS receivers, flare alerts and the satellite's orbit."""

from ..epochs import UNPLACED_SATELLITE
from .entry import Condition, Entry

_MOVING = (
    "The Doppler shift shows that the satellite moves, but the elevation is fixed. The changing "
    "path through the ionosphere looks like a change of TEC, {}. Give a TLE and a site."
)
_CHECK_ORBIT = "Check the TLE, the site and the clock."

# fmt: off
GNSS = (
    Entry(
        "no_gnss",
        "The GNSS receiver sends no carrier phases.",
        "Check the port, its permissions and its baud rate, and that UBX-RXM-RAWX is turned on.",
        message="The GNSS receiver at {subject} sends no carrier phases: {cause}."),
    Entry(
        "no_orbits",
        "The elevation of many GNSS satellites is unknown.",
        "Pass the day's navigation files too. On a u-blox receiver, turn on UBX-NAV-SAT.",
        message="The elevation is unknown for {share:.0%} of the satellite paths. Low satellites "
        "therefore cannot be excluded, small flares are missed, and dVTEC is only approximate. "
        "Pass the navigation files of those days too, or turn on NAV-SAT on a u-blox receiver."),
    Entry(
        "noisy_phase",
        "The carrier phases of many GNSS satellites are too noisy to measure TEC.",
        "Use a better antenna with a clear view of the sky. On a phone, turn off duty cycling.",
        message="The phase was too noisy on {share:.0%} of the satellite paths, which were left "
        "out. The dVTEC from the other paths may be wrong by several TECU."),
    Entry(
        "few_paths",
        "Too few satellites are tracked steadily on two frequencies to detect a flare.",
        "Give the antenna a clear view of the sky, and enable more constellations and their second "
        "frequency bands.",
        message="Flare detection was not possible for {share:.0%} of the time, because it needs "
        "{least} steadily tracked satellites."),
    Entry(
        "no_alerts",
        "Flare alerts are unavailable. Their source is silent or out of date, or the input has no "
        "UTC time stamps.",
        "Check the station that sends the alerts, or the job that updates the X-ray file.",
        message={
            "no_utc": "The input has no UTC time stamps, so the X-ray file's alerts cannot be "
            "aligned with it.",
            "silent": "No status arrives from a running station at {subject}.",
            "unreadable": "Flare alerts are unavailable: {cause}.",
            "old": "The X-ray data in {subject} ended {minutes:.0f} minutes ago."}),
)

ORBIT = (
    Entry(
        "no_geometry",
        "The satellite moves, but a fixed elevation is in use.",
        "Give `tle` and `site`.",
        conditions=(
            Condition(
                "signal",
                lambda seen: seen.motion.unfollowed & (seen["satellite"] != UNPLACED_SATELLITE),
                _MOVING.format("and can cause a false alarm"),
                whole_run=True,
                unless_ever=lambda seen: (
                    seen.motion.elevation_moved | (seen["satellite"] == UNPLACED_SATELLITE))),
            Condition(
                "signal", lambda seen: seen["satellite"] == UNPLACED_SATELLITE,
                _MOVING.format("so flare alarms are disabled"), whole_run=True))),
    Entry(
        "old_elements",
        "The date of the orbital elements is far from the date of the signal.",
        "Update the file. A running station reloads it automatically.",
        message="The orbital elements of {subject} are dated {days:.0f} days from the signal's "
        "date. "
        + _CHECK_ORBIT),
    Entry(
        "bad_elements",
        "The updated file of orbital elements cannot be used, so the old elements stay in use.",
        "The message gives the cause. Download the file again.",
        message="The old orbital elements stay in use, because {cause}."),
    Entry(
        "below_horizon",
        "According to the orbital elements, the satellite is below the horizon or the elevation "
        "mask.",
        "Check `satellite`, `site` and the clock.",
        message="According to its orbital elements, {subject} is below the horizon or the "
        "elevation mask. "
        + _CHECK_ORBIT),
)

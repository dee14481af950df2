# SPDX-License-Identifier: GPL-3.0-or-later
"""The warnings about GNSS receivers, flare alerts and the satellite's orbit."""

from ..epochs import UNPLACED_SATELLITE
from .entry import Condition, Entry

_MOVING = (
    "The Doppler is that of a moving satellite, but the elevation is fixed, so the changing path "
    "reads as TEC, and {}. Give a TLE and a site."
)
_CHECK_ORBIT = "Check the TLE, the site and the clock."

# fmt: off
GNSS = (
    Entry(
        "no_gnss",
        "The GNSS receiver gives no phases.",
        "Check the port, its permissions and its baud rate, and that UBX-RXM-RAWX is turned on.",
        message="The GNSS receiver at {subject} gives no phases: {cause}."),
    Entry(
        "no_orbits",
        "Many GNSS paths have no elevation.",
        "Name the day's navigation files too. On a u-blox, turn on UBX-NAV-SAT.",
        message="{share:.0%} of the paths have no elevation, so low ones are not left out, small "
        "flares are missed, and dVTEC is rough. Name those days' navigation files too, or turn on "
        "a u-blox's NAV-SAT."),
    Entry(
        "noisy_phase",
        "The carrier phases of many GNSS paths are too noisy to give TEC.",
        "Use a better antenna with an open sky. On a phone, turn off duty cycling.",
        message="The phase was too noisy on {share:.0%} of the paths, which were left out. The "
        "dVTEC of the others may be wrong by several TECU."),
    Entry(
        "few_paths",
        "Too few satellites are steady in two bands for a flare to be detected.",
        "Give the antenna an open sky, and turn on more systems and their second bands.",
        message="No flare was sought for {share:.0%} of the time: that takes {least} steady "
        "paths."),
    Entry(
        "no_alerts",
        "The source of alerts is silent or old, or the input has no UTC.",
        "Check the other station, or the job that renews the X-ray file.",
        message={
            "no_utc": "The input has no UTC, so the X-ray file's alerts cannot be placed in it.",
            "silent": "No running station is heard at {subject}.",
            "unreadable": "No alert can come: {cause}.",
            "old": "The flux in {subject} ended {minutes:.0f} minutes ago."}),
)

ORBIT = (
    Entry(
        "no_geometry",
        "The satellite moves, but the elevation that was given does not.",
        "Give `tle` and `site`.",
        conditions=(
            Condition(
                "signal",
                lambda seen: seen.motion.unfollowed & (seen["satellite"] != UNPLACED_SATELLITE),
                _MOVING.format("can alarm"),
                whole_run=True,
                unless_ever=lambda seen: (
                    seen.motion.elevation_moved | (seen["satellite"] == UNPLACED_SATELLITE))),
            Condition(
                "signal", lambda seen: seen["satellite"] == UNPLACED_SATELLITE,
                _MOVING.format("no alarm is given"), whole_run=True))),
    Entry(
        "old_elements",
        "The orbital elements are far from the signal's date.",
        "Renew the file. A station reads it again by itself.",
        message="The elements of {subject} are {days:.0f} days from the signal's date. "
        + _CHECK_ORBIT),
    Entry(
        "bad_elements",
        "The new file of orbital elements cannot be used, and the old elements stay in use.",
        "The message gives the cause. Download the file again.",
        message="The old elements stay in use, since {cause}."),
    Entry(
        "below_horizon",
        "The orbital elements put the satellite under the horizon or the elevation mask.",
        "Check `satellite`, `site` and the clock.",
        message="The elements of {subject} put it under the horizon or the elevation mask. "
        + _CHECK_ORBIT),
)

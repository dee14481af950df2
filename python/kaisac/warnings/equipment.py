# SPDX-License-Identifier: GPL-3.0-or-later
"""The warnings about a live station and the equipment that is connected to it."""

from .entry import Entry

# fmt: off
EQUIPMENT = (
    Entry(
        "no_connection",
        "A beacon receiver, a modem, a transmitter or their broker cannot be reached, or refuses "
        "the connection. A transmitter then keeps its last rate.",
        "The message gives the cause. Run `kaisac doctor`.",
        message={
            "": "{subject} cannot be used, and is tried again: {cause}.",
            "at_exit": "{subject} is not known to be at its most robust rate, and may keep a fast "
            "one."}),
    Entry(
        "bad_data",
        "A device sent a message that cannot be read. That message is left out.",
        "Check its equipment file, and that nothing else sends to that address.",
        message="{subject} sends what cannot be read: {cause}."),
    Entry(
        "no_levels",
        "The beacon receiver gives no level.",
        "Check its lock and the address that it sends to. A device on the network needs "
        "`udp://0.0.0.0:PORT`.",
        message="{subject} gives no level: it is silent, or has no lock."),
    Entry(
        "slow_levels",
        "The beacon receiver's levels are over 2 s apart, so the link needs a wide margin.",
        "Make the receiver send several levels a second.",
        message="{subject} gives a level only every {seconds:.0f} s."),
    Entry(
        "transmitter_differs",
        "The transmitter says that it is not set as commanded. It is set again every 2 s.",
        "Stop whatever else controls it, and check its equipment file.",
        message="{subject} does not follow, and is set again: {difference}."),
    Entry(
        "transmitter_silent",
        "The transmitter does not say how it is set.",
        "Check that it runs and reaches the broker, and check the call sign in `transmitter`.",
        message="{subject} does not repeat {control}, so it may not hear the commands."),
    Entry(
        "power_limited",
        "The transmitter cannot add all of `uplink_db`.",
        "Set `transmitter_power_db` to its clear-sky value, with room above it.",
        message={
            "no_power": "uplink_db does not reach the transmitter: {cause}.",
            "little_room": "The transmitter can add only {room_db:g} dB, which is under "
            "uplink_limit_db."}),
    Entry(
        "dry_run",
        "No command is sent to anything.",
        "Start the station without `--dry-run`.",
        message="This is a dry run: no command is sent to anything."),
)

STATION = (
    Entry(
        "write_failed",
        "Results or recordings cannot be written. Commands go on.",
        "Make room on the disk, or set `record_limit_gb`.",
        message={
            "": "Cannot write {subject}: {cause}. Commands go on.",
            "recording": "Cannot write the recording: {cause}. It resumes when it can."}),
    Entry(
        "disk_slow",
        "The disk cannot keep up, and something was not written.",
        "Record `narrow`, or use a faster disk.",
        message="The disk is too slow, and part of {subject} is lost."),
    Entry(
        "state_dropped",
        "What the last run learned does not fit the settings, or is damaged.",
        "Go back to the old settings, or distrust the rate until the sky has been clear.",
        message="{subject} is not used, since {cause}. The clear sky and the link are learned "
        "anew; in rain, the rate can be too fast until then."),
    Entry(
        "no_page",
        "The page's port is busy, or its server has ended.",
        "The station tries again. If the warning lasts, choose another port with `web`.",
        message={
            "no_port": "There is no page at {subject}: {cause}. Choose another with --web.",
            "ended": "The page's server has ended, and is started again."}),
)

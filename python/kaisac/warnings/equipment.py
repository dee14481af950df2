# SPDX-License-Identifier: GPL-3.0-or-later
"""The warnings about a live station and the equipment that is connected to it."""

from .entry import Entry

# fmt: off
EQUIPMENT = (
    Entry(
        "no_connection",
        "A beacon receiver, a modem, a transmitter or their broker cannot be reached, or refuses "
        "the connection, a subscription or a command. A transmitter then keeps its last rate.",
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
        "second_sender",
        "Two senders use one UDP port. The one that was heard first is used until it falls silent.",
        "Stop the other sender, or give it another port. If the wrong one is used, stop that one.",
        message="{subject} has two senders. {used} is used, and {other} is ignored."),
    Entry(
        "too_many_messages",
        "MQTT messages come faster than they can be read. The backlog is dropped each second, so "
        "that the newest are used.",
        "Make the device publish less often. Ten levels a second are enough.",
        message="{subject} sends more messages than can be read, so the old ones are dropped."),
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
        "The transmitter reports another setting than was commanded, and is set again every 2 s. "
        "Or it reports that it is muted or in another mode, which the station never changes.",
        "Stop whatever else controls it, put it on the air, and check its equipment file.",
        message={
            "": "{subject} does not follow, and is set again: {difference}.",
            "not_sending": "{subject} is not sending the link: {difference}."}),
    Entry(
        "transmitter_silent",
        "The transmitter does not say how it is set.",
        "Check that it runs and reaches the broker, and check the call sign in `transmitter`.",
        message={
            "": "{subject} does not repeat {control}, so it may not hear the commands.",
            "unheard": "{subject} does not hear the commands: nobody subscribes to {control}."}),
    Entry(
        "refusals_unseen",
        "The broker does not report a command that it refuses, and the transmitter does not "
        "report all of its settings. A refused command would go unnoticed.",
        "Use a broker with MQTT 5 and QoS 1, and paho-mqtt 2. Or give each setting a `read` in the "
        "transmitter's file.",
        message="{subject} is reached by {protocol}, so a refused command cannot be seen."),
    Entry(
        "slow_transmitter",
        "The transmitter's queue of frames, or its slow answers, delay a command by more than "
        "`command_delay_s`. The station forecasts that much further ahead, which costs throughput.",
        "Feed the transmitter less than its most robust MCS can carry, or raise `command_delay_s`.",
        message="The transmitter takes up to {seconds:g} s to act on a command, which is more than "
        "command_delay_s. The link keeps a wider margin."),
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

# SPDX-License-Identifier: GPL-3.0-or-later
"""The warnings about a live station and the equipment that is connected to it."""

from .entry import Entry

# fmt: off
EQUIPMENT = (
    Entry(
        "no_connection",
        "The station cannot reach a beacon receiver, a modem, a transmitter or their MQTT broker. "
        "The warning is also given if one of them refuses a connection, a subscription or a "
        "command. A transmitter then keeps its last MCS.",
        "The message gives the cause. Run `kaisac doctor`.",
        message={
            "": "{subject} cannot be used: {cause}. The station keeps trying.",
            "at_exit": "{subject} is not confirmed to be at its most robust MCS, and may keep a "
            "fast one."}),
    Entry(
        "bad_data",
        "A device sent a message that cannot be parsed. That message is ignored.",
        "Check the device's equipment file, and make sure that nothing else sends to that address.",
        message="{subject} sends data that cannot be parsed: {cause}."),
    Entry(
        "second_sender",
        "Two devices send to the same UDP port. The station uses the one that sent first, until "
        "that device stops sending.",
        "Stop the unwanted sender, or give it another port.",
        message="{subject} has two senders. {used} is used, and {other} is ignored."),
    Entry(
        "too_many_messages",
        "MQTT messages arrive faster than the station can read them. The station drops the backlog "
        "every second, so that it uses the newest messages.",
        "Make the device publish less often. Ten levels a second are enough.",
        message="{subject} sends more messages than can be read, so the old ones are dropped."),
    Entry(
        "no_levels",
        "The beacon receiver sends no level readings.",
        "Check that the receiver is locked, and check the address that it sends to. If it sends "
        "from another computer, set `device` to `udp://0.0.0.0:PORT`.",
        message="{subject} gives no level. Either it sends nothing, or it has no lock."),
    Entry(
        "slow_levels",
        "The beacon receiver's readings are more than 2 s apart, so the link needs a large margin.",
        "Make the receiver send several levels a second.",
        message="{subject} gives a level only every {seconds:.0f} s."),
    Entry(
        "transmitter_differs",
        "The transmitter reports a setting that differs from the command, so the station repeats "
        "the command every 2 s. The warning is also given if the transmitter is muted or in "
        "another mode, which the station never changes.",
        "Stop any other program that controls the transmitter, unmute it, and check its equipment "
        "file.",
        message={
            "": "{subject} is not set as commanded, so the command is repeated: {difference}.",
            "not_sending": "{subject} is not transmitting the link's signal: {difference}."}),
    Entry(
        "transmitter_silent",
        "The transmitter does not report its settings.",
        "Check that the transmitter is running and connected to the broker. Check the call sign in "
        "`transmitter`.",
        message={
            "": "{subject} does not report back {control}, so it may not be receiving the "
            "commands.",
            "unheard": "{subject} does not receive the commands: nobody subscribes to {control}."}),
    Entry(
        "refusals_unseen",
        "A refused command would go unnoticed, because the broker does not report refusals and the "
        "transmitter does not report all of its settings.",
        "Use a broker with MQTT 5 and QoS 1, and version 2 of paho-mqtt. Alternatively, give every "
        "setting a `read` key in the transmitter's equipment file.",
        message="{subject} is connected through {protocol}, which does not report a refused "
        "command."),
    Entry(
        "slow_transmitter",
        "The transmitter takes longer than `command_delay_s` to act on a command, because it "
        "queues frames or answers slowly. The station extends its forecast horizon by the extra "
        "delay, which costs throughput.",
        "Keep the transmitter's input data rate below that of its most robust MCS, or raise "
        "`command_delay_s`.",
        message="The transmitter takes up to {seconds:g} s to act on a command, which is more than "
        "command_delay_s. The station therefore keeps a larger margin."),
    Entry(
        "power_limited",
        "The transmitter cannot add all of the power that `uplink_db` asks for.",
        "Set `transmitter_power_db` to the transmitter's power in clear weather, and leave "
        "headroom above that value.",
        message={
            "no_power": "The extra uplink power (uplink_db) is not applied to the transmitter: "
            "{cause}.",
            "little_room": "The transmitter can add only {room_db:g} dB, which is less than "
            "uplink_limit_db."}),
    Entry(
        "dry_run",
        "This is a dry run, so the station sends no commands.",
        "Start the station without `--dry-run`.",
        message="This is a dry run, so the station sends no commands."),
)

STATION = (
    Entry(
        "write_failed",
        "Results or recordings cannot be written. The station still sends commands.",
        "Free some disk space, or set `record_limit_gb`.",
        message={
            "": "Cannot write {subject}: {cause}. The station still sends commands.",
            "recording": "Cannot write the recording: {cause}. Recording resumes as soon as "
            "possible."}),
    Entry(
        "disk_slow",
        "The disk is too slow, so some data were not written.",
        "Set `record` to `narrow`, or use a faster disk.",
        message="The disk is too slow, and part of {subject} is lost."),
    Entry(
        "state_dropped",
        "The state that the last run saved is damaged, or was saved with different settings. It is "
        "not used.",
        "Restore the old settings. Otherwise the commanded MCS may be too fast until the station "
        "has seen clear weather.",
        message="{subject} is not used, because {cause}. The clear-sky level and the link's Es/N0 "
        "are learned again. If it is raining, the MCS can be too fast until the rain ends."),
    Entry(
        "no_page",
        "The web page's port is in use, or its server has stopped.",
        "The station keeps trying. If the warning stays, choose another port with `web`.",
        message={
            "no_port": "The web page cannot be served at {subject}: {cause}. Choose another "
            "address with --web.",
            "ended": "The web server has stopped, and is being restarted."}),
)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Each warning's code, what it means, and what to do.

A station serves it, and tools/troubleshooting.py writes it into the manual.
"""

# fmt: off
ADVICE: dict[str, dict[str, tuple[str, str]]] = {
    "The link": {
        "link_down": (
            "The modem has no lock, or not even the most robust rung works",
            "In heavy rain, wait. In a clear sky, check the transmitter, the modem and its cable"),
        "rung_fails": (
            "Frames or lock were lost at a rate that the Es/N0 should carry",
            "Raise `base_margin_db`; look for interference, phase noise or a saturated amplifier"),
        "link_differs": (
            "The modem's Es/N0 is over 1 dB from what the beacon and `esn0_db` give",
            "If frames are lost, it reads high: raise `base_margin_db`. Else correct `esn0_db`"),
        "open_loop": (
            "Neither a modem nor a setting confirms the clear sky",
            "Give `reports`, or measure `clear_sky_cn0_dbhz` in dry weather"),
        "above_clear_sky": (
            "The level is over 2 dB above its clear sky",
            "Raise `clear_sky_cn0_dbhz`. After a start in rain it passes by itself"),
        "no_usable_rung": (
            "Even in a clear sky, `esn0_db` suits no rung",
            "Check `esn0_db`, `base_margin_db` and the ladder"),
        "esn0_assumed": (
            "A real ladder was given no Es/N0",
            "Set `esn0_db` to what the modem shows in dry weather"),
        "esn0_ignored": (
            "The paper's ladder has no use for an Es/N0",
            "Choose a real ladder, such as `dvbs2`"),
        "rungs_dropped": (
            "Another rung is as fast, and needs no more",
            "Nothing, unless a row of the ladder is mistyped"),
    },
    "The modem": {
        "no_reports": (
            "No report has come",
            "Start the modem or its bridge, and check the address in `reports`"),
        "reports_stopped": (
            "The reports have ended; the beacon goes on with the last offset",
            "Check the bridge and its network"),
        "reports_dropped": (
            "Reports were malformed, stale, far ahead or too many",
            "The message says which. Set the bridge's clock, or leave the time out"),
        "unknown_lock": (
            "A word for the lock is not known, and was taken as no lock",
            "Write `true` or `false`"),
    },
    "The beacon": {
        "no_tone": (
            "A tone is not heard",
            "Check pointing, polarisation, the LNB's power and `lo_hz`; run `kaisac doctor`"),
        "lock_lost": (
            "A tone's phase or level was lost",
            "Nothing in a deep fade or as a pass ends. For gaps, lower `sample_rate_hz`"),
        "input_frozen": (
            "The level or the modem's Es/N0 stands still, and is not used",
            "Start the receiver, the modem or its bridge again"),
        "level_floor": (
            "The level lies on its receiver's floor, so the fade may be of any depth",
            "Nothing in heavy rain. A larger dish or a narrower receiver sees deeper"),
        "level_step": (
            "The level jumped up, which was taken for a change of gain",
            "Switch off any AGC. If the link really gained, start again with `--forget`"),
        "line_unused": (
            "A strong line does not drive the link, since its score is too low",
            "If it is the beacon, put its frequency in `tones_hz`, and narrow `search_hz`"),
        "line_changed": (
            "The line that is followed had been passed over",
            "See in the spectrum that it is the beacon; `search_hz` keeps others out"),
        "at_center": (
            "The line that is followed is at 0 Hz, where a radio leaks",
            "Tune a few kHz to one side with `centers_hz`"),
        "level_only": (
            "The tone is smeared or keyed: it has a level, but no phase",
            "Nothing, if only rain matters. TEC needs an LNB with a reference"),
        "incoherent": (
            "The tones drift apart, and give no TEC",
            "Lock the LNB and both channels to one reference; take both tones from one satellite"),
    },
    "GNSS and alerts": {
        "no_gnss": (
            "The GNSS receiver gives no phases",
            "Check the port, its rights and its baud rate, and that UBX-RXM-RAWX is turned on"),
        "no_orbits": (
            "Many paths have no elevation",
            "Name the day's navigation files too; on a u-blox, turn on UBX-NAV-SAT"),
        "few_paths": (
            "Too few satellites are steady in two bands for a flare to be sought",
            "Give the antenna an open sky, and turn on more systems and their second bands"),
        "no_alerts": (
            "The source of alerts is silent or old, or the input has no UTC",
            "Check the other station, or the job that renews the X-ray file"),
    },
    "The orbit": {
        "no_geometry": (
            "The satellite moves, but the elevation that was given does not",
            "Give `tle` and `site`"),
        "old_elements": (
            "The elements are far from the signal's date",
            "Renew the file; a station reads it again by itself"),
        "bad_elements": (
            "The new file of elements cannot be used, and the old stay in use",
            "The message gives the cause. Download the file again"),
        "below_horizon": (
            "The elements put the satellite under the horizon or the mask",
            "Check `satellite`, `site` and the clock"),
    },
    "The radio": {
        "stalled": (
            "No samples come, and the most robust rate is commanded",
            "Check the radio's cable and power"),
        "clipping": (
            "Samples are at the converter's limit, so fades read wrong",
            "Lower `gain_db`"),
        "bad_samples": (
            "Samples were NaN or infinite, and were taken as zeros",
            "Check `sample_format`, or the program that made them"),
        "samples_lost": (
            "The radio dropped samples without saying so",
            "Lower `sample_rate_hz`, or use another USB port"),
        "clock_drift": (
            "The radio's time is half a second from the computer's",
            "Keep the computer on UTC. Start a USRP again, or give it a GPS reference"),
        "reference_unlocked": (
            "The radio is not locked to its 10 MHz",
            "Check `clock_source` and the cable"),
        "oscillator_unlocked": (
            "The radio's local oscillator is not locked",
            "Start again; check the reference, and that the frequency is in range"),
        "sensor_failed": (
            "The lock sensors cannot be read",
            "Check the radio's connection and its driver"),
        "driver_message": (
            "The driver complained while it was set up",
            "Read the message, and correct the setting that it names"),
        "gain_differs": (
            "The radio took another gain than `gain_db`",
            "Choose a gain that it has"),
        "reference_ignored": (
            "The radio did not take `clock_source`",
            "Remove the setting; one tone needs no reference"),
        "pps_ignored": (
            "A Soapy radio's time is not set on a PPS edge",
            "Remove `time_source`"),
    },
    "Equipment": {
        "no_connection": (
            "A receiver, a modem, a transmitter or their broker cannot be reached or refuses. "
            "A transmitter then keeps its last rate",
            "The message has the cause. Run `kaisac doctor`"),
        "bad_data": (
            "A device sends what cannot be read; that message is left out",
            "Check its equipment file, and that nothing else sends there"),
        "no_levels": (
            "The beacon receiver gives no level",
            "Check its lock, and where it sends to; a device on the network needs udp://0.0.0.0:PORT"),
        "slow_levels": (
            "The beacon receiver's levels are over 2 s apart, so the link needs a wide margin",
            "Make it send several a second"),
        "transmitter_differs": (
            "The transmitter says that it is not set as commanded; it is set again every 2 s",
            "Stop whatever else steers it, and check its equipment file"),
        "transmitter_silent": (
            "The transmitter does not say how it is set",
            "Check that it runs and reaches the broker, and the call sign in `transmitter`"),
        "power_limited": (
            "The transmitter cannot add all of `uplink_db`",
            "Set `transmitter_power_db` to its clear-sky value, with room above it"),
        "dry_run": (
            "No command is sent",
            "Start without `--dry-run`"),
    },
    "The station": {
        "write_failed": (
            "Results or recordings cannot be written; commands go on",
            "Make room on the disk, or set `record_limit_gb`"),
        "disk_slow": (
            "The disk cannot keep up, and something was not written",
            "Record `narrow`, or use a faster disk"),
        "state_dropped": (
            "What the last run learned does not fit, or is damaged",
            "Go back to the old settings, or distrust the rate until the sky has been clear"),
        "no_page": (
            "The page's port is busy, or its server has ended",
            "It is tried again. If that lasts, choose another port with `web`"),
    },
    "Recordings and logs": {
        "no_frames": (
            "`kaisac receive` decoded no frame",
            "Check the symbol rate, the sample rate, the carrier's place and `gold_code`"),
        "cut_file": (
            "The file ends early; what it holds was used",
            "Copy it again, if the original is whole"),
        "wrong_length": (
            "The header states a wrong length; the file was read to its end",
            "Nothing"),
        "unequal_lengths": (
            "One recording of a pair ends before the other",
            "Nothing, unless a part is missing"),
        "long_gap": (
            "Hours have no samples or rows",
            "Check that no file is missing, and the time stamps"),
        "time_backwards": (
            "A time stamp runs backwards",
            "Check the recorder's clock; the sample count was used"),
        "no_center": (
            "No centre frequency is stated, so the tone's was taken",
            "Give `--center`"),
        "sample_rate_ignored": (
            "The header contradicts `sample_rate_hz`, and was used",
            "Remove the setting"),
        "missing_rows": (
            "Over 1 % of the time has no rows, and so no commands",
            "Check the logger, or the radio's cable"),
        "rows_dropped": (
            "Rows of a log could not be used",
            "The message gives the causes"),
        "unused_column": (
            "A column is nearly a known one, and was not used",
            "Rename it, or name it with `level_column`"),
        "several_levels": (
            "Several columns fit, and the first was taken",
            "Choose one with `level_column`"),
        "local_time": (
            "The log's time is local, so it gives no UTC",
            "Write the zone, if orbits or the kind of an alarm matter"),
        "clear_sky_ignored": (
            "A clear sky was given for another kind of level",
            "Use the setting that the message names"),
        "interrupted": (
            "The run was stopped early",
            "Run it again for the whole input"),
        "skipped_file": (
            "A file could not be used by kaisac study or kaisac report",
            "The message names it"),
        "old_statistics": (
            "A day has no whole seconds.bin, so only its summary's exceedance counts",
            "Run kaisac report, which works such days out again. It needs their epochs.csv, and "
            "for a low orbit the TLE file"),
        "no_rise": (
            "An X-ray file lacks the rise to its peak",
            "Give a file that begins before the flare"),
        "short_calibration": (
            "The quiet data are too short for the false-alarm rate",
            "Calibrate on more of them"),
    },
}

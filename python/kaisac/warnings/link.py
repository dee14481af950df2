# SPDX-License-Identifier: GPL-3.0-or-later
"""The warnings about the link and its modem."""

from typing import Any

import numpy as np

from .. import kaisac_python as native
from .entry import ACQUISITION_S, PERSISTENT_S, STARTING_S, About, Condition, Entry, PerEpoch

# A warning is given if the modem's Es/N0 differs from the expected value by more than this. It is
# roughly the difference in required Es/N0 between neighbouring MCSs.
_DIFFERS_DB = 1.0


def _differs(sign: int, link: str, reading: str) -> Condition:
    return Condition(
        "link",
        lambda seen: sign * seen["link_offset_db"] > _DIFFERS_DB,
        f"The modem reports a link that is {{mean:.1f}} dB {link} than expected from the beacon "
        "and a clear-sky Es/N0 of {settings.esn0_db:g} dB. The modem's value is used. Either "
        f"esn0_db (--esn0) is not this link's real clear-sky Es/N0, "
        f"or the modem reads too {reading}.",
        size=lambda seen: sign * seen["link_offset_db"],
        least_s=2 * PERSISTENT_S,
    )


def _scales_outside_its_range(seen: Any) -> np.ndarray:
    beacon_hz, uplink_hz = seen["tone_1_hz"], seen.settings.uplink_hz
    outside = (np.minimum(beacon_hz, uplink_hz) < 7e9) | (np.maximum(beacon_hz, uplink_hz) > 55e9)
    return outside & (uplink_hz > 0)


def _until_reported(holds: PerEpoch, message: str, about: About = "settings") -> Condition:
    """Return a condition that applies only until the modem's first report arrives."""
    return Condition(
        about,
        lambda seen: holds(seen) & ~seen.has_modem,
        message,
        least_s=STARTING_S,
        whole_run=True,
        unless_ever=lambda seen: seen.has_modem,
    )


def _missing(holds: PerEpoch, block: str, effect: str) -> Condition:
    message = f"The chain has no {block}, so {effect}."
    return Condition("settings", holds, message, whole_run=True)


_ESN0_ASSUMED = (
    "The clear-sky Es/N0 is assumed to be {settings.esn0_db:g} dB. Give your link's value as "
    "esn0_db (--esn0)."
)

# fmt: off
LINK = (
    Entry(
        "link_down",
        "The modem has no lock or loses most frames, or the link is too weak for even the most "
        "robust MCS.",
        "In heavy rain, wait. In clear weather, check the transmitter, the modem and its cable.",
        conditions=(
            Condition(
                "link", lambda seen: seen.health("modem", "unlocked"),
                "The modem had no lock for {seconds:.0f} s. The most robust MCS is commanded "
                "until it reports lock again."),
            Condition(
                "link",
                lambda seen: (
                    (seen["link_down"] == 1) & ~seen.health("modem", "unlocked") & ~seen.hidden),
                "For {seconds:.0f} s the link was too weak for even the most robust MCS. Its Es/N0 "
                "was last estimated at {last:.1f} dB.",
                size=lambda seen: seen["link_esn0_db"]),
            Condition(
                "link", lambda seen: seen["link_down"] == native.most_frames_lost,
                "The modem lost most of its frames for {seconds:.0f} s. The most robust MCS is "
                "commanded until the modem reports good frames again.",
                least_s=STARTING_S))),
    Entry(
        "stray_errors",
        "The modem loses a frame now and then, and a more robust MCS does not help.",
        "Look for pulsed interference, a radio that drops samples, or a transmitter that corrupts "
        "a frame when it changes the MCS.",
        message="Frames were still lost after several steps to a more robust MCS, so the MCS is "
        "not the cause. Such losses have been ignored in {count} reports so far."),
    Entry(
        "policy_failed",
        "Your own policy raised an exception or returned an invalid MCS.",
        "The message gives the last error. The most robust MCS is commanded in every epoch in "
        "which the policy fails.",
        message="The policy {subject} failed in {count} epoch(s), so the most robust MCS was "
        "commanded. At the last failure, {cause}."),
    Entry(
        "assumed_frequency",
        "`uplink_hz` is set, but `tones_hz` is not. The uplink's attenuation is scaled from the "
        "beacon's frequency, so a wrong beacon frequency gives a wrong uplink power.",
        "Give the beacon's frequency as `tones_hz`. A live station adds no uplink power until you "
        "do.",
        message={
            "": "uplink_db is calculated for the default beacon frequency, and is wrong for any "
            "other beacon. Set tones_hz.",
            "live": "No power is added to the uplink, because the beacon's frequency is not known. "
            "Set tones_hz."}),
    Entry(
        "power_held",
        "Extra uplink power is still applied, although no healthy input measures the attenuation.",
        "This is normal in heavy rain. The extra power is removed within an hour. In clear "
        "weather, check the dish and the receiver.",
        conditions=(
            Condition(
                "link", lambda seen: (seen["uplink_db"] > 0) & ~seen.measures_attenuation,
                "For {seconds:.0f} s the uplink kept {mean:.1f} dB of extra power while the "
                "attenuation could not be measured. The extra power is kept for an hour at most.",
                size=lambda seen: seen["uplink_db"]),)),
    Entry(
        "outside_itu_range",
        "An ITU-R method is used outside the range of frequencies or elevations for which it is "
        "valid.",
        "Check `tones_hz`, `uplink_hz` and the elevation. If they are right, treat the result as a "
        "rough guide.",
        message="The ITU-R predictions are only a rough guide for {path}, which is outside the "
        "valid range of {methods}.",
        conditions=(
            Condition(
                "link", _scales_outside_its_range,
                "The frequency scaling of rain attenuation in ITU-R P.618 is valid only from 7 to "
                "55 GHz, so the power for the uplink at {settings.uplink_hz:.3g} Hz may be wrong. "
                "Check tones_hz and uplink_hz.",
                whole_run=True),)),
    Entry(
        "rung_fails",
        "The modem lost frames or lock at an MCS that should work at its Es/N0.",
        "Raise `base_margin_db`. Look for interference, phase noise or a saturated amplifier.",
        conditions=(
            Condition(
                "link", lambda seen: seen["barred_rung"] > 0,
                "The modem lost frames or lock at an MCS that should work at its Es/N0, so {mcs} "
                "and all faster MCSs were blocked for {seconds:.0f} s. If this continues, raise "
                "base_margin_db.",
                size=lambda seen: seen["barred_rung"]),)),
    Entry(
        "link_differs",
        "The modem's Es/N0 differs by more than 1 dB from the value predicted from the beacon and "
        "`esn0_db`.",
        "If the link is weaker than you planned, look for a loss that spares the beacon, such as "
        "low transmit power or interference. If the modem's value is right, set `esn0_db` to it. "
        "If the modem reads higher and frames are lost, raise `base_margin_db`.",
        conditions=(_differs(-1, "weaker", "low"), _differs(1, "stronger", "high"))),
    Entry(
        "open_loop",
        "The clear-sky level is learned from the beacon alone, and no modem reports confirm it.",
        "Connect a modem's reports, or measure the clear-sky level in dry weather. Give it as "
        "`clear_sky_cn0_dbhz`, or as `clear_sky_level_db` if the receiver gives no C/N0.",
        conditions=(
            _until_reported(
                lambda seen: seen.known("link_esn0_db") & seen.learns_clear_sky,
                "There are no modem reports, so the link is assumed to have an Es/N0 of "
                "{settings.esn0_db:g} dB at the highest beacon level seen so far. If that level "
                "was measured in rain, or if the link is weaker than assumed, the commanded MCS is "
                "too fast. Connect a modem's reports, or give {clear_sky}.",
                about="link"),)),
    Entry(
        "above_clear_sky",
        "The beacon's level is more than 2 dB above its clear-sky level.",
        "Raise `clear_sky_cn0_dbhz`. If the run started in rain, the warning ends by itself.",
        conditions=(
            Condition(
                "link", lambda seen: seen["fade_db"] < -native.above_clear_sky_db,
                "The level was {mean:.1f} dB above the clear-sky level, so fades are "
                "underestimated. Either the run began in rain, or {clear_sky} is too low.",
                size=lambda seen: -seen["fade_db"], least_s=PERSISTENT_S),
            Condition(
                "link", lambda seen: seen["above_clear_sky_db"] > 0,
                "The level has been {last:.0f} dB above {clear_sky}, so fades are measured from "
                "that higher level. Measure the clear-sky level again.",
                size=lambda seen: seen["above_clear_sky_db"], least_s=ACQUISITION_S))),
    Entry(
        "no_usable_rung",
        "The clear-sky Es/N0, `esn0_db`, is too low for every MCS in the table.",
        "Check `esn0_db`, `base_margin_db` and `ladder`.",
        conditions=(
            _until_reported(
                lambda seen: seen.always(seen.ladder.limits_db[0] < seen.settings.base_margin_db),
                "Even in clear weather, the link is too weak for the most robust MCS, "
                "{ladder.names[0]}."),)),
    Entry(
        "esn0_assumed",
        "The link's clear-sky Es/N0 was not given, so the default is used.",
        "Set `esn0_db` to the Es/N0 that the modem shows in dry weather.",
        conditions=(
            _until_reported(
                lambda seen: seen.always(not seen.paper_table and not seen.esn0_given),
                _ESN0_ASSUMED),
            Condition(
                "settings",
                lambda seen: seen.has_modem & (seen.paper_table and not seen.esn0_given),
                _ESN0_ASSUMED, whole_run=True))),
    Entry(
        "esn0_ignored",
        "An Es/N0 was given, but the paper's MCS table does not use one.",
        "Set `ladder` to another MCS table, such as `dvbs2`, or remove `esn0_db`.",
        conditions=(
            _until_reported(
                lambda seen: seen.always(seen.paper_table and seen.esn0_given),
                "The paper's MCS table does not use esn0_db; choose another table with ladder "
                "(--ladder)."),)),
    Entry(
        "rungs_dropped",
        "An MCS in your table is never used, because another MCS is at least as fast and needs no "
        "more Es/N0.",
        "Check the table for typing errors. If it has none, no action is needed.",
        conditions=(
            Condition(
                "settings", lambda seen: seen.always(seen.own_table and seen.ladder.dropped),
                "These MCSs are never used, because another MCS is at least as fast and needs no "
                "more Es/N0: {dropped:.300}.",
                whole_run=True),)),
    Entry(
        "missing_stage",
        "A flowgraph lacks one of the stages between the tracker and the controller.",
        "Connect the tracker, the differencer, the detector, the estimator and the controller in "
        "that order. If your own block replaces a stage, it must fill in the epoch fields of that "
        "stage.",
        conditions=(
            _missing(
                lambda seen: (
                    seen.known("phase_1_rad") & seen.known("phase_2_rad")
                    & ~seen.known("gf_phase_rad") & ~seen.known("dstec_tecu")),
                "GF Differencer", "the two tones give no TEC and flares are missed"),
            _missing(
                lambda seen: seen.known("dstec_tecu") & ~seen.known("z_threshold"),
                "Onset Detector", "there are no flare alarms and the estimator reacts late to a "
                "flare"),
            _missing(
                lambda seen: (
                    (seen["cn0_1_dbhz"] >= native.weakest_dbhz) & seen.health("beacon", "none")
                    & ~seen.known("margin_required_db")),
                "Risk Estimator", "the most robust MCS is commanded"))),
)

MODEM = (
    Entry(
        "no_reports",
        "No report has come from the modem.",
        "Start the modem or the program that forwards its reports, and check the address in "
        "`reports`.",
        message="No report has come from {subject}. Check that the modem and any program that "
        "forwards its reports are running."),
    Entry(
        "reports_stopped",
        "The modem's reports have stopped. The Es/N0 is estimated from the beacon, with the last "
        "correction that the modem gave.",
        "Check the program that forwards the modem's reports, and its network connection.",
        conditions=(
            Condition(
                "link", lambda seen: seen.health("modem", "stale"),
                "The modem's reports stopped for {seconds:.0f} s. If there is a beacon, the Es/N0 "
                "is estimated from it, with the last correction that the modem gave.",
                least_s=PERSISTENT_S),)),
    Entry(
        "reports_dropped",
        "Some modem reports were dropped. They were malformed, too old, dated in the future or too "
        "frequent.",
        "The message gives the cause. If the time stamps are wrong, set the sender's clock or send "
        "reports without a time stamp.",
        message="Reports were dropped: {counts}.{advice}"),
    Entry(
        "unknown_lock",
        "The modem's lock status has an unknown value, which was treated as no lock.",
        "Give the lock status as `true` or `false`.",
        message="In {subject}, the lock status {words} is not recognised, and was treated as no "
        "lock."),
)

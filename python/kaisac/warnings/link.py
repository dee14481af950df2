# SPDX-License-Identifier: GPL-3.0-or-later
"""The warnings about the link and its modem."""

from typing import Any

import numpy as np

from .. import kaisac_python as native
from .entry import CHOOSING_S, LASTING_S, STARTING_S, About, Condition, Entry, PerEpoch

_DIFFERS_DB = 1.0  # about the step from one MCS to the next


def _differs(sign: int, link: str, reading: str) -> Condition:
    return Condition(
        "link",
        lambda seen: sign * seen["link_offset_db"] > _DIFFERS_DB,
        f"The modem finds the link {{mean:.1f}} dB {link} than the beacon and an Es/N0 of "
        "{settings.esn0_db:g} dB say. Its reports are followed. Either esn0_db (--esn0) is wrong, "
        f"or the modem reads too {reading}: see whether it loses frames.",
        size=lambda seen: sign * seen["link_offset_db"],
        least_s=2 * LASTING_S,
    )


def _scales_outside_its_range(seen: Any) -> np.ndarray:
    beacon_hz, uplink_hz = seen["tone_1_hz"], seen.settings.uplink_hz
    outside = (np.minimum(beacon_hz, uplink_hz) < 7e9) | (np.maximum(beacon_hz, uplink_hz) > 55e9)
    return outside & (uplink_hz > 0)


def _until_reported(holds: PerEpoch, message: str, about: About = "settings") -> Condition:
    """Return a condition that a modem's first report ends."""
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
    "The clear-sky Es/N0 was taken as {settings.esn0_db:g} dB; give yours as esn0_db (--esn0)."
)

# fmt: off
LINK = (
    Entry(
        "link_down",
        "The modem has no lock or loses most frames, or not even the most robust MCS works.",
        "In heavy rain, wait. In a clear sky, check the transmitter, the modem and its cable.",
        conditions=(
            Condition(
                "link", lambda seen: seen.health("modem", "unlocked"),
                "The modem had no lock for {seconds:.0f} s. The most robust MCS is commanded "
                "until it reports lock again."),
            Condition(
                "link",
                lambda seen: (
                    (seen["link_down"] == 1) & ~seen.health("modem", "unlocked") & ~seen.hidden),
                "For {seconds:.0f} s the link, last estimated at {last:.1f} dB, could not carry "
                "even its most robust MCS.",
                size=lambda seen: seen["link_esn0_db"]),
            Condition(
                "link", lambda seen: seen["link_down"] == native.most_frames_lost,
                "The modem lost most of its frames for {seconds:.0f} s. The most robust MCS is "
                "commanded until it reports frames that come through.",
                least_s=STARTING_S))),
    Entry(
        "stray_errors",
        "The modem loses a frame now and then, and a more robust MCS does not help.",
        "Look for pulsed interference, a radio that drops samples, or a transmitter that spoils "
        "a frame when it changes the MCS.",
        message="Frames were lost at ever more robust MCSs, so the MCS is not the cause. Such "
        "losses are ignored, so far in {count} reports."),
    Entry(
        "policy_failed",
        "A policy of your own raised an error or returned no valid choice.",
        "The message gives the last error. The most robust MCS is commanded in those epochs.",
        message="The policy {subject} failed in {count} epoch(s), so the most robust MCS was "
        "commanded. The last time, {cause}."),
    Entry(
        "assumed_frequency",
        "`uplink_hz` is given without `tones_hz`. The uplink's power is scaled from the beacon's "
        "frequency, so a wrong one gives a wrong power.",
        "Give the beacon's frequency as `tones_hz`. A live station adds no power until then.",
        message={
            "": "uplink_db assumes the default beacon frequency, and is wrong for any other. Give "
            "tones_hz.",
            "live": "No power is added to the uplink, since the beacon's frequency is not known. "
            "Give tones_hz."}),
    Entry(
        "power_held",
        "Power is added to the uplink, but no healthy input measures the attenuation.",
        "Nothing is needed in heavy rain, and the power is gone within an hour. In a clear sky, "
        "check the dish and the receiver.",
        conditions=(
            Condition(
                "link", lambda seen: (seen["uplink_db"] > 0) & ~seen.measures_attenuation,
                "For {seconds:.0f} s the uplink kept {mean:.1f} dB of added power without a "
                "measurement of the attenuation. Such power is held for an hour at most.",
                size=lambda seen: seen["uplink_db"]),)),
    Entry(
        "outside_itu_range",
        "A method of ITU-R is used outside the frequencies or elevations for which it holds.",
        "Check `tones_hz`, `uplink_hz` and the elevation. If they are right, take the result as a "
        "rough guide.",
        message="ITU-R's predictions are only a rough guide for {path}, which is outside the "
        "range of {methods}.",
        conditions=(
            Condition(
                "link", _scales_outside_its_range,
                "ITU-R P.618 scales rain only between 7 and 55 GHz, so the power for the uplink at "
                "{settings.uplink_hz:.3g} Hz may be wrong. Check tones_hz and uplink_hz.",
                whole_run=True),)),
    Entry(
        "rung_fails",
        "The modem lost frames or lock at an MCS that its Es/N0 should carry.",
        "Raise `base_margin_db`. Look for interference, phase noise or a saturated amplifier.",
        conditions=(
            Condition(
                "link", lambda seen: seen["barred_rung"] > 0,
                "The modem lost frames or lock at an MCS that its Es/N0 should carry, so {mcs} "
                "and all faster ones were blocked for {seconds:.0f} s. If this goes on, raise "
                "base_margin_db.",
                size=lambda seen: seen["barred_rung"]),)),
    Entry(
        "link_differs",
        "The modem's Es/N0 is over 1 dB from what the beacon and `esn0_db` give.",
        "If frames are lost, the modem reads too high: raise `base_margin_db`. Otherwise correct "
        "`esn0_db`.",
        conditions=(_differs(-1, "weaker", "low"), _differs(1, "stronger", "high"))),
    Entry(
        "open_loop",
        "Neither a modem nor a setting confirms the beacon's clear-sky level.",
        "Connect a modem's reports, or measure `clear_sky_cn0_dbhz` in dry weather.",
        conditions=(
            _until_reported(
                lambda seen: seen.known("link_esn0_db") & seen.learns_clear_sky,
                "No modem reports, so the link is taken to have {settings.esn0_db:g} dB at the "
                "highest level that the beacon has had so far. If that was in rain, or the link "
                "is weaker, the rate is too fast. Connect a modem's reports, or give "
                "{clear_sky}.",
                about="link"),)),
    Entry(
        "above_clear_sky",
        "The beacon's level is over 2 dB above its clear-sky level.",
        "Raise `clear_sky_cn0_dbhz`. After a start in rain, the warning ends by itself.",
        conditions=(
            Condition(
                "link", lambda seen: seen["fade_db"] < -native.above_clear_sky_db,
                "The level was {mean:.1f} dB above its clear-sky level, so fades read too "
                "shallow. The run began in rain, or {clear_sky} is too low.",
                size=lambda seen: -seen["fade_db"], least_s=LASTING_S),
            Condition(
                "link", lambda seen: seen["above_clear_sky_db"] > 0,
                "The level has been {last:.0f} dB above {clear_sky}, so fades count from that "
                "higher level. Measure the clear-sky level again.",
                size=lambda seen: seen["above_clear_sky_db"], least_s=CHOOSING_S))),
    Entry(
        "no_usable_rung",
        "Even in a clear sky, `esn0_db` is too low for every MCS.",
        "Check `esn0_db`, `base_margin_db` and `ladder`.",
        conditions=(
            _until_reported(
                lambda seen: seen.always(seen.ladder.limits_db[0] < seen.settings.base_margin_db),
                "Even in a clear sky the link falls short of its most robust MCS, "
                "{ladder.names[0]}."),)),
    Entry(
        "esn0_assumed",
        "The link's Es/N0 is needed and was not given, so the default is used.",
        "Set `esn0_db` to what the modem shows in dry weather.",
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
        "Set `ladder` to a real table, such as `dvbs2`, or leave `esn0_db` out.",
        conditions=(
            _until_reported(
                lambda seen: seen.always(seen.paper_table and seen.esn0_given),
                "The paper's MCS table does not use esn0_db; choose another table with ladder "
                "(--ladder)."),)),
    Entry(
        "rungs_dropped",
        "An MCS of your table is never used, because another is as fast and needs no more Es/N0.",
        "Nothing is needed, unless a row of the table is mistyped.",
        conditions=(
            Condition(
                "settings", lambda seen: seen.always(seen.own_table and seen.ladder.dropped),
                "These are never used, since another MCS is as fast and needs no more Es/N0: "
                "{dropped:.300}.",
                whole_run=True),)),
    Entry(
        "missing_stage",
        "A flowgraph lacks one of the stages between the tracker and the controller.",
        "Connect the tracker, the differencer, the detector, the estimator and the controller in "
        "that order. A block that replaces one must fill in its fields.",
        conditions=(
            _missing(
                lambda seen: (
                    seen.known("phase_1_rad") & seen.known("phase_2_rad")
                    & ~seen.known("gf_phase_rad") & ~seen.known("dstec_tecu")),
                "GF Differencer", "the two tones give no TEC and flares are missed"),
            _missing(
                lambda seen: seen.known("dstec_tecu") & ~seen.known("z_threshold"),
                "Onset Detector", "there is no alarm and the estimator is late in a flare"),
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
        "Start the modem or its bridge, and check the address in `reports`.",
        message="No report has come from {subject}; is the modem or its bridge running?"),
    Entry(
        "reports_stopped",
        "The modem's reports have stopped. The beacon goes on with the last offset.",
        "Check the bridge and its network.",
        conditions=(
            Condition(
                "link", lambda seen: seen.health("modem", "stale"),
                "The modem's reports stopped for {seconds:.0f} s; a beacon goes on with the last "
                "offset.",
                least_s=LASTING_S),)),
    Entry(
        "reports_dropped",
        "Some reports were malformed, stale, far ahead of the signal or too frequent.",
        "The message gives the cause. Set the bridge's clock, or leave the time out.",
        message="Reports were dropped: {counts}.{advice}"),
    Entry(
        "unknown_lock",
        "A word for the lock is not known, and was taken as no lock.",
        "Write `true` or `false`.",
        message="In {subject}, {words} is not known to mean lock, and was taken as no lock."),
)

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/kaisac/float16.h>

#include <array>
#include <cstdint>
#include <limits>

namespace gr::kaisac
{

constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

//! Why a tone's phase ended.
enum class loss_reason { none, blocked, faded, slipped, gap, retuned, bad_samples, replaced };

//! Why a command is sent.
enum class command_reason {
    none,
    start,
    step_down,
    step_up,
    pilots,
    heartbeat,
    input_lost,
    uplink
};

/*!
 * What level_db is. A fade and an attenuation count from the clear sky, and the others from any
 * reference. A fade and an SNR hold the rain's own noise, and the others only the carrier's loss.
 */
enum class level_kind { none, level, fade, snr, attenuation };

//! What the check of an input found. A source that knows of a ceiling or a floor may say so.
enum class input_health : uint8_t { none, good, ceiling, floor, frozen, stale, unlocked, unproven };

//! In `lost_rung`, for lost frames whose rung the modem did not name.
constexpr uint16_t unnamed_rung = 0xffff;

//! In `link_down`, while the modem's reports say that most frames are lost.
constexpr uint8_t most_frames_lost = 2;

struct tone_epoch {
    double sky_hz = unknown;
    double locked = 0;
    double freq_hz = unknown;
    double cn0_dbhz = unknown;
    double phase_rad = unknown;
    double loss = 0; //!< a loss_reason, in the epoch where the phase ended
};

/*!
 * \brief The item on every stream between the blocks: 512 bytes. A double is NaN where unknown.
 *
 * Each block copies its input and fills in its own part. docs/reference/blocks.md describes the
 * fields. New fields take spare bytes, so the size and the offsets never change.
 */
struct epoch {
    // beacon_tracker
    double time_s = unknown;
    double utc_s = unknown;
    double epoch_s = unknown;
    std::array<tone_epoch, 2> tone;
    double arc = 0;
    double bad_samples = 0;

    // geometry
    double elevation_deg = unknown;
    double range_m = unknown;
    double satellite = 0;
    double mapping = unknown;

    // gf_differencer
    double gf_phase_rad = unknown;
    double gf_gain_rad_tecu = unknown;
    double dstec_tecu = unknown;
    double dstec_variance_tecu2 = unknown;
    double trend = 0;
    double incoherent = 0;

    // onset_detector
    double z_norm = unknown;
    double z_threshold = unknown;
    double alarm = 0;
    double onset_age_s = unknown;

    // risk_estimator
    double dvtec_tecu = unknown;
    double dvtec_sigma_tecu = unknown;
    double dvtec_rate_tecu_s = unknown;
    double nis = unknown;
    double background_held = 0;
    double fade_db = unknown;
    double margin_required_db = unknown;
    double margin_sigma_db = unknown;
    double forecast_db = unknown;
    double forecast_sigma_db = unknown;
    double p_out = unknown;
    double p_out_window = unknown;

    // mcs_controller
    double rung = unknown;
    double efficiency_bps_hz = unknown;
    double pilot_fraction = unknown;
    double command = 0; //!< a command_reason

    // Since version 1.0, whose records hold 0 here.
    double valid_for_s = unknown;
    std::array<double, 2> line{}; //!< a number for the line that each tone follows
    //! How far under its own best that line was when taken; NaN if it stands in for the last.
    std::array<double, 2> line_fade_db{unknown, unknown};
    double tail = 0;          //!< how much heavier than normal the margin's errors are
    double esn0_db = unknown; //!< as the modem reported it; it counts only where `reports` does
    double reports = 0;
    double report_age_s = 0;
    double link_esn0_db = unknown;
    double link_offset_db = unknown;

    double level_db = unknown; //!< tone 1's, where there is no C/N0; it counts only with a kind
    double level_kind = 0;     //!< a level_kind

    double phase_noise_deg = unknown; //!< the link's, as the modem reported it; it counts above 0

    // Since version 1.1, whose records hold 0 here. Narrow types leave room for more.
    input_health beacon_health = input_health::none, modem_health = input_health::none;
    uint16_t lost_rung = 0;    //!< 1 more than the rung that lost frames, or unnamed_rung
    uint16_t barred_rung = 0;  //!< the slowest that the estimate supports and failures bar
    uint8_t link_down = 0;     //!< 1 if no rung works, or most_frames_lost
    uint8_t unproven = 0;      //!< a bit for each tone whose line is not trusted to be the beacon
    float16 level_step_db = 0; //!< how far jumps have moved the beacon's baseline
    float16 drift_mdb = 0; //!< how far the dry baseline drifted in this epoch; NaN where it begins

    //! How far from its tone's listed frequency a strong line is left unused; 0 for none.
    float unused_line_hz = 0;

    uint8_t above_clear_sky_db = 0; //!< how far a clear sky that was given has had to be raised

    uint8_t solar = 0; //!< bits: 1 an alert is in force, 2 the site is sunlit, 4 it is dark

    float16 noise_db = unknown; //!< tone 1's noise, against its first
    float16 attenuation_db = unknown;
    float16 uplink_db = unknown;
};

static_assert(sizeof(epoch) == 64 * sizeof(double));

} // namespace gr::kaisac

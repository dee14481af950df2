// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/kaisac/float16.h>

#include <array>
#include <cstdint>
#include <limits>

namespace gr::kaisac
{

constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

//! The reason why a tone lost phase lock.
enum class loss_reason { none, blocked, faded, slipped, gap, retuned, bad_samples, replaced };

//! The reason why a command is sent.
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
 * The quantity that `level_db` holds.
 *
 * `fade` and `attenuation` are relative to the clear-sky level, whereas `level` and `snr` may have
 * any reference. `fade` and `snr` include the rise in noise that rain causes, whereas `level` and
 * `attenuation` cover only the loss of carrier power.
 */
enum class level_kind { none, level, fade, snr, attenuation };

//! The health of an input. `ceiling` and `floor` mean that the reading is at the upper or lower
//! limit of its range. A source block that knows those limits may set `ceiling` or `floor` itself.
enum class input_health : uint8_t { none, good, ceiling, floor, frozen, stale, unlocked, unproven };

//! The value of `lost_rung` when the modem reports lost frames without naming their MCS.
constexpr uint16_t unnamed_rung = 0xffff;

//! The value of `link_down` while the modem reports that most frames are lost.
constexpr uint8_t most_frames_lost = 2;

struct tone_epoch {
    double sky_hz = unknown;
    double locked = 0;
    double freq_hz = unknown;
    double cn0_dbhz = unknown;
    double phase_rad = unknown;
    double loss = 0; //!< A loss_reason, set in the epoch in which phase lock was lost.
};

/*!
 * \brief The 512-byte item of every stream between the blocks. Unknown doubles are NaN.
 *
 * Each block copies its input and fills in its own part. docs/reference/blocks.md describes the
 * fields. New fields take spare bytes, so the size and the offsets never change.
 */
struct epoch {
    // Written by beacon_tracker.
    double time_s = unknown;
    double utc_s = unknown;
    double epoch_s = unknown;
    std::array<tone_epoch, 2> tone;
    double arc = 0;
    double bad_samples = 0;

    // Written by the block that supplies the satellite's geometry.
    double elevation_deg = unknown;
    double range_m = unknown;
    double satellite = 0;
    double mapping = unknown;

    // Written by gf_differencer.
    double gf_phase_rad = unknown;
    double gf_gain_rad_tecu = unknown;
    double dstec_tecu = unknown;
    double dstec_variance_tecu2 = unknown;
    double trend = 0;
    double incoherent = 0;

    // Written by onset_detector.
    double z_norm = unknown;
    double z_threshold = unknown;
    double alarm = 0;
    double onset_age_s = unknown;

    // Written by risk_estimator.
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

    // Written by mcs_controller.
    double rung = unknown;
    double efficiency_bps_hz = unknown;
    double pilot_fraction = unknown;
    //! Why a command is sent to the modem in this epoch, as a `command_reason`. It is 0 if none is.
    double command = 0;

    // The following fields were added after version 1.0. They are 0 in records from that version.
    double valid_for_s = unknown;
    std::array<double, 2> line{}; //!< The ID of the signal that is tracked for each tone.
    //! The tracker may switch to another carrier during a fade. This is the depth of that fade: the
    //! new carrier's highest C/N0 so far, minus its C/N0 at the switch. NaN means that the new
    //! carrier replaces a lost beacon, and inherits that beacon's clear-sky level.
    std::array<double, 2> line_fade_db{unknown, unknown};
    //! How heavy the tails of the margin's forecast error are, from 0 (Gaussian) to 0.7.
    //! docs/explanation/method.md gives the distribution.
    double tail = 0;
    //! The Es/N0 that the modem reported. It is valid only if `reports` is above 0.
    double esn0_db = unknown;
    double reports = 0;
    double report_age_s = 0;
    double link_esn0_db = unknown;
    double link_offset_db = unknown;

    //! Tone 1's level, for inputs without a C/N0. It is valid only if `level_kind` is set.
    double level_db = unknown;
    //! The quantity that `level_db` holds, as a value of the enum level_kind.
    double level_kind = 0;

    //! The phase noise that the modem reported. It is valid only if it is above 0.
    double phase_noise_deg = unknown;

    // The following fields were added after version 1.1. They are 0 in records from that version.
    // Their types are narrow to save space in the record.
    input_health beacon_health = input_health::none, modem_health = input_health::none;
    //! The MCS for which the modem reported lost frames, counted from 1. The value 0 means that no
    //! frames were lost, and `unnamed_rung` means that the modem did not say which MCS lost them.
    uint16_t lost_rung = 0;
    //! After frame losses, the controller blocks some MCSs that the estimated Es/N0 would allow.
    //! The MCS with this index and all faster ones are blocked. The value 0 means that none is.
    uint16_t barred_rung = 0;
    //! Whether the link is down, and why:
    //! - 0: The link is up.
    //! - 1: The modem has no lock, or the Es/N0 is too low for every MCS.
    //! - 2 (`most_frames_lost`): The modem reports that most frames are lost.
    uint8_t link_down = 0;
    uint8_t unproven = 0; //!< One bit per tone, set if its signal is not trusted to be the beacon.
    //! How far the gain steps of the last 24 hours have moved the beacon's baseline level.
    float16 level_step_db = 0;
    //! The drift of the baseline during this epoch, in thousandths of a dB. The baseline is the
    //! estimated rain-free level from which `attenuation_db` is measured. NaN marks a new baseline.
    float16 drift_mdb = 0;

    //! Reports a strong signal that may be the beacon, but is not used for link adaptation. The
    //! value is the signal's offset from the tone's configured frequency, or 0 if there is no such
    //! signal.
    float unused_line_hz = 0;

    //! How far a configured clear-sky level was raised because the beacon exceeded it.
    uint8_t above_clear_sky_db = 0;

    //! Bit flags: 1 if a solar alert is in force, 2 if the site is sunlit, and 4 if it is dark.
    uint8_t solar = 0;

    float16 noise_db = unknown; //!< Tone 1's noise power, relative to its first measurement.
    float16 attenuation_db = unknown;
    float16 uplink_db = unknown;
};

static_assert(sizeof(epoch) == 64 * sizeof(double));

} // namespace gr::kaisac

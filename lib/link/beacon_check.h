// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fade_trail.h"
#include "input_check.h"
#include "reading_interval.h"

namespace gr::kaisac
{

//! A lower C/N0 counts as no reading: the tracker cannot lock there, and loggers write 0 when they
//! have no value.
constexpr double weakest_dbhz = 15;

//! Returns a tone's C/N0, or the epoch's `level_db` if the input has no C/N0. Returns NaN if
//! neither is usable.
double level_of(const epoch& now, size_t tone);
inline bool has_level(const epoch& now)
{
    return !std::isnan(std::fmax(level_of(now, 0), level_of(now, 1)));
}

struct fade_config {
    std::array<double, 2> clear_sky_dbhz; //!< Each tone's clear-sky C/N0; NaN to learn it.
    double clear_sky_level_db; //!< The clear-sky value for an input that is a level or an SNR.
    //! The satellite's distance at which the clear-sky values apply. NaN means its distance when
    //! overhead.
    double clear_sky_range_m;
};

//! The result of checking the beacon in one epoch.
struct beacon_state {
    input_health health = input_health::stale; //!< Whether the level is usable, or why not.
    bool is_new = false;                       //!< Whether this epoch has a reading.
    double step_s = 0;                         //!< The usual time between readings.
    fade_forecast fade; //!< The fade's forecast; unknown unless the beacon is usable.
    //! The current fade. It is set even if the beacon is too weak for the receiver to measure
    //! properly, or if the carrier has not yet been identified as the beacon.
    double fade_db = unknown;
    //! How far the beacon's level is below its clear-sky value, split by cause. `loss.rebased_db`
    //! holds the total rise of the clear-sky level since the start.
    level_loss loss;
    //! This reading's level, corrected for the satellite's distance, for steps in the receiver's
    //! gain, and for any switch to another carrier.
    double level_db = unknown;
    //! `gain_db` is the sum of all upward jumps in the level that are attributed to the receiver's
    //! gain. `recent_gain_db` is the same sum, but is reset after a day without such a jump.
    double gain_db = 0, recent_gain_db = 0;
    //! Whether the input measures only the carrier's power. Unlike an SNR, such an input does not
    //! show the rise in sky noise that rain causes.
    bool lacks_rain_noise = false;
    //! `jumped` is set if the level has just jumped. `forgot` is set if the check has just dropped
    //! a correction that proved wrong: a stored gain step, or a learned clear-sky level.
    bool jumped = false, forgot = false;
};

//! Checks each tone's health, measures its fade from its clear-sky level, and forecasts the fade.
class beacon_check
{
public:
    explicit beacon_check(const fade_config& config) : d_config(config) { reset_clear_sky(); }
    beacon_state process(const epoch& now, double ahead_s);

    //! Returns each tone's clear-sky levels. A later run can pass them to `recall` before its first
    //! epoch.
    std::array<sky_memory, 2> memory() const;
    void recall(const std::array<sky_memory, 2>& known);

private:
    struct carrier {
        double number;     // The tracker's ID for this carrier, from the epoch's `line`.
        input_check check; // This carrier's health check and clear-sky level.
        // When the tracker switches carriers, the new carrier can inherit the old one's clear-sky
        // level. This is how much stronger the new carrier is, and is subtracted from its readings.
        double gain_db = 0;
        // True just after the tracker has switched to this carrier, until `gain_db` is measured.
        bool taking_over = false;
        // This carrier's first few seconds of readings, from which `gain_db` is measured.
        fade_trail first_seconds{};
    };
    struct tone_carriers {
        std::vector<carrier> known; // The carriers seen so far; the last entry is in use.
        // The blank state that is copied for a new carrier that is unrelated to any earlier one.
        carrier first;
        double trusted = 0; // The ID of the last carrier that was accepted as the beacon.
        // The last few seconds of fade readings from the carrier whose ID is in `trusted`.
        fade_trail trail{};
        // The amount added to the user's clear-sky level because the measured level was higher.
        double raised_db = 0;
    };

    void reset_clear_sky();
    bool ends_placeholder(const epoch& now);
    std::array<double, 2> spreadings_db(const epoch& now);
    const carrier& trusted_carrier(size_t tone) const;
    double take_carrier(const epoch& now, size_t tone);
    bool has_taken_over(const epoch& now, size_t tone, double level_db);
    std::optional<checked_reading> check(const epoch& now, size_t tone, beacon_state& state);
    fade_belief measure(const epoch& now, beacon_state& state);

    fade_config d_config; // The user's clear-sky settings.
    // For each tone, every carrier that the tracker has locked to, with its clear-sky level.
    std::vector<tone_carriers> d_tones;
    // A copy of the clear-sky levels from an earlier run, kept until the readings begin to vary. A
    // receiver may output a dummy value before it locks, which can corrupt the learned levels. They
    // are then restored from this copy.
    std::optional<std::array<sky_memory, 2>> d_recalled;
    level_kind d_kind = level_kind::none; // The kind of quantity in the epochs' `level_db`.
    double d_satellite = 0;               // The satellite's catalogue number in the last epoch.
    // The two satellite distances to which the user's clear-sky level might refer. `d_link_range_m`
    // is the distance when overhead, and `d_first_range_m` is the distance at the first reading. If
    // the user sets `clear_sky_range_m`, both equal that setting.
    double d_link_range_m, d_first_range_m;
    double d_first_db = unknown, d_first_s = unknown; // The first reading, and its time.
    bool d_has_varied = false;       // Whether any reading has differed from the first.
    reading_interval d_interval;     // The time between readings.
    double d_epoch_time_s = unknown; // The time of the last epoch.
    beacon_state d_last;             // The state at the last reading.
    // `d_fade_db` is the latest fade. `d_spreading_db` is the latest extra free-space loss due to
    // the satellite's distance. `d_rebased_db` is the rise of the clear-sky level since the start.
    double d_fade_db = 0, d_spreading_db = 0, d_rebased_db = 0;
    // Running means for fitting the line f1 - f2 = x * f by least squares. Here f1 and f2 are the
    // two tones' fades, and f is `d_fade_db`. The slope x is the first mean over the second.
    running_mean d_excess_db2, d_depth_db2;
    // Forecasts the fade. When the learned clear-sky level rises, the measured fade grows although
    // the weather has not changed. `d_rebased_db` is therefore subtracted from the input.
    fade_forecaster d_forecaster;
};

} // namespace gr::kaisac

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fade_trail.h"
#include "input_check.h"
#include "reading_interval.h"

namespace gr::kaisac
{

//! Below this the tracker has no lock, and loggers write 0 for none.
constexpr double weakest_dbhz = 15;

//! Returns a tone's C/N0 or its bare level, or NaN if the epoch has none that can be used.
double level_of(const epoch& now, size_t tone);
inline bool has_level(const epoch& now)
{
    return !std::isnan(std::fmax(level_of(now, 0), level_of(now, 1)));
}

struct fade_config {
    std::array<double, 2> clear_sky_dbhz; //!< Each tone's clear sky; NaN to learn it.
    double clear_sky_level_db;            //!< The same for a level or an SNR.
    double clear_sky_range_m;             //!< The range for both; NaN for the satellite overhead.
};

//! What the beacon says in an epoch.
struct beacon_state {
    input_health health = input_health::stale; //!< The verdict on it.
    bool is_new = false;                       //!< Whether this epoch has a reading.
    double step_s = 0;                         //!< The usual time between readings.
    fade_forecast fade;                        //!< Unknown unless the beacon is usable.
    double fade_db = unknown;                  //!< The present fade, also if it is not usable.
    //! Here `rebased_db` is the sum of all moves of the reference, which are no change of level.
    level_loss loss;
    double level_db = unknown; //!< This reading, without range, steps up or changes of carrier.
    double gain_db = 0, recent_gain_db = 0; //!< The steps of gain, and those under a day old.
    bool lacks_rain_noise = false;          //!< Whether it is a level, and not a ratio to noise.
    bool jumped = false, forgot = false;    //!< As in `checked_reading`.
};

//! Checks the tones, measures them against their clear skies, and forecasts the fade.
class beacon_check
{
public:
    explicit beacon_check(const fade_config& config) : d_config(config) { forget_sky(); }
    beacon_state process(const epoch& now, double ahead_s);

    //! Each tone's clear sky, which a later run can be given before its first epoch.
    std::array<sky_memory, 2> memory() const;
    void recall(const std::array<sky_memory, 2>& known);

private:
    struct carrier {
        double number;              // The tracker's `line`.
        input_check check;          // Its check and its clear sky.
        double gain_db = 0;         // Its gain over the carrier whose clear sky it has taken.
        bool taking_over = false;   // Whether that gain is still being measured.
        fade_trail first_seconds{}; // The readings from which it is measured.
    };
    struct tone_carriers {
        std::vector<carrier> known; // The last of them is in use.
        carrier first;              // What a carrier starts from if it replaces none.
        double trusted = 0;         // The number of the last one that drove the link.
        fade_trail trail{};         // That one's last fades.
        double raised_db = 0;       // How far a given clear sky has been raised.
    };

    void forget_sky();
    bool ends_placeholder(const epoch& now);
    std::array<double, 2> spreadings_db(const epoch& now);
    const carrier& trusted_carrier(size_t tone) const;
    double take_carrier(const epoch& now, size_t tone);
    bool has_taken_over(const epoch& now, size_t tone, double level_db);
    std::optional<checked_reading> check(const epoch& now, size_t tone, beacon_state& state);
    fade_belief measure(const epoch& now, beacon_state& state);

    fade_config d_config;                                // The user's clear sky.
    std::vector<tone_carriers> d_tones;                  // One for each tone.
    std::optional<std::array<sky_memory, 2>> d_recalled; // An earlier run's, until levels vary.
    level_kind d_kind = level_kind::none;                // What the epochs' `level_db` is.
    double d_satellite = 0;                              // The satellite of the last epoch.
    double d_link_range_m, d_first_range_m;              // The ranges that losses count from.
    double d_first_db = unknown, d_first_s = unknown;    // The first reading, and its time.
    bool d_has_varied = false;                           // Whether another value has followed it.
    reading_interval d_interval;                         // The time between readings.
    double d_epoch_time_s = unknown;                     // The time of the last epoch.
    beacon_state d_last;                                 // The state at the last reading.
    double d_fade_db = 0, d_spreading_db = 0, d_rebased_db = 0; // The last that were measured.
    running_mean d_excess_db2, d_depth_db2; // The fit of tone 1's extra fade over tone 2's.
    fade_forecaster d_forecaster;           // The forecast of the fade, less `d_rebased_db`.
};

} // namespace gr::kaisac

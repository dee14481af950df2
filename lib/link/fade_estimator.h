// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fade_forecaster.h"
#include "line_sky.h"

#include <optional>

namespace gr::kaisac
{

//! Below this the tracker has no lock, and loggers write 0 for none.
constexpr double weakest_dbhz = 15;

struct fade_config {
    std::array<double, 2> clear_sky_dbhz; //!< NaN to learn it
    double clear_sky_level_db;            //!< the same for a level or an SNR
    double clear_sky_range_m;             //!< NaN for the satellite overhead
};

//! What the beacon has lost.
struct beacon_loss {
    fade_forecast fade;
    double sunk_db = 0, spreading_db = 0;
    //! The fade less this changes only when the level does, and not when its clear sky is revised.
    double rebased_db = 0;
    double level_db = unknown; //!< this epoch's alone, without range, steps up or changes of line
    double floor_share_db = 0; //!< the floor's own power, which level_db still holds
    bool lacks_rain_noise = false;
    bool jumped = false; //!< by more than its noise allows
};

//! Checks the tones, measures them against their clear skies, and forecasts the fade.
class fade_estimator
{
public:
    explicit fade_estimator(const fade_config& config);
    //! Fills in the fade and the beacon's health.
    beacon_loss process(epoch& now, double ahead_s);
    //! Says that the link has jumped up by this much. Returns the steps that this bears out.
    double confirm_step(double gain_db);

    //! Each tone's clear sky, which a later run can be given before its first epoch.
    std::array<sky_memory, 2> memory() const;
    void recall(const std::array<sky_memory, 2>& known);

private:
    struct tone_skies {
        std::vector<line_sky> lines;          // the last is in use
        line_sky first{0, baseline(unknown)}; // what a line starts from that follows none
        double trusted_line = 0;
        fade_trail trail{};
    };

    baseline new_sky(size_t tone) const;
    void forget_sky();
    std::array<double, 2> spreadings_db(const epoch& now);
    const line_sky& trusted_sky(size_t tone) const;
    double take_line(const epoch& now, size_t tone);
    bool has_taken_over(const epoch& now, size_t tone, double level_db);
    std::optional<level_loss>
    tone_loss(epoch& now, size_t tone, double level_db, beacon_loss& loss);
    double as_tone_1(double second_db, double first_db, double step_s);
    fade_belief measure(epoch& now, beacon_loss& loss);

    fade_config d_config;
    std::array<tone_skies, 2> d_tones;
    std::optional<std::array<sky_memory, 2>> d_recalled; // until a level has come
    level_kind d_kind = level_kind::none;
    input_health d_told = input_health::none;
    bool d_had_level = false;
    double d_link_range_m, d_first_range_m;
    double d_satellite = 0, d_last_fade_db = 0, d_rebased_db = 0, d_last_spreading_db = 0;
    std::array<double, 2> d_raised_db{};
    running_mean d_excess_db2, d_depth_db2;
    fade_forecaster d_forecaster;
};

} // namespace gr::kaisac

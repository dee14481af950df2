// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fade_filter.h"

#include <array>

namespace gr::kaisac
{

/*!
 * A loss now, half way to the horizon, and at it.
 *
 * Its errors exceed sinh(tail z) / tail sigmas as often as a normal variable exceeds z.
 */
struct fade_forecast {
    std::array<fade_belief, 3> at{{{unknown, unknown}, {unknown, unknown}, {unknown, unknown}}};
    double tail = 0;

    bool known() const { return !std::isnan(at[0].mean_db); }
    fade_forecast plus(double mean_db, double variance_db2 = 0) const;
};

//! The chance that a loss with errors of this tail exceeds a limit.
inline double chance_above(const fade_belief& loss, double tail, double limit_db)
{
    const double sigmas = (loss.mean_db - limit_db) / std::sqrt(loss.variance_db2 + 1e-18);
    return std::erfc(-(tail > 0 ? std::asinh(tail * sigmas) / tail : sigmas) / std::sqrt(2)) / 2;
}

/*!
 * Forecasts a loss that is measured at any pace, and learns from its own errors.
 *
 * It runs filters for rough, scintillating and smooth fades, and uses the one with the least error.
 * It also learns the measurements' own noise, how heavy the errors' tail is, and whether they have
 * just grown.
 */
class fade_forecaster
{
public:
    //! `first_noise_db` is the noise to expect beyond that which comes with each measurement.
    explicit fade_forecaster(double first_noise_db = 0) : d_first_noise_db2(square(first_noise_db))
    {
    }

    //! `step_s` is the usual time between measurements, and `ahead_s` the usual span of a forecast.
    void add(double time_s, fade_belief measured, double depth_db, double step_s, double ahead_s);
    void restart() { d_last_s = unknown; }

    fade_forecast forecast(double time_s, double ahead_s);
    double noise_db2() const { return d_noise_db2; }

private:
    struct model {
        fade_filter filter;
        std::array<fade_filter::motion, 3> spans{};
        double misses = 0;
    };

    void design(double lag_s);
    void learn_noise(const fade_belief& measured);
    void learn_resolution(double change_db);
    void learn_errors(double step_s);
    double surge() const;
    void choose(double learning_rate);

    std::vector<model> d_models;
    size_t d_best = 0;
    double d_lag_s = 0, d_step_s = 0, d_last_s = unknown, d_learned_s = 0;

    double d_first_noise_db2, d_noise_db2 = 0;
    double d_last_db = unknown, d_last_change_db = unknown;
    running_mean d_zigzag_db2, d_change_db2, d_repeats, d_resolution_db;
    bool d_last_repeated = false;
    double d_step_db2 = 0;

    double d_recent_surprise = 1;
    bool d_wet = false;
    std::array<double, 2> d_tails{unknown, unknown}; // dry and wet
};

} // namespace gr::kaisac

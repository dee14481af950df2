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
    //! The loss at the three instants.
    std::array<fade_belief, 3> at{{{unknown, unknown}, {unknown, unknown}, {unknown, unknown}}};
    double tail = 0; //!< How much heavier than normal its errors are.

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
    //! Starts again at the next measurement. After a sudden loss, it expects more of them.
    void restart(bool after_loss = false)
    {
        d_last_s = unknown;
        d_after_loss = after_loss;
    }

    fade_forecast forecast(double time_s, double ahead_s);
    double noise_db2() const { return d_noise_db2; }

private:
    struct model {
        fade_filter filter;                         // The filter itself.
        std::array<fade_filter::motion, 3> spans{}; // Its motions to the three instants.
        double misses = 0;                          // The mean square of its innovations.
    };

    void design(double lag_s);
    void learn_noise(const fade_belief& measured);
    void learn_resolution(double change_db);
    void learn_errors(double step_s);
    double surge() const;
    void choose(double learning_rate);

    std::vector<model> d_models;      // The filters for rough, scintillating and smooth fades.
    size_t d_best = 0;                // The one in use.
    double d_lag_s = 0, d_step_s = 0; // How far ahead they are scored, and the usual interval.
    double d_last_s = unknown;        // The last measurement's time; NaN to start again.
    double d_learned_s = 0;           // How long these filters have been learning.

    double d_first_noise_db2, d_noise_db2 = 0; // The measurements' noise: assumed, and learned.
    double d_last_db = unknown, d_last_change_db = unknown; // The last measurement, and its change.
    running_mean d_zigzag_db2, d_change_db2; // How much a change undoes the last, and its square.
    running_mean d_repeats, d_resolution_db; // The share that repeat, and the step that ends that.
    bool d_last_repeated = false;            // Whether the last measurement was a repeat.
    double d_step_db2 = 0;                   // The square of that step, if the level is rounded.

    double d_recent_surprise = 1;             // The recent mean square of the errors, in sigmas.
    bool d_wet = false, d_after_loss = false; // Whether it is in a fade, and has just jumped down.
    std::array<double, 2> d_tails{unknown, unknown}; // The errors' tail when dry, and in a fade.
};

} // namespace gr::kaisac

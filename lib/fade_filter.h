// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <gnuradio/kaisac/epoch.h>

namespace gr::kaisac
{

struct fade_belief {
    double mean_db, variance_db2;
};

/*!
 * A Kalman filter of a fade and its slope, where a slope lasts for `slope_s`.
 *
 * Its process noise grows with the fade's depth, and its scale is set so that its own forecasts
 * come true as often as they say.
 */
class fade_filter
{
public:
    //! How the state moves over some time, with the noise of a slope of unit variance.
    struct motion {
        motion(double ahead_s = 0, double slope_s = 1);
        double reach_s, decay, level, cross, slope;
    };

    //! `lag` is the number of epochs ahead at which forecasts are checked.
    fade_filter(double slope_s, double epoch_s, int lag);

    void start(const fade_belief& measured);
    //! Moves on by this many epochs, of which the last was measured.
    void add(const fade_belief& measured, int64_t epochs, double learning_rate);
    fade_belief ahead(const motion& by) const;
    motion over(double ahead_s) const { return {ahead_s, d_slope_s}; }

    //! The squared miss of the forecast that has just come due, and what was expected; or NaN.
    double miss_db2 = unknown, expected_db2 = unknown;

private:
    void learn(const fade_belief& measured, double learning_rate);

    double d_slope_s, d_epoch_s;
    motion d_step, d_lag;
    double d_scale, d_least_scale, d_largest_scale, d_noise_db2_s2 = 0;
    double d_fade_db = 0, d_slope_db_s = 0, d_level = 0, d_cross = 0, d_slope = 0;
    std::vector<fade_belief> d_forecasts; // a ring, one for each epoch of the lag
    size_t d_next = 0;
};

} // namespace gr::kaisac

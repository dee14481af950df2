// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <gnuradio/kaisac/epoch.h>

#include <deque>

namespace gr::kaisac
{

struct fade_belief {
    double mean_db, variance_db2;
};

/*!
 * A Kalman filter of a loss and its slope, where a slope lasts for `slope_s`.
 *
 * Its process noise has a dry part, and a wet one that grows with the fade's depth. Each is scaled
 * so that the filter's own forecasts come true as often as they say, and a dry week leaves what
 * the last rain taught.
 */
class fade_filter
{
public:
    //! How the state moves over some time, with the noise of a slope of unit variance.
    struct motion {
        motion(double ahead_s = 0, double slope_s = 1);
        double ahead_s, reach_s, decay, level, cross, slope;
    };

    //! Forecasts are checked `lag_s` ahead.
    fade_filter(double slope_s, double lag_s);

    void start(double time_s, const fade_belief& measured, double depth_db);
    void add(double time_s, const fade_belief& measured, double depth_db, double learning_rate);
    //! `by` is set to this span first, unless it holds it already.
    fade_belief ahead(double ahead_s, motion& by) const { return d_now.ahead(over(ahead_s, by)); }

    //! The miss of the forecast that has just come due, and its expected square; or NaN.
    double miss_db = unknown, expected_db2 = unknown;

private:
    struct state {
        double time_s, loss_db, slope_db_s, level, cross, slope;
        double dry_db2_s2, wet_db2_s2;

        fade_belief ahead(const motion& by) const;
    };

    const motion& over(double ahead_s, motion& by) const;
    void set_noise(double depth_db);
    void learn(double time_s, const fade_belief& measured, double learning_rate);

    double d_slope_s, d_lag_s, d_per_second;
    double d_dry_scale, d_wet_scale;
    motion d_step, d_lag;
    state d_now{};
    std::deque<state> d_past;
};

} // namespace gr::kaisac

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <gnuradio/kaisac/epoch.h>

#include <deque>

namespace gr::kaisac
{

struct fade_belief {
    double mean_db, variance_db2; //!< A normal distribution of a loss.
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
        double ahead_s, reach_s, decay; //!< The time, how long a slope acts, and what it keeps.
        double level, cross, slope;     //!< The covariance of the noise that it adds.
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
        double time_s, loss_db, slope_db_s; // The estimate and its time.
        double level, cross, slope;         // Its covariance.
        double dry_db2_s2, wet_db2_s2;      // The two parts of the process noise.

        fade_belief ahead(const motion& by) const;
    };

    const motion& over(double ahead_s, motion& by) const;
    void set_noise(double depth_db);
    void learn(double time_s, const fade_belief& measured, double learning_rate);

    double d_slope_s, d_lag_s; // How long a slope lasts, and how far ahead forecasts are checked.
    double d_per_second;       // It turns a random walk's variance in a second into a slope's.
    double d_dry_scale, d_wet_scale; // The learned scales of the process noise.
    motion d_step, d_lag;            // The motions over the last step and over the lag.
    state d_now{};                   // The present estimate.
    std::deque<state> d_past;        // The estimates whose forecasts have not yet been checked.
};

} // namespace gr::kaisac

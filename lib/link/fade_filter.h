// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "numeric.h"

#include <gnuradio/kaisac/epoch.h>

#include <deque>

namespace gr::kaisac
{

struct fade_belief {
    double mean_db, variance_db2; //!< The mean and variance of a Gaussian estimate of a loss.
};

/*!
 * A Kalman filter for a loss and its slope. The slope decays with the time constant `slope_s`.
 *
 * The process noise has a constant (dry) part, and a wet part that grows with the fade's depth.
 * Each part is scaled so that the predicted variance matches the actual forecast errors. The two
 * scales are learned separately, so a dry week does not erase what was learned in the last rain.
 */
class fade_filter
{
public:
    //! The Kalman filter's state transition and process noise over one time span. The noise terms
    //! assume that the slope's variance is 1 (dB/s)^2. The filter scales them by the actual value.
    struct motion {
        motion(double ahead_s = 0, double slope_s = 1);
        //! The state transition over the time span `ahead_s`. The filter's state is updated as:
        //! `loss_db += reach_s * slope_db_s`, and then `slope_db_s *= decay`.
        double ahead_s, reach_s, decay;
        //! The process noise as a 2x2 covariance matrix. `level` is the variance of the signal's
        //! loss in dB, `slope` is the variance of its slope, and `cross` is their covariance.
        double level, cross, slope;
    };

    //! `slope_s` is the time constant with which the loss's slope decays. The filter tunes its
    //! process noise from the errors of its own forecasts, made `lag_s` ahead.
    fade_filter(double slope_s, double lag_s);

    void start(double time_s, const fade_belief& measured, double depth_db);
    void add(double time_s, const fade_belief& measured, double depth_db, double learning_rate);
    //! Returns the forecast for `ahead_s`. `by` caches the state transition, and is recomputed if
    //! it was made for a different span.
    fade_belief ahead(double ahead_s, motion& by) const { return d_now.ahead(over(ahead_s, by)); }

    //! The error of the forecast that has just come due, and its predicted variance. Both are NaN
    //! if no forecast was due.
    double innovation_db = unknown, expected_db2 = unknown;

private:
    struct state {
        double time_s, loss_db, slope_db_s; // The estimate and its time.
        double level, cross, slope;         // The estimate's covariance.
        // The process noise is the sum of a constant part (dry) and a part that grows with the
        // fade's depth (wet).
        double dry_db2_s2, wet_db2_s2;

        fade_belief ahead(const motion& by) const;
    };

    const motion& over(double ahead_s, motion& by) const;
    void set_noise(double depth_db);
    void learn(double time_s, const fade_belief& measured, double learning_rate);

    // The slope's time constant, and the forecast horizon at which the filter measures its own
    // errors.
    double d_slope_s, d_lag_s;
    // A fixed factor that converts the fade's mean squared change in one second into process noise.
    // It is chosen so that the initial forecast variance does not depend on `d_slope_s`.
    double d_per_second;
    // The learned scale factors of the process noise. `d_dry_scale` multiplies its constant part.
    // `d_wet_scale` multiplies the part that grows with the fade's depth.
    double d_dry_scale, d_wet_scale;
    // The state transition and process noise over two time spans, cached to save computation.
    // `d_step` spans the last interval between measurements, and `d_lag` one forecast horizon.
    motion d_step, d_lag;
    state d_now{};            // The present estimate.
    std::deque<state> d_past; // The estimates whose forecasts have not yet been checked.
};

} // namespace gr::kaisac

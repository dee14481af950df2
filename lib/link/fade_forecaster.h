// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fade_filter.h"

#include <array>

namespace gr::kaisac
{

/*!
 * The estimated loss now, half way to the forecast horizon, and at the horizon.
 *
 * Large errors are more frequent than in a normal distribution. A quantile that lies at z standard
 * deviations in a normal distribution lies here at sinh(`tail` * z) / `tail`.
 */
struct fade_forecast {
    //! The loss now, half way to the forecast horizon, and at the horizon.
    std::array<fade_belief, 3> at{{{unknown, unknown}, {unknown, unknown}, {unknown, unknown}}};
    double tail = 0; //!< How heavy the errors' tail is; 0 means Gaussian.

    bool known() const { return !std::isnan(at[0].mean_db); }
    fade_forecast plus(double mean_db, double variance_db2 = 0) const;
};

//! Returns the probability that the true loss exceeds `limit_db`. The estimate `loss` has Gaussian
//! errors if `tail` is 0, and heavier-tailed errors if it is positive.
inline double chance_above(const fade_belief& loss, double tail, double limit_db)
{
    const double sigmas = (loss.mean_db - limit_db) / std::sqrt(loss.variance_db2 + 1e-18);
    return std::erfc(-(tail > 0 ? std::asinh(tail * sigmas) / tail : sigmas) / std::sqrt(2)) / 2;
}

/*!
 * Forecasts a signal's loss in dB, such as a beacon's fade or the drop in a modem's Es/N0. It works
 * at any measurement rate, and learns from its own forecast errors.
 *
 * It runs three Kalman filters, which assume that the loss keeps its slope for about 0.1 s, 1.5 s
 * and 30 s. It uses the filter with the smallest recent errors. It also learns the measurement
 * noise, how often large errors occur, and whether the errors have recently grown.
 */
class fade_forecaster
{
public:
    //! The forecaster learns how much noise the measurements have beyond their stated variance.
    //! `first_noise_db` is the initial guess of that extra noise, as an rms value.
    explicit fade_forecaster(double first_noise_db = 0) : d_first_noise_db2(square(first_noise_db))
    {
    }

    //! `step_s` is the usual time between measurements, and `ahead_s` the usual span of a forecast.
    void add(double time_s, fade_belief measured, double depth_db, double step_s, double ahead_s);
    //! Restarts the filters at the next measurement. With `after_loss`, the first forecasts get a
    //! larger variance, because one sudden drop in level may be followed by others.
    void restart(bool after_loss = false)
    {
        d_last_s = unknown;
        d_after_loss = after_loss;
    }

    fade_forecast forecast(double time_s, double ahead_s);
    double noise_db2() const { return d_noise_db2; }

private:
    struct model {
        fade_filter filter;
        // The cached state transitions to now, to half the forecast horizon, and to the horizon.
        std::array<fade_filter::motion, 3> spans{};
        double mean_square_error = 0; // The mean square of the filter's normalised forecast errors.
    };

    void design(double lag_s);
    void learn_noise(const fade_belief& measured);
    void learn_resolution(double change_db);
    void learn_errors(double step_s);
    double variance_scale() const;
    void choose(double learning_rate);

    // The three filters, from the shortest time constant to the longest.
    std::vector<model> d_models;
    size_t d_best = 0; // The index of the filter in use.
    // `d_lag_s` is how far ahead the filters forecast when they measure their own errors.
    // `d_step_s` is the usual interval between measurements.
    double d_lag_s = 0, d_step_s = 0;
    double d_last_s = unknown; // The time of the last measurement; NaN forces a restart.
    double d_learned_s = 0;    // How long these filters have been learning.

    // The initial guess of the measurement noise's variance, and the learned value.
    double d_first_noise_db2, d_noise_db2 = 0;
    double d_last_db = unknown, d_last_change_db = unknown; // The last measurement, and its change.
    // `d_anticorrelation_db2` estimates the variance of the measurement noise, from the negative
    // correlation between successive changes in level. `d_change_db2` is the mean squared change,
    // which is used to limit outliers and to find that estimate's standard error.
    running_mean d_anticorrelation_db2, d_change_db2;
    // `d_repeats` is the fraction of readings that equal the previous one, which is high for a
    // rounded input. `d_resolution_db` is the mean size of the change that ends such a repeat.
    running_mean d_repeats, d_resolution_db;
    bool d_last_repeated = false; // Whether the last measurement was a repeat.
    double d_step_db2 = 0;        // The squared rounding step, or 0 if the level is not rounded.

    // The recent mean of each squared forecast error divided by its predicted variance.
    double d_recent_surprise = 1;
    // `d_wet` says whether a fade is in progress. `d_after_loss` says whether the level has just
    // dropped suddenly; the filters then restart with a larger forecast variance.
    bool d_wet = false, d_after_loss = false;
    // The learned values of `fade_forecast::tail`, which says how common large forecast errors are.
    // Element 0 applies in dry weather, and element 1 applies in a fade.
    std::array<double, 2> d_tails{unknown, unknown};
};

} // namespace gr::kaisac

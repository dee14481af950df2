// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "filter_bank.h"

#include <gnuradio/kaisac/epoch.h>

namespace gr::kaisac
{

struct estimator_config {
    std::vector<double> rate_noise_tecu2_s3; //!< one for each model
    std::vector<std::vector<double>> switch_rates_hz;
    std::vector<double> start_weights, alarm_weights;
    double level_noise_tecu2_s, bias_noise_rad2_s, drift_noise_rad2_s3;
    double vtec0_tecu, vtec0_sigma_tecu;
    double background_s; //!< 0 for a background that never follows, as in the paper
    double longest_hold_s;
};

//! What a forecast needs of the estimate, besides the epoch's own dvtec_tecu and its rate.
struct tec_uncertainty {
    double level = unknown, cross = unknown, rate = unknown; //!< the covariance
    double rate_noise_tecu2_s3 = unknown;
};

/*!
 * Estimates dVTEC, the change of vertical TEC against the quiet background.
 *
 * The background follows TEC as a critically damped second-order loop. An alarm stops it and
 * takes back what it learned of the onset. It follows again once the event has died away.
 */
class tec_estimator
{
public:
    explicit tec_estimator(const estimator_config& config);
    tec_uncertainty process(epoch& now);

private:
    void advance(const epoch& now, double step_s);
    bool measure(epoch& now);
    void hold(const epoch& now);
    void watch_event(const epoch& now, double dvtec_tecu);
    double background_variance(const epoch& now) const;

    estimator_config d_config;
    filter_bank d_bank;
    bool d_started = false, d_slope_known = false, d_alarm = false, d_held = false;
    epoch d_last;         // the last one with a measurement
    double d_slope_s = 0; // when the slope was last unknown
    double d_time_s = unknown, d_mapping = unknown;

    double d_taken_tecu = 0, d_taken_tecu_s = 0; // by the background, lately
    double d_hold_s = 0, d_alarm_s = 0, d_lowest_tecu = 0;
    running_mean d_wander_tecu2;
};

} // namespace gr::kaisac

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "filter_bank.h"

#include <gnuradio/kaisac/epoch.h>

namespace gr::kaisac
{

struct estimator_config {
    std::vector<double> rate_noise_tecu2_s3; //!< The process noise of each model.
    std::vector<std::vector<double>> switch_rates_hz;
    std::vector<double> start_weights, alarm_weights;
    double level_noise_tecu2_s, bias_noise_rad2_s, drift_noise_rad2_s3;
    double vtec0_tecu, vtec0_sigma_tecu;
    double background_s; //!< The background's time constant; 0 keeps it fixed, as in the paper.
    double longest_hold_s;
};

//! The fields of an epoch that the filter uses. The variance is NaN if the epoch has no TEC.
struct tec_reading {
    double time_s = unknown, epoch_s, mapping, gain_rad_tecu;
    double slant_tecu, variance_tecu2;
    double arc, trend, satellite;
};

/*!
 * Runs the bank of Kalman filters that estimates TEC, and carries their state across gaps, new arcs
 * and changes of satellite.
 *
 * A critically damped second-order loop tracks the quiet background TEC. During a flare, `held` is
 * set, which switches that loop off.
 */
class tec_state
{
public:
    explicit tec_state(const estimator_config& config);

    //! Adds a reading, and returns whether there is an estimate for this epoch.
    bool add(const tec_reading& now);

    //! Resumes tracking the background TEC after a flare. `level_tecu` is subtracted from dVTEC and
    //! added to the background. Likewise, `rate_tecu_s` is subtracted from dVTEC's rate and added
    //! to the background's slope.
    void release(double level_tecu, double rate_tecu_s);

    filter_bank bank;
    bool held = false;
    double nis = unknown;
    double measured_s() const { return d_last.time_s; }

private:
    void advance(const tec_reading& now, double step_s);
    void measure(const tec_reading& now);

    // This is a pointer because a reference member would make the class impossible to assign.
    const estimator_config* d_config;
    tec_reading d_last{}; // The last reading that had TEC.
    double d_time_s = unknown, d_mapping = unknown;
    bool d_slope_known = false;
    double d_slope_s = 0; // When the estimate of TEC's slope was last restarted.
};

} // namespace gr::kaisac
